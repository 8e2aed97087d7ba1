//! Why nothing was generated.

use std::fmt;

use crate::limits::LimitError;
use crate::text::Escaped;

/// Nothing was generated. [`Empty`](GenerateError::Empty) and
/// [`NoSuchLength`](GenerateError::NoSuchLength) are proved; the others say nothing about the
/// language.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GenerateError {
    /// The language has no member.
    Empty,
    /// No member has this many symbols.
    NoSuchLength(usize),
    /// Every edit that was tried gave another member.
    NoNearMiss,
    /// A weight has this name, and no alternative of a choice does.
    NoSuchAlternative(String),
    /// The search for a member gave up, or the member would be too large.
    Limit(LimitError),
}

impl From<LimitError> for GenerateError {
    fn from(error: LimitError) -> GenerateError {
        GenerateError::Limit(error)
    }
}

impl fmt::Display for GenerateError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            GenerateError::Empty => f.write_str("the language is empty"),
            GenerateError::NoSuchLength(length) => write!(f, "no member has length {length}"),
            GenerateError::NoNearMiss => {
                f.write_str("gave up on a near miss: every edit that was tried gave a member")
            }
            GenerateError::NoSuchAlternative(name) => write!(
                f,
                "`{}` cannot have a weight: it is no label, rule or token that is a whole alternative of a choice",
                Escaped(name)
            ),
            GenerateError::Limit(error) => write!(f, "the search for a member {error}"),
        }
    }
}

impl std::error::Error for GenerateError {}
