//! `fixre weigh`.

use std::io::Write;

use anyhow::Result;
use fixre::weighted::{LazyAutomaton, Semiring};
use serde_json::json;

use super::Answer;
use crate::json;
use crate::weights::{Question, QuestionArgs};
use crate::words::Words;

/// Print the weight that a weighted expression gives to one word for each tape
///
/// The weights are natural numbers unless --weights names others. The exit status is 0 for any
/// weight, even zero.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Print an object with the `weight`, as a string
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    question: QuestionArgs,
}

const EXAMPLES: &str = r"Examples:
  fixre weigh --weights nat '[^]* ana [^]*' banana
  fixre weigh --weights tropical '([^]{=} + <1>[^]?|[^]?)*' kitten sitting";

pub fn run(args: Args, out: &mut dyn Write) -> Result<Answer> {
    args.question.ask(Weigh { json: args.json, out })
}

struct Weigh<'a> {
    json: bool,
    out: &'a mut dyn Write,
}

impl Question for Weigh<'_> {
    fn ask<W: Semiring>(self, automaton: &mut LazyAutomaton<W>, words: &Words) -> Result<Answer> {
        let weight = automaton.weigh(&words.texts())?;
        if self.json {
            json::print(self.out, &json!({"weight": weight.to_string()}))?;
        } else {
            writeln!(self.out, "{weight}")?;
        }
        if weight.is_zero() {
            self.out.flush()?;
            words.explain_nothing(|others| automaton.weigh(others).is_ok_and(|it| !it.is_zero()));
        }
        Ok(Answer::Yes)
    }
}
