//! Members of an `&` that has no automaton: drafted from one operand, and mended by the matcher.
//!
//! Invariant: only what the conjunction's own parser accepts is given out as a member.

use hashbrown::HashMap;

use super::sampler::Sampler;
use crate::charset::CharSet;
use crate::generate::plan::{DraftPlan, PlanNode};
use crate::generate::random::Random;
use crate::generate::{GenerateError, parser_of};
use crate::grammar::Grammar;
use crate::grammar::flat::{ExprId, Flat};
use crate::limits::{LimitError, Limits};
use crate::parser::{Matcher, Parser, Status};

/// To end a mended draft may take twice its length, and this many symbols more.
const SPARE_SYMBOLS: usize = 16;

/// A parser for each `And` of a plan.
#[derive(Debug)]
pub(crate) struct Conjunctions {
    pub parsers: HashMap<ExprId, Parser>,
    alphabet: CharSet,
}

impl Conjunctions {
    pub(crate) fn new(
        flat: &Flat,
        plan: &DraftPlan,
        alphabet: &CharSet,
        limits: Limits,
    ) -> Result<Conjunctions, GenerateError> {
        let ids =
            plan.ids().filter(|&id| plan.is_live(id) && matches!(plan[id], PlanNode::And { .. }));
        let parsers = ids.map(|id| Ok((id, parser_of(&Grammar::part(flat, id), limits)?)));
        let parsers = parsers.collect::<Result<_, LimitError>>()?;
        Ok(Conjunctions { parsers, alphabet: alphabet.clone() })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.parsers.is_empty()
    }

    /// The draft if it is a member, or else a member that follows it as far as it can.
    pub(crate) fn mend(&self, id: ExprId, draft: String, random: &mut Random) -> Option<String> {
        let parser = &self.parsers[&id];
        if parser.is_match(&draft).ok()? {
            return Some(draft);
        }
        let mut walk = ViablePrefix { matcher: parser.matcher(), text: String::new() };
        for symbol in draft.chars() {
            if !walk.take(symbol).ok()? && random.one_in(2) {
                walk.take_any(&self.alphabet, random).ok()?;
            }
        }
        for _ in 0..2 * draft.len() + SPARE_SYMBOLS {
            let is_member = walk.matcher.status().ok()? == Status::Member;
            if is_member || !walk.take_any(&self.alphabet, random).ok()? {
                break;
            }
        }
        walk.text.truncate(walk.matcher.longest_match().ok()?? as usize);
        Some(walk.text)
    }
}

/// A text that the matcher has not ruled out.
struct ViablePrefix {
    matcher: Matcher,
    text: String,
}

impl ViablePrefix {
    /// Appends `symbol`, if it can come next.
    fn take(&mut self, symbol: char) -> Result<bool, LimitError> {
        let before = self.matcher.checkpoint();
        if self.matcher.feed(symbol.encode_utf8(&mut [0; 4]))? == Status::Dead {
            self.matcher.rollback(&before).expect("the checkpoint is this matcher's");
            return Ok(false);
        }
        self.text.push(symbol);
        Ok(true)
    }

    /// Appends some symbol, if any can come next.
    fn take_any(&mut self, alphabet: &CharSet, random: &mut Random) -> Result<bool, LimitError> {
        let next = self.matcher.next_symbols()?.intersection(alphabet);
        Ok(!next.is_empty() && self.take(Sampler::new(&next).draw(random))?)
    }
}
