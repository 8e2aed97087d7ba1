//! From an automaton to an expression, by eliminating its states one at a time (Brzozowski and
//! McCluskey, 1963).
//!
//! The order decides the size of the result. The next state to go is the one whose removal adds
//! least to the total size of the labels, which is the heuristic of Delgado and Morais (2004).
//!
//! Invariant: the paths from the source to the sink always spell the language of the system.

use std::collections::{BTreeMap, BTreeSet};
use std::mem;

use super::System;
use crate::automata::expression::derive::Deriver;
use crate::automata::expression::{RegexArena, RegexId};
use crate::automata::table::Transitions;
use crate::limits::LimitError;
use crate::meter::cost;

/// A larger table is not tried backwards, which can take time quadratic in its states.
const LARGEST_REVERSED: usize = 1_000;

impl Transitions {
    /// A short expression for a table over the arena's own classes.
    ///
    /// `[ab]* "abb"` has a tangled automaton, but the automaton of its reverse is a chain. So this
    /// tries both directions, and keeps the shorter result.
    pub(crate) fn solve(&self, arena: &mut RegexArena) -> Result<RegexId, LimitError> {
        let table = self.minimal(arena.alphabet()).0;
        let forward = System::from_table(&table, arena);
        let Some(backward) = determinised_reverse(&forward, arena)? else {
            return forward.solve(arena);
        };
        let first = System::from_table(&backward, arena).reversed().solve(arena)?;
        // With far fewer states this will hardly be beaten, and the other way may explode.
        let second = if 2 * backward.len() < table.len() { first } else { forward.solve(arena)? };
        Ok(if arena.size(first) < arena.size(second) { first } else { second })
    }
}

/// The table of the reverse language, unless it is much larger than `system`.
fn determinised_reverse(
    system: &System,
    arena: &mut RegexArena,
) -> Result<Option<Transitions>, LimitError> {
    if system.edges.len() > LARGEST_REVERSED {
        return Ok(None);
    }
    let reverse = system.reversed().unsolved(arena)?;
    Deriver::new(arena).small_table(reverse, 2 * system.edges.len() as u64)
}

impl System {
    /// An expression for the language of the system.
    pub(crate) fn solve(&self, arena: &mut RegexArena) -> Result<RegexId, LimitError> {
        let is_possible = |label| label != RegexId::NULL;
        let (reached, live) = (self.reached(is_possible), self.reversed().reached(is_possible));
        let (source, sink) = (self.edges.len(), self.edges.len() + 1);
        let mut graph = Gnfa { vertices: vec![GnfaState::default(); sink + 1], arena };
        let is_useful = |state: usize| reached[state] && live[state];
        for state in (0..source).filter(|&state| is_useful(state)) {
            for &(label, target) in self.edges[state].iter().filter(|edge| is_useful(edge.1)) {
                graph.connect(state, label, target);
            }
        }
        self.initial.iter().for_each(|&state| graph.connect(source, RegexId::EPS, state));
        self.accepting.iter().for_each(|&state| graph.connect(state, RegexId::EPS, sink));

        let mut costs: Vec<Growth> = graph.vertices[..source].iter().map(GnfaState::cost).collect();
        let mut queue: BTreeSet<(Growth, usize)> = costs.iter().copied().zip(0..).collect();
        while let Some((_, state)) = queue.pop_first() {
            for neighbour in graph.eliminate(state)?.into_iter().filter(|&state| state < source) {
                queue.remove(&(costs[neighbour], neighbour));
                costs[neighbour] = graph.vertices[neighbour].cost();
                queue.insert((costs[neighbour], neighbour));
            }
        }
        let paths = graph.vertices[source].outgoing.remove(&sink).unwrap_or_default();
        let solution = arena.union(&paths);
        arena.check()?;
        Ok(solution)
    }
}

/// The growth that eliminating a state causes, and then the size of its labels. The second makes a
/// chain shrink by halves, rather than have one label copied again for every link.
type Growth = (u128, u128);

#[derive(Clone, Default)]
struct GnfaState {
    /// The labels to each other vertex. They are united only when used, so once for each edge.
    outgoing: BTreeMap<usize, Vec<RegexId>>,
    incoming: BTreeSet<usize>,
    loops: Vec<RegexId>,
    outgoing_size: u128,
    incoming_size: u128,
    loop_size: u128,
}

impl GnfaState {
    fn cost(&self) -> Growth {
        let (ins, outs) = (self.incoming.len() as u128, self.outgoing.len() as u128);
        let extra = |size: u128, copies: u128| size.saturating_mul(copies.saturating_sub(1));
        let growth = extra(self.incoming_size, outs)
            .saturating_add(extra(self.outgoing_size, ins))
            .saturating_add(extra(self.loop_size, ins * outs));
        (growth, self.incoming_size + self.outgoing_size + self.loop_size)
    }
}

/// A generalised automaton, whose edges are expressions.
struct Gnfa<'a> {
    vertices: Vec<GnfaState>,
    arena: &'a mut RegexArena,
}

impl Gnfa<'_> {
    fn connect(&mut self, from: usize, label: RegexId, to: usize) {
        self.arena.meter.count(2 * cost::INSERT + cost::SORT);
        let size = self.size(&[label]);
        if from == to {
            self.vertices[from].loops.push(label);
            self.vertices[from].loop_size += size;
        } else {
            self.vertices[from].outgoing.entry(to).or_default().push(label);
            self.vertices[from].outgoing_size += size;
            self.vertices[to].incoming.insert(from);
            self.vertices[to].incoming_size += size;
        }
    }

    /// Removes the edge between two vertices, and gives its label.
    fn disconnect(&mut self, from: usize, to: usize) -> RegexId {
        let labels = self.vertices[from].outgoing.remove(&to).unwrap_or_default();
        let size = self.size(&labels);
        self.vertices[from].outgoing_size -= size;
        self.vertices[to].incoming.remove(&from);
        self.vertices[to].incoming_size -= size;
        self.arena.union(&labels)
    }

    /// Replaces each path through `state` with an edge, and gives the neighbours.
    fn eliminate(&mut self, state: usize) -> Result<Vec<usize>, LimitError> {
        let vertex = &mut self.vertices[state];
        let sources = Vec::from_iter(vertex.incoming.iter().copied());
        let targets = Vec::from_iter(vertex.outgoing.keys().copied());
        let around = self.arena.union(&mem::take(&mut vertex.loops));
        let around = self.arena.closure(around);
        let exits: Vec<RegexId> = targets.iter().map(|&to| self.disconnect(state, to)).collect();
        for &from in &sources {
            let entry = self.disconnect(from, state);
            let entry = self.arena.join(entry, around);
            for (&to, &exit) in targets.iter().zip(&exits) {
                let label = self.arena.join(entry, exit);
                self.connect(from, label, to);
            }
            self.arena.check()?;
        }
        Ok([sources, targets].concat())
    }

    fn size(&self, labels: &[RegexId]) -> u128 {
        let written = labels.iter().filter(|&&label| label != RegexId::EPS);
        written.map(|&label| u128::from(self.arena.size(label))).sum()
    }
}
