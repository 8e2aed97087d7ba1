//! The running cost of one operation.
//!
//! Invariant: counting never fails. Each loop that can run long calls [`Meter::check`].

use crate::limits::{Limit, LimitError, Limits};

/// The steps of work that one look-up in a hash table counts for.
pub(super) const LOOKUP: usize = 16;

#[derive(Clone, Debug)]
pub(super) struct Meter {
    limits: Limits,
    work: u64,
    memory: u64,
}

impl Meter {
    pub(super) fn new(limits: Limits) -> Meter {
        Meter { limits, work: 0, memory: 0 }
    }

    pub(super) fn limits(&self) -> Limits {
        self.limits
    }

    pub(super) fn spend(&mut self, steps: usize) {
        self.work = self.work.saturating_add(steps as u64);
    }

    /// Counts `count` values that last until the operation ends, and the work of writing them.
    pub(super) fn hold<T>(&mut self, count: usize) {
        let bytes = count.saturating_mul(size_of::<T>());
        self.spend(bytes);
        self.memory = self.memory.saturating_add(bytes as u64);
    }

    pub(super) fn is_half_spent(&self) -> bool {
        self.work > self.limits.get(Limit::Work) / 2
            || self.memory > self.limits.get(Limit::Memory) / 2
    }

    pub(super) fn check(&self) -> Result<(), LimitError> {
        self.limits.check(Limit::Work, self.work)?;
        self.limits.check(Limit::Memory, self.memory)
    }
}
