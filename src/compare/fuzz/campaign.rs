//! One run of a [`Fuzzer`]: trying batches of inputs, and shrinking those that fail.
//!
//! Invariant: only the thread that started the run changes its state, and the clock only ends it.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use hashbrown::{HashMap, HashSet};

use super::cause::{gist, is_same};
use super::inputs::Inputs;
use super::{Fault, Finding, Fuzzer, Outcome, Report};

/// Batches double from the first size to the largest, so that a plain fault shows early.
const FIRST_BATCH: u64 = 8;
const LARGEST_BATCH: u64 = 128;
/// After this many inputs in a row that are not new, the grammar has no more to give.
const MOST_REPEATS: u64 = 5_000;
/// Shrinking one input takes at most this many runs. A hang counts as `HANG` of them.
const MOST_RUNS_TO_SHRINK: u64 = 1_000;
const HANG: u64 = 40;
/// Failures with nothing new about them are shrunk for this many runs, and one more for each input.
const ALLOWANCE: u64 = 500;
/// Each table of what has been tried is cleared at this size.
const MOST_REMEMBERED: usize = 1 << 21;
/// A parser with fewer kinds of message than this tells nothing of a cause by them.
const FEWEST_MESSAGES: usize = 3;

type ParserFn<'a> = dyn Fn(&str) -> Outcome + Sync + 'a;

pub(super) struct Campaign<'a> {
    subject: Subject<'a>,
    watch: &'a mut dyn FnMut(&Report),
    report: Report,
    tried: HashSet<u64>,
    /// The outcomes that shrinking has seen. Inputs with one cause end up at the same texts.
    outcomes: HashMap<u64, Outcome>,
    /// The faults and messages of the failures that have been shrunk.
    symptoms: HashSet<(Fault, String)>,
    /// A few of the different things that the parser has said in rejecting.
    messages: HashSet<String>,
    /// The runs that shrinking has taken, with hangs weighted.
    effort: u64,
}

/// The parser, and when to stop running it.
struct Subject<'a> {
    fuzzer: &'a Fuzzer<'a>,
    parser: &'a ParserFn<'a>,
    deadline: Option<Instant>,
}

