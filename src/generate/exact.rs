//! Random members of an exact length.
//!
//! Plain rules are derived from a table of the lengths that each node can have. This is the
//! recursive method of Hickey and Cohen (1983) with booleans for counts, so draws are not uniform.
//!
//! Invariant: a node is only ever asked for a length that it can have, so no choice is taken back.

use super::draft::Drafter;
use super::draft::sampler::Sampler;
use super::plan::HIGHEST_RANK;
use super::plan::PlanNode;
use super::plan::lengths::LengthTable;
use super::random::Random;
use super::spell::tokens::Tokens;
use super::{GenerateError, Generator, NearMiss};
use crate::grammar::flat::ExprId;
use crate::limits::{Limit, LimitError};
use crate::meter::Meter;

/// The steps that one node of a derivation costs.
const STEPS_PER_NODE: u64 = 8;
/// The steps for one symbol of a draft that the matcher mends.
const STEPS_PER_MENDED_SYMBOL: u64 = 128;
/// With `&`, this many texts are tried for each symbol of the length.
const TRIES_PER_SYMBOL: u64 = 64;
/// Of this many of those, one is a mended draft.
const TRIES_PER_MENDING: u64 = 8;
/// A text of up to this length has no room for structure, so all its ways are as likely.
const SHORT: u64 = 16;
/// In a longer one, one choice in this many is free, and the others go where loops nest most deeply.
const ANY_WAY: u64 = 8;
/// The side of a pair with the lower rank gets up to this much slack, doubled for each rank.
const LESSER_SIDE: u64 = 4;

/// The members of one length. See [`Generator::of_length`].
#[derive(Debug)]
pub struct OfLength<'a> {
    generator: &'a Generator,
    length: usize,
    method: LengthMethod<'a>,
}

#[derive(Debug)]
enum LengthMethod<'a> {
    Table(Box<TableSampler<'a>>),
    /// With a lexer, drawn members are padded. This member stands in if none can be.
    Padding(&'a Tokens, String),
}

#[derive(Debug)]
struct TableSampler<'a> {
    drafter: &'a Drafter,
    length: usize,
    lengths: LengthTable,
    samplers: Vec<Option<Sampler>>,
}

impl Generator {
    /// Prepares to draw members of exactly `length` symbols.
    ///
    /// ```
    /// use fixre::Limits;
    /// use fixre::generate::{GenerateError, Generator};
    ///
    /// let generator = Generator::new(&r#"s = "" | "a" s "b""#.parse()?, Limits::default())?;
    /// assert_eq!(generator.of_length(6)?.member(0)?, "aaabbb");
    /// assert_eq!(generator.of_length(7).unwrap_err(), GenerateError::NoSuchLength(7));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If no member has the length, or a limit is reached.
    pub fn of_length(&self, length: usize) -> Result<OfLength<'_>, GenerateError> {
        let wanted = length as u64;
        self.check_size(length)?;
        let method = match &self.tokens {
            None => LengthMethod::Table(Box::new(TableSampler::new(&self.rules, length)?)),
            Some(tokens) => {
                let member = match self.padded(tokens, wanted, &mut Random::new(0)) {
                    None => self.census(tokens, wanted)?.next_of_length()?,
                    member => member,
                };
                LengthMethod::Padding(tokens, member.ok_or(GenerateError::NoSuchLength(length))?)
            }
        };
        Ok(OfLength { generator: self, length, method })
    }
}

impl OfLength<'_> {
    /// A random member.
    ///
    /// # Errors
    ///
    /// Only at a limit, which takes a grammar with a recursive `&`.
    pub fn member(&self, seed: u64) -> Result<String, GenerateError> {
        match &self.method {
            LengthMethod::Table(table) => table.member(seed),
            LengthMethod::Padding(tokens, known) => {
                let padded =
                    self.generator.padded(tokens, self.length as u64, &mut Random::new(seed));
                Ok(padded.unwrap_or_else(|| known.clone()))
            }
        }
    }

    /// A text that is not a member, one edit from a random member of the length.
    ///
    /// # Errors
    ///
    /// If every edit that is tried gives a member, or a limit is reached.
    pub fn near_miss(&self, seed: u64) -> Result<NearMiss, GenerateError> {
        self.generator.near_miss_among(seed, &mut |_, random| self.member(random.bits()))
    }
}

