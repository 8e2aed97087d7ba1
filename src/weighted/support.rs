//! The structures that can hold a derivative.
//!
//! Each of the four is a monad whose values can be written as polynomials of some shape, and whose
//! operations are those of polynomials, followed by a return to that shape. So a support is two
//! choices: how it gathers monomials, and whether it looks inside a function.
//!
//! Invariant: neither choice changes the series that a polynomial denotes.

use std::collections::BTreeMap;

use super::arithmetic::footprint;
use super::store::{Constructor, Store, TermId};
use super::{Function, Result, Semiring};
use crate::meter::cost;

/// What a derivative is, and so which automaton an expression gives.
///
/// Every support gives every word the same weight, in any semiring. They differ in their states.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Support {
    /// One expression or none, after Brzozowski. On one tape the automaton is deterministic.
    /// Weights stay in the states, so it may be infinite unless they are Boolean.
    Optional,
    /// A set of expressions, after Antimirov. Weights stay in the states here too.
    Set,
    /// A linear combination of expressions, after Lombardy and Sakarovitch. This gives the
    /// derived-term automaton, which is finite if the expression has no function.
    #[default]
    Linear,
    /// Functions of linear combinations: the graded module of Attou, Mignot, Miklarz and Nicart.
    /// Functions move into the transitions, so the automaton is finite unless one is repeated,
    /// followed by something, or on one tape of several.
    Graded,
}

/// A linear combination of expressions, or of the states that stand for them.
pub(super) type Monomials<W, T = TermId> = Vec<(W, T)>;

/// `function(arguments…)<right>`, seen as part of a transition.
#[derive(Clone, Debug)]
pub(super) struct Opened<W, T> {
    pub function: Function<W>,
    pub arguments: Vec<Monomials<W, T>>,
    pub right: W,
}

impl Support {
    /// The sum of some monomials, as a value of this support.
    pub(super) fn gather<W: Semiring>(
        self,
        store: &mut Store<W>,
        monomials: Monomials<W>,
    ) -> Result<Monomials<W>> {
        let mut gathered = match self {
            Support::Optional => vec![(W::one(), store.expression(monomials)?)],
            Support::Set => {
                let monomials = store.merge(monomials)?.into_iter();
                let member = |(weight, term)| Ok((W::one(), store.left(&weight, term)?));
                monomials.map(member).collect::<Result<_>>()?
            }
            Support::Linear | Support::Graded => store.merge(monomials)?,
        };
        gathered.retain(|&(_, term)| !store.is_zero(term));
        Ok(gathered)
    }

    /// Whether this support makes `term` a call inside a transition, and not a state.
    pub(super) fn opens<W: Semiring>(self, store: &Store<W>, term: TermId) -> bool {
        self == Support::Graded
            && matches!(store[store.split_right(term).0].kind, Constructor::Apply(..))
    }
}

impl<W: Semiring> Store<W> {
    /// The call that `term` is, with each argument as what `number` makes of its summands.
    pub(super) fn open<T>(
        &mut self,
        term: TermId,
        mut number: impl FnMut(&mut Store<W>, TermId) -> Result<T>,
    ) -> Result<Opened<W, T>> {
        let (body, right) = self.split_right(term);
        let Constructor::Apply(function, terms) = self[body].kind.clone() else {
            unreachable!("only a call is opened")
        };
        let mut arguments = Vec::with_capacity(terms.len());
        for term in terms {
            let mut argument = Vec::new();
            for (weight, term) in self.summands(vec![(W::one(), term)], false)? {
                self.meter.hold_bytes(footprint::<(W, T)>(&weight))?;
                argument.push((weight, number(self, term)?));
            }
            arguments.push(argument);
        }
        Ok(Opened { function, arguments, right })
    }

    /// A polynomial as one expression, which does not depend on the order or grouping of its sums.
    /// With no monomials it has one tape.
    pub(super) fn expression(&mut self, monomials: Monomials<W>) -> Result<TermId> {
        let summands = self.summands(monomials, false)?;
        let parts = summands.iter().rev().map(|(weight, term)| self.left(weight, *term));
        let parts = parts.collect::<Result<Vec<_>>>()?;
        if parts.is_empty() { self.zero(1) } else { self.sum(parts) }
    }

    /// The same polynomial with its sums and left weights multiplied out, the highest id first.
    ///
    /// With `tails`, a product `EF` also brings in `F`, times the constant term of `E`. That gives
    /// every part in which a word can start.
    pub(super) fn summands(
        &mut self,
        monomials: Monomials<W>,
        tails: bool,
    ) -> Result<Monomials<W>> {
        let mut pending = BTreeMap::new();
        let mut parts = monomials;
        let mut weight = W::one();
        let mut summands = Vec::new();
        loop {
            for (factor, part) in parts.drain(..) {
                self.meter.spend(cost::INSERT)?;
                let sum = pending.entry(part).or_insert_with(W::zero);
                self.meter.add_product(sum, &weight, &factor)?;
            }
            // The highest id is part of nothing that is pending, so a shared part is visited once.
            let Some((term, total)) = pending.pop_last() else { return Ok(summands) };
            weight = total;
            match &self[term].kind {
                _ if weight.is_zero() => {}
                Constructor::Zero(_) => {}
                Constructor::Sum(terms) => parts.extend(terms.iter().map(|&term| (W::one(), term))),
                Constructor::Left(factor, body) => parts.push((factor.clone(), *body)),
                &Constructor::Product([head, tail]) if tails && !self[head].constant.is_zero() => {
                    parts.push((self[head].constant.clone(), tail));
                    summands.push((weight.clone(), term));
                }
                _ => summands.push((weight.clone(), term)),
            }
        }
    }

    /// The same polynomial with each expression once, and with no left weight inside one.
    fn merge(&mut self, monomials: Monomials<W>) -> Result<Monomials<W>> {
        let mut sums = BTreeMap::new();
        for (weight, term) in monomials {
            let (factor, term) = self.split(term);
            self.meter.add_product(sums.entry(term).or_insert_with(W::zero), &weight, &factor)?;
        }
        Ok(sums
            .into_iter()
            .map(|(term, sum)| (sum, term))
            .filter(|(sum, _)| !sum.is_zero())
            .collect())
    }
}
