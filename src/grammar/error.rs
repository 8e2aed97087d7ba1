//! Why some rules are not a grammar.

use std::fmt;

use super::lexer::MOST_KINDS;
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
    /// A token can be empty, and changes no mode.
    EmptyToken {
        /// The token.
        rule: String,
    },
    /// In a grammar with a lexer, an ordinary rule has a pattern that is no literal or small class.
    NotAToken {
        /// The rule in which it stands.
        rule: String,
    },
    /// An ordinary rule uses a part of a token.
    Fragment {
        /// The ordinary rule.
        rule: String,
        /// The rule that tokens use too.
        fragment: String,
    },
    /// Within a token, a lazy repeat or `$` stands under `&`, `-` or `~`, or in left recursion.
    MisplacedLazy {
        /// The rule in which it stands.
        rule: String,
    },
    /// A token is left-recursive through `&` or `-`.
    LeftRecursiveIntersection {
        /// The rule in which that stands.
        rule: String,
    },
    /// In an ordinary rule, `$` stands under `let`, `fix`, `&`, `-` or `~`.
    MisplacedEnd {
        /// The rule in which it stands.
        rule: String,
    },
    /// There are more than 55,295 kinds of token.
    TooManyTokens,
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
            GrammarError::EmptyToken { rule } => {
                write!(f, "token `{}` can be empty", Escaped(rule))
            }
            GrammarError::NotAToken { rule } => write!(
                f,
                "rule `{}` is over tokens, but has a pattern that is no literal or small class",
                Escaped(rule)
            ),
            GrammarError::Fragment { rule, fragment } => write!(
                f,
                "rule `{}` is over tokens, but uses `{}`, which is a part of a token",
                Escaped(rule),
                Escaped(fragment)
            ),
            GrammarError::MisplacedLazy { rule } => write!(
                f,
                "in rule `{}`: a lazy repeat or `$` cannot be left-recursive, or stand under `&`, \
                 `-` or `~` other than on the left of a whole token",
                Escaped(rule)
            ),
            GrammarError::LeftRecursiveIntersection { rule } => write!(
                f,
                "in rule `{}`: a token cannot be left-recursive through `&` or `-`",
                Escaped(rule)
            ),
            GrammarError::MisplacedEnd { rule } => write!(
                f,
                "in rule `{}`: `$` cannot stand under `let`, `fix`, `&`, `-` or `~`",
                Escaped(rule)
            ),
            GrammarError::TooManyTokens => write!(f, "there are more than {MOST_KINDS} tokens"),
        }
    }
}

impl std::error::Error for GrammarError {}
