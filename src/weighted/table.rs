//! Weighing on one tape, through a table of the transitions that have been taken.
//!
//! Invariant: once the table holds the steps that a word needs, a symbol costs one lookup for each
//! live state and one product for each step, however long the word is.

use std::mem;
use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use super::arithmetic::footprint;
use super::derivative::{WeightedDeriver, by_symbol};
use super::states::LazyStates;
use super::store::{Constructor, Store, TermId};
use super::support::{Monomials, Opened};
use super::{Result, Semiring, Support};
use crate::charset::Partition;
use crate::meter::Meter;

/// A live vertex is visited twice: forwards to find it, and backwards to weigh it.
const STEPS_PER_VISIT: usize = 2;

/// The index of a [`CachedState`]. There are no more of them than there are expressions.
type Index = u32;

/// A state, or in the graded support a call.
#[derive(Clone, Debug)]
struct CachedState<W> {
    term: TermId,
    /// Its place in the list of live vertices. This is stale unless that place names it too, so the
    /// list can be emptied without a pass over the vertices.
    slot: usize,
    /// The call that it is, if any, once that has been asked.
    call: Option<Option<Box<Opened<W, Index>>>>,
}

#[derive(Clone, Debug)]
pub(super) struct TransitionCache<W> {
    /// The column of each ASCII symbol. Symbols that no set tells apart share one.
    columns: [u8; 128],
    width: usize,
    vertices: Vec<CachedState<W>>,
    indices: HashMap<TermId, Index>,
    /// For each vertex and column, a range of `steps`.
    rows: Vec<Option<Range<usize>>>,
    /// The same for the symbols beyond ASCII.
    others: HashMap<(Index, char), Range<usize>>,
    steps: Monomials<W, Index>,
}

impl<W: Semiring> TransitionCache<W> {
    pub(super) fn new(store: &Store<W>) -> TransitionCache<W> {
        let sets = store.nodes().iter().filter_map(|node| match &node.kind {
            Constructor::Set(set) => Some(set.intersection(&('\0'..='\x7F').into())),
            _ => None,
        });
        let partition = Partition::new(&sets.collect::<HashSet<_>>());
        let mut columns = [0; 128];
        for (class, column) in partition.classes().iter().zip(0..) {
            class
                .chars()
                .take_while(char::is_ascii)
                .for_each(|symbol| columns[symbol as usize] = column);
        }
        let (vertices, indices, rows, others, steps) = Default::default();
        TransitionCache {
            columns,
            width: partition.classes().len(),
            vertices,
            indices,
            rows,
            others,
            steps,
        }
    }

    pub(super) fn weigh(&mut self, states: &mut LazyStates<W>, word: &str) -> Result<W> {
        let WeightedDeriver { store, support, .. } = &mut states.deriver;
        let start = self.index(states.start, &mut store.meter)?;
        if *support == Support::Graded && store[states.start].has_function {
            self.weigh_backwards(states, start, word)
        } else {
            self.weigh_forwards(states, start, word)
        }
    }

    /// Carries the weight with which each state is reached.
    fn weigh_forwards(
        &mut self,
        states: &mut LazyStates<W>,
        start: Index,
        word: &str,
    ) -> Result<W> {
        let (mut live, mut next) = (vec![(W::one(), start)], Monomials::<W, Index>::new());
        for symbol in word.chars() {
            for (weight, state) in &live {
                let steps = self.steps(states, *state, symbol)?;
                let meter = &mut states.deriver.store.meter;
                for (factor, target) in &self.steps[steps] {
                    let product = meter.times(weight, factor)?;
                    let slot = &mut self.vertices[*target as usize].slot;
                    match next.get_mut(*slot) {
                        Some((sum, owner)) if owner == target => {
                            *sum = meter.plus(sum, &product)?
                        }
                        _ => {
                            *slot = next.len();
                            next.push((product, *target));
                        }
                    }
                }
            }
            if next.is_empty() {
                return Ok(W::zero());
            }
            let held = next.iter().map(|(weight, _)| weight.heap_size()).sum::<u64>();
            if held > 0 {
                states.deriver.store.meter.check_room(2 * held)?;
            }
            mem::swap(&mut live, &mut next);
            next.clear();
        }
        let store = &mut states.deriver.store;
        let mut total = W::zero();
        for (weight, state) in &live {
            let constant = store[self.vertices[*state as usize].term].constant.clone();
            store.meter.add_product(&mut total, weight, &constant)?;
        }
        Ok(total)
    }

    /// Carries the weight that each vertex gives the rest of the word. A function is not linear, so
    /// it has to wait for the whole of its arguments.
    fn weigh_backwards(
        &mut self,
        states: &mut LazyStates<W>,
        start: Index,
        word: &str,
    ) -> Result<W> {
        let (live, ends) = self.trace(states, start, word)?;
        let mut layers = ends.windows(2).rev().map(|ends| &live[ends[0]..ends[1]]);
        let mut after = vec![W::zero(); self.vertices.len()];
        let mut here = after.clone();
        for &vertex in layers.next().into_iter().flatten() {
            let term = self.vertices[vertex as usize].term;
            after[vertex as usize] = states.deriver.store[term].constant.clone();
        }
        let mut arguments = Vec::new();
        for (layer, symbol) in layers.zip(word.chars().rev()) {
            for &vertex in layer {
                here[vertex as usize] =
                    if let Some(Some(call)) = &self.vertices[vertex as usize].call {
                        let meter = &mut states.deriver.store.meter;
                        arguments.clear();
                        for argument in &call.arguments {
                            arguments.push(evaluate(argument, &here, meter)?);
                        }
                        meter.times(&call.function.call(&arguments)?, &call.right)?
                    } else {
                        let steps = self.steps(states, vertex, symbol)?;
                        evaluate(&self.steps[steps], &after, &mut states.deriver.store.meter)?
                    };
            }
            mem::swap(&mut here, &mut after);
        }
        Ok(after.swap_remove(start as usize))
    }

