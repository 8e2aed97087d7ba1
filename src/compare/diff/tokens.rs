//! Compares grammars of which one or both have a lexer. The methods take turns, as they do without.
//!
//! Two lexers are compared first, which gives their rules a common alphabet. Over that the rules are
//! plain grammars, and a witness of theirs is spelled as a text.
//!
//! Soundness: where the lexers agree, a text is a witness only if its sequence of pairs is one of the
//! rules (see `lexers`). A sequence that is proved to have no text may be added to both sides. What a
//! contextual lexer does depends on the rules, so there only equal rules prove anything.

use std::time::{Duration, Instant};

use super::budget::{Budget, Schedule, Spent, deadline};
use super::judge::Judge;
use super::lexers::Lexers;
use super::probe::{Prober, STEPS_TO_SPELL};
use super::texts::Texts;
use super::walk::WalkEnd;
use super::{Diff, Proof, Relation, Side, Undecided, Verdict, search};
use crate::charset::{CharSet, Partition};
use crate::generate::random::Random;
use crate::generate::spell::{Style, Wish};
use crate::grammar::flat::Expr;
use crate::grammar::lexer::MOST_KINDS;
use crate::grammar::{Grammar, Rule, RuleId};
use crate::lexer::Way;
use crate::limits::{Limit, Limits};
use crate::meter::Meter;
use crate::parser::{BuildError, Parser};
use crate::term::Term;

/// The rules get longer turns, since each of theirs starts afresh.
const SHARE_OF_RULES: u64 = 4;
/// The steps of a look for a shorter witness: those of a turn in the fourth round.
const STEPS_TO_SHORTEN: u64 = 160_000;
/// The steps that preparing to compare the rules or to generate is counted as, for each expression.
const STEPS_TO_PREPARE: u64 = 20;
/// The rules are compared again after at most this many witnesses of theirs that came to nothing.
const MOST_EXCUSED: usize = 32;
/// A witness of the rules is spelled in this many ways, and a quarrel of the lexers is set in so many members.
const SPELLINGS: u64 = 16;
/// The most steps for proving that a sequence has no text. That does not read the clock.
const STEPS_TO_REFUTE: u64 = 20_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum TokenMethod {
    Lexers,
    Rules,
    Quarrels,
    Texts,
    Probe,
}

enum TokenOutcome {
    Proved(Proof),
    Found(String),
    Retired,
}

struct TokenSearch<'a> {
    options: &'a Diff,
    grammars: [&'a Grammar; 2],
    deadline: Option<Instant>,
    judge: &'a Judge<'a>,
    lexers: Option<Lexers<'a>>,
    /// Whether the comparison of the lexers has yet to end.
    is_comparing: bool,
    texts: Texts<'a>,
    probe: Option<Prober>,
    /// Witnesses of the rules that have not led to one of the grammars.
    excused: Vec<String>,
    /// Whether each of those is proved to have no text.
    are_refuted: bool,
    /// The number of texts that have been made from the quarrels of the lexers.
    quarrels: u64,
    /// The side that is known to be included in the other.
    included: Option<Side>,
}

