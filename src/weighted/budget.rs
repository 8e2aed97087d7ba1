//! Arithmetic on weights that is checked, and counted against the limits.
//!
//! Invariant: work starts afresh with each question, and memory is counted for as long as it is held.

use super::{Result, Semiring, WeightErrorKind};
use crate::limits::Limits;
use crate::meter::Meter;

/// The steps that it takes to look up, sort or store one item.
pub(super) const ITEM: u64 = 25;

/// A [`Meter`] that also does the arithmetic, since big numbers cost by their size.
#[derive(Clone, Debug)]
pub(super) struct Budget(Meter);

impl Budget {
    pub(super) fn new(limits: Limits) -> Budget {
        Budget(Meter::new(limits))
    }

    pub(super) fn limits(&self) -> Limits {
        self.0.limits()
    }

    /// Changes the limits, and starts to count work afresh.
    pub(super) fn set_limits(&mut self, limits: Limits) {
        self.0.set_limits(limits);
    }

    /// Allows the work of a new question about `words`.
    pub(super) fn restart(&mut self, words: &[&str]) {
        self.0.restart(words.iter().map(|word| word.len()).sum());
    }

    /// Allows as much work again, for another answer to the same question.
    pub(super) fn refill(&mut self) {
        self.0.renew();
    }

    #[inline]
    pub(super) fn spend(&mut self, steps: u64) -> Result<()> {
        Ok(self.0.spend(steps.try_into().unwrap_or(usize::MAX))?)
    }

    /// Counts `bytes` from now on.
    pub(super) fn hold(&mut self, bytes: u64) -> Result<()> {
        Ok(self.0.hold::<u8>(bytes.try_into().unwrap_or(usize::MAX))?)
    }

    /// Fails unless there is room for `bytes` that the caller counts for itself.
    #[inline]
    pub(super) fn borrow(&self, bytes: u64) -> Result<()> {
        Ok(self.0.check_room(bytes)?)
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
