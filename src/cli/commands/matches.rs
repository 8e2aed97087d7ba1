//! `fixre match`.

use std::io::{BufRead, BufReader, Read, Write};
use std::time::Duration;

use anyhow::{Context, Result};
use clap::ValueEnum;
use fixre::{Engine, Limits, MatchError, Parser, Rejection, Symbols, Term};
use serde_json::{Value, json};

use super::Answer;
use crate::convert::without_newline;
use crate::files::{self, Bound};
use crate::input::{Input, InputArgs};
use crate::limits::LimitArgs;
use crate::progress::Progress;
use crate::rejection::{self, Excerpt, Recent};
use crate::report;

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
    let mut judge = Judge {
        parser: builder.build(&grammar)?,
        term: (args.engine == Method::Term).then(|| grammar.to_term(limits)).transpose()?,
        names_inputs: inputs.len() > 1,
        args: &args,
        limits,
        out,
        answer: Answer::Yes,
    };
    for input in &inputs {
        // One input that gets no verdict does not cost the others theirs.
        if let Err(error) = judge.input(input) {
            judge.failed(input, error)?;
        }
    }
    Ok(judge.answer)
}

struct Judge<'a> {
    parser: Parser,
    term: Option<Term>,
    names_inputs: bool,
    args: &'a Args,
    limits: Limits,
    out: &'a mut dyn Write,
    answer: Answer,
}

impl Judge<'_> {
    fn input(&mut self, input: &Input) -> Result<()> {
        if self.args.lines {
            return self.lines(input);
        } else if self.term.is_some() {
            let bytes = input.read(self.limits)?;
            let rejection = verdict(input, self.validate(&bytes))?;
            return self.print(input, rejection, Excerpt::whole(&bytes));
        }
        let mut reader = Recent::new(input.open(|reader, length| self.watch(reader, length))?);
        let result = self.parser.validate_reader(&mut reader);
        let excerpt = reader.excerpt();
        let (bytes, offset) = (excerpt.bytes.to_vec(), excerpt.offset);
        // This clears the progress bar.
        drop(reader);
        self.print(input, verdict(input, result)?, Excerpt { offset, ..Excerpt::whole(&bytes) })
    }

    fn lines(&mut self, input: &Input) -> Result<()> {
        let mut reader = BufReader::new(input.open(|reader, _| reader)?);
        let (name, bound) = (input.name(), Bound::of_input(self.limits));
        let (mut line, mut skipped) = (Vec::new(), (0, 0));
        loop {
            // Whoever is at the other end may wait for a verdict before giving the next line.
            if reader.buffer().is_empty() {
                self.out.flush()?;
            }
            line.clear();
            let read = reader.by_ref().take(bound.bytes).read_until(b'\n', &mut line);
            if read.with_context(|| files::unreadable(&name))? == 0 {
                return Ok(());
            }
            bound.check(&name, line.len())?;
            let bytes = without_newline(&line);
            let rejection = verdict(input, self.validate(bytes))?;
            self.print(input, rejection, Excerpt { skipped, ..Excerpt::whole(bytes) })?;
            skipped = (skipped.0 + 1, skipped.1 + line.len() as u64);
        }
    }

    fn validate(&self, bytes: &[u8]) -> Result<(), MatchError> {
        let Some(term) = &self.term else { return self.parser.validate(bytes) };
        let text = match self.args.input.symbols() {
            Symbols::Chars => String::from_utf8(bytes.to_vec()).ok(),
            Symbols::Bytes => Some(bytes.iter().copied().map(char::from).collect()),
        };
        if text.map(|text| term.matches(&text, self.limits)).transpose()? == Some(true) {
            return Ok(());
        }
        // A term can only say no. The parser says why.
        let disagreement =
            || MatchError::Io(std::io::Error::other("the engines disagree, which is a bug"));
        Err(self.parser.validate(bytes).err().unwrap_or_else(disagreement))
    }

    fn watch<R: Read>(&self, reader: R, length: Option<u64>) -> Progress<R> {
        Progress::new(reader, length, (!self.args.quiet).then_some(Duration::from_millis(500)))
    }

    fn print(
        &mut self,
        input: &Input,
        rejection: Option<Rejection>,
        excerpt: Excerpt<'_>,
    ) -> Result<()> {
        let (answer, verdict) = match rejection {
            None => (Answer::Yes, "accepted"),
            Some(_) => (Answer::No, "rejected"),
        };
        self.answer = self.answer.max(answer);
        let line = self.args.lines.then_some(excerpt.skipped.0 + 1);
        if self.args.json {
            let object = match &rejection {
                Some(rejection) => rejection::to_json(rejection, input, excerpt),
                None => line.map_or(json!({}), |line| json!({ "line": line })),
            };
            return self.print_json(input, verdict, object);
        } else if self.args.quiet {
            return Ok(());
        }
        match (self.names_inputs, line) {
            (true, Some(line)) => writeln!(self.out, "{input}:{line}: {verdict}")?,
            (true, None) => writeln!(self.out, "{input}: {verdict}")?,
            (false, Some(line)) => writeln!(self.out, "{line}: {verdict}")?,
            (false, None) => writeln!(self.out, "{verdict}")?,
        }
        if let Some(rejection) = rejection {
            self.out.flush()?;
            rejection::draw(&rejection, input, excerpt);
        }
        Ok(())
    }

    fn print_json(&mut self, input: &Input, verdict: &str, mut object: Value) -> Result<()> {
        (object["input"], object["verdict"]) = (json!(input.name()), json!(verdict));
        Ok(writeln!(self.out, "{object}")?)
    }

    fn failed(&mut self, input: &Input, error: anyhow::Error) -> Result<()> {
        if crate::is_closed_pipe(&error) {
            return Err(error);
        }
        self.answer = Answer::Failed;
        if self.args.json {
            self.print_json(input, "error", json!({ "message": error.root_cause().to_string() }))?;
        }
        self.out.flush()?;
        report::error(&error);
        Ok(())
    }
}

/// Tells a verdict from the lack of one.
fn verdict(input: &Input, result: Result<(), MatchError>) -> Result<Option<Rejection>> {
    match result {
        Ok(()) => Ok(None),
        Err(MatchError::Rejected(rejection)) => Ok(Some(rejection)),
        Err(error) => Err(error).with_context(|| format!("no verdict on {input}")),
    }
}