impl<'a> Campaign<'a> {
    pub(super) fn new(
        fuzzer: &'a Fuzzer<'a>,
        parser: &'a ParserFn<'a>,
        watch: &'a mut dyn FnMut(&Report),
    ) -> Campaign<'a> {
        let deadline = fuzzer.time.and_then(|time| Instant::now().checked_add(time));
        let (report, tried, outcomes, symptoms, messages) = Default::default();
        let subject = Subject { fuzzer, parser, deadline };
        Campaign { subject, watch, report, tried, outcomes, symptoms, messages, effort: 0 }
    }

    pub(super) fn run(mut self) -> Report {
        let inputs = Inputs::new(self.subject.fuzzer);
        let mut index = 0;
        while !self.subject.is_over() {
            let batch = self.next_batch(&inputs, &mut index);
            if batch.is_empty() {
                break;
            }
            let mut failures = self.try_batch(&batch);
            (self.watch)(&self.report);
            failures.sort_by_key(|failure| failure.text.len());
            failures.into_iter().for_each(|failure| self.examine(failure));
        }
        self.report
    }

    fn inputs_tried(&self) -> u64 {
        self.report.members + self.report.non_members
    }

    /// New inputs, each with whether it is a member. One that the grammar gives up on is left out.
    fn next_batch(&mut self, inputs: &Inputs<'_>, index: &mut u64) -> Vec<(String, bool)> {
        let (fuzzer, tried) = (self.subject.fuzzer, self.inputs_tried());
        let wanted = tried.clamp(FIRST_BATCH, LARGEST_BATCH).min(fuzzer.inputs - tried);
        if self.tried.len() > MOST_REMEMBERED {
            self.tried.clear();
        }
        let (mut batch, mut repeats) = (Vec::new(), 0);
        while (batch.len() as u64) < wanted && repeats < MOST_REPEATS && !self.subject.is_over() {
            let text = inputs.get(*index);
            (*index, repeats) = (*index + 1, repeats + 1);
            if self.tried.insert(fingerprint(&text))
                && let Ok(is_member) = fuzzer.generator.parser().is_match(&text)
            {
                batch.push((text, is_member));
                repeats = 0;
            }
        }
        batch
    }

    fn try_batch(&mut self, batch: &[(String, bool)]) -> Vec<Finding> {
        let mut failures = Vec::new();
        for ((text, is_member), outcome) in batch.iter().zip(self.subject.outcomes(batch)) {
            let Some(outcome) = outcome.into_inner() else { continue };
            self.report.runs += 1;
            self.report.members += u64::from(*is_member);
            self.report.non_members += u64::from(!is_member);
            if let (Outcome::Rejected(message), false) = (&outcome, self.messages_differ()) {
                self.messages.insert(gist(message));
            }
            failures.extend(Finding::new(text, *is_member, outcome));
        }
        self.report.failures += failures.len() as u64;
        failures
    }

    fn messages_differ(&self) -> bool {
        self.messages.len() >= FEWEST_MESSAGES
    }

    /// Shrinks a failure and reports it, unless it looks like one that is known.
    fn examine(&mut self, mut failure: Finding) {
        let symptom = (failure.fault, gist(&failure.message));
        let is_new_fault = self.report.findings.iter().all(|known| known.fault != failure.fault);
        let is_novel = is_new_fault || !self.symptoms.contains(&symptom);
        let has_time = !self.subject.is_over();
        let is_affordable = self.effort <= ALLOWANCE + self.inputs_tried();
        if !(is_new_fault || has_time && (is_novel || is_affordable)) || self.is_known(&mut failure)
        {
            return;
        }
        // A busy machine can make any input look like a hang.
        if self.fails(&failure.text, failure.fault).is_none() && !self.subject.is_over() {
            self.report.unrepeatable += 1;
            return;
        }
        self.symptoms.insert(symptom);
        let Some(shrunk) = self.shrink(failure) else { return };
        let is_alike = |known: &Finding| {
            known.fault == shrunk.fault && gist(&known.message) == gist(&shrunk.message)
        };
        // Half shrunk, it would pass for a new cause whether or not it is one.
        if shrunk.is_shrunk || !self.report.findings.iter().any(is_alike) {
            self.report.findings.push(shrunk);
            (self.watch)(&self.report);
        }
    }

    /// The simplest input with the same fault, or nothing if that turns out to be a known finding.
    fn shrink(&mut self, mut best: Finding) -> Option<Finding> {
        let (generator, most) = (self.subject.fuzzer.generator, self.effort + MOST_RUNS_TO_SHRINK);
        let (mut is_known, mut is_cut_short) = (false, false);
        generator.shrink_text(&best.text.clone(), &mut |text| {
            is_cut_short = is_cut_short || self.effort > most || self.subject.is_over();
            if is_known || is_cut_short {
                return false;
            }
            let Some(simpler) = self.fails(text, best.fault) else { return false };
            best = simpler;
            is_known = self.is_known(&mut best);
            true
        });
        (!is_known).then_some(Finding { is_shrunk: !is_cut_short, ..best })
    }

    /// Fills in where the grammar stops on `failure`, and compares it with each finding.
    fn is_known(&self, failure: &mut Finding) -> bool {
        let generator = self.subject.fuzzer.generator;
        let verdict = generator.parser().validate(&failure.text);
        failure.rejection = verdict.err().and_then(|error| error.rejection().cloned());
        let mut findings = self.report.findings.iter();
        findings.any(|known| is_same(generator, known, failure, self.messages_differ()))
    }

    /// The failure on `text`, if it has this fault. The grammar is asked first, since it is quicker.
    fn fails(&mut self, text: &str, fault: Fault) -> Option<Finding> {
        let is_member = self.subject.fuzzer.generator.parser().is_match(text).ok()?;
        if fault == if is_member { Fault::AcceptsNonMember } else { Fault::RejectsMember } {
            return None;
        }
        let key = fingerprint(text);
        if !self.outcomes.contains_key(&key) {
            let outcome = self.subject.outcome(text)?;
            self.effort += if outcome == Outcome::Hung { HANG } else { 1 };
            self.report.runs += 1;
            if self.outcomes.len() > MOST_REMEMBERED {
                self.outcomes.clear();
            }
            self.outcomes.insert(key, outcome);
            (self.watch)(&self.report);
        }
        let failure = Finding::new(text, is_member, self.outcomes[&key].clone());
        failure.filter(|failure| failure.fault == fault)
    }
}

impl Subject<'_> {
    fn is_stopped(&self) -> bool {
        self.fuzzer.stop.is_some_and(|flag| flag.load(Ordering::SeqCst))
    }

    fn is_over(&self) -> bool {
        self.is_stopped() || self.deadline.is_some_and(|deadline| deadline <= Instant::now())
    }

    /// What the parser makes of `text`, unless the run is over.
    fn outcome(&self, text: &str) -> Option<Outcome> {
        if self.is_over() {
            return None;
        }
        let outcome =
            catch_unwind(AssertUnwindSafe(|| (self.parser)(text))).unwrap_or_else(|panic| {
                let message = panic.downcast_ref::<String>().map(String::as_str);
                let message = message.or(panic.downcast_ref::<&str>().copied());
                Outcome::Crashed(format!("panicked: {}", message.unwrap_or("no message")))
            });
        (!self.is_stopped()).then_some(outcome)
    }

    fn outcomes(&self, batch: &[(String, bool)]) -> Vec<OnceLock<Outcome>> {
        let (outcomes, next) = (vec![OnceLock::new(); batch.len()], AtomicUsize::new(0));
        let work = || {
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(outcome) = batch.get(index).and_then(|(text, _)| self.outcome(text))
                else {
                    return;
                };
                outcomes[index].get_or_init(|| outcome);
            }
        };
        std::thread::scope(|scope| {
            for _ in 1..self.fuzzer.jobs.min(batch.len()) {
                // If there are no more threads to be had, the others do the work.
                _ = std::thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
        outcomes
    }
}

fn fingerprint(text: &str) -> u64 {
    let mut hasher = DefaultHasher::new();
    text.hash(&mut hasher);
    hasher.finish()
}
