//! `fixre completions`.

use std::io::Write;

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

use super::Answer;

/// Print a script that completes fixre's commands and flags in a shell
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  source <(fixre completions bash)")]
pub struct Args {
    /// The shell to write the script for
    shell: Shell,
}

pub fn run(args: Args, out: &mut dyn Write) -> Result<Answer> {
    // `generate` panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut crate::Cli::command(), "fixre", &mut script);
    out.write_all(&script)?;
    Ok(Answer::Yes)
}
