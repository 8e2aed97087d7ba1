//! The states that a lazy automaton has built, counted against the state limit.
//!
//! Invariant: a state is an expression, its final weight is the constant term, and its transitions
//! are the expansion.

use hashbrown::HashSet;

use super::derivative::{Deriver, Edges};
use super::pool::Id;
use super::{Result, Semiring, Support};
use crate::Limit;

#[derive(Clone, Debug)]
pub(super) struct States<W> {
    pub deriver: Deriver<W>,
    pub start: Id,
    expanded: HashSet<Id>,
}

impl<W: Semiring> States<W> {
    pub(super) fn new(deriver: Deriver<W>, start: Id) -> States<W> {
        States { deriver, start, expanded: HashSet::new() }
    }

    pub(super) fn count(&self) -> usize {
        self.expanded.len()
    }

    pub(super) fn edges(&mut self, state: Id) -> Result<Edges<W>> {
        if !self.expanded.contains(&state) {
            let Deriver { pool, support, .. } = &self.deriver;
            let is_linear = matches!(support, Support::Linear | Support::Graded);
            if !is_linear || pool[self.start].has_function {
                pool.meter.limits().check(Limit::States, self.expanded.len() as u64 + 1)?;
            }
            self.expanded.insert(state);
        }
        self.deriver.expand(state)
    }
}
