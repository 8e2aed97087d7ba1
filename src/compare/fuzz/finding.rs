//! What a parser can make of an input, and what a run reports.

use std::fmt;

use crate::parser::Rejection;

/// What a parser made of one input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It took the input.
    Accepted,
    /// It refused the input, with this message or an empty one.
    Rejected(String),
    /// It died, for this reason.
    Crashed(String),
    /// It gave no answer in time.
    Hung,
}

impl From<bool> for Outcome {
    fn from(is_accepted: bool) -> Outcome {
        if is_accepted { Outcome::Accepted } else { Outcome::Rejected(String::new()) }
    }
}

impl<T, E: fmt::Display> From<Result<T, E>> for Outcome {
    fn from(result: Result<T, E>) -> Outcome {
        result.map_or_else(|error| Outcome::Rejected(error.to_string()), |_| Outcome::Accepted)
    }
}

/// How a parser went wrong. It prints as a phrase: `rejects a member`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Fault {
    /// The grammar accepts the input, and the parser does not.
    RejectsMember,
    /// The parser accepts the input, and the grammar does not.
    AcceptsNonMember,
    /// The parser died.
    Crashes,
    /// The parser gave no answer in time.
    Hangs,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Fault::RejectsMember => "rejects a member",
            Fault::AcceptsNonMember => "accepts a non-member",
            Fault::Crashes => "crashes",
            Fault::Hangs => "hangs",
        })
    }
}

/// An input on which the parser goes wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// How it goes wrong.
    pub fault: Fault,
    /// The input.
    pub text: String,
    /// What the parser said of the input, which may be nothing.
    pub message: String,
    /// Where the grammar stops, if the input is not a member.
    pub rejection: Option<Rejection>,
    /// False if shrinking was cut short.
    pub is_shrunk: bool,
}

/// What a run tried, and what it found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// One for each cause, as far as inputs and messages can tell causes apart.
    pub findings: Vec<Finding>,
    /// The distinct members that were tried.
    pub members: u64,
    /// The distinct non-members that were tried.
    pub non_members: u64,
    /// How many of those inputs the parser went wrong on.
    pub failures: u64,
    /// The failures that did not happen again on a second try. They are not findings.
    pub unrepeatable: u64,
    /// The times that the parser ran, shrinking included.
    pub runs: u64,
}

impl Finding {
    /// The finding, if `outcome` is wrong for a text that `is_member` or not.
    pub(super) fn new(text: &str, is_member: bool, outcome: Outcome) -> Option<Finding> {
        let (fault, message) = match outcome {
            Outcome::Accepted if !is_member => (Fault::AcceptsNonMember, String::new()),
            Outcome::Rejected(message) if is_member => (Fault::RejectsMember, message),
            Outcome::Accepted | Outcome::Rejected(_) => return None,
            Outcome::Crashed(message) => (Fault::Crashes, message),
            Outcome::Hung => (Fault::Hangs, String::new()),
        };
        Some(Finding { fault, text: text.into(), message, rejection: None, is_shrunk: false })
    }
}
