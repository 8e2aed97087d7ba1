//! Members of an `&` that has no automaton: drafted from one operand, and mended by the matcher.
//!
//! Invariant: only what the conjunction's own parser accepts is given out as a member.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::palette::Palette;
use super::plan::{Node, Plan};
use super::random::Random;
use super::recipe::Recipe;
use super::write::Writer;
use super::{GenerateError, parser_of};
use crate::charset::CharSet;
use crate::grammar::Grammar;
use crate::grammar::flat::{ExprId, Flat};
use crate::limits::{Limit, LimitError, Limits};
use crate::meter::Meter;
use crate::parser::{Matcher, Parser, Status};

/// One symbol of a search for a first member counts as this many steps of work.
const STEPS_PER_SYMBOL: u64 = 10_000;
/// The breadth-first search gets this fraction of the work that drafts do.
const SHARE_OF_SEARCH: u64 = 8;
/// The breadth-first search goes this deep. Drafts find the longer members sooner.
const DEEPEST_SEARCH: usize = 48;

/// A parser for each `And` of a plan.
#[derive(Debug)]
pub(super) struct Conjunctions {
    parsers: HashMap<ExprId, Parser>,
    alphabet: CharSet,
}

/// What the search for a first member of a conjunction found.
pub(super) enum Probe {
    Member(String),
    Empty,
    Unknown,
}

impl Conjunctions {
    pub(super) fn new(
        flat: &Flat,
        plan: &Plan,
        alphabet: &CharSet,
        limits: Limits,
    ) -> Result<Conjunctions, GenerateError> {
        let ids = plan.ids().filter(|&id| plan.is_live(id) && matches!(plan[id], Node::And { .. }));
        let parsers = ids.map(|id| Ok((id, parser_of(&Grammar::part(flat, id), limits)?)));
        let parsers = parsers.collect::<Result<_, LimitError>>()?;
        Ok(Conjunctions { parsers, alphabet: alphabet.clone() })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.parsers.is_empty()
    }

    /// Looks for a first member of each conjunction. `classes` partition the alphabet.
    pub(super) fn probe(
        &self,
        plan: &Plan,
        classes: &[CharSet],
        limits: Limits,
    ) -> Vec<(ExprId, Probe)> {
        let recipe = Recipe::new(plan, Palette::new, &Default::default());
        let symbols: Vec<char> = classes.iter().filter_map(CharSet::representative).collect();
        let share = |parts: u64| Meter::new(limits).share(limits.get(Limit::Work) / parts);
        let count = self.parsers.len() as u64;
        let most = share(count).left() / STEPS_PER_SYMBOL;
        let probe = |id| match search(
            self.parsers[&id].matcher(),
            &symbols,
            share(SHARE_OF_SEARCH * count),
        ) {
            Ok(Probe::Unknown) | Err(_) if plan.facts(id).min <= most => {
                self.draft(&recipe, id, plan.facts(id).min, most)
            }
            found => found.unwrap_or(Probe::Unknown),
        };
        plan.ids().filter(|id| self.parsers.contains_key(id)).map(|id| (id, probe(id))).collect()
    }

    /// Mends ever longer drafts, of `most` symbols in all, until one gives a member.
    fn draft(&self, recipe: &Recipe, id: ExprId, least: u64, most: u64) -> Probe {
        let (mut spent, mut slack) = (0, 0);
        while spent < most {
            let mut writer = Writer::new(recipe, self, Random::new(spent), slack);
            writer.write(id, slack);
            if let Some(member) = self.mend(id, writer.finish(), &mut Random::new(!spent)) {
                return Probe::Member(member);
            }
            spent += 4 * (least + slack) + 16;
            slack += 1 + slack / 16;
        }
        Probe::Unknown
    }

    /// The draft if it is a member, or else a member that follows it as far as it can.
    pub(super) fn mend(&self, id: ExprId, draft: String, random: &mut Random) -> Option<String> {
        let parser = &self.parsers[&id];
        if parser.is_match(&draft).ok()? {
            return Some(draft);
        }
        let mut walk = Walk { matcher: parser.matcher(), text: String::new() };
        for symbol in draft.chars() {
            if !walk.take(symbol).ok()? && random.one_in(2) {
                walk.take_any(&self.alphabet, random).ok()?;
            }
        }
        for _ in 0..2 * draft.len() + 16 {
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
struct Walk {
    matcher: Matcher,
    text: String,
}

impl Walk {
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
        Ok(!next.is_empty() && self.take(Palette::new(&next).draw(random))?)
    }
}

/// Tries the shortest texts over `symbols` that are not ruled out.
fn search(mut matcher: Matcher, symbols: &[char], mut meter: Meter) -> Result<Probe, LimitError> {
    if matcher.status()? == Status::Member {
        return Ok(Probe::Member(String::new()));
    }
    let mut queue = VecDeque::from([(matcher.checkpoint(), String::new())]);
    while let Some((place, prefix)) = queue.pop_front() {
        if prefix.len() > DEEPEST_SEARCH {
            return Ok(Probe::Unknown);
        }
        meter.spend(STEPS_PER_SYMBOL * symbols.len() as u64)?;
        for &symbol in symbols {
            matcher.rollback(&place).expect("the checkpoint is this matcher's");
            match matcher.feed(symbol.encode_utf8(&mut [0; 4]))? {
                Status::Member => return Ok(Probe::Member(format!("{prefix}{symbol}"))),
                Status::Viable => {
                    queue.push_back((matcher.checkpoint(), format!("{prefix}{symbol}")))
                }
                Status::Dead => {}
            }
        }
    }
    Ok(Probe::Empty)
}
