//! Derivatives as values: polynomials of expressions, and expansions.
//!
//! Invariant: labels are in order, and monomials are in the order of their text, so what is printed
//! does not depend on how the expression was built.

use std::fmt;
use std::sync::Arc;

use super::derivative::WeightedDeriver;
use super::store::Store;
use super::support::Monomials;
use super::{Expression, Label, Result, Semiring, Support, derivative, print};
use crate::{Limit, Limits};

/// A linear combination of distinct expressions, with no zero among the weights or the expressions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Polynomial<W: Semiring> {
    monomials: Vec<(W, Expression<W>)>,
}

/// An expression, taken apart into its constant term and its derivative by each first label.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expansion<W: Semiring> {
    constant: W,
    derivatives: Vec<(Label, Polynomial<W>)>,
}

impl<W: Semiring> Expression<W> {
    /// The expansion, with each derivative in the shape that `support` gives it.
    ///
    /// ```
    /// use fixre::Limits;
    /// use fixre::weighted::{Expression, Support};
    ///
    /// let expression: Expression<u64> = r"<5>\e + <2>ab + <3>ac*".parse()?;
    /// let expansion = expression.expansion(Support::Linear, Limits::default())?;
    /// assert_eq!(expansion.to_string(), "<5> ⊕ a ⊙ [<2> ⊙ b ⊕ <3> ⊙ c*]");
    /// # Ok::<(), fixre::weighted::WeightError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a weight is out of range, or a limit is reached.
    pub fn expansion(&self, support: Support, limits: Limits) -> Result<Expansion<W>> {
        let mut deriver = WeightedDeriver::new(self.workspace(limits), support);
        let edges = deriver.expand(self.root)?;
        let store = Arc::new(deriver.store);
        let mut size = 0;
        let mut derivatives = Vec::new();
        for (label, monomials) in derivative::by_label(&edges) {
            derivatives.push((label, Polynomial::new(&store, monomials, &mut size)?));
        }
        Ok(Expansion { constant: self.constant_term().clone(), derivatives })
    }

    /// The derivative of an expression on one tape: what weighs `w` as this weighs `symbol w`.
    ///
    /// ```
    /// use fixre::Limits;
    /// use fixre::weighted::{Expression, Support};
    ///
    /// let expression: Expression<bool> = "ab + ac".parse()?;
    /// let by_a = |support| expression.derivative('a', support, Limits::default());
    /// assert_eq!(by_a(Support::Optional)?.to_string(), "b + c");
    /// assert_eq!(by_a(Support::Set)?.to_string(), "b ⊕ c");
    /// # Ok::<(), fixre::weighted::WeightError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there are several tapes, a weight is out of range, or a limit is reached.
    pub fn derivative(
        &self,
        symbol: char,
        support: Support,
        limits: Limits,
    ) -> Result<Polynomial<W>> {
        self.store.check_one_tape(self.root)?;
        let mut deriver = WeightedDeriver::new(self.workspace(limits), support);
        let monomials = derivative::by_symbol(&deriver.expand(self.root)?, symbol);
        let monomials = support.gather(&mut deriver.store, monomials)?;
        Polynomial::new(&Arc::new(deriver.store), monomials, &mut 0)
    }
}

impl<W: Semiring> Polynomial<W> {
    /// Each expression, after its weight.
    pub fn monomials(&self) -> &[(W, Expression<W>)] {
        &self.monomials
    }

    /// `size` adds up what has to be written out to put monomials in order.
    fn new(
        store: &Arc<Store<W>>,
        monomials: Monomials<W>,
        size: &mut u64,
    ) -> Result<Polynomial<W>> {
        *size =
            monomials.iter().fold(*size, |size, &(_, term)| size.saturating_add(store[term].size));
        store.meter.limits().check(Limit::GrammarSize, *size)?;
        let monomial = |(weight, root)| (weight, Expression { store: store.clone(), root });
        let mut monomials: Vec<_> = monomials.into_iter().map(monomial).collect();
        monomials.sort_by_cached_key(|(_, expression)| expression.to_string());
        Ok(Polynomial { monomials })
    }
}

impl<W: Semiring> Expansion<W> {
    /// The weight of the empty word.
    pub fn constant_term(&self) -> &W {
        &self.constant
    }

    /// Each first label, with what may follow it. Where classes overlap, their derivatives add up.
    pub fn derivatives(&self) -> &[(Label, Polynomial<W>)] {
        &self.derivatives
    }
}

impl<W: Semiring> fmt::Display for Polynomial<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.monomials.is_empty() {
            return f.write_str(r"\z");
        }
        for (index, (weight, expression)) in self.monomials.iter().enumerate() {
            f.write_str(if index > 0 { " ⊕ " } else { "" })?;
            if *weight != W::one() {
                write!(f, "{} ⊙ ", print::Weight(weight))?;
            }
            expression.fmt(f)?;
        }
        Ok(())
    }
}

impl<W: Semiring> fmt::Display for Expansion<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        if !self.constant.is_zero() || self.derivatives.is_empty() {
            print::Weight(&self.constant).fmt(f)?;
            separator = " ⊕ ";
        }
        for (label, polynomial) in &self.derivatives {
            write!(f, "{separator}{label} ⊙ [{polynomial}]")?;
            separator = " ⊕ ";
        }
        Ok(())
    }
}
