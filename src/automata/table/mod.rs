//! The transitions of a deterministic automaton, by class.
//!
//! Invariant: a row is sorted by class and has each class at most once. A class that is absent
//! rejects, so a large alphabet costs only where it is used.

mod minimise;

use std::fmt;
use std::hash::Hash;

use super::alphabet::Class;
use crate::limits::{Limit, LimitError, Limits};
use crate::numbering::Numbering;

/// A state of an automaton. It prints as its index.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StateId(u32);

impl StateId {
    pub(crate) fn new(index: usize) -> StateId {
        StateId(u32::try_from(index).expect("2^32 states do not fit in memory"))
    }

    /// The position among the automaton's states, from 0.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for StateId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Transitions {
    pub start: StateId,
    accepting: Vec<bool>,
    /// Where each state's row ends in `steps`.
    ends: Vec<usize>,
    steps: Vec<(Class, StateId)>,
}

impl Transitions {
    /// The states that `start` can reach, numbered breadth first, and the key of each.
    /// `expand` writes a state's row, and says whether the state accepts.
    pub(crate) fn explore<K: Eq + Hash>(
        start: K,
        limits: Limits,
        mut expand: impl FnMut(&K, &mut Vec<(Class, K)>) -> Result<bool, LimitError>,
    ) -> Result<(Transitions, Vec<K>), LimitError> {
        let (mut table, mut states, mut row) =
            (Transitions::default(), Numbering::default(), Vec::new());
        states.state(start, limits)?;
        while let Some(key) = states.get(table.len()) {
            let accepting = expand(key, &mut row)?;
            for (class, target) in row.drain(..) {
                table.steps.push((class, StateId::new(states.state(target, limits)?)));
            }
            table.push(accepting, []);
            limits.check(Limit::Memory, size_of_val(&table.steps[..]) as u64)?;
        }
        Ok((table, states.into_keys()))
    }

    /// Adds a state.
    pub(crate) fn push(
        &mut self,
        accepting: bool,
        row: impl IntoIterator<Item = (Class, StateId)>,
    ) {
        self.steps.extend(row);
        self.ends.push(self.steps.len());
        self.accepting.push(accepting);
        debug_assert!(self.row(StateId::new(self.len() - 1)).is_sorted_by(|a, b| a.0 < b.0));
    }

    pub(crate) fn len(&self) -> usize {
        self.accepting.len()
    }

    pub(crate) fn states(&self) -> impl ExactSizeIterator<Item = StateId> + Clone + use<> {
        (0..self.len()).map(StateId::new)
    }

    pub(crate) fn is_accepting(&self, state: StateId) -> bool {
        self.accepting[state.index()]
    }

    pub(crate) fn row(&self, state: StateId) -> &[(Class, StateId)] {
        let start = state.index().checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.steps[start..self.ends[state.index()]]
    }

    pub(crate) fn edges(&self, state: StateId) -> Vec<(Vec<Class>, StateId)> {
        edges(self.row(state).to_vec())
    }
}

/// Some steps as one edge for each target, in order of their least classes.
pub(crate) fn edges(mut steps: Vec<(Class, StateId)>) -> Vec<(Vec<Class>, StateId)> {
    steps.sort_unstable_by_key(|&(class, target)| (target, class));
    steps.dedup();
    let edge = |steps: &[(Class, StateId)]| (steps.iter().map(|step| step.0).collect(), steps[0].1);
    let mut edges: Vec<(Vec<Class>, _)> = steps.chunk_by(|a, b| a.1 == b.1).map(edge).collect();
    edges.sort_unstable();
    edges
}

/// For each of `count` vertices, whether one of `seeds` can reach it.
pub(crate) fn reachable<I: Iterator<Item = usize>>(
    count: usize,
    seeds: impl IntoIterator<Item = usize>,
    successors: impl Fn(usize) -> I,
) -> Vec<bool> {
    let mut reached = vec![false; count];
    let mut pending = Vec::from_iter(seeds);
    while let Some(vertex) = pending.pop() {
        if !std::mem::replace(&mut reached[vertex], true) {
            pending.extend(successors(vertex));
        }
    }
    reached
}
