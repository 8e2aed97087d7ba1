//! Why some rules are not a grammar.

use std::fmt;

use crate::text::Escaped;

/// Some rules do not make a [`Grammar`](super::Grammar).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GrammarError {
    /// There is no rule at all.
    NoRules,
    /// A rule was asked for that the grammar does not have.
    NoSuchRule {
        /// The name that was asked for.
        name: String,
    },
    /// The start rule needs rules that are not defined.
    Undefined {
        /// Their names.
        names: Vec<String>,
    },
    /// A variable is neither bound nor a rule.
    FreeVariable {
        /// The rule in which it stands.
        rule: String,
    },
    /// The operand of `~`, or the right of `-`, is recursive.
    RecursiveComplement {
        /// The rule in which it stands.
        rule: String,
    },
}

impl fmt::Display for GrammarError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            GrammarError::NoRules => f.write_str("the grammar has no rules"),
            GrammarError::NoSuchRule { name } => write!(f, "there is no rule `{}`", Escaped(name)),
            GrammarError::Undefined { names } => {
                write!(f, "used but never defined: `{}`", Escaped(&names.join("`, `")))
            }
            GrammarError::FreeVariable { rule } => {
                write!(f, "rule `{}` has a variable that nothing binds", Escaped(rule))
            }
            GrammarError::RecursiveComplement { rule } => write!(
                f,
                "in rule `{}`: the operand of `~`, and the right of `-`, must be free of recursion",
                Escaped(rule)
            ),
        }
    }
}

impl std::error::Error for GrammarError {}
