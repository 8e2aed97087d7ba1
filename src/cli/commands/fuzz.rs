//! `fixre fuzz`.

mod child;
mod print;
mod program;
mod server;
mod signals;

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use fixre::Symbols;
use fixre::compare::fuzz::{Fuzzer, Outcome};

use self::print::Printer;
use self::program::{Program, ProgramArgs};
use super::Answer;
use crate::convert::encode;
use crate::directory::Directory;
use crate::generator::GeneratorArgs;
use crate::grammar::GrammarArgs;
use crate::limits::{LimitArgs, seconds};

/// With neither -n nor --time, the run ends at the first of these.
const INPUTS: u64 = 2_000;
const TIME: Duration = Duration::from_secs(60);

/// Test a program against a grammar, with members and near misses
///
/// The program gets each input on standard input, and accepts it by exiting with status 0.
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  fixre fuzz grammars/json.fix -- python3 -m json.tool")]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// How many inputs to try [default: 2000, or no limit with --time]
    #[arg(short = 'n', long, value_name = "N")]
    count: Option<u64>,
    /// Stop after this long [default: 60, or no limit with -n]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time: Option<Duration>,
    /// Chooses the inputs; one seed gives one result, with any number of jobs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many copies of the program to run at once [default: the number of cores]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// About this many symbols in the longest inputs; most have far fewer
    #[arg(long, value_name = "N", default_value_t = 8_000)]
    size: usize,
    /// A word to splice into members, such as NaN; may be repeated
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    word: Vec<String>,
    #[command(flatten)]
    generator: GeneratorArgs,
    /// Give octets, not characters: the symbols of the grammar up to 255 stand for bytes
    #[arg(long, conflicts_with = "lines")]
    bytes: bool,
    /// Save the input of each finding to a file in this directory
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print one JSON object for each finding
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    program: ProgramArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args, out: &mut dyn Write) -> Result<Answer> {
    let limits = args.limits.get();
    let symbols = if args.bytes { Symbols::Bytes } else { Symbols::Chars };
    let generator = args.generator.build(&args.grammar.load(limits)?, symbols, limits)?;
    // Set by Ctrl-C, and by an error that makes it pointless to go on.
    let stop = Arc::new(AtomicBool::new(false));
    let program = Program::new(&args.program, &stop)?;
    let (count, time) = match (args.count, args.time) {
        (None, None) => (Some(INPUTS), Some(TIME)),
        given => given,
    };
    let jobs = args.jobs.or(std::thread::available_parallelism().ok()).map_or(1, usize::from);
    let mut fuzzer = Fuzzer::new(&generator).seed(args.seed).jobs(jobs).size(args.size);
    fuzzer = fuzzer.inputs(count.unwrap_or(u64::MAX)).time(time.unwrap_or(Duration::MAX));
    for word in &args.word {
        // A character of a byte grammar stands for one byte of the word.
        let octets = || word.bytes().map(char::from).collect();
        fuzzer = fuzzer.word(if args.bytes { octets() } else { word.clone() });
    }
    signals::stop_on_signals(&stop).context("cannot catch Ctrl-C")?;

    let directory = args.out.as_deref().map(Directory::new).transpose()?;
    let mut printer = Printer::new(out, args.json, symbols, directory, count);
    let failure = OnceLock::new();
    let fail = |error: anyhow::Error| {
        failure.get_or_init(|| error);
        stop.store(true, Ordering::SeqCst);
    };
    let report = fuzzer.stop_on(&stop).run_watched(
        |text| program.run(&encode(text, symbols)).map_err(fail).unwrap_or(Outcome::Hung),
        |report| {
            if printer.has_news(report) {
                program.check_in_step().unwrap_or_else(fail);
            }
            if failure.get().is_none() {
                printer.update(report).unwrap_or_else(fail);
            }
        },
    );
    failure.into_inner().map_or(Ok(()), Err)?;
    program.check_in_step()?;
    printer.finish(&report, stop.load(Ordering::SeqCst))?;
    ensure!(report.runs > 0, "no input was tried");
    Ok(match report.findings.is_empty() {
        false => Answer::No,
        true if stop.load(Ordering::SeqCst) => Answer::Failed,
        true => Answer::Yes,
    })
}
