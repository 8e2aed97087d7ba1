//! `fixre transduce`.

use std::io::Write;
use std::num::NonZeroUsize;

use annotate_snippets::{Group, Level};
use anyhow::Result;
use fixre::weighted::{LazyAutomaton, Order, Semiring};
use serde_json::json;

use super::Answer;
use crate::json;
use crate::report;
use crate::weights::{Question, QuestionArgs};
use crate::words::Words;

/// The number of outputs when `-n` does not give one. There may be no end to them.
const USUAL_COUNT: usize = 100;

/// Print the outputs that a weighted expression relates to an input, the best first
///
/// The last tape is the output, and each other tape takes a WORD. A line has an output, a tab and
/// a weight. The weights are natural numbers unless --weights names others. The exit status is 1 if
/// there is no output.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Stop after this many outputs [default: 100]
    #[arg(short = 'n', long, value_name = "N")]
    count: Option<NonZeroUsize>,
    /// Print the shortest first, which can take far less work
    #[arg(long)]
    shortest: bool,
    /// Print an object for each, with the `output` and its `weight` as strings
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    question: QuestionArgs,
}

const EXAMPLES: &str = r"Examples:
  fixre transduce '(a{+}|x + b{+}|y)*' aaba
  fixre transduce --weights tropical -n 5 '([^]{=} + <1>[a-z]?|[a-z]?)*' cat";

pub fn run(args: Args, out: &mut dyn Write) -> Result<Answer> {
    let order = if args.shortest { Order::Shortest } else { Order::Best };
    args.question.ask(Transduce { count: args.count, order, json: args.json, out })
}

struct Transduce<'a> {
    count: Option<NonZeroUsize>,
    order: Order,
    json: bool,
    out: &'a mut dyn Write,
}

impl Question for Transduce<'_> {
    fn ask<W: Semiring>(self, automaton: &mut LazyAutomaton<W>, words: &Words) -> Result<Answer> {
        let mut outputs = automaton.transduce(&words.texts(), self.order)?;
        if outputs.order() != self.order {
            note("no output is sure to be the best, so the shortest come first");
        }
        let mut answer = Answer::No;
        for found in outputs.by_ref().take(self.count.map_or(USUAL_COUNT, NonZeroUsize::get)) {
            let (output, weight) = found?;
            if self.json {
                json::print(self.out, &json!({"output": output, "weight": weight.to_string()}))?;
            } else {
                writeln!(self.out, "{}\t{weight}", report::printable(&output))?;
            }
            // The next one may be long in coming.
            self.out.flush()?;
            answer = Answer::Yes;
        }
        if self.count.is_none() && outputs.next().is_some() {
            note(&format!("stopped after {USUAL_COUNT} outputs; -n asks for more"));
        }
        if answer == Answer::No {
            words.explain_nothing(|others| {
                let outputs = automaton.transduce(others, Order::Shortest);
                outputs.is_ok_and(|mut outputs| matches!(outputs.next(), Some(Ok(_))))
            });
        }
        Ok(answer)
    }
}

fn note(message: &str) {
    report::print(&[Group::with_title(Level::NOTE.primary_title(message))]);
}
