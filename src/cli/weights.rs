//! The flags that choose a semiring and a support, and what the weighted commands share.
//!
//! Invariant: this is the only place where a flag becomes a type of weights.

use std::io::Write;
use std::path::{Path, PathBuf};

use annotate_snippets::{Group, Level};
use anyhow::{Context, Result};
use clap::ValueEnum;
use fixre::weighted::{
    self, Automaton, Expression, Integer, LazyAutomaton, Log, Natural, Rational, Real, Semiring,
    Tropical, WeightError, WeightErrorKind,
};
use fixre::{Limit, Limits};

use crate::answer::Answer;
use crate::convert::Conversion;
use crate::files;
use crate::grammar::Source;
use crate::input::Input;
use crate::limits::{self, LimitArgs};
use crate::report;
use crate::words::Words;

#[derive(Clone, Copy, Debug, clap::Args)]
pub struct WeightArgs {
    /// The semiring of a weighted expression
    #[arg(long, value_name = "SEMIRING")]
    pub weights: Option<Weights>,
    /// What a derivative of a weighted expression is [default: linear]
    #[arg(long)]
    pub support: Option<Support>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Weights {
    /// Whether there is a match
    Bool,
    /// Natural numbers of any size, which count matches
    Nat,
    /// Integers of any size
    Int,
    /// Exact fractions
    Rat,
    /// Floats
    Real,
    /// Costs: steps add up, and the cheapest match wins
    Tropical,
    /// Negated natural logarithms of probabilities
    Log,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Support {
    /// One expression or none (Brzozowski)
    #[value(alias = "brzozowski")]
    Optional,
    /// A set of expressions (Antimirov)
    #[value(alias = "antimirov")]
    Set,
    /// A linear combination of expressions (Lombardy and Sakarovitch)
    Linear,
    /// Functions of linear combinations, which keep more automata finite
    Graded,
}

/// How to write an automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Text,
    Json,
    Dot,
}

/// Something to do with an expression, whatever its weights.
trait Job {
    fn run<W: Semiring>(self, expression: &Expression<W>) -> Result<Answer>;
}

impl WeightArgs {
    /// Writes the automaton of the expression in `source`.
    pub fn draw(
        self,
        source: &Source,
        format: Format,
        limits: Limits,
        out: &mut dyn Write,
    ) -> Result<Answer> {
        let (text, path) = match source {
            Source::File(path) => (files::definition(path, limits)?, Some(&**path)),
            Source::Text(text) => (text.clone(), None),
        };
        self.run(&text, path, limits, Draw { support: self.support(), format, limits, out })
    }

    fn support(self) -> weighted::Support {
        match self.support {
            Some(Support::Optional) => weighted::Support::Optional,
            Some(Support::Set) => weighted::Support::Set,
            Some(Support::Linear) | None => weighted::Support::Linear,
            Some(Support::Graded) => weighted::Support::Graded,
        }
    }

    fn run(self, text: &str, path: Option<&Path>, limits: Limits, job: impl Job) -> Result<Answer> {
        fn with<W: Semiring>(text: &str, limits: Limits, job: impl Job) -> Result<Answer> {
            job.run::<W>(&Expression::read(text, &[], limits)?)
        }
        let answer = match self.weights.unwrap_or(Weights::Nat) {
            Weights::Bool => with::<bool>(text, limits, job),
            Weights::Nat => with::<Natural>(text, limits, job),
            Weights::Int => with::<Integer>(text, limits, job),
            Weights::Rat => with::<Rational>(text, limits, job),
            Weights::Real => with::<Real>(text, limits, job),
            Weights::Tropical => with::<Tropical>(text, limits, job),
            Weights::Log => with::<Log>(text, limits, job),
        };
        answer.or_else(|error| {
            self.report(&error.downcast()?, text, path);
            Ok(Answer::Failed)
        })
    }

