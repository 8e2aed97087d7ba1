//! Numbers of any size, as weights.
//!
//! Invariant: arithmetic is exact, and a number's size counts towards the limits.

use std::cmp::Ordering;

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::Semiring;
use crate::weighted::Function;

/// The natural numbers, which count matches. Greater is better.
///
/// It needs the feature `bignum`.
pub type Natural = BigUint;

/// The integers. Greater is better.
///
/// It needs the feature `bignum`.
pub type Integer = BigInt;

/// The rationals, written `3`, `-1/4` or `0.25`. Greater is better, and a star needs `|k| < 1`.
///
/// It needs the feature `bignum`.
pub type Rational = BigRational;

/// What the three have in common.
macro_rules! arithmetic {
    () => {
        const COMMUTATIVE: bool = true;

        fn zero() -> Self {
            Zero::zero()
        }

        fn one() -> Self {
            One::one()
        }

        fn plus(&self, other: &Self) -> Option<Self> {
            Some(self + other)
        }

        fn times(&self, other: &Self) -> Option<Self> {
            // Most steps weigh one, and a product of rationals would look for common factors.
            Some(if other.is_one() { self.clone() } else { self * other })
        }

        fn is_zero(&self) -> bool {
            Zero::is_zero(self)
        }

        fn rank(&self, other: &Self) -> Option<Ordering> {
            Some(self.cmp(other))
        }
    };
}

macro_rules! big_integer {
    ($integer:ty) => {
        impl Semiring for $integer {
            arithmetic!();

            fn read(text: &str) -> Option<Self> {
                text.parse().ok()
            }

            fn functions() -> Vec<Function<Self>> {
                let spread = Function::ext_dist(|high: &Self, low| Some(high - low));
                vec![Function::max(), Function::min(), spread]
            }

            fn heap_size(&self) -> u64 {
                self.bits().div_ceil(8)
            }
        }
    };
}

big_integer!(Natural);
big_integer!(Integer);

impl Semiring for Rational {
    arithmetic!();

    fn star(&self) -> Option<Self> {
        let one: Self = One::one();
        (self.abs() < one).then(|| (one - self).recip())
    }

    fn read(text: &str) -> Option<Self> {
        let Some((whole, fraction)) = text.split_once('.') else { return text.parse().ok() };
        if !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let scale = BigInt::from(10).pow(fraction.len().try_into().ok()?);
        Some(Self::new(format!("{whole}{fraction}").parse().ok()?, scale))
    }

    fn functions() -> Vec<Function<Self>> {
        let spread = Function::ext_dist(|high: &Self, low| Some(high - low));
        let mean = Function::mean(|sum: Self, count| Some(sum / BigInt::from(count)));
        vec![Function::max(), Function::min(), spread, mean]
    }

    fn heap_size(&self) -> u64 {
        self.numer().heap_size() + self.denom().heap_size()
    }

    // Reducing a fraction makes a pass over it for each of its bits.
    fn cost(&self) -> u64 {
        let size = self.heap_size();
        (32 + 8 * size).saturating_mul(1 + size / 64)
    }
}
