//! Weights that are floats: plain numbers, costs, and logarithms of probabilities.
//!
//! Invariant: no weight is NaN or negative zero, so equal weights have equal bits. Results are
//! rounded, but never to infinity, and a product is never rounded to nothing.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use super::Semiring;
use crate::weighted::Function;

/// The relative difference that is put down to rounding.
const TOLERANCE: f64 = 1e-13;

macro_rules! float {
    ($(#[$doc:meta])* $name:ident, $valid:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct $name(f64);

        impl $name {
            /// `value` as a weight, if it is one.
            #[inline]
            pub fn new(value: f64) -> Option<$name> {
                // Adding zero turns negative zero into zero.
                $valid(value).then_some($name(value + 0.0))
            }

            /// The number.
            pub fn get(self) -> f64 {
                self.0
            }
        }

        impl Eq for $name {}

        impl Ord for $name {
            fn cmp(&self, other: &$name) -> Ordering {
                self.0.total_cmp(&other.0)
            }
        }

        impl PartialOrd for $name {
            fn partial_cmp(&self, other: &$name) -> Option<Ordering> {
                Some(self.cmp(other))
            }
        }

        impl Hash for $name {
            fn hash<H: Hasher>(&self, state: &mut H) {
                self.0.to_bits().hash(state);
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let plain = self.0 == 0.0 || (1e-6..1e16).contains(&self.0.abs());
                if plain { fmt::Display::fmt(&self.0, f) } else { fmt::LowerExp::fmt(&self.0, f) }
            }
        }
    };
}

float! {
    /// A finite float, such as a probability. Greater is better, and a star needs `|k| < 1`.
    ///
    /// A product below about `1e-308` is an error rather than zero. Long words need [`Log`].
    Real, f64::is_finite
}

float! {
    /// A cost, in the min-plus semiring: steps add up and the cheapest match wins.
    ///
    /// No match costs `inf`. A star needs `k ≥ 0`. Whole costs are exact up to 2⁵³.
    Tropical, is_cost
}

float! {
    /// The negated natural logarithm of a probability: steps add up, and matches pool their chances.
    ///
    /// No match weighs `inf`. Less is better, and a star needs `k > 0`.
    Log, is_cost
}

fn is_cost(value: f64) -> bool {
    value > f64::NEG_INFINITY
}

/// A decimal or a fraction, unless it is too great or too small for a float.
fn read_number(text: &str) -> Option<f64> {
    let decimal = |text: &str| {
        let value: f64 = text.parse().ok()?;
        let digits = text.split(['e', 'E']).next()?;
        let is_nought = value == 0.0 && digits.chars().all(|digit| "+-.0".contains(digit));
        (value.is_normal() || is_nought).then_some(value)
    };
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let above = decimal(above)?;
    let value = above / decimal(below)?;
    (value.is_normal() || (above == 0.0 && value == 0.0)).then_some(value)
}

impl Semiring for Real {
    const COMMUTATIVE: bool = true;

    fn zero() -> Real {
        Real(0.0)
    }

    fn one() -> Real {
        Real(1.0)
    }

    #[inline]
    fn plus(&self, other: &Real) -> Option<Real> {
        Real::new(self.0 + other.0)
    }

    #[inline]
    fn times(&self, other: &Real) -> Option<Real> {
        let product = self.0 * other.0;
        if product.is_normal() {
            return Some(Real(product));
        }
        (self.is_zero() || other.is_zero()).then(Real::zero)
    }

    fn star(&self) -> Option<Real> {
        (self.0.abs() < 1.0).then(|| Real(1.0 / (1.0 - self.0)))
    }

    fn read(text: &str) -> Option<Real> {
        Real::new(read_number(text)?)
    }

    fn rank(&self, other: &Real) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    fn is_near(&self, other: &Real) -> bool {
        (self.0 - other.0).abs() <= TOLERANCE * self.0.abs()
    }

    fn functions() -> Vec<Function<Real>> {
        let spread = Function::ext_dist(|high: &Real, low| Real::new(high.0 - low.0));
        let mean = Function::mean(|sum: Real, count| Real::new(sum.0 / count as f64));
        vec![Function::max(), Function::min(), spread, mean]
    }
}

/// What [`Tropical`] and [`Log`] have in common: all but the sum and the star.
macro_rules! costs {
    () => {
        const COMMUTATIVE: bool = true;

        fn zero() -> Self {
            Self(f64::INFINITY)
        }

        fn one() -> Self {
            Self(0.0)
        }

        #[inline]
        fn times(&self, other: &Self) -> Option<Self> {
            let total = self.0 + other.0;
            (total.is_finite() || self.is_zero() || other.is_zero()).then_some(Self(total))
        }

        fn read(text: &str) -> Option<Self> {
            match text {
                "inf" | "oo" | "∞" => Some(Self::zero()),
                _ => Self::new(read_number(text)?),
            }
        }

        fn rank(&self, other: &Self) -> Option<Ordering> {
            Some(other.cmp(self))
        }

        fn is_near(&self, other: &Self) -> bool {
            let scale = self.0.abs().min(other.0.abs()).max(1.0);
            self == other || (self.0 - other.0).abs() <= TOLERANCE * scale
        }

        fn functions() -> Vec<Function<Self>> {
            vec![Function::max(), Function::min()]
        }
    };
}

impl Semiring for Tropical {
    costs!();

    #[inline]
    fn plus(&self, other: &Tropical) -> Option<Tropical> {
        Some(if self.0 <= other.0 { *self } else { *other })
    }

    fn star(&self) -> Option<Tropical> {
        (self.0 >= 0.0).then(Tropical::one)
    }
}

impl Semiring for Log {
    costs!();

    fn plus(&self, other: &Log) -> Option<Log> {
        let (low, high) = (*self.min(other), *self.max(other));
        // Factoring out the greater probability keeps the exponential in range.
        if high.is_zero() { Some(low) } else { Log::new(low.0 - (low.0 - high.0).exp().ln_1p()) }
    }

    fn star(&self) -> Option<Log> {
        if self.0 > 0.0 { Log::new((-(-self.0).exp_m1()).ln()) } else { None }
    }
}
