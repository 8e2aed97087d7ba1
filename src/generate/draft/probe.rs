//! The search for a first member of each `&` that has no automaton.
//!
//! Invariant: a conjunction is called empty only once its matcher has ruled out every text.

use std::collections::VecDeque;

use super::code::Bytecode;
use super::conjunction::Conjunctions;
use super::sampler::Sampler;
use super::write::DraftWriter;
use crate::charset::CharSet;
use crate::generate::plan::DraftPlan;
use crate::generate::random::Random;
use crate::grammar::flat::ExprId;
use crate::limits::{Limit, LimitError, Limits};
use crate::meter::Meter;
use crate::parser::{Matcher, Status};

/// One symbol of a search for a first member counts as this many steps of work.
const STEPS_PER_SYMBOL: u64 = 10_000;
/// The breadth-first search gets this fraction of the work that drafts do.
const SHARE_OF_SEARCH: u64 = 8;
/// The breadth-first search goes this deep. Drafts find the longer members sooner.
const DEEPEST_SEARCH: usize = 48;
/// To mend a draft reads it about this many times, and costs as much as so many more symbols.
const READINGS: u64 = 4;
const SYMBOLS_PER_DRAFT: u64 = 16;
/// Each draft is longer by this fraction, so that every short length is tried and long ones are reached.
const GROWTH: u64 = 16;

/// What the search for a first member of a conjunction found.
pub(crate) enum FirstMember {
    Member(String),
    Empty,
    Unknown,
}

impl Conjunctions {
    /// Looks for a first member of each conjunction. `classes` partition the alphabet.
    pub(crate) fn probe(
        &self,
        plan: &DraftPlan,
        classes: &[CharSet],
        limits: Limits,
    ) -> Vec<(ExprId, FirstMember)> {
        let code = Bytecode::new(plan, Sampler::new, &Default::default());
        let symbols: Vec<char> = classes.iter().filter_map(CharSet::representative).collect();
        let share = |parts: u64| Meter::new(limits).share(limits.get(Limit::Work) / parts);
        let count = self.parsers.len() as u64;
        let most = share(count).left() / STEPS_PER_SYMBOL;
        let meter = share(SHARE_OF_SEARCH * count);
        let probe = |id| match search(self.parsers[&id].quick_matcher(), &symbols, meter.clone()) {
            Ok(FirstMember::Unknown) | Err(_) if plan.facts(id).min <= most => {
                self.draft(&code, id, plan.facts(id).min, most)
            }
            found => found.unwrap_or(FirstMember::Unknown),
        };
        plan.ids().filter(|id| self.parsers.contains_key(id)).map(|id| (id, probe(id))).collect()
    }

    /// Mends ever longer drafts, of `most` symbols in all, until one gives a member.
    fn draft(&self, code: &Bytecode, id: ExprId, least: u64, most: u64) -> FirstMember {
        let (mut spent, mut slack) = (0, 0);
        while spent < most {
            let mut writer = DraftWriter::new(code, self, Random::new(spent), slack);
            writer.write(id, slack);
            if let Some(member) = self.mend(id, writer.finish(), &mut Random::new(!spent)) {
                return FirstMember::Member(member);
            }
            spent += READINGS * (least + slack) + SYMBOLS_PER_DRAFT;
            slack += 1 + slack / GROWTH;
        }
        FirstMember::Unknown
    }
}

/// Tries the shortest texts over `symbols` that are not ruled out.
fn search(
    mut matcher: Matcher<false>,
    symbols: &[char],
    mut meter: Meter,
) -> Result<FirstMember, LimitError> {
    if matcher.status()? == Status::Member {
        return Ok(FirstMember::Member(String::new()));
    }
    let mut queue = VecDeque::from([(matcher.checkpoint(), String::new())]);
    while let Some((place, prefix)) = queue.pop_front() {
        if prefix.len() > DEEPEST_SEARCH {
            return Ok(FirstMember::Unknown);
        }
        meter.spend(STEPS_PER_SYMBOL * symbols.len() as u64)?;
        for &symbol in symbols {
            matcher.rollback(&place).expect("the checkpoint is this matcher's");
            match matcher.feed(symbol.encode_utf8(&mut [0; 4]))? {
                Status::Member => return Ok(FirstMember::Member(format!("{prefix}{symbol}"))),
                Status::Viable => {
                    queue.push_back((matcher.checkpoint(), format!("{prefix}{symbol}")))
                }
                Status::Dead => {}
            }
        }
    }
    Ok(FirstMember::Empty)
}
