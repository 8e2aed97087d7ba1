//! Compares two grammars without a lexer. The methods take turns until one has the answer.
//!
//! Invariant: an equivalence is proved by one method, or else by a proof of each inclusion.

use std::cell::OnceCell;
use std::time::Duration;

use super::bnf::Bnf;
use super::budget::{Budget, Spent, Turns, deadline};
use super::forms::Forms;
use super::induction::{Claim, Prover};
use super::joint::Joint;
use super::judge::Judge;
use super::lemmas::Lemmas;
use super::probe::Probe;
use super::split::Splitter;
use super::walk::{End, Pair, Walk};
use super::{Diff, Proof, Question, Side, Undecided, Verdict, bounded, cancel};
use crate::automata::{self, AutomatonError, Equivalence, Inclusion};
use crate::grammar::Grammar;
use crate::limits::{Limit, LimitError, Limits};
use crate::meter::{Meter, cost};
use crate::parser::BuildError;

/// The most bytes that a step of a proof takes, with those of the earlier rounds.
const BYTES_PER_STEP: u64 = 128;
/// The steps that preparing for a proof is counted as, for each part of the grammars.
const STEPS_TO_PREPARE: u64 = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Method {
    Automata,
    Walk,
    Cancel,
    Split,
    /// A proof that one side is included in the other.
    Include(Side, Way),
    Probe,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Way {
    Induction,
    Counting,
    Lemmas,
}

/// What has come of a turn that was not cut short.
enum Outcome {
    Proved(Proof),
    /// This side is included in the other.
    Included(Side, Proof),
    /// A witness, and whether it is a shortest one.
    Found(String, bool),
    /// The method can do no more.
    Retired,
}

struct Search<'a> {
    grammars: [&'a Grammar; 2],
    question: Question,
    seed: u64,
    limits: Limits,
    joint: &'a Joint<'a>,
    judge: &'a Judge<'a>,
    forms: Forms,
    root: Pair,
    walk: Walk,
    prover: Option<Prover<'a>>,
    bnf: &'a OnceCell<Bnf>,
    lemmas: Option<Lemmas<'a>>,
    probe: Option<Probe>,
    /// How long the automata took in their last turn.
    automata_time: Duration,
    /// The limit at which the automata gave up for good.
    automata_limit: Option<LimitError>,
}

pub(super) fn run(options: &Diff, grammars: [&Grammar; 2]) -> Result<Verdict, BuildError> {
    let &Diff { question, time, seed, limits, proofs_only, ref stop } = options;
    let mut budget = Budget::new(Meter::new(limits), deadline(time)).stop_on(stop);
    let proved = |proof| question.proved(proof);
    let joint = Joint::new(grammars);
    if joint.are_twins {
        return Ok(proved(Proof::Structure));
    }
    let judge = Judge::new(grammars, question, limits)?;
    if !proofs_only
        && question.accuses(grammars.map(Grammar::is_nullable)).is_some()
        && let Some(witness) = judge.confirm(String::new(), true)?
    {
        return Ok(Verdict::Different(witness));
    }
    let forms = Forms::new(&joint, limits)?;
    let root = joint.roots.map(|root| forms.plain(joint.rule(root)));
    let bnf = OnceCell::new();
    let mut search = Search {
        grammars,
        question,
        seed,
        limits,
        joint: &joint,
        judge: &judge,
        walk: Walk::new(forms.clone(), root, question, limits.get(Limit::Memory) / 2),
        forms,
        root,
        prover: None,
        bnf: &bnf,
        lemmas: None,
        probe: None,
        automata_time: Duration::ZERO,
        automata_limit: None,
    };

    let each_side = |way| question.sides().iter().map(move |&side| Method::Include(side, way));
    let mut methods = vec![Method::Automata, Method::Walk, Method::Cancel];
    methods.extend(each_side(Way::Induction).chain([Method::Probe, Method::Split]));
    methods.extend(each_side(Way::Counting).chain(each_side(Way::Lemmas)));
    if proofs_only {
        methods.retain(|method| !matches!(method, Method::Automata | Method::Walk | Method::Probe));
    }
    // The side that is known to be included in the other, and how.
    let mut included = None;
    let mut turns = Turns::new(methods.into_iter().map(|method| (method, 1)));
    while let Some(outcome) =
        budget.take_turns(&mut turns, |method, budget| search.turn(method, budget))
    {
        match outcome {
            Outcome::Proved(proof) => return Ok(proved(proof)),
            Outcome::Included(side, proof) => {
                match included.replace((side, proof)) {
                    // Of two proofs, the one that plain induction could not give is named.
                    Some((_, first)) if proof == Proof::Induction => return Ok(proved(first)),
                    None if question == Question::Equivalence => {}
                    _ => return Ok(proved(proof)),
                }
                turns.retain(|other| !matches!(*other, Method::Include(it, _) if it == side));
            }
            Outcome::Found(text, is_shortest) => {
                if let Some(witness) = judge.confirm(text, is_shortest)? {
                    return Ok(Verdict::Different(witness));
                }
            }
            Outcome::Retired => {}
        }
    }
    Ok(Verdict::Undecided(Undecided {
        checked_length: search.walk.checked_length(),
        samples: search.probe.as_ref().map_or(0, Probe::samples),
        limit: search.automata_limit.or(budget.exceeded()),
        included: included.map(|(side, _)| side),
    }))
}

impl<'a> Search<'a> {
    fn turn(&mut self, method: Method, budget: &mut Budget) -> Result<Outcome, Spent> {
        let fits = budget.left().saturating_mul(BYTES_PER_STEP) <= self.limits.get(Limit::Memory);
        Ok(match method {
            Method::Automata => self.compare_automata(budget)?,
            Method::Walk => match self.walk.resume(self.judge, budget)? {
                End::Witness(text) => Outcome::Found(text, true),
                End::Closed => Outcome::Proved(Proof::Derivatives),
                End::Halted => Outcome::Retired,
            },
            Method::Cancel | Method::Split | Method::Include(..) if !fits => Outcome::Retired,
            Method::Cancel | Method::Split => {
                let (splitter, proof) = match method {
                    Method::Split => (Some(Splitter::default()), Proof::Splitting),
                    _ => (None, Proof::Cancellation),
                };
                // Where this walk closes at all, it does so early.
                let forms = &mut self.forms.clone();
                let attempt = |budget: &mut _| {
                    cancel::proves(forms, self.root, self.question, splitter, budget)
                };
                let is_proved = budget.within(budget.left() / 4, attempt)?.ok_or(Spent)?;
                if is_proved { Outcome::Proved(proof) } else { Outcome::Retired }
            }
            Method::Include(side, way) => {
                let (is_proved, proof) = match way {
                    Way::Induction => (self.induct(side, budget)?, Proof::Induction),
                    Way::Counting => {
                        let bnf = self.bnf(budget)?;
                        (bounded::proves(bnf, side, self.limits, budget)?, Proof::Counting)
                    }
                    Way::Lemmas => (self.find_lemmas(side, budget)?, Proof::Lemmas),
                };
                if is_proved { Outcome::Included(side, proof) } else { Outcome::Retired }
            }
            Method::Probe => match self.generate(budget)? {
                Some(text) => {
                    let is_shortest = text.chars().count() <= self.walk.checked_length() + 1;
                    Outcome::Found(text, is_shortest)
                }
                None => Outcome::Retired,
            },
        })
    }

    /// The exact answer, if both grammars are regular.
    fn compare_automata(&mut self, budget: &mut Budget) -> Result<Outcome, Spent> {
        // The automata do not read the clock, and will take about twice as long as last time.
        if !budget.has_time(2 * self.automata_time) {
            return Err(Spent);
        }
        let ([left, right], start) = (self.grammars, budget.now());
        let limits =
            self.limits.with(Limit::Work, budget.left().saturating_mul(cost::SEARCH as u64));
        let witness = match self.question {
            Question::Equivalence => {
                automata::equivalence(left, right, limits).map(|answer| match answer {
                    Equivalence::Equivalent => None,
                    Equivalence::LeftOnly(text) | Equivalence::RightOnly(text) => Some(text),
                })
            }
            Question::Inclusion => {
                automata::inclusion(left, right, limits).map(|answer| match answer {
                    Inclusion::Included => None,
                    Inclusion::LeftOnly(text) => Some(text),
                })
            }
        };
        self.automata_time = start.map_or(Duration::ZERO, |start| start.elapsed());
        match witness {
            Ok(None) => Ok(Outcome::Proved(Proof::Automata)),
            Ok(Some(text)) => Ok(Outcome::Found(text, true)),
            Err(AutomatonError::Limit(error)) if error.limit() == Limit::Work => {
                budget.spend(budget.left()).and(Err(Spent))
            }
            Err(AutomatonError::Limit(error)) => {
                self.automata_limit = Some(error);
                Ok(Outcome::Retired)
            }
            Err(_) => Ok(Outcome::Retired),
        }
    }

    /// A witness among generated texts.
    fn generate(&mut self, budget: &mut Budget) -> Result<Option<String>, Spent> {
        let prepare = || Probe::new(self.grammars, self.question, self.seed, self.limits);
        self.probe.get_or_insert_with(prepare).resume(self.judge, budget)
    }

    fn induct(&mut self, side: Side, budget: &mut Budget) -> Result<bool, Spent> {
        if self.prover.is_none() {
            self.prepare(budget)?;
        }
        let prover = self.prover.get_or_insert_with(|| Prover::new(self.joint, self.forms.clone()));
        let [inner, outer] = [side, side.other()].map(|side| self.joint.roots[side.index()]);
        prover.proves(Claim { inner, outer }, budget)
    }

    fn find_lemmas(&mut self, side: Side, budget: &mut Budget) -> Result<bool, Spent> {
        if self.lemmas.is_none() {
            let bnf = self.bnf(budget)?;
            self.prepare(budget)?;
            self.lemmas = Lemmas::new(self.joint, bnf, self.forms.clone()).ok();
        }
        self.lemmas.as_mut().map_or(Ok(false), |lemmas| lemmas.proves(side, budget))
    }

    fn bnf(&self, budget: &mut Budget) -> Result<&'a Bnf, Spent> {
        if self.bnf.get().is_none() {
            budget.reserve(Bnf::surplus(self.joint, &self.forms))?;
            self.prepare(budget)?;
        }
        Ok(self.bnf.get_or_init(|| Bnf::new(self.joint, &self.forms)))
    }

    /// Preparing does not read the clock, so it waits for a turn that is worth it.
    fn prepare(&self, budget: &mut Budget) -> Result<(), Spent> {
        budget.reserve(STEPS_TO_PREPARE * self.joint.parts().len() as u64)
    }
}
