//! Whether some text has two trees.
//!
//! The question is undecidable, so methods take turns, each with a share of the limit on work. Two
//! give proofs: `lr` and `bounded`. Two find long texts: `aimed` and `ends`. The last, `shortest`, goes
//! by length, and proves too if it runs out of ways to go on.
//!
//! Invariant: [`AmbiguitySearch::Unambiguous`] rests on a proof, and the file of each kind of proof
//! opens with the argument for its soundness.

// The grammar as automata, and pairs of derivations in those.
mod members;
mod network;
mod pairs;
mod stacks;

// The methods, and what they are asked.
mod aimed;
mod bounded;
mod ends;
mod lr;
mod question;
mod shortest;
mod side;

use std::sync::Arc;

use self::network::Network;
pub use self::question::AmbiguitySearch;
pub(super) use self::question::{Confirm, Question};
use super::lower::Goal;
use super::machine::Machine;
use super::plan::Plan;
use crate::limits::{Limit, LimitError, Limits};
use crate::meter::Meter;

/// The fractions of the work that a method gets in its turns. Most end within the first.
const TURNS: [u64; 3] = [128, 24, 4];

/// The answer of [`Parser::examine_ambiguity`](crate::Parser::examine_ambiguity).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AmbiguityReport {
    pub(crate) shortest: AmbiguitySearch,
    pub(crate) text: Option<String>,
}

impl AmbiguityReport {
    pub(crate) fn new(shortest: AmbiguitySearch) -> AmbiguityReport {
        let text = match &shortest {
            AmbiguitySearch::Ambiguous(text) => Some(text.clone()),
            _ => None,
        };
        AmbiguityReport { shortest, text }
    }

    /// A text that has several trees, if one was found. It need not be a shortest one.
    pub fn text(&self) -> Option<&str> {
        self.text.as_deref()
    }

    /// What is known of a shortest such text.
    pub fn shortest(&self) -> &AmbiguitySearch {
        &self.shortest
    }
}

/// Once a text is known, the search for a shortest one is cut short unless it `insists`.
pub(super) fn examine(
    plan: &Arc<Plan>,
    question: Question<'_>,
    insists: bool,
    limits: Limits,
) -> Result<AmbiguityReport, LimitError> {
    let turns = Turns { plan, question, limits };
    // There may be no end to the derivations of the empty text, so its forest is asked.
    if turns.take(1, |machine, meter| question.is_ambiguous("", machine, meter))? {
        return Ok(AmbiguityReport::new(AmbiguitySearch::Ambiguous(String::new())));
    }
    let [_, second, last] = TURNS;
    let alphabet = question.symbols.all();
    let Ok(network) = turns.take(last, |machine, meter| Network::new(machine, &alphabet, meter))
    else {
        return Ok(AmbiguityReport::new(turns.by_length(1, question.longest)));
    };
    if turns.take(last, |_, meter| lr::is_lr1(&network, meter)) == Ok(true) {
        return Ok(AmbiguityReport::new(AmbiguitySearch::Unambiguous));
    }
    // A method that ends within its turn has no use for another.
    let (mut may_find, mut may_prove, mut by_length) = (true, true, None);
    for share in TURNS {
        if by_length.is_none() {
            match turns.by_length(share, question.longest) {
                AmbiguitySearch::Undecided { limit: Some(_), .. } => {}
                answer @ AmbiguitySearch::Undecided { checked_length, .. } => {
                    may_find &= checked_length < question.longest;
                    by_length = Some(answer);
                }
                answer => return Ok(AmbiguityReport::new(answer)),
            }
        }
        if may_find {
            match turns
                .take(share, |machine, meter| aimed::find(&network, question, machine, meter))
            {
                Ok(Some(text)) => return Ok(turns.shorten(text, if insists { 1 } else { second })),
                result => may_find = result.is_err(),
            }
        }
        if may_prove {
            match turns.take(share, |_, meter| bounded::proves(&network, meter)) {
                Ok(true) => return Ok(AmbiguityReport::new(AmbiguitySearch::Unambiguous)),
                result => may_prove = result.is_err(),
            }
        }
    }
    let from_ends = |machine: &mut _, meter: &mut _| ends::find(&network, question, machine, meter);
    if may_find && let Ok(Some(text)) = turns.take(last, from_ends) {
        return Ok(turns.shorten(text, if insists { 1 } else { second }));
    }
    Ok(AmbiguityReport::new(by_length.unwrap_or_else(|| turns.by_length(1, question.longest))))
}

struct Turns<'a> {
    plan: &'a Arc<Plan>,
    question: Question<'a>,
    limits: Limits,
}

impl Turns<'_> {
    /// Runs a task with a fraction of the work. It gets a machine of its own, since it may stop midway.
    fn take<T>(
        &self,
        share: u64,
        task: impl FnOnce(&mut Machine, &mut Meter) -> Result<T, LimitError>,
    ) -> Result<T, LimitError> {
        let meter =
            &mut Meter::new(self.limits.with(Limit::Work, self.limits.get(Limit::Work) / share));
        // An error names the whole limit, and not the share.
        task(&mut Machine::new(self.plan.clone(), Goal::Search), meter)
            .map_err(|error| self.limits.exceeded(error.limit()))
    }

    fn by_length(&self, share: u64, longest: usize) -> AmbiguitySearch {
        let question = Question { longest, ..self.question };
        let mut checked_length = 0;
        let answer = self.take(share, |machine, meter| {
            match shortest::search(question, machine, meter, &mut checked_length)? {
                // This one text has stood for all that lead to the same pair, so the search must end.
                AmbiguitySearch::Ambiguous(text) if !(question.is_real)(&text, meter)? => {
                    Ok(AmbiguitySearch::Undecided { checked_length, limit: None })
                }
                answer => Ok(answer),
            }
        });
        answer.unwrap_or_else(|error| AmbiguitySearch::Undecided {
            checked_length,
            limit: Some(error),
        })
    }

    /// Looks for a shorter text than one that is known.
    fn shorten(&self, text: String, share: u64) -> AmbiguityReport {
        let shorter = text.chars().count().saturating_sub(1);
        match self.by_length(share, shorter) {
            shortest @ AmbiguitySearch::Undecided { checked_length, .. }
                if checked_length < shorter =>
            {
                AmbiguityReport { shortest, text: Some(text) }
            }
            shortest @ AmbiguitySearch::Ambiguous(_) => AmbiguityReport::new(shortest),
            _ => AmbiguityReport::new(AmbiguitySearch::Ambiguous(text)),
        }
    }
}
