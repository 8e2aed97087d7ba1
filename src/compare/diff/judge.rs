//! The matchers of both grammars, which have the last word on every witness.
//!
//! Invariant: they are built from the grammars as they were given, and share nothing with a search.

use super::{Relation, Witness};
use crate::grammar::Grammar;
use crate::grammar::flat::Expr;
use crate::limits::{Limit, LimitError, Limits};
use crate::parser::{BuildError, MatchError, Parser, Status};

/// The most steps of a match during a search. It does not read the clock, so it must not take long.
const STEPS_PER_MATCH: u64 = 5_000_000;
/// Judging a text counts as these steps, as some for each byte, and as some for each pair of bytes,
/// since an ambiguous grammar goes to the chart.
const STEPS_TO_START: u64 = 100;
const STEPS_PER_BYTE: u64 = 20;
const PAIRS_PER_STEP: u64 = 8;
/// The same where an operand of `&` is recursive.
const STEPS_PER_BYTE_WITH_AND: u64 = 100;
const STEPS_PER_PAIR_WITH_AND: u64 = 10;

#[derive(Debug)]
pub(super) struct Judge<'a> {
    grammars: [&'a Grammar; 2],
    parsers: [Parser; 2],
    question: Relation,
    limits: Limits,
    /// Whether an operand of `&` is recursive, which makes matching slow.
    has_recursive_and: bool,
}

impl<'a> Judge<'a> {
    pub(super) fn new(
        grammars: [&'a Grammar; 2],
        question: Relation,
        limits: Limits,
    ) -> Result<Judge<'a>, BuildError> {
        let parsers = parsers(grammars, limits.with(Limit::Work, STEPS_PER_MATCH))?;
        let has_recursive_and = grammars.map(Grammar::flat).iter().any(|flat| {
            flat.ids().any(|id| matches!(flat[id], Expr::And(_)) && flat.is_recursive(id))
        });
        Ok(Judge { grammars, parsers, question, limits, has_recursive_and })
    }

    /// The steps that judging a text is counted as. Matching is usually linear, and at worst cubic.
    pub(super) fn cost(&self, text: &str) -> u64 {
        let length = text.len() as u64;
        let each = match self.has_recursive_and {
            true => STEPS_PER_BYTE_WITH_AND + STEPS_PER_PAIR_WITH_AND * length,
            false => STEPS_PER_BYTE + length / PAIRS_PER_STEP,
        };
        length.saturating_mul(each).min(STEPS_PER_MATCH) + STEPS_TO_START
    }

    pub(super) fn is_witness(&self, text: &str) -> Result<bool, LimitError> {
        let [left, right] = &self.parsers;
        Ok(self.question.accuses([left.is_match(text)?, right.is_match(text)?]).is_some())
    }

    /// False only if no witness starts with the text.
    pub(super) fn may_extend(&self, text: &str) -> Result<bool, LimitError> {
        for side in self.question.sides() {
            if self.parsers[side.index()].quick_matcher().feed(text)? != Status::Dead {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The text as a witness, if new matchers, under the caller's own limits, say that it is one.
    pub(super) fn confirm(
        &self,
        text: String,
        is_shortest: bool,
    ) -> Result<Option<Witness>, BuildError> {
        let work = self.limits.get(Limit::Work).max(2 * STEPS_PER_MATCH);
        let [left, right] = parsers(self.grammars, self.limits.with(Limit::Work, work))?;
        let rejection = |parser: Parser| match parser.validate(&text) {
            Err(MatchError::Limit(error)) => Err(error),
            verdict => Ok(verdict.err().and_then(|error| error.rejection().cloned())),
        };
        let [left, right] = [rejection(left)?, rejection(right)?];
        let accused = self.question.accuses([left.is_none(), right.is_none()]);
        debug_assert!(accused.is_some(), "the matchers deny that {text:?} is a witness");
        let witness =
            |(accepted_by, rejection)| Witness { text, accepted_by, rejection, is_shortest };
        Ok(accused.zip(left.or(right)).map(witness))
    }
}

fn parsers([left, right]: [&Grammar; 2], limits: Limits) -> Result<[Parser; 2], BuildError> {
    let builder = Parser::builder().limits(limits);
    Ok([builder.build(left)?, builder.build(right)?])
}
