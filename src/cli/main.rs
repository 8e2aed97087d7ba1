//! The `fixre` command. Each subcommand reads its input, calls the library and prints.

mod answer;
mod commands;
mod convert;
mod directory;
mod encoding;
mod files;
mod generator;
mod grammar;
mod input;
mod json;
mod limits;
mod progress;
mod rejection;
mod report;
mod weights;
mod words;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::Parser;

use crate::answer::Answer;
use crate::commands::Command;

/// Match, parse, generate and compare with any grammar.
///
/// The exit status is 0 for yes, 1 for no, and 2 for an error or a limit.
#[derive(Debug, Parser)]
#[command(name = "fixre", version, after_help = EXAMPLE)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLE: &str = r#"Example:
  fixre match -e 'fix x = "" | "a" x "b"' --text aabb"#;

fn main() -> ExitCode {
    let mut out = BufWriter::new(io::stdout().lock());
    let answer = Cli::parse().command.run(&mut out);
    let flushed = out.flush();
    match answer.and_then(|answer| Ok(flushed.map(|()| answer)?)) {
        Ok(answer) => answer.into(),
        // The reader has all that it wants, but there is no answer to give.
        Err(error) if report::is_closed_pipe(&error) => Answer::Failed.into(),
        Err(error) => {
            report::error(&error);
            Answer::Failed.into()
        }
    }
}
