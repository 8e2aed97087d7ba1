//! Compares two grammars without a lexer. The methods take turns until one has the answer.
//!
//! Invariant: an equivalence is proved by one method, or else by a proof of each inclusion.

use std::cell::OnceCell;
use std::time::Duration;

use super::bnf::Bnf;
use super::budget::{Budget, Schedule, Spent, deadline};
use super::forms::Forms;
use super::induction::{Claim, Prover};
use super::joint::Joint;
use super::judge::Judge;
use super::lemmas::Lemmas;
use super::probe::Prober;
use super::split::PairSplitter;
use super::walk::{DerivativePair, PairWalk, WalkEnd};
use super::{Diff, Proof, Relation, Side, Undecided, Verdict, bounded, cancel};
use crate::automata::{self, AutomatonError, Equivalence, Inclusion};
use crate::grammar::Grammar;
use crate::limits::{Limit, LimitError, Limits};
use crate::meter::{Meter, cost};
use crate::parser::BuildError;

/// The most bytes that a step of a proof takes, with those of the earlier rounds.
const BYTES_PER_STEP: u64 = 128;
/// The steps that preparing for a proof is counted as, for each part of the grammars.
const STEPS_TO_PREPARE: u64 = 100;
/// Where a walk that cancels closes at all it does so early, so it gets this fraction of its turn.
const SHARE_OF_CANCELLING: u64 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum PlainMethod {
    Automata,
    Walk,
    Cancel,
    Split,
    /// A proof that one side is included in the other.
    Include(Side, InclusionMethod),
    Probe,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum InclusionMethod {
    Induction,
    Counting,
    Lemmas,
}

/// What has come of a turn that was not cut short.
enum PlainOutcome {
    Proved(Proof),
    /// This side is included in the other.
    Included(Side, Proof),
    /// A witness, and whether it is a shortest one.
    Found(String, bool),
    /// The method can do no more.
    Retired,
}

struct PlainSearch<'a> {
    grammars: [&'a Grammar; 2],
    question: Relation,
    seed: u64,
    limits: Limits,
    joint: &'a Joint<'a>,
    judge: &'a Judge<'a>,
    forms: Forms,
    root: DerivativePair,
    walk: PairWalk,
    prover: Option<Prover<'a>>,
    bnf: &'a OnceCell<Bnf>,
    lemmas: Option<Lemmas<'a>>,
    probe: Option<Prober>,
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
    if joint.are_bisimilar {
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
    let mut search = PlainSearch {
        grammars,
        question,
        seed,
        limits,
        joint: &joint,
        judge: &judge,
        walk: PairWalk::new(forms.clone(), root, question, limits.get(Limit::Memory) / 2),
        forms,
        root,
        prover: None,
        bnf: &bnf,
        lemmas: None,
        probe: None,
        automata_time: Duration::ZERO,
        automata_limit: None,
    };

    let each_side = |way| question.sides().iter().map(move |&side| PlainMethod::Include(side, way));
    let mut methods = vec![PlainMethod::Automata, PlainMethod::Walk, PlainMethod::Cancel];
    methods.extend(
        each_side(InclusionMethod::Induction).chain([PlainMethod::Probe, PlainMethod::Split]),
    );
    methods.extend(each_side(InclusionMethod::Counting).chain(each_side(InclusionMethod::Lemmas)));
    if proofs_only {
        methods.retain(|method| {
            !matches!(method, PlainMethod::Automata | PlainMethod::Walk | PlainMethod::Probe)
        });
    }
    // The side that is known to be included in the other, and how.
    let mut included = None;
    let mut turns = Schedule::new(methods.into_iter().map(|method| (method, 1)));
    while let Some(outcome) =
        budget.take_turns(&mut turns, |method, budget| search.turn(method, budget))
    {
        match outcome {
            PlainOutcome::Proved(proof) => return Ok(proved(proof)),
            PlainOutcome::Included(side, proof) => {
                match included.replace((side, proof)) {
                    // Of two proofs, the one that plain induction could not give is named.
                    Some((_, first)) if proof == Proof::Induction => return Ok(proved(first)),
                    None if question == Relation::Equivalence => {}
                    _ => return Ok(proved(proof)),
                }
                turns.retain(|other| !matches!(*other, PlainMethod::Include(it, _) if it == side));
            }
            PlainOutcome::Found(text, is_shortest) => {
                if let Some(witness) = judge.confirm(text, is_shortest)? {
                    return Ok(Verdict::Different(witness));
                }
            }
            PlainOutcome::Retired => {}
        }
    }
    Ok(Verdict::Undecided(Undecided {
        checked_length: search.walk.checked_length(),
        samples: search.probe.as_ref().map_or(0, Prober::samples),
        limit: search.automata_limit.or(budget.exceeded()),
        included: included.map(|(side, _)| side),
    }))
}

impl<'a> PlainSearch<'a> {
    fn turn(&mut self, method: PlainMethod, budget: &mut Budget) -> Result<PlainOutcome, Spent> {
        let fits = budget.left().saturating_mul(BYTES_PER_STEP) <= self.limits.get(Limit::Memory);
        Ok(match method {
            PlainMethod::Automata => self.compare_automata(budget)?,
            PlainMethod::Walk => match self.walk.resume(self.judge, budget)? {
                WalkEnd::Witness(text) => PlainOutcome::Found(text, true),
                WalkEnd::Closed => PlainOutcome::Proved(Proof::Derivatives),
                WalkEnd::Halted => PlainOutcome::Retired,
            },
            PlainMethod::Cancel | PlainMethod::Split | PlainMethod::Include(..) if !fits => {
                PlainOutcome::Retired
            }
            PlainMethod::Cancel | PlainMethod::Split => {
                let (splitter, proof) = match method {
                    PlainMethod::Split => (Some(PairSplitter::default()), Proof::Splitting),
                    _ => (None, Proof::Cancellation),
                };
                let forms = &mut self.forms.clone();
                let attempt = |budget: &mut _| {
                    cancel::proves(forms, self.root, self.question, splitter, budget)
                };
                let is_proved =
                    budget.within(budget.left() / SHARE_OF_CANCELLING, attempt)?.ok_or(Spent)?;
                if is_proved { PlainOutcome::Proved(proof) } else { PlainOutcome::Retired }
            }
            PlainMethod::Include(side, way) => {
                let (is_proved, proof) = match way {
                    InclusionMethod::Induction => (self.induct(side, budget)?, Proof::Induction),
                    InclusionMethod::Counting => {
                        let bnf = self.bnf(budget)?;
                        (bounded::proves(bnf, side, self.limits, budget)?, Proof::Counting)
                    }
                    InclusionMethod::Lemmas => (self.find_lemmas(side, budget)?, Proof::Lemmas),
                };
                if is_proved { PlainOutcome::Included(side, proof) } else { PlainOutcome::Retired }
            }
            PlainMethod::Probe => match self.generate(budget)? {
                Some(text) => {
                    let is_shortest = text.chars().count() <= self.walk.checked_length() + 1;
                    PlainOutcome::Found(text, is_shortest)
                }
                None => PlainOutcome::Retired,
            },
        })
    }

    /// The exact answer, if both grammars are regular.
    fn compare_automata(&mut self, budget: &mut Budget) -> Result<PlainOutcome, Spent> {
        // The automata do not read the clock, and will take about twice as long as last time.
        if !budget.has_time(2 * self.automata_time) {
            return Err(Spent);
        }
        let ([left, right], start) = (self.grammars, budget.now());
        let limits =
            self.limits.with(Limit::Work, budget.left().saturating_mul(cost::SEARCH as u64));
        let witness = match self.question {
            Relation::Equivalence => {
                automata::equivalence(left, right, limits).map(|answer| match answer {
                    Equivalence::Equivalent => None,
                    Equivalence::LeftOnly(text) | Equivalence::RightOnly(text) => Some(text),
                })
            }
            Relation::Inclusion => {
                automata::inclusion(left, right, limits).map(|answer| match answer {
                    Inclusion::Included => None,
                    Inclusion::LeftOnly(text) => Some(text),
                })
            }
        };
        self.automata_time = start.map_or(Duration::ZERO, |start| start.elapsed());
        match witness {
            Ok(None) => Ok(PlainOutcome::Proved(Proof::Automata)),
            Ok(Some(text)) => Ok(PlainOutcome::Found(text, true)),
            Err(AutomatonError::Limit(error)) if error.limit() == Limit::Work => {
                budget.spend(budget.left()).and(Err(Spent))
            }
            Err(AutomatonError::Limit(error)) => {
                self.automata_limit = Some(error);
                Ok(PlainOutcome::Retired)
            }
            Err(_) => Ok(PlainOutcome::Retired),
        }
    }

    /// A witness among generated texts.
    fn generate(&mut self, budget: &mut Budget) -> Result<Option<String>, Spent> {
        let prepare = || Prober::new(self.grammars, self.question, self.seed, self.limits);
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
