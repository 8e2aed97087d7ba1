//! Named functions on weights, which an expression applies word by word.
//!
//! Invariant: two functions are equal only if they compute the same thing, whatever their names.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::Semiring;
use crate::weighted::{Result, WeightErrorKind};

/// A function on weights. `F(E, G)` gives a word the value of `F` at its weights in `E` and `G`.
///
/// ```
/// use fixre::Limits;
/// use fixre::weighted::{Expression, Function};
///
/// let parity = Function::new("Parity", Some(1), |counts: &[u64]| Some(counts[0] % 2));
/// let odd = Expression::read("Parity([^]* a [^]*)", &[parity], Limits::default())?;
/// assert_eq!(odd.weigh(&["banana"], Limits::default())?, 1);
/// # Ok::<(), fixre::weighted::WeightError>(())
/// ```
#[derive(Clone)]
pub struct Function<W>(Arc<NamedCallback<W>>);

type Callback<W> = dyn Fn(&[W]) -> Option<W> + Send + Sync;

struct NamedCallback<W> {
    name: String,
    arity: Option<usize>,
    /// A function of this module is known by its name, and any other by its address.
    is_standard: bool,
    body: Box<Callback<W>>,
}

impl<W: Semiring> Function<W> {
    /// A function of `arity` arguments, or of one or more if that is `None`.
    ///
    /// `body` returns `None` for a result that the type cannot hold. Start the name with a capital,
    /// so that a printed expression never runs letters together into it.
    pub fn new(
        name: &str,
        arity: Option<usize>,
        body: impl Fn(&[W]) -> Option<W> + Send + Sync + 'static,
    ) -> Function<W> {
        Function::define(name, arity, false, Box::new(body))
    }

    /// The functions that every expression over `W` may name.
    ///
    /// `Not` is one at zero and zero elsewhere, and `And` is the product. The rest come from
    /// [`Semiring::functions`].
    pub fn standard() -> Vec<Function<W>> {
        let not = |weights: &[W]| Some(if weights[0].is_zero() { W::one() } else { W::zero() });
        let and = |weights: &[W]| weights.iter().try_fold(W::one(), |all, next| all.times(next));
        let mut functions = W::functions();
        functions.push(Function::define("Not", Some(1), true, Box::new(not)));
        functions.push(Function::define("And", None, true, Box::new(and)));
        functions
    }

    /// The name by which expressions call it.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The value at `arguments`.
    ///
    /// # Errors
    ///
    /// If the number of arguments is wrong, or the value is out of range.
    pub fn call(&self, arguments: &[W]) -> Result<W> {
        let (expected, found) = (self.0.arity, arguments.len());
        if expected.map_or(found == 0, |expected| expected != found) {
            let name = self.name().to_owned();
            return Err(WeightErrorKind::Arity { name, expected, found }.into());
        }
        (self.0.body)(arguments).ok_or_else(|| WeightErrorKind::OutOfRange.into())
    }

    fn define(name: &str, arity: Option<usize>, is_standard: bool, body: Box<Callback<W>>) -> Self {
        Function(Arc::new(NamedCallback { name: name.to_owned(), arity, is_standard, body }))
    }

    pub(super) fn mean(divide: fn(W, usize) -> Option<W>) -> Function<W> {
        let mean = move |weights: &[W]| {
            divide(weights.iter().try_fold(W::zero(), |sum, next| sum.plus(next))?, weights.len())
        };
        Function::define("Mean", None, true, Box::new(mean))
    }
}

impl<W: Semiring + Ord> Function<W> {
    pub(super) fn max() -> Function<W> {
        Function::define("Max", None, true, Box::new(|weights| weights.iter().max().cloned()))
    }

    pub(super) fn min() -> Function<W> {
        Function::define("Min", None, true, Box::new(|weights| weights.iter().min().cloned()))
    }

    /// The distance between the extremes.
    pub(super) fn ext_dist(subtract: fn(&W, &W) -> Option<W>) -> Function<W> {
        let spread = move |weights: &[W]| subtract(weights.iter().max()?, weights.iter().min()?);
        Function::define("ExtDist", None, true, Box::new(spread))
    }
}

impl<W> PartialEq for Function<W> {
    fn eq(&self, other: &Function<W>) -> bool {
        let (left, right) = (&self.0, &other.0);
        Arc::ptr_eq(left, right)
            || (left.is_standard && right.is_standard && left.name == right.name)
    }
}

impl<W> Eq for Function<W> {}

impl<W> Hash for Function<W> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.name.hash(state);
    }
}

impl<W> fmt::Debug for Function<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Function").field(&self.0.name).finish()
    }
}
