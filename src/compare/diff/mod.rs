//! Grammar against grammar: did an edit change the language?
//!
//! The question is undecidable, so searches for a witness and for a proof take turns until one
//! succeeds or the time is up. See [`Diff`].
//!
//! Invariant: a witness has been confirmed by the matchers of both grammars, and
//! [`Verdict::Equivalent`] rests on a proof. The module of each kind of proof opens with the
//! argument for its soundness.

// The two grammars, side by side.
mod bisimulation;
mod bnf;
mod forms;
mod joint;
mod judge;
mod samples;

// The methods, and their turns.
mod bounded;
mod budget;
mod cancel;
mod induction;
mod lemmas;
mod probe;
mod search;
mod split;
mod suspects;
mod verdict;
mod walk;

// Grammars with a lexer.
mod lexers;
mod texts;
mod tokens;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

pub use self::verdict::{Proof, Side, Undecided, Verdict, Witness};
pub(crate) use self::walk::shortest_member;
use crate::grammar::Grammar;
use crate::limits::Limits;
use crate::parser::BuildError;

/// Compares the languages of two grammars.
///
/// The same grammars and options give the same verdict, unless it is the time that ends the search.
///
/// ```
/// use fixre::compare::diff::{Diff, Side, Verdict};
///
/// let nested = r#"s = "" | "(" s ")""#.parse()?;
/// let balanced = r#"s = "" | "(" s ")" s"#.parse()?;
/// let Verdict::Different(witness) = Diff::new().compare(&nested, &balanced)? else { panic!() };
/// assert_eq!((witness.text(), witness.accepted_by()), ("()()", Side::Right));
///
/// let starred = r#"s = ("(" s ")")*"#.parse()?;
/// assert!(matches!(Diff::new().compare(&balanced, &starred)?, Verdict::Equivalent(_)));
/// assert!(matches!(Diff::new().subset(true).compare(&nested, &starred)?, Verdict::Included(_)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Diff {
    question: Relation,
    time: Duration,
    seed: u64,
    limits: Limits,
    proofs_only: bool,
    stop: Option<Arc<AtomicBool>>,
}

impl Diff {
    /// The default options, to be changed.
    pub fn new() -> Diff {
        Diff {
            question: Relation::Equivalence,
            time: Duration::from_secs(10),
            seed: 0,
            limits: Limits::default(),
            proofs_only: false,
            stop: None,
        }
    }

    /// Whether to ask only if every member of the left grammar is a member of the right.
    pub fn subset(self, subset: bool) -> Diff {
        Diff { question: if subset { Relation::Inclusion } else { Relation::Equivalence }, ..self }
    }

    /// How long to search. The default is 10 seconds, and [`Duration::MAX`] is no limit. Only
    /// that works on `wasm32-unknown-unknown`, which has no clock.
    pub fn time(self, time: Duration) -> Diff {
        Diff { time, ..self }
    }

    /// Ends the search soon after `flag` is set, as if its time were up.
    pub fn stop_on(self, flag: Arc<AtomicBool>) -> Diff {
        Diff { stop: Some(flag), ..self }
    }

    /// The seed of the random texts that are tried. The default is 0.
    pub fn seed(self, seed: u64) -> Diff {
        Diff { seed, ..self }
    }

    /// The limits on compiling and on searching. [`Limit::Work`](crate::Limit::Work) counts the
    /// steps of the whole search: unlike the time, it ends it at the same place on every machine.
    pub fn limits(self, limits: Limits) -> Diff {
        Diff { limits, ..self }
    }

    /// Looks for no witness. This is for tests: a witness is usually found so soon that an unsound
    /// proof would go unnoticed.
    #[doc(hidden)]
    pub fn proofs_only(self) -> Diff {
        Diff { proofs_only: true, ..self }
    }

    /// Compares two grammars. A search that runs out of time or reaches a limit gives
    /// [`Verdict::Undecided`].
    ///
    /// # Errors
    ///
    /// Only if the grammars are too large to compile, or a witness too costly to confirm.
    pub fn compare(&self, left: &Grammar, right: &Grammar) -> Result<Verdict, BuildError> {
        let run = if left.has_lexer() || right.has_lexer() { tokens::run } else { search::run };
        run(self, [left, right])
    }
}

impl Default for Diff {
    fn default() -> Diff {
        Diff::new()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Relation {
    Equivalence,
    /// Of the left in the right.
    Inclusion,
}

impl Relation {
    /// The sides that can be found to have a member too many.
    fn sides(self) -> &'static [Side] {
        match self {
            Relation::Equivalence => &[Side::Left, Side::Right],
            Relation::Inclusion => &[Side::Left],
        }
    }

    fn proved(self, proof: Proof) -> Verdict {
        match self {
            Relation::Equivalence => Verdict::Equivalent(proof),
            Relation::Inclusion => Verdict::Included(proof),
        }
    }

    /// The side that alone accepts a text, if that makes the text a witness.
    fn accuses(self, accepted: [bool; 2]) -> Option<Side> {
        let is_alone = |side: &Side| accepted[side.index()] && !accepted[side.other().index()];
        self.sides().iter().copied().find(is_alone)
    }
}
