//! Arithmetic on weights that is checked, and counted against the limits.
//!
//! Invariant: work starts afresh with each question, and memory is counted for as long as it is held.

use super::{Result, Semiring, WeightErrorKind};
use crate::{Limit, Limits};

/// The steps that it takes to look up, sort or store one item.
pub(super) const ITEM: u64 = 25;

#[derive(Clone, Debug)]
pub(super) struct Budget {
    pub limits: Limits,
    /// The work that the current question is allowed.
    allowance: u64,
    work_left: u64,
    held: u64,
}

impl Budget {
    pub(super) fn new(limits: Limits) -> Budget {
        let allowance = limits.get(Limit::Work);
        Budget { limits, allowance, work_left: allowance, held: 0 }
    }

    /// Allows the work of a new question about `words`.
    pub(super) fn restart(&mut self, words: &[&str]) {
        let bytes: u64 = words.iter().map(|word| word.len() as u64).sum();
        self.allowance = self.limits.get(Limit::Work).saturating_mul(1 + (bytes >> 20));
        self.refill();
    }

    /// Allows as much work again, for another answer to the same question.
    pub(super) fn refill(&mut self) {
        self.work_left = self.allowance;
    }

    #[inline]
    pub(super) fn spend(&mut self, steps: u64) -> Result<()> {
        let left = self.work_left.checked_sub(steps);
        self.work_left = left.ok_or_else(|| self.limits.exceeded(Limit::Work))?;
        Ok(())
    }

    /// Counts `bytes` from now on.
    pub(super) fn hold(&mut self, bytes: u64) -> Result<()> {
        self.borrow(bytes)?;
        self.held += bytes;
        Ok(())
    }

    /// Fails unless there is room for `bytes` that the caller counts for itself.
    #[inline]
    pub(super) fn borrow(&self, bytes: u64) -> Result<()> {
        Ok(self.limits.check(Limit::Memory, self.held.saturating_add(bytes))?)
    }

    #[inline]
    pub(super) fn plus<W: Semiring>(&mut self, left: &W, right: &W) -> Result<W> {
        self.pay(left.plus(right))
    }

    #[inline]
    pub(super) fn times<W: Semiring>(&mut self, left: &W, right: &W) -> Result<W> {
        self.pay(left.times(right))
    }

    /// Adds `left × right` to `sum`.
    #[inline]
    pub(super) fn add_product<W: Semiring>(
        &mut self,
        sum: &mut W,
        left: &W,
        right: &W,
    ) -> Result<()> {
        let product = self.times(left, right)?;
        *sum = if sum.is_zero() { product } else { self.plus(sum, &product)? };
        Ok(())
    }

    #[inline]
    fn pay<W: Semiring>(&mut self, result: Option<W>) -> Result<W> {
        let Some(weight) = result else { return Err(WeightErrorKind::OutOfRange.into()) };
        self.spend(weight.cost())?;
        Ok(weight)
    }
}

/// The bytes of one `T` in a table that has room to grow, and of the weight in it.
pub(super) fn footprint<T>(weight: &impl Semiring) -> u64 {
    2 * size_of::<T>() as u64 + weight.heap_size()
}
