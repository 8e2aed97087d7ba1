//! Weighted expressions as values.
//!
//! Invariant: a constructor returns an expression that denotes a series, or an error.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::store::{Store, TermId};
use super::{Function, Result, Semiring, WeightError, print, read};
use crate::{CharSet, Limit, Limits};

/// A rational expression with weights in `W`, on one or more tapes. Cloning one is cheap.
///
/// Constructors apply the trivial identities, such as `<1>E = E` and `<k><h>E = <kh>E`, and keep to
/// the default [`Limits`]. Two expressions are equal if they are then written the same.
///
/// ```
/// use fixre::Limits;
/// use fixre::weighted::Expression;
///
/// let pair = Expression::word("ab")?.star()?.tuple(Expression::word("x")?)?.weight_left(&4_u64)?;
/// assert_eq!(pair, "<4>(ab)*|x".parse()?);
/// assert_eq!(pair.weigh(&["abab", "x"], Limits::default())?, 4);
/// # Ok::<(), fixre::weighted::WeightError>(())
/// ```
#[derive(Clone)]
pub struct Expression<W> {
    pub(super) store: Arc<Store<W>>,
    pub(super) root: TermId,
}

impl<W: Semiring> Expression<W> {
    /// Reads an expression, which may name `functions` as well as [the standard ones](Function::standard).
    ///
    /// From the loosest to the tightest, the operators are: `E + F`; `E|F`; `<k>E`, and `EF` or
    /// `E.F`; and the postfix `*`, `{+}`, `?`, `{=}` and `<k>`. The atoms are a letter, a class such
    /// as `[a-z]` or `[^]`, `\e`, `\z`, `(E)` and `Name(E, F, …)`. White space is skipped, and a
    /// backslash makes a letter of a space or an operator.
    ///
    /// # Errors
    ///
    /// If the text denotes no series, or is past a limit. The error says where.
    pub fn read(text: &str, functions: &[Function<W>], limits: Limits) -> Result<Expression<W>> {
        let (store, root) = read::read(text, functions, limits)?;
        Ok(Expression { store: Arc::new(store), root })
    }

    /// One symbol of a set, on one tape. The empty set gives `\z`.
    ///
    /// # Errors
    ///
    /// If the result is past the default limits.
    pub fn set(set: CharSet) -> Result<Expression<W>> {
        Expression::build([], |store, _| store.set(set))
    }

    /// A word, on one tape. The empty word gives `\e`.
    ///
    /// # Errors
    ///
    /// If the result is past the default limits.
    pub fn word(word: &str) -> Result<Expression<W>> {
        Expression::build([], |store, _| {
            word.chars().try_rfold(store.one(1)?, |rest, symbol| {
                let first = store.set(symbol.into())?;
                store.product(first, rest)
            })
        })
    }

    /// `E + F + …`, or `\z` if there are no parts.
    ///
    /// # Errors
    ///
    /// If the parts differ in their tapes, or a weight or the result is too large.
    pub fn sum(parts: impl IntoIterator<Item = Expression<W>>) -> Result<Expression<W>> {
        Expression::build(
            parts,
            |store, ids| if ids.is_empty() { store.zero(1) } else { store.sum(ids) },
        )
    }

    /// `Name(E, F, …)`, where each argument has one tape.
    ///
    /// # Errors
    ///
    /// If the function cannot take these arguments, or a weight or the result is too large.
    pub fn apply(
        function: &Function<W>,
        arguments: impl IntoIterator<Item = Expression<W>>,
    ) -> Result<Expression<W>> {
        Expression::build(arguments, |store, ids| store.apply(function, ids))
    }

    /// `EF`: this, and then `next`.
    ///
    /// # Errors
    ///
    /// If the two differ in their tapes, or a weight or the result is too large.
    pub fn then(self, next: Expression<W>) -> Result<Expression<W>> {
        Expression::build([self, next], |store, ids| store.product(ids[0], ids[1]))
    }

    /// `E|F`: the tapes of this, beside those of `other`.
    ///
    /// # Errors
    ///
    /// If weights do not commute, or a weight or the result is too large.
    pub fn tuple(self, other: Expression<W>) -> Result<Expression<W>> {
        Expression::build([self, other], |store, ids| store.tuple(ids[0], ids[1]))
    }