    fn report(self, error: &WeightError, text: &str, path: Option<&Path>) {
        let path = path.map_or("<expression>".into(), Path::to_string_lossy);
        let snippet = error.span().map(|span| report::snippet(text, span, &path, ""));
        let title = Level::ERROR.primary_title(report::printable(&error.kind().to_string()));
        let helps = self.helps(error.kind()).into_iter().map(|help| Level::HELP.message(help));
        report::print(&[Group::with_title(title)
            .elements(snippet.into_iter().flatten())
            .elements(helps)]);
    }

    fn helps(self, kind: &WeightErrorKind) -> Vec<String> {
        let mut helps = Vec::new();
        match kind {
            WeightErrorKind::Limit(error) => {
                if error.limit() == Limit::States && self.support != Some(Support::Graded) {
                    helps.push(
                        "the automaton may be infinite; --support graded is finite most often"
                            .into(),
                    );
                }
                helps.extend(limits::raising(error));
            }
            WeightErrorKind::UnknownFunction { name, .. } => {
                helps.push(format!("if these are letters, write `{name}.(`"));
            }
            WeightErrorKind::NotAWeight(_) | WeightErrorKind::NoStar(_)
                if self.weights.is_none() =>
            {
                helps.push("the weights are natural numbers unless --weights names others".into());
            }
            WeightErrorKind::OutOfRange if self.weights == Some(Weights::Real) => {
                helps
                    .push("--weights rat is exact, and --weights log has a far wider range".into());
            }
            _ => {}
        }
        helps
    }
}

struct Draw<'a> {
    support: weighted::Support,
    format: Format,
    limits: Limits,
    out: &'a mut dyn Write,
}

impl Job for Draw<'_> {
    fn run<W: Semiring>(self, expression: &Expression<W>) -> Result<Answer> {
        let automaton = Automaton::new(expression, self.support, self.limits)?;
        match self.format {
            Format::Text => write!(self.out, "{automaton}")?,
            Format::Json => writeln!(self.out, "{}", automaton.to_json())?,
            Format::Dot => write!(self.out, "{}", automaton.to_dot())?,
        }
        Ok(Answer::Yes)
    }
}

// An expression and some words for its tapes.
#[derive(Debug, clap::Args)]
pub struct QuestionArgs {
    /// A weighted expression, such as '<2>a*|x + b|\e'; leave it out with --from
    #[arg(value_name = "EXPR", required_unless_present = "from")]
    first: Option<String>,
    /// One word for each tape that is read
    #[arg(value_name = "WORD")]
    words: Vec<String>,
    /// Read the expression from a file
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
    /// Take each WORD as the name of a file that holds it, or - for standard input
    #[arg(long)]
    files: bool,
    #[command(flatten)]
    conversion: Conversion,
    #[command(flatten)]
    weights: WeightArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

/// Something to ask about some words, whatever the weights.
pub trait Question {
    fn ask<W: Semiring>(self, automaton: &mut LazyAutomaton<W>, words: &Words) -> Result<Answer>;
}

impl QuestionArgs {
    pub fn ask(self, question: impl Question) -> Result<Answer> {
        let (support, limits) = (self.weights.support(), self.limits.get());
        let mut operands = self.first.into_iter().chain(self.words);
        let text = match &self.from {
            Some(path) => files::definition(path, limits)?,
            None => operands.next().context("expected an expression")?,
        };
        let input = |word: String| match self.files {
            true => Input::file(word.into(), self.conversion),
            false => Input::text(word.into(), self.conversion),
        };
        let words = Words::read(operands.map(input), limits)?;
        self.weights.run(
            &text,
            self.from.as_deref(),
            limits,
            Ask { question, words, support, limits },
        )
    }
}

struct Ask<Q> {
    question: Q,
    words: Words,
    support: weighted::Support,
    limits: Limits,
}

impl<Q: Question> Job for Ask<Q> {
    fn run<W: Semiring>(self, expression: &Expression<W>) -> Result<Answer> {
        let mut automaton = LazyAutomaton::new(expression, self.support, self.limits);
        self.question.ask(&mut automaton, &self.words)
    }
}
