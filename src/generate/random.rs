//! A small seeded source of random numbers: Wang Yi's wyrand.
//!
//! Invariant: it uses 64-bit integers only, so one seed gives one sequence on every platform.

/// A sequence of random numbers.
#[derive(Clone, Debug)]
pub(crate) struct Random(u64);

impl Random {
    /// The sequence of `seed`. Neighbouring seeds give unrelated sequences.
    pub(crate) fn new(seed: u64) -> Random {
        Random(Random(seed).bits())
    }

    /// One of many sequences of `seed`. Work that is numbered by `index` can run in any order.
    pub(crate) fn stream(seed: u64, index: u64) -> Random {
        Random::new(Random::new(seed).bits() ^ index)
    }

    #[inline]
    pub(crate) fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0xA076_1D64_78BD_642F);
        let product = u128::from(self.0) * u128::from(self.0 ^ 0xE703_7ED1_A0B4_28DB);
        (product >> 64) as u64 ^ product as u64
    }

    /// A number less than `bound`, or 0 if that is 0.
    #[inline]
    pub(crate) fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.bits()) * u128::from(bound)) >> 64) as u64
    }

    /// A position less than `length`, or 0 if that is 0.
    #[inline]
    pub(crate) fn index(&mut self, length: usize) -> usize {
        self.below(length as u64) as usize
    }

    #[inline]
    pub(crate) fn one_in(&mut self, cases: u64) -> bool {
        self.below(cases) == 0
    }

    /// One of `items`, which must not be empty.
    #[inline]
    pub(crate) fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.index(items.len())]
    }

    /// A number up to `most`, with every order of magnitude about as likely as any other.
    #[inline]
    pub(crate) fn magnitude(&mut self, most: u64) -> u64 {
        let halvings = self.below(u64::from(u64::BITS - most.leading_zeros()));
        self.below((most >> halvings).saturating_add(1))
    }
}