    /// The vertices that are live after each prefix, with a call after its arguments, and the
    /// boundaries between those layers.
    fn trace(
        &mut self,
        states: &mut LazyStates<W>,
        start: Index,
        word: &str,
    ) -> Result<(Vec<Index>, Vec<usize>)> {
        let (mut live, mut ends, mut pending) = (Vec::new(), vec![0], vec![start]);
        let (mut symbols, mut ahead) = (word.chars(), Vec::new());
        loop {
            let (first, symbol) = (live.len(), symbols.next());
            while let Some(vertex) = pending.pop() {
                states.deriver.store.meter.spend(STEPS_PER_VISIT)?;
                let slot = &mut self.vertices[vertex as usize].slot;
                if live[first..].get(*slot) == Some(&vertex) {
                    continue;
                }
                *slot = live.len() - first;
                live.push(vertex);
                if let Some(call) = self.call(&mut states.deriver, vertex)? {
                    pending.extend(call.arguments.iter().flatten().map(|&(_, target)| target));
                } else if let Some(symbol) = symbol {
                    let steps = self.steps(states, vertex, symbol)?;
                    ahead.extend(self.steps[steps].iter().map(|&(_, target)| target));
                }
            }
            live[first..].sort_unstable_by_key(|&vertex| self.vertices[vertex as usize].term);
            ends.push(live.len());
            let held = size_of_val(&*live) + size_of_val(&*ends);
            states.deriver.store.meter.check_room(2 * held as u64)?;
            if symbol.is_none() {
                return Ok((live, ends));
            }
            mem::swap(&mut pending, &mut ahead);
        }
    }

    fn call(
        &mut self,
        deriver: &mut WeightedDeriver<W>,
        index: Index,
    ) -> Result<Option<&Opened<W, Index>>> {
        if let CachedState { term, call: None, .. } = self.vertices[index as usize] {
            let WeightedDeriver { store, support, .. } = deriver;
            let number = |store: &mut Store<W>, term| self.index(term, &mut store.meter);
            let call = support.opens(store, term).then(|| store.open(term, number)).transpose()?;
            self.vertices[index as usize].call = Some(call.map(Box::new));
        }
        Ok(self.vertices[index as usize].call.as_ref().and_then(Option::as_deref))
    }

    /// The range of `self.steps` that leave `state` on `symbol`.
    #[inline]
    fn steps(
        &mut self,
        states: &mut LazyStates<W>,
        state: Index,
        symbol: char,
    ) -> Result<Range<usize>> {
        let known = match self.cell(state, symbol) {
            Some(cell) => self.rows[cell].as_ref(),
            None => self.others.get(&(state, symbol)),
        };
        match known {
            Some(steps) => Ok(steps.clone()),
            None => self.fill(states, state, symbol),
        }
    }

    #[inline]
    fn cell(&self, state: Index, symbol: char) -> Option<usize> {
        let &column = self.columns.get(symbol as usize)?;
        Some(state as usize * self.width + usize::from(column))
    }

    #[cold]
    fn fill(
        &mut self,
        states: &mut LazyStates<W>,
        state: Index,
        symbol: char,
    ) -> Result<Range<usize>> {
        let edges = states.edges(self.vertices[state as usize].term)?;
        let meter = &mut states.deriver.store.meter;
        meter.spend(edges.len())?;
        let start = self.steps.len();
        for (weight, target) in by_symbol(&edges, symbol) {
            meter.hold_bytes(footprint::<(W, Index)>(&weight))?;
            let target = self.index(target, meter)?;
            self.steps.push((weight, target));
        }
        let steps = start..self.steps.len();
        if let Some(cell) = self.cell(state, symbol) {
            self.rows[cell] = Some(steps.clone());
        } else {
            meter.hold_bytes(2 * size_of::<((Index, char), Range<usize>)>() as u64)?;
            self.others.insert((state, symbol), steps.clone());
        }
        Ok(steps)
    }

    fn index(&mut self, term: TermId, meter: &mut Meter) -> Result<Index> {
        if let Some(&index) = self.indices.get(&term) {
            return Ok(index);
        }
        let row = self.width * size_of::<Option<Range<usize>>>();
        meter.hold_bytes(2 * (size_of::<CachedState<W>>() + row) as u64)?;
        let index = self.vertices.len() as Index;
        self.indices.insert(term, index);
        self.vertices.push(CachedState { term, slot: 0, call: None });
        self.rows.resize(self.vertices.len() * self.width, None);
        Ok(index)
    }
}

/// The value of a linear combination of vertices.
fn evaluate<W: Semiring>(monomials: &[(W, Index)], values: &[W], meter: &mut Meter) -> Result<W> {
    let mut sum = W::zero();
    for (weight, vertex) in monomials {
        meter.add_product(&mut sum, weight, &values[*vertex as usize])?;
    }
    Ok(sum)
}
