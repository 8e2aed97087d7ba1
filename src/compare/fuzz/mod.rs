//! A grammar against a real parser: members and near misses go in, and disagreements come out.
//!
//! Inputs are numbered, and run in batches whose outcomes are then taken in order.
//!
//! Invariant: what is tried, and in what order, depends on the seed and the outcomes alone. More
//! threads make it sooner, and a time limit cuts it short.

mod campaign;
mod cause;
mod finding;
mod inputs;

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use self::campaign::Campaign;
pub use self::finding::{Fault, Finding, Outcome, Report};
use crate::generate::Generator;

/// Tests a parser against a grammar.
///
/// ```
/// use fixre::Limits;
/// use fixre::compare::fuzz::{Fault, Fuzzer};
/// use fixre::generate::Generator;
///
/// let generator = Generator::new(&"[0-9]{1,4}".parse()?, Limits::default())?;
/// let report = Fuzzer::new(&generator).run(|text| text.len() <= 4 && text.parse::<u16>().is_ok());
/// let found: Vec<_> = report.findings.iter().map(|found| (found.fault, &*found.text)).collect();
/// assert_eq!(found, [(Fault::AcceptsNonMember, "+0")]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Fuzzer<'a> {
    generator: &'a Generator,
    seed: u64,
    inputs: u64,
    time: Option<Duration>,
    jobs: usize,
    size: usize,
    words: Vec<String>,
    stop: Option<&'a AtomicBool>,
}

impl<'a> Fuzzer<'a> {
    /// The default options for the grammar of `generator`.
    pub fn new(generator: &'a Generator) -> Fuzzer<'a> {
        let words = Vec::new();
        Fuzzer {
            generator,
            seed: 0,
            inputs: 2_000,
            time: None,
            jobs: 1,
            size: 8_000,
            words,
            stop: None,
        }
    }

    /// Chooses the inputs. The default is 0.
    pub fn seed(self, seed: u64) -> Fuzzer<'a> {
        Fuzzer { seed, ..self }
    }

    /// The most distinct inputs to try, shrinking apart. The default is 2,000.
    pub fn inputs(self, inputs: u64) -> Fuzzer<'a> {
        Fuzzer { inputs, ..self }
    }

    /// The time after which the parser is not started again. By default there is no such limit.
    pub fn time(self, time: Duration) -> Fuzzer<'a> {
        Fuzzer { time: Some(time), ..self }
    }

    /// How many inputs to run at once. The default is 1, which starts no thread.
    pub fn jobs(self, jobs: usize) -> Fuzzer<'a> {
        Fuzzer { jobs, ..self }
    }

    /// About how many symbols the longest inputs have. Most have far fewer. The default is 8,000.
    pub fn size(self, size: usize) -> Fuzzer<'a> {
        Fuzzer { size, ..self }
    }

    /// Adds a word to splice into members: one that the parser may know and the grammar does not.
    pub fn word(mut self, word: impl Into<String>) -> Fuzzer<'a> {
        self.words.push(word.into());
        self
    }

    /// Ends the run as soon as `flag` is set. An outcome that comes after that is ignored.
    pub fn stop_on(self, flag: &'a AtomicBool) -> Fuzzer<'a> {
        Fuzzer { stop: Some(flag), ..self }
    }

    /// Runs `parser`, which gives a `bool`, a `Result` or an [`Outcome`]. A panic is a crash.
    /// A closure cannot be interrupted, so one that may hang has to time itself.
    pub fn run<T: Into<Outcome>>(&self, parser: impl Fn(&str) -> T + Sync) -> Report {
        self.run_watched(parser, |_| {})
    }

    /// Like [`Fuzzer::run`], and shows `watch` the report as it grows. A finding, once shown, stays.
    pub fn run_watched<T: Into<Outcome>>(
        &self,
        parser: impl Fn(&str) -> T + Sync,
        mut watch: impl FnMut(&Report),
    ) -> Report {
        Campaign::new(self, &|text| parser(text).into(), &mut watch).run()
    }
}
