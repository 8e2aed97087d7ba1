//! An automaton whose edges are expressions, which is also a system of right-linear equations.
//!
//! Invariant: no label refers to a state of its own system.

mod eliminate;

use super::expression::{RegexArena, RegexId};
use super::table::{StateId, Transitions, reachable};
use crate::limits::LimitError;

#[derive(Clone, Debug)]
pub(crate) struct System {
    /// For each state, its labels and their targets.
    pub edges: Vec<Vec<(RegexId, usize)>>,
    pub initial: Vec<usize>,
    pub accepting: Vec<usize>,
}

impl System {
    /// The system of a table over the arena's own classes.
    pub(crate) fn from_table(table: &Transitions, arena: &mut RegexArena) -> System {
        let edges = table.states().map(|state| {
            let edges = table.edges(state).into_iter();
            edges.map(|(classes, target)| (arena.set(classes), target.index())).collect()
        });
        let accepting = table.states().filter(|&state| table.is_accepting(state));
        System {
            edges: edges.collect(),
            initial: vec![table.start.index()],
            accepting: accepting.map(StateId::index).collect(),
        }
    }

    /// Every path backwards. The labels themselves are not reversed.
    pub(crate) fn reversed(&self) -> System {
        let mut edges = vec![Vec::new(); self.edges.len()];
        for (source, row) in self.edges.iter().enumerate() {
            row.iter().for_each(|&(label, target)| edges[target].push((label, source)));
        }
        System { edges, initial: self.accepting.clone(), accepting: self.initial.clone() }
    }

    /// For each state, whether an initial one can reach it by labels that pass `follow`.
    pub(crate) fn reached(&self, follow: impl Fn(RegexId) -> bool) -> Vec<bool> {
        reachable(self.edges.len(), self.initial.iter().copied(), |state| {
            self.edges[state].iter().filter(|&&(label, _)| follow(label)).map(|&(_, target)| target)
        })
    }

    /// The language of each state, as a `Ref`. This is linear, where a solution may be exponential.
    pub(crate) fn references(&self, arena: &mut RegexArena) -> Result<Vec<RegexId>, LimitError> {
        let nullable = self.reversed().reached(|label| arena.is_nullable(label));
        let states: Vec<RegexId> =
            nullable.into_iter().map(|nullable| arena.declare(nullable)).collect();
        let mut exits = vec![RegexId::NULL; states.len()];
        self.accepting.iter().for_each(|&state| exits[state] = RegexId::EPS);
        for ((row, &state), exit) in self.edges.iter().zip(&states).zip(exits) {
            let paths = row.iter().map(|&(label, target)| arena.cat(label, states[target]));
            let paths: Vec<RegexId> = paths.chain([exit]).collect();
            let body = arena.alt(&paths);
            arena.define(state, body);
            arena.check()?;
        }
        Ok(states)
    }

    /// The language of the system, in terms of [`System::references`].
    pub(crate) fn unsolved(&self, arena: &mut RegexArena) -> Result<RegexId, LimitError> {
        let states = self.references(arena)?;
        Ok(arena.alt(&Vec::from_iter(self.initial.iter().map(|&state| states[state]))))
    }
}
