//! From an expression to an automaton. Those whose states are derivatives are here.
//!
//! Invariant: state 0 is initial, and each state accepts the language of its expression.

pub(super) mod prebase;
mod thompson;

use std::sync::Arc;

use super::error::AutomatonError;
use super::expression::derive::Deriver;
use super::lower::linear::Recursion;
use super::lower::{Language, lower, lower_compactly};
use super::machine::dfa::Dfa;
use super::machine::labels::StateLabels;
use super::machine::nfa::Nfa;
use crate::limits::Limits;

impl Dfa {
    /// Brzozowski's automaton, whose states are the derivatives of the expression.
    ///
    /// In an expression of over 10,000 symbols, large shared parts are minimised first. So what
    /// [`Dfa::to_term`] gives can be made into an automaton again.
    ///
    /// # Errors
    ///
    /// If the language is not [regular](Language), or a limit is reached.
    pub fn new<'a>(
        language: impl Into<Language<'a>>,
        limits: Limits,
    ) -> Result<Dfa, AutomatonError> {
        let (mut arena, [root]) = lower_compactly([language.into()], limits)?;
        let (table, ids) = Deriver::new(&mut arena).table(root, limits)?;
        let alphabet = arena.alphabet().clone();
        Ok(Dfa { alphabet, table, labels: StateLabels::Expressions(Arc::new(arena), ids) })
    }
}

impl Nfa {
    /// Antimirov's automaton, whose states are the partial derivatives of the expression.
    ///
    /// It has no ε-move and, without `&` and `~`, at most one state more than the expression has
    /// occurrences of symbols when its counted repetitions are written out.
    ///
    /// # Errors
    ///
    /// If the language is not [regular](Language), or a limit is reached.
    pub fn partial_derivatives<'a>(
        language: impl Into<Language<'a>>,
        limits: Limits,
    ) -> Result<Nfa, AutomatonError> {
        let (mut arena, [root]) = lower([language.into()], Recursion::Kept, limits)?;
        let equations = Deriver::new(&mut arena).equations(root)?;
        Ok(Nfa::from_equations(&equations, Arc::new(arena)))
    }
}