impl<'a> TableSampler<'a> {
    fn new(drafter: &'a Drafter, length: usize) -> Result<TableSampler<'a>, GenerateError> {
        let (root, wanted) = (drafter.grammar.root(), length as u64);
        let bounds = drafter.relaxed.facts(root);
        if !(bounds.min..=bounds.max).contains(&wanted) {
            return Err(GenerateError::NoSuchLength(length));
        }
        let mut lengths = LengthTable::new(&drafter.relaxed);
        lengths.extend(root, wanted, &mut Meter::new(drafter.limits))?;
        if !lengths.has(root, wanted) {
            return Err(GenerateError::NoSuchLength(length));
        }
        let sampler = |node: &PlanNode| match node {
            PlanNode::Set(set) => Some(Sampler::new(set)),
            _ => None,
        };
        let samplers = drafter.relaxed.nodes().iter().map(sampler).collect();
        Ok(TableSampler { drafter, length, lengths, samplers })
    }

    fn member(&self, seed: u64) -> Result<String, GenerateError> {
        let Drafter { conjunctions, parser, limits, .. } = self.drafter;
        let (mut random, mut meter) = (Random::new(seed), Meter::new(*limits));
        for attempt in 0..TRIES_PER_SYMBOL * (self.length as u64 + SHORT) {
            // Mended drafts often have the length by luck, where one operand seldom suits the rest.
            let text = if (attempt + 1).is_multiple_of(TRIES_PER_MENDING) {
                meter.count(STEPS_PER_MENDED_SYMBOL * self.length as u64);
                self.drafter.member(random.bits(), self.length as u64)
            } else {
                self.derive(attempt > 0, &mut random, &mut meter)?
            };
            if conjunctions.is_empty()
                || text.chars().count() == self.length && parser.is_match(&text)?
            {
                return Ok(text);
            }
        }
        Err(limits.exceeded(Limit::Work).into())
    }

    /// A derivation of the length. Unless it is `even`, deeply nested loops get most of it.
    fn derive(
        &self,
        even: bool,
        random: &mut Random,
        meter: &mut Meter,
    ) -> Result<String, LimitError> {
        let mut text = String::with_capacity(self.length);
        let mut pending = vec![(self.drafter.grammar.root(), self.length as u64)];
        while let Some((id, length)) = pending.pop() {
            debug_assert!(self.lengths.has(id, length));
            meter.spend(STEPS_PER_NODE)?;
            match self.lengths.pairs[id] {
                _ if length == 0 => {}
                PlanNode::Set(_) => {
                    text.extend(self.samplers[id.index()].iter().map(|p| p.draw(random)))
                }
                PlanNode::Cat(ref pair) => {
                    let split = self.split([pair[0], pair[1]], length, even, random, meter);
                    pending.extend([(pair[1], length - split), (pair[0], split)]);
                }
                ref node => pending.push((self.way(node.children(), length, even, random), length)),
            }
        }
        Ok(text)
    }

    fn way(&self, ways: &[ExprId], length: u64, even: bool, random: &mut Random) -> ExprId {
        let mut fitting: Vec<ExprId> =
            ways.iter().copied().filter(|&way| self.lengths.has(way, length)).collect();
        if !even && length > SHORT && !random.one_in(ANY_WAY) {
            let rank = |id: &ExprId| self.lengths.pairs.facts(*id).rank;
            let top = fitting.iter().map(rank).max();
            fitting.retain(|way| Some(rank(way)) == top);
        }
        *random.pick(&fitting)
    }

    /// The length of the left of a pair: the first that will do, from a random one.
    fn split(
        &self,
        [left, right]: [ExprId; 2],
        length: u64,
        even: bool,
        random: &mut Random,
        meter: &mut Meter,
    ) -> u64 {
        let splits = self.lengths.splits(left, right, length);
        let count = splits.end - splits.start;
        let [left_rank, right_rank] = [left, right].map(|id| self.lengths.pairs.facts(id).rank);
        let first = match even || left_rank == right_rank {
            true => random.below(count),
            false => random.magnitude(
                (count - 1).min(LESSER_SIDE << left_rank.min(right_rank).min(HIGHEST_RANK)),
            ),
        };
        let from_lesser_side = |offset: u64| match left_rank <= right_rank {
            true => splits.start + offset,
            false => splits.end - 1 - offset,
        };
        let found = (first..count).chain(0..first).map(from_lesser_side).find(|&split| {
            meter.count(1);
            self.lengths.has(left, split) && self.lengths.has(right, length - split)
        });
        found.expect("the table says that the pair has this length")
    }
}