pub(super) fn run(options: &Diff, grammars: [&Grammar; 2]) -> Result<Verdict, BuildError> {
    let &Diff { question, time, limits, proofs_only, .. } = options;
    let deadline = deadline(time);
    let mut budget = Budget::new(Meter::new(limits), deadline).stop_on(&options.stop);
    let judge = Judge::new(grammars, question, limits)?;
    if !proofs_only
        && question.accuses(grammars.map(Grammar::is_nullable)).is_some()
        && let Some(witness) = judge.confirm(String::new(), true)?
    {
        return Ok(Verdict::Different(witness));
    }
    let partition = Partition::new(grammars.iter().flat_map(|grammar| grammar.flat().sets()));
    let mut characters =
        Vec::from_iter(partition.classes().iter().filter_map(CharSet::representative));
    characters.sort_by_key(|&symbol| (!symbol.is_ascii_alphanumeric(), symbol.is_control()));
    let scribe = |side: usize| {
        let parser = Parser::builder().limits(compiling(limits)).build(grammars[side]);
        parser.map(|parser| parser.scribe(&CharSet::full()))
    };
    let lexers = match [scribe(0)?, scribe(1)?] {
        [Some(left), Some(right)] => {
            Some(Lexers::new(grammars, [left, right], &characters, limits)?)
        }
        _ => None,
    };
    let mut methods = vec![
        TokenMethod::Lexers,
        TokenMethod::Rules,
        TokenMethod::Texts,
        TokenMethod::Quarrels,
        TokenMethod::Probe,
    ];
    methods.retain(|method| {
        !proofs_only || matches!(method, TokenMethod::Lexers | TokenMethod::Rules)
    });
    let mut search = TokenSearch {
        options,
        grammars,
        deadline,
        judge: &judge,
        is_comparing: lexers.is_some(),
        lexers,
        texts: Texts::new(&characters, limits.get(Limit::Memory) / 4),
        probe: None,
        excused: Vec::new(),
        are_refuted: true,
        quarrels: 0,
        included: None,
    };

    let share = |method| if method == TokenMethod::Rules { SHARE_OF_RULES } else { 1 };
    let mut turns = Schedule::new(methods.into_iter().map(|method| (method, share(method))));
    while let Some(outcome) =
        budget.take_turns(&mut turns, |method, budget| search.turn(method, budget))
    {
        match outcome {
            TokenOutcome::Proved(proof) => return Ok(question.proved(proof)),
            TokenOutcome::Found(text) => {
                let (text, is_shortest) = search.shortened(text, &mut budget);
                if let Some(witness) = judge.confirm(text, is_shortest)? {
                    return Ok(Verdict::Different(witness));
                }
            }
            TokenOutcome::Retired => {}
        }
    }
    Ok(Verdict::Undecided(Undecided {
        checked_length: search.texts.checked_length(),
        samples: search.probe.as_ref().map_or(0, Prober::samples),
        limit: budget.exceeded(),
        included: search.included,
    }))
}

/// The work limit is that of the search, and is not to stop a grammar from being compiled.
fn compiling(limits: Limits) -> Limits {
    limits.with(Limit::Work, Limits::default().get(Limit::Work))
}

