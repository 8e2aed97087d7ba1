//! `fixre match`.

use std::io::{BufRead, BufReader, Read, Write};
use std::time::Duration;

use anyhow::{Context, Result};
use clap::ValueEnum;
use fixre::{Engine, Limits, MatchError, Parser, Term};
use serde_json::json;

use super::Answer;
use crate::convert::{decode, without_newline};
use crate::files::{self, Bound};
use crate::input::{Input, InputArgs, judge_each};
use crate::json;
use crate::limits::LimitArgs;
use crate::progress::Progress;
use crate::rejection::{self, Excerpt, Recent};

/// Input that takes longer than this gets a progress bar.
const PROGRESS_DELAY: Duration = Duration::from_millis(500);

/// Say whether the whole of each input is in a grammar's language
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  fixre match grammars/json.fix --text '[1, 2]'")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Judge each line by itself, without its line ending
    #[arg(long)]
    lines: bool,
    /// How to match; the verdicts are the same
    #[arg(long, default_value = "auto")]
    engine: Method,
    /// Print one JSON object for each verdict
    #[arg(long)]
    json: bool,
    /// Print no verdicts; the exit status tells
    #[arg(short, long, conflicts_with = "json")]
    quiet: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Method {
    /// A table of derivatives, and the chart if those swell
    Auto,
    /// Derivatives of the closed term: the definition, and very slow
    Term,
    /// The chart alone
    Chart,
}

pub fn run(args: Args, out: &mut dyn Write) -> Result<Answer> {
    let limits = args.limits.get();
    let (grammar, inputs) = args.input.load(limits)?;
    let engine = if args.engine == Method::Chart { Engine::Chart } else { Engine::Auto };
    let builder = Parser::builder().symbols(args.input.symbols()).engine(engine).limits(limits);
    let parser = &builder.build(&grammar)?;
    let term = (args.engine == Method::Term).then(|| grammar.to_term(limits)).transpose()?;
    judge_each(&inputs, args.json, out, |input, out| {
        let (term, is_named) = (term.as_ref(), inputs.len() > 1);
        Judge { args: &args, limits, parser, term, input, is_named, out }.run()
    })
}

/// Judges one input, and prints the verdicts.
struct Judge<'a> {
    args: &'a Args,
    limits: Limits,
    parser: &'a Parser,
    term: Option<&'a Term>,
    input: &'a Input,
    is_named: bool,
    out: &'a mut dyn Write,
}

impl Judge<'_> {
    fn run(&mut self) -> Result<Answer> {
        if self.args.lines {
            return self.lines();
        } else if self.term.is_some() {
            let bytes = self.input.read(self.limits)?;
            return self.print(self.validate(&bytes), Excerpt::whole(&bytes));
        }
        let delay = (!self.args.quiet).then_some(PROGRESS_DELAY);
        let mut recent = Recent::default();
        // The reader is dropped with this call, which clears its progress bar.
        let reader = self.input.open(|reader, length| Progress::new(reader, length, delay))?;
        let result = self.parser.validate_reader(recent.watch(reader));
        self.print(result, recent.excerpt())
    }

    fn lines(&mut self) -> Result<Answer> {
        let mut reader = BufReader::new(self.input.open(|reader, _| reader)?);
        let (name, bound) = (self.input.name(), Bound::of_input(self.limits));
        let (mut line, mut skipped, mut worst) = (Vec::new(), (0, 0), Answer::Yes);
        loop {
            // Whoever is at the other end may wait for a verdict before giving the next line.
            if reader.buffer().is_empty() {
                self.out.flush()?;
            }
            line.clear();
            let read = reader.by_ref().take(bound.bytes).read_until(b'\n', &mut line);
            if read.with_context(|| files::unreadable(&name))? == 0 {
                return Ok(worst);
            }
            bound.check(&name, line.len())?;
            let bytes = without_newline(&line);
            let excerpt = Excerpt { skipped, ..Excerpt::whole(bytes) };
            worst = worst.max(self.print(self.validate(bytes), excerpt)?);
            skipped = (skipped.0 + 1, skipped.1 + line.len() as u64);
        }
    }

    fn validate(&self, bytes: &[u8]) -> Result<(), MatchError> {
        let Some(term) = self.term else { return self.parser.validate(bytes) };
        let text = decode(bytes, self.args.input.symbols());
        if text.map(|text| term.matches(&text, self.limits)).transpose()? == Some(true) {
            return Ok(());
        }
        // A term can only say no. The parser says why.
        Err(self.parser.validate(bytes).expect_err("the parser agrees with the term"))
    }

    fn print(&mut self, result: Result<(), MatchError>, excerpt: Excerpt<'_>) -> Result<Answer> {
        let input = self.input;
        let (answer, verdict, rejection) = match result {
            Ok(()) => (Answer::Yes, "accepted", None),
            Err(MatchError::Rejected(rejection)) => (Answer::No, "rejected", Some(rejection)),
            Err(error) => return Err(error).context(format!("no verdict on {input}")),
        };
        let line = self.args.lines.then_some(excerpt.skipped.0 + 1);
        if self.args.json {
            let object = match &rejection {
                Some(rejection) => rejection::to_json(rejection, input, excerpt),
                None => line.map_or(json!({}), |line| json!({ "line": line })),
            };
            json::print_verdict(self.out, &input.name(), verdict, object)?;
        } else if !self.args.quiet {
            match (self.is_named, line) {
                (true, Some(line)) => writeln!(self.out, "{input}:{line}: {verdict}")?,
                (true, None) => writeln!(self.out, "{input}: {verdict}")?,
                (false, Some(line)) => writeln!(self.out, "{line}: {verdict}")?,
                (false, None) => writeln!(self.out, "{verdict}")?,
            }
            if let Some(rejection) = rejection {
                self.out.flush()?;
                rejection::draw(&rejection, input, excerpt);
            }
        }
        Ok(answer)
    }
}
