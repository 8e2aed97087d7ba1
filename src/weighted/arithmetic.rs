//! Arithmetic on weights that is checked, and counted against the limits.
//!
//! Invariant: each result is paid for by its size, since big numbers cost more.

use super::{Result, Semiring, WeightErrorKind};
use crate::meter::Meter;

impl Meter {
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
