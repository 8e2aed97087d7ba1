//! Why there is no automaton, or no answer.

use std::fmt;

use super::table::StateId;
use crate::grammar::GrammarError;
use crate::limits::LimitError;
use crate::text::Escaped;

/// An operation on automata failed. This says nothing about the answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AutomatonError {
    /// The recursion of some rules is neither only left-linear nor only right-linear. Their
    /// language may still be regular, but that is undecidable.
    NotRegular {
        /// A self-embedding rule.
        rule: String,
    },
    /// A limit was reached.
    Limit(LimitError),
    /// A term has no language: it has a free variable, or a complement of recursion.
    Grammar(GrammarError),
    /// A deterministic automaton was given no initial state, or several.
    InitialStates {
        /// How many it was given.
        count: usize,
    },
    /// A deterministic automaton was given a choice of moves.
    NotDeterministic {
        /// The state that has the choice.
        state: StateId,
        /// A symbol that leads to two states, or `None` for an ε-move.
        symbol: Option<char>,
    },
    /// The pattern would nest more deeply than the `regex` crate allows.
    PatternTooDeep,
    /// A text is not a saved automaton.
    Json {
        /// What is wrong, and where.
        reason: String,
    },
}

impl fmt::Display for AutomatonError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            AutomatonError::NotRegular { rule } => write!(
                f,
                "rule `{}` is self-embedding: only left-linear or right-linear recursion counts as \
                 regular",
                Escaped(rule)
            ),
            AutomatonError::Limit(error) => error.fmt(f),
            AutomatonError::Grammar(error) => error.fmt(f),
            AutomatonError::InitialStates { count } => {
                write!(f, "a deterministic automaton has one initial state, not {count}")
            }
            AutomatonError::NotDeterministic { state, symbol: Some(symbol) } => {
                write!(f, "state {state} is not deterministic: {symbol:?} leads to two states")
            }
            AutomatonError::NotDeterministic { state, symbol: None } => {
                write!(f, "state {state} is not deterministic: it has an ε-move")
            }
            AutomatonError::PatternTooDeep => {
                f.write_str("the pattern would nest more deeply than the regex crate allows")
            }
            AutomatonError::Json { reason } => {
                write!(f, "not a saved automaton: {}", Escaped(reason))
            }
        }
    }
}

impl std::error::Error for AutomatonError {}

impl From<LimitError> for AutomatonError {
    fn from(error: LimitError) -> AutomatonError {
        AutomatonError::Limit(error)
    }
}

impl From<GrammarError> for AutomatonError {
    fn from(error: GrammarError) -> AutomatonError {
        AutomatonError::Grammar(error)
    }
}
