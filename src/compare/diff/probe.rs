//! Looks for a witness among generated texts, which reach deeper than a walk can.
//!
//! Invariant: trial `n` depends on the grammars, the seed and `n` alone, however turns are cut.

use std::time::Duration;

use super::budget::{Budget, Spent};
use super::judge::Judge;
use super::suspects::suspects;
use super::{Question, Side};
use crate::charset::{CharSet, Partition};
use crate::generate::Generator;
use crate::generate::aim::{Aim, Choice, Context};
use crate::generate::random::Random;
use crate::generate::shrink::shrink;
use crate::grammar::Grammar;
use crate::grammar::flat::{Expr, ExprId};
use crate::limits::{Limit, Limits};

/// The most steps for preparing a generator. It does not read the clock, so it must not take long.
const STEPS_TO_PREPARE: u64 = 8_000_000;
/// The most symbols that are matched in shrinking a witness.
const SYMBOLS_TO_SHRINK: u64 = 2_000_000;
/// Texts may grow by one symbol in this many trials, from the first size to the greatest.
const TRIALS_PER_SYMBOL: u64 = 32;
const FIRST_SIZE: u64 = 8;
const GREATEST_SIZE: u64 = 4096;

#[derive(Debug)]
pub(super) struct Probe {
    sources: Vec<Source>,
    /// The bounds of suspect repetitions, in either grammar, and the counts just beyond them.
    counts: Vec<u32>,
    /// A character of each class that the suspect sets, of either grammar, tell apart.
    symbols: Vec<char>,
    /// The greatest size of a text, which falls if a matcher gives up.
    greatest: u64,
    seed: u64,
    trials: u64,
    samples: u64,
}

/// A grammar whose members may be witnesses.
#[derive(Debug)]
struct Source {
    generator: Generator,
    /// The most suspect first.
    suspects: Vec<ExprId>,
    /// Every alternative, repeat bound and class edge.
    aims: Vec<Aim>,
}

impl Probe {
    pub(super) fn new(
        grammars: [&Grammar; 2],
        question: Question,
        seed: u64,
        limits: Limits,
    ) -> Probe {
        let suspects = suspects(grammars);
        let (mut counts, mut sets) = (Vec::new(), Vec::new());
        for (grammar, suspects) in grammars.iter().zip(&suspects) {
            for &id in suspects {
                match grammar.flat()[id] {
                    Expr::Set(ref set) => sets.push(set),
                    Expr::Repeat { min, max, .. } => {
                        counts.extend([min.saturating_sub(1), min]);
                        counts.extend(max.into_iter().flat_map(|max| [max, max.saturating_add(1)]));
                    }
                    _ => {}
                }
            }
        }
        counts.sort_unstable();
        counts.dedup();
        let partition = Partition::new(sets);
        let symbols = partition.classes().iter().filter_map(CharSet::representative).collect();

        let limits = limits.with(Limit::Work, STEPS_TO_PREPARE);
        // A grammar with no member within reach has nothing to offer.
        let source = |side: &Side| {
            let generator = Generator::new(grammars[side.index()], limits).ok()?;
            let suspects = suspects[side.index()].clone();
            Some(Source { aims: generator.aims(), generator, suspects })
        };
        let sources = question.sides().iter().filter_map(source).collect();
        Probe { sources, counts, symbols, greatest: GREATEST_SIZE, seed, trials: 0, samples: 0 }
    }

    /// The number of texts that both matchers have judged.
    pub(super) fn samples(&self) -> u64 {
        self.samples
    }

    /// Goes on from where the last turn stopped. It gives a shrunk witness, or `None` if there is
    /// nothing to generate.
    pub(super) fn resume(
        &mut self,
        judge: &Judge<'_>,
        budget: &mut Budget,
    ) -> Result<Option<String>, Spent> {
        let sides = self.sources.len() as u64;
        while let Some(side) = self.trials.checked_rem(sides) {
            let source = &self.sources[side as usize];
            let random = &mut Random::stream(self.seed, self.trials);
            let text = self.draw(source, self.trials / sides, random).unwrap_or_default();
            self.trials += 1;
            match judge.is_witness(&text) {
                Ok(true) => {
                    let holds = &mut |text: &str| {
                        budget.has_time(Duration::ZERO) && judge.is_witness(text) == Ok(true)
                    };
                    let words = source.generator.vocabulary();
                    return Ok(Some(shrink(&text, words, SYMBOLS_TO_SHRINK, holds)));
                }
                Ok(false) => self.samples += 1,
                Err(_) => self.greatest = (text.len() as u64 / 4).clamp(FIRST_SIZE, self.greatest),
            }
            budget.spend(judge.cost(&text))?;
        }
        Ok(None)
    }

    /// The text of one trial. Of every eight, five aim at a suspect, one takes the next step of
    /// covering the whole grammar, one is a random member, and one is a suspect's near miss.
    fn draw(&self, source: &Source, trial: u64, random: &mut Random) -> Option<String> {
        let generator = &source.generator;
        let greatest = (FIRST_SIZE + trial / TRIALS_PER_SYMBOL).min(self.greatest);
        // Most differences show in a small text, and a small text is quick to judge.
        let size = 1 + random.magnitude(greatest);
        let (round, kind) = (trial / 8, trial % 8);
        let context = Context::random(size, random);
        match kind {
            5 => {
                let count = source.aims.len() as u64;
                let aim = source.aims[round.checked_rem(count)? as usize];
                let context = if round < count { Context::SHORTEST } else { context };
                generator.aimed_text(aim, context, random)
            }
            6 => Some(generator.member(random.bits(), size as usize)),
            _ => {
                let text = generator.aimed_text(self.suspect(source, random), context, random)?;
                Some(if kind == 7 { generator.edited(&text, random) } else { text })
            }
        }
    }

    /// A choice at an expression that the other grammar lacks, or else at the start rule.
    fn suspect(&self, Source { generator, suspects, .. }: &Source, random: &mut Random) -> Aim {
        let rank = random.magnitude(suspects.len().saturating_sub(1) as u64) as usize;
        let expr = suspects.get(rank).copied().unwrap_or(generator.grammar().root());
        let choice = match generator.grammar().flat()[expr] {
            Expr::Set(_) if random.one_in(2) => Choice::Symbol(*random.pick(&self.symbols)),
            Expr::Repeat { .. } if random.one_in(2) => Choice::Count(*random.pick(&self.counts)),
            _ => {
                let choices = generator.choices(expr);
                choices.get(random.index(choices.len() + 1)).copied().unwrap_or(Choice::Any)
            }
        };
        Aim { expr, choice }
    }
}
