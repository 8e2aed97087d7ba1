//! The states that a lazy automaton has built, counted against the state limit.
//!
//! Invariant: a state is an expression, its final weight is the constant term, and its transitions
//! are the expansion.

use hashbrown::HashSet;

use super::derivative::{Edges, WeightedDeriver};
use super::store::TermId;
use super::{Result, Semiring, Support};
use crate::Limit;

#[derive(Clone, Debug)]
pub(super) struct LazyStates<W> {
    pub deriver: WeightedDeriver<W>,
    pub start: TermId,
    expanded: HashSet<TermId>,
}

impl<W: Semiring> LazyStates<W> {
    pub(super) fn new(deriver: WeightedDeriver<W>, start: TermId) -> LazyStates<W> {
        LazyStates { deriver, start, expanded: HashSet::new() }
    }

    pub(super) fn count(&self) -> usize {
        self.expanded.len()
    }

    pub(super) fn edges(&mut self, state: TermId) -> Result<Edges<W>> {
        if !self.expanded.contains(&state) {
            let WeightedDeriver { store, support, .. } = &self.deriver;
            let is_linear = matches!(support, Support::Linear | Support::Graded);
            if !is_linear || store[self.start].has_function {
                store.meter.limits().check(Limit::States, self.expanded.len() as u64 + 1)?;
            }
            self.expanded.insert(state);
        }
        self.deriver.expand(state)
    }
}
