//! Hopcroft's minimisation (1971), for rows with gaps as in Valmari and Lehtinen (2008). It takes
//! O(m log n) for m transitions and n states.
//!
//! Invariant: states in different blocks have different languages. A block that is split keeps its
//! number for the larger half, so a state moves to a new block at most log n times.

use std::ops::Range;

use super::{StateId, Transitions, reachable};
use crate::automata::alphabet::{Alphabet, Buckets, Class};

impl Transitions {
    /// The least table of the same language, and for each of its states one of ours that is like it.
    pub(crate) fn minimal(&self, alphabet: &Alphabet) -> (Transitions, Vec<StateId>) {
        let incoming = Incoming::new(self);
        let accepting = self.states().filter(|&state| self.is_accepting(state));
        let live = reachable(self.len(), accepting.clone().map(StateId::index), |state| {
            incoming.of(state).iter().map(|&(_, source)| source.index())
        });

        // A step to a dead state is the same as no step, so dead states are in no block.
        let mut blocks = Blocks::new(self.states().filter(|state| live[state.index()]), self.len());
        blocks.split(accepting);
        let mut sources = Buckets::new(alphabet);
        // Rows have gaps, so no block follows from the others: even the first is a splitter.
        let mut splitter = 0;
        while splitter < blocks.ranges.len() {
            for state in &blocks.states[blocks.ranges[splitter].clone()] {
                for &(class, source) in incoming.of(state.index()) {
                    sources.push(class, source);
                }
            }
            sources.groups().for_each(|(_, states)| blocks.split(states.iter().copied()));
            sources.clear();
            splitter += 1;
        }
        self.quotient(blocks.ranges.len(), |state| live[state.index()].then(|| blocks.of(state)))
    }

    /// One state for each block that the start can reach, numbered breadth first.
    fn quotient(
        &self,
        block_count: usize,
        block_of: impl Fn(StateId) -> Option<usize>,
    ) -> (Transitions, Vec<StateId>) {
        let (mut table, mut originals) = (Transitions::default(), vec![self.start]);
        let mut numbers = vec![None; block_count];
        if let Some(block) = block_of(self.start) {
            numbers[block] = Some(table.start);
        }
        while let Some(&state) = originals.get(table.len()) {
            let row = self.row(state).iter().filter_map(|&(class, target)| {
                let number = numbers[block_of(target)?].get_or_insert_with(|| {
                    originals.push(target);
                    StateId::new(originals.len() - 1)
                });
                Some((class, *number))
            });
            table.push(self.is_accepting(state), row);
        }
        (table, originals)
    }
}

/// The steps into each state, with their sources.
struct Incoming {
    starts: Vec<usize>,
    steps: Vec<(Class, StateId)>,
}

impl Incoming {
    fn new(table: &Transitions) -> Incoming {
        let all = || table.states().flat_map(|state| table.row(state));
        let mut starts = vec![0; table.len() + 1];
        all().for_each(|(_, target)| starts[target.index()] += 1);
        (1..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        // A counting sort: each entry of `starts` falls from the end of its range to the start.
        let mut steps: Vec<_> = all().copied().collect();
        for source in table.states() {
            for &(class, target) in table.row(source) {
                starts[target.index()] -= 1;
                steps[starts[target.index()]] = (class, source);
            }
        }
        Incoming { starts, steps }
    }

    fn of(&self, state: usize) -> &[(Class, StateId)] {
        &self.steps[self.starts[state]..self.starts[state + 1]]
    }
}

/// A partition of some states, in which each block is a range of one array.
struct Blocks {
    states: Vec<StateId>,
    /// For each state, its block and its position in `states`.
    places: Vec<(usize, usize)>,
    ranges: Vec<Range<usize>>,
    /// For each block, how many of its first states are among those being split off.
    marked: Vec<usize>,
    touched: Vec<usize>,
}

impl Blocks {
    fn new(states: impl Iterator<Item = StateId>, count: usize) -> Blocks {
        let states: Vec<StateId> = states.collect();
        let mut places = vec![(0, 0); count];
        states.iter().enumerate().for_each(|(position, state)| places[state.index()].1 = position);
        let ranges = std::iter::once(0..states.len()).collect();
        Blocks { states, places, ranges, marked: vec![0], touched: Vec::new() }
    }

    fn of(&self, state: StateId) -> usize {
        self.places[state.index()].0
    }

    /// Parts `states`, which are distinct, from the others of their blocks.
    fn split(&mut self, states: impl Iterator<Item = StateId>) {
        for state in states {
            let (block, position) = self.places[state.index()];
            if self.marked[block] == 0 {
                self.touched.push(block);
            }
            let front = self.ranges[block].start + self.marked[block];
            self.marked[block] += 1;
            self.states.swap(position, front);
            self.places[self.states[position].index()].1 = position;
            self.places[state.index()].1 = front;
        }
        for block in self.touched.drain(..) {
            let Range { start, end } = self.ranges[block];
            let middle = start + std::mem::take(&mut self.marked[block]);
            let (mut smaller, mut larger) = (start..middle, middle..end);
            if smaller.len() > larger.len() {
                std::mem::swap(&mut smaller, &mut larger);
            }
            if !smaller.is_empty() {
                for state in &self.states[smaller.clone()] {
                    self.places[state.index()].0 = self.ranges.len();
                }
                self.ranges[block] = larger;
                self.ranges.push(smaller);
                self.marked.push(0);
            }
        }
    }
}