    /// `<k>E`.
    ///
    /// # Errors
    ///
    /// If a weight or the result is too large.
    pub fn weight_left(self, weight: &W) -> Result<Expression<W>> {
        Expression::build([self], |store, ids| store.left(weight, ids[0]))
    }

    /// `E<k>`.
    ///
    /// # Errors
    ///
    /// If a weight or the result is too large.
    pub fn weight_right(self, weight: &W) -> Result<Expression<W>> {
        Expression::build([self], |store, ids| store.right(ids[0], weight))
    }

    /// `E*`, if the constant term has a star.
    ///
    /// # Errors
    ///
    /// If the constant term has no star, or the result is too large.
    pub fn star(self) -> Result<Expression<W>> {
        Expression::build([self], |store, ids| store.star(ids[0]))
    }

    /// `E{+}`, which is `EE*`.
    ///
    /// # Errors
    ///
    /// If the constant term has no star, or a weight or the result is too large.
    pub fn one_or_more(self) -> Result<Expression<W>> {
        Expression::build([self], |store, ids| store.plus(ids[0]))
    }

    /// `E{=}`: two tapes that hold the same word, with the weight that this gives it.
    ///
    /// # Errors
    ///
    /// If there are several tapes, or the result is too large.
    pub fn copied(self) -> Result<Expression<W>> {
        Expression::build([self], |store, ids| store.copy(ids[0]))
    }

    /// The number of tapes.
    pub fn tapes(&self) -> usize {
        self.store[self.root].tapes
    }

    /// The weight of the empty word on every tape.
    pub fn constant_term(&self) -> &W {
        &self.store[self.root].constant
    }

    /// A copy of the store, for an operation with `limits` to add to.
    pub(super) fn workspace(&self, limits: Limits) -> Store<W> {
        renew(Store::clone(&self.store), limits)
    }

    /// Brings `parts` into one store, and makes an expression of them.
    fn build(
        parts: impl IntoIterator<Item = Expression<W>>,
        make: impl FnOnce(&mut Store<W>, Vec<TermId>) -> Result<TermId>,
    ) -> Result<Expression<W>> {
        let limits = Limits::default();
        let mut parts: Vec<_> = parts.into_iter().collect();
        // Growing the greatest store keeps a long chain of constructors linear.
        let greatest = (0..parts.len()).max_by_key(|&index| parts[index].store.nodes().len());
        let (mut store, kept) = match greatest.map(|index| (index, parts.remove(index))) {
            Some((index, part)) => {
                (renew(Arc::unwrap_or_clone(part.store), limits), Some((index, part.root)))
            }
            None => (Store::new(limits), None),
        };
        let ids = parts.iter().map(|part| store.import(&part.store, part.root));
        let mut ids = ids.collect::<Result<Vec<_>>>()?;
        if let Some((index, id)) = kept {
            ids.insert(index, id);
        }
        let root = make(&mut store, ids)?;
        limits.check(Limit::GrammarSize, store[root].size)?;
        Ok(Expression { store: Arc::new(store), root })
    }
}

fn renew<W>(mut store: Store<W>, limits: Limits) -> Store<W> {
    store.meter.set_limits(limits);
    store
}

impl<W: Semiring> FromStr for Expression<W> {
    type Err = WeightError;

    fn from_str(text: &str) -> Result<Expression<W>> {
        Expression::read(text, &[], Limits::default())
    }
}

impl<W: Semiring> PartialEq for Expression<W> {
    fn eq(&self, other: &Expression<W>) -> bool {
        let unlimited = Limits::default().with(Limit::Work, u64::MAX).with(Limit::Memory, u64::MAX);
        let mut store = Store::new(unlimited);
        store.import(&self.store, self.root) == store.import(&other.store, other.root)
    }
}

impl<W: Semiring> Eq for Expression<W> {}

impl<W: Semiring> fmt::Display for Expression<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        print::write(f, &self.store, self.root)
    }
}

impl<W: Semiring> fmt::Debug for Expression<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
