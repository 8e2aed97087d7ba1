//! What a weight is, and the weights that are Booleans or machine integers.
//!
//! Invariant: an operation whose result does not fit returns `None`. Nothing wraps or saturates.

#[cfg(feature = "bignum")]
pub(super) mod exact;
pub(super) mod float;
pub(super) mod function;

use std::cmp::Ordering;
use std::fmt::{Debug, Display};
use std::hash::Hash;

use self::function::Function;

/// Weights: [`plus`](Self::plus) joins alternatives, and [`times`](Self::times) joins steps.
///
/// Both are associative, with the units [`zero`](Self::zero) and [`one`](Self::one). `plus` is
/// commutative, `times` distributes over it, and zero times anything is zero.
///
/// ```
/// use fixre::Limits;
/// use fixre::weighted::{Expression, Semiring};
///
/// /// The width of the widest path, which is that of its narrowest step.
/// #[derive(Clone, Debug, PartialEq, Eq, Hash)]
/// struct Width(u8);
///
/// impl Semiring for Width {
///     const COMMUTATIVE: bool = true;
///     fn zero() -> Self { Width(0) }
///     fn one() -> Self { Width(u8::MAX) }
///     fn plus(&self, other: &Self) -> Option<Self> { Some(Width(self.0.max(other.0))) }
///     fn times(&self, other: &Self) -> Option<Self> { Some(Width(self.0.min(other.0))) }
///     fn star(&self) -> Option<Self> { Some(Self::one()) }
///     fn read(text: &str) -> Option<Self> { text.parse().ok().map(Width) }
/// }
///
/// impl std::fmt::Display for Width {
///     fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result { self.0.fmt(f) }
/// }
///
/// let roads: Expression<Width> = "<9>a.<2>b + <5>a.<7>b".parse()?;
/// assert_eq!(roads.weigh(&["ab"], Limits::default())?, Width(5));
/// # Ok::<(), fixre::weighted::WeightError>(())
/// ```
pub trait Semiring: Clone + Eq + Hash + Debug + Display + 'static {
    /// Whether `times` is commutative, which a tuple needs.
    const COMMUTATIVE: bool;

    /// The weight of what an expression does not match.
    fn zero() -> Self;

    /// The weight of a match that carries no weight.
    fn one() -> Self;

    /// The sum, or `None` if the type cannot hold it.
    fn plus(&self, other: &Self) -> Option<Self>;

    /// The product, or `None` if the type cannot hold it.
    fn times(&self, other: &Self) -> Option<Self>;

    /// `1 + k + k² + …`, if that sum has a value. By default only zero has a star.
    fn star(&self) -> Option<Self> {
        self.is_zero().then(Self::one)
    }

    /// The weight that `text` stands for between `<` and `>`. It should read what `Display` writes.
    fn read(text: &str) -> Option<Self>;

    /// Whether this is [`zero`](Self::zero).
    fn is_zero(&self) -> bool {
        *self == Self::zero()
    }

    /// `Greater` if this weight is better than `other`. By default weights have no order.
    ///
    /// An order must be total, with one better than zero. Among weights that are no worse than
    /// zero, a better operand must never give a worse sum or product.
    fn rank(&self, _other: &Self) -> Option<Ordering> {
        None
    }

    /// Whether the two differ by no more than rounding can explain.
    fn is_near(&self, other: &Self) -> bool {
        self == other
    }

    /// The functions that an expression may name, besides `Not` and `And`.
    fn functions() -> Vec<Function<Self>> {
        Vec::new()
    }

    /// The bytes that this weight holds on the heap, which count towards the memory limit.
    fn heap_size(&self) -> u64 {
        0
    }

    /// The steps that an operation on this weight takes, which count towards the work limit.
    fn cost(&self) -> u64 {
        1 + self.heap_size() / 32
    }
}

/// Whether there is a match.
impl Semiring for bool {
    const COMMUTATIVE: bool = true;

    fn zero() -> bool {
        false
    }

    fn one() -> bool {
        true
    }

    fn plus(&self, other: &bool) -> Option<bool> {
        Some(self | other)
    }

    fn times(&self, other: &bool) -> Option<bool> {
        Some(self & other)
    }

    fn star(&self) -> Option<bool> {
        Some(true)
    }

    fn read(text: &str) -> Option<bool> {
        match text {
            "0" => Some(false),
            "1" => Some(true),
            _ => text.parse().ok(),
        }
    }

    fn rank(&self, other: &bool) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    fn functions() -> Vec<Function<bool>> {
        vec![Function::max(), Function::min()]
    }
}

macro_rules! machine_integer {
    ($integer:ty) => {
        /// Counts that fit a machine word. Greater is better, and overflow is an error.
        impl Semiring for $integer {
            const COMMUTATIVE: bool = true;

            fn zero() -> Self {
                0
            }

            fn one() -> Self {
                1
            }

            #[inline]
            fn plus(&self, other: &Self) -> Option<Self> {
                self.checked_add(*other)
            }

            #[inline]
            fn times(&self, other: &Self) -> Option<Self> {
                self.checked_mul(*other)
            }

            fn read(text: &str) -> Option<Self> {
                text.parse().ok()
            }

            fn rank(&self, other: &Self) -> Option<Ordering> {
                Some(self.cmp(other))
            }

            fn functions() -> Vec<Function<Self>> {
                let spread = Function::ext_dist(|high: &Self, low| high.checked_sub(*low));
                vec![Function::max(), Function::min(), spread]
            }
        }
    };
}

machine_integer!(u64);
machine_integer!(i64);
