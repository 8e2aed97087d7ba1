//! What a comparison has found.
//!
//! Invariant: a search that has given up is [`Undecided`], which cannot be taken for an answer.

use std::fmt;

use crate::limits::LimitError;
use crate::parser::Rejection;
use crate::text::Quoted;

/// The answer of [`Diff::compare`](super::Diff::compare).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// One grammar accepts a text that the other rejects.
    Different(Witness),
    /// The languages are equal.
    Equivalent(Proof),
    /// Every member of the left is a member of the right. Only [`Diff::subset`](super::Diff::subset)
    /// gives this, and it never gives `Equivalent`.
    Included(Proof),
    /// Neither a witness nor a proof was found.
    Undecided(Undecided),
}

/// One of the two grammars. It prints as `left` or `right`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// The first.
    Left,
    /// The second.
    Right,
}

impl Side {
    /// The opposite side.
    #[must_use]
    pub fn other(self) -> Side {
        match self {
            Side::Left => Side::Right,
            Side::Right => Side::Left,
        }
    }

    pub(super) fn index(self) -> usize {
        self as usize
    }
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Side::Left => "left",
            Side::Right => "right",
        })
    }
}

/// A text that only one grammar accepts. It prints as a string literal of the native notation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    pub(super) text: String,
    pub(super) accepted_by: Side,
    pub(super) rejection: Rejection,
    pub(super) is_shortest: bool,
}

impl Witness {
    /// The text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The grammar that accepts it.
    pub fn accepted_by(&self) -> Side {
        self.accepted_by
    }

    /// Where and why the other grammar rejects it.
    pub fn rejection(&self) -> &Rejection {
        &self.rejection
    }

    /// Whether it is certain that no witness has fewer characters.
    pub fn is_shortest(&self) -> bool {
        self.is_shortest
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Quoted(&self.text).fmt(f)
    }
}

/// How it is known that there is no witness. It prints as a clause that says so.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Proof {
    /// The rules are the same, but for their names, their order, that of alternatives, and inlining.
    Structure,
    /// Both grammars are regular, and their automata have been compared.
    Automata,
    /// The pairs of derivatives are finitely many, and all have been seen.
    Derivatives,
    /// The same, once what both sides of a pair start or end with is cancelled.
    Cancellation,
    /// Rules have been matched with rules that include them, by induction on derivations.
    Induction,
    /// As `Cancellation`, once pairs are split by a shortest member of their head.
    Splitting,
    /// The languages are bounded, and the counts of their symbols have been compared.
    Counting,
    /// Sequences of rules have been matched with rules that include them, by induction on texts.
    Lemmas,
    /// The lexers cut every text alike, and one of the other proofs holds of the rules over their tokens.
    Tokens,
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Proof::Structure => "the rules are the same up to names, order and inlining",
            Proof::Tokens => "the lexers agree, and the rules are proved over their tokens",
            Proof::Automata => "proved by comparing finite automata",
            Proof::Derivatives => "proved by visiting every pair of derivatives",
            Proof::Cancellation => "proved by cancelling the common ends of derivatives",
            Proof::Induction => "proved by induction on the rules",
            Proof::Splitting => "proved by splitting derivatives at the ends of their rules",
            Proof::Counting => "proved by counting the symbols of bounded languages",
            Proof::Lemmas => "proved by induction, with lemmas on sequences of rules",
        })
    }
}

/// How far a search went that found neither a witness nor a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Undecided {
    pub(super) checked_length: usize,
    pub(super) samples: u64,
    pub(super) limit: Option<LimitError>,
    pub(super) included: Option<Side>,
}

impl Undecided {
    /// No text of up to this many characters is a witness.
    pub fn checked_length(&self) -> usize {
        self.checked_length
    }

    /// The number of generated texts that were tried as well, some perhaps more than once.
    pub fn samples(&self) -> u64 {
        self.samples
    }

    /// The grammar whose members are all proved to be members of the other, if half is proved.
    pub fn included(&self) -> Option<Side> {
        self.included
    }

    /// The limit that ended the search, or that kept regular grammars from an exact answer.
    pub fn limit(&self) -> Option<LimitError> {
        self.limit
    }
}
