//! The subcommands, one to a file. Each has an `Args`, and a `run` that writes its results to `out`.

use std::io::Write;

use anyhow::Result;
use clap::Subcommand;

use crate::answer::Answer;

mod ambiguity;
mod automaton;
mod check;
mod completions;
mod diff;
mod fuzz;
mod generate;
mod matches;
mod parse;
mod show;
mod trace;
mod transduce;
mod weigh;

#[derive(Debug, Subcommand)]
pub enum Command {
    Match(matches::Args),
    Trace(trace::Args),
    Parse(parse::Args),
    Check(check::Args),
    Show(show::Args),
    Gen(generate::Args),
    Diff(diff::Args),
    Fuzz(fuzz::Args),
    Automaton(automaton::Args),
    Weigh(weigh::Args),
    Transduce(transduce::Args),
    Completions(completions::Args),
}

impl Command {
    pub fn run(self, out: &mut dyn Write) -> Result<Answer> {
        match self {
            Command::Match(args) => matches::run(args, out),
            Command::Trace(args) => trace::run(args, out),
            Command::Parse(args) => parse::run(args, out),
            Command::Check(args) => check::run(args, out),
            Command::Show(args) => show::run(args, out),
            Command::Gen(args) => generate::run(args, out),
            Command::Diff(args) => diff::run(args, out),
            Command::Fuzz(args) => fuzz::run(args, out),
            Command::Automaton(args) => automaton::run(args, out),
            Command::Weigh(args) => weigh::run(args, out),
            Command::Transduce(args) => transduce::run(args, out),
            Command::Completions(args) => completions::run(args, out),
        }
    }
}
