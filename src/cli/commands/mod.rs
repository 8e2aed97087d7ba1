//! The subcommands, one to a file. Each has an `Args`, and a `run` that writes its results to `out`.

use std::io::Write;

use anyhow::Result;
use clap::Subcommand;

mod completions;

/// What a command found, which decides the exit status. A worse answer is greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Answer {
    Yes,
    No,
    /// There was an error, and the command has reported it.
    Failed,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    Completions(completions::Args),
}

impl Command {
    pub fn run(self, out: &mut dyn Write) -> Result<Answer> {
        match self {
            Command::Completions(args) => completions::run(args, out),
        }
    }
}