impl TokenSearch<'_> {
    fn turn(&mut self, method: TokenMethod, budget: &mut Budget) -> Result<TokenOutcome, Spent> {
        Ok(match method {
            TokenMethod::Lexers => {
                self.lexers.iter_mut().try_for_each(|lexers| lexers.resume(budget))?;
                self.is_comparing = false;
                TokenOutcome::Retired
            }
            TokenMethod::Rules => self.compare_rules(budget)?,
            TokenMethod::Quarrels => self.try_quarrels(budget)?,
            TokenMethod::Texts => match self.texts.resume(self.judge, budget)? {
                WalkEnd::Witness(text) => TokenOutcome::Found(text),
                WalkEnd::Closed => TokenOutcome::Proved(Proof::Derivatives),
                WalkEnd::Halted => TokenOutcome::Retired,
            },
            TokenMethod::Probe => {
                let judge = self.judge;
                self.probe(budget)?
                    .resume(judge, budget)?
                    .map_or(TokenOutcome::Retired, TokenOutcome::Found)
            }
        })
    }

    /// A witness, or a shorter one if a brief look at the shortest texts finds it.
    fn shortened(&mut self, text: String, budget: &mut Budget) -> (String, bool) {
        let length = text.chars().count();
        if length > self.texts.checked_length() + 1
            && let Ok(Some(WalkEnd::Witness(shortest))) =
                budget.within(STEPS_TO_SHORTEN, |budget| self.texts.resume(self.judge, budget))
        {
            return (shortest, true);
        }
        (text, length <= self.texts.checked_length() + 1)
    }

    /// Preparing does not read the clock, so it waits for a turn that is worth it.
    fn prepare(&self, budget: &mut Budget) -> Result<(), Spent> {
        budget.reserve(
            STEPS_TO_PREPARE * self.grammars.iter().map(|it| it.flat().len() as u64).sum::<u64>(),
        )
    }

    fn probe(&mut self, budget: &mut Budget) -> Result<&mut Prober, Spent> {
        if self.probe.is_none() {
            self.prepare(budget)?;
        }
        let &Diff { question, seed, limits, .. } = self.options;
        Ok(self.probe.get_or_insert_with(|| Prober::new(self.grammars, question, seed, limits)))
    }

    fn compare_rules(&mut self, budget: &mut Budget) -> Result<TokenOutcome, Spent> {
        while self.excused.len() <= MOST_EXCUSED {
            self.prepare(budget)?;
            let Some(lexers) = &self.lexers else { break };
            let Some([left, right]) = self.over_pairs(lexers) else { break };
            // Where `&` blurs what can come next, equal languages need not give equal contexts.
            let is_boolean = [&left, &right]
                .into_iter()
                .map(Grammar::flat)
                .any(|flat| flat.ids().any(|id| matches!(flat[id], Expr::And(_) | Expr::Not(_))));
            let is_contextual = lexers.is_contextual();
            let options = Diff {
                question: if is_contextual { Relation::Equivalence } else { self.options.question },
                time: self.deadline.map_or(Duration::MAX, |it| it.duration_since(Instant::now())),
                limits: self.options.limits.with(Limit::Work, budget.left()),
                ..self.options.clone()
            };
            match search::run(&options, [&left, &right]) {
                Ok(Verdict::Different(witness)) => {
                    if let Some(text) = self.spell(witness.text(), witness.accepted_by(), budget)? {
                        return Ok(TokenOutcome::Found(text));
                    }
                    self.are_refuted &=
                        !is_contextual && self.has_no_text(witness.text(), witness.accepted_by());
                    self.excused.push(witness.text().into());
                }
                Ok(Verdict::Equivalent(proof) | Verdict::Included(proof)) => {
                    let is_blurred = is_contextual && is_boolean && proof != Proof::Structure;
                    return match lexers.agree() && self.are_refuted && !is_blurred {
                        true => Ok(TokenOutcome::Proved(Proof::Tokens)),
                        false => self.idle(),
                    };
                }
                undecided => {
                    if let Ok(Verdict::Undecided(undecided)) = undecided
                        && lexers.agree()
                        && self.are_refuted
                        && !is_contextual
                    {
                        self.included = self.included.or(undecided.included);
                    }
                    return budget.spend(budget.left()).and(Err(Spent));
                }
            }
        }
        Ok(TokenOutcome::Retired)
    }

    /// The rules of each side over the common alphabet, and with the excused sequences.
    fn over_pairs(&self, lexers: &Lexers<'_>) -> Option<[Grammar; 2]> {
        let pairs = Vec::from_iter(lexers.alphabet().map(|(pair, _)| pair));
        (pairs.len() <= MOST_KINDS).then_some(())?;
        Some([0, 1].map(|side| {
            let grammar = self.grammars[side].syntax().with_sets(|set| {
                let pairs = pairs.iter().zip('\0'..=char::MAX);
                let within =
                    pairs.filter(|(pair, _)| pair[side].is_some_and(|it| set.contains(it)));
                Term::set(CharSet::from_iter(within.map(|(_, symbol)| symbol..=symbol)))
            });
            if self.excused.is_empty() {
                return grammar;
            }
            let excused = self.excused.iter().map(|text| Term::cat(text.chars().map(Term::set)));
            let start = Term::alt([Term::var(grammar.start().index())].into_iter().chain(excused));
            let rules =
                grammar.rules().map(|(_, rule)| rule.clone()).chain([Rule::new("", Some(start))]);
            Grammar::unchecked(rules.collect(), RuleId::new(grammar.rules().len()))
                .expect("every variable is a rule")
        }))
    }

    /// The symbols that one side has for a sequence of pairs.
    fn half(&self, sequence: &str, side: Side) -> Vec<char> {
        let alphabet = Vec::from_iter(self.lexers.iter().flat_map(Lexers::alphabet));
        sequence.chars().filter_map(|pair| alphabet[pair as usize].0[side.index()]).collect()
    }

    /// A witness of the grammars that spells one of the rules.
    fn spell(
        &mut self,
        sequence: &str,
        side: Side,
        budget: &mut Budget,
    ) -> Result<Option<String>, Spent> {
        self.probe(budget)?;
        let (Some(probe), Some(lexers)) = (&self.probe, &self.lexers) else { return Ok(None) };
        let Some(generator) = probe.generator(side) else { return Ok(None) };
        let (symbols, alphabet) =
            (String::from_iter(self.half(sequence, side)), Vec::from_iter(lexers.alphabet()));
        // A kind that is in several pairs must be given a text of the right one.
        let wishes = Vec::from_iter(sequence.chars().enumerate().filter_map(|(place, pair)| {
            let (pair, example) = alphabet[pair as usize];
            let namesakes =
                alphabet.iter().filter(|(other, _)| other[side.index()] == pair[side.index()]);
            let (token, text) = (example.winners[side.index()]?, example.text.as_deref()?);
            (namesakes.count() > 1).then_some(Wish { place, token, text })
        }));
        for attempt in 0..SPELLINGS {
            let random = &mut Random::stream(self.options.seed, attempt);
            let style = if attempt == 0 { Style::PLAIN } else { Style::random(random) };
            let wishes = if attempt % 2 == 0 { &wishes[..] } else { &[] };
            if let Some(text) = generator.spell(&symbols, wishes, style, random)
                && self.judge.is_witness(&text) == Ok(true)
            {
                return Ok(Some(Prober::shrunk(&text, generator, self.judge, budget)));
            }
            budget.spend(STEPS_TO_SPELL)?;
        }
        Ok(None)
    }

    /// Whether it is proved that no text has this sequence of pairs.
    fn has_no_text(&mut self, sequence: &str, side: Side) -> bool {
        let meter = &mut Meter::new(self.options.limits.with(Limit::Work, STEPS_TO_REFUTE));
        let symbols = self.half(sequence, side);
        let scribe = self.lexers.as_mut().map(|lexers| &mut lexers.scribes[side.index()]);
        scribe.is_some_and(|scribe| matches!(scribe.spell(symbols, meter), Ok(Way::None)))
    }

    /// Sets each text on which the lexers disagree in members of the side that has a token for it.
    fn try_quarrels(&mut self, budget: &mut Budget) -> Result<TokenOutcome, Spent> {
        let count = self.lexers.as_ref().map_or(0, |lexers| lexers.quarrels.len() as u64);
        while self.quarrels < SPELLINGS * count {
            self.probe(budget)?;
            let (Some(probe), Some(lexers)) = (&self.probe, &self.lexers) else { break };
            let (trial, quarrel) =
                (self.quarrels, &lexers.quarrels[(self.quarrels % count) as usize]);
            let random = &mut Random::stream(self.options.seed, trial);
            let style = if trial < count { Style::PLAIN } else { Style::random(random) };
            self.quarrels += 1;
            for side in self.options.question.sides() {
                if let (Some(generator), Some(token), Some(text)) =
                    (probe.generator(*side), quarrel.winners[side.index()], &quarrel.text)
                    && let Some(text) = generator.embed(token, text, style, random)
                    && self.judge.is_witness(&text) == Ok(true)
                {
                    return Ok(TokenOutcome::Found(Prober::shrunk(
                        &text, generator, self.judge, budget,
                    )));
                }
            }
            budget.spend(STEPS_TO_SPELL)?;
        }
        self.idle()
    }

    /// Ends the turn of a method that can do no more unless the comparison of the lexers goes on.
    fn idle(&self) -> Result<TokenOutcome, Spent> {
        if self.is_comparing { Err(Spent) } else { Ok(TokenOutcome::Retired) }
    }
}
