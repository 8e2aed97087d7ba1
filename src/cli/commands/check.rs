//! `fixre check`.

use std::io::Write;

use anyhow::Result;

use super::Answer;
use crate::grammar::GrammarArgs;
use crate::limits::LimitArgs;
use crate::report;

/// More diagnostics than this would not be read.
const MOST_DIAGNOSTICS: usize = 500;

/// Report the errors and warnings of a grammar, and some facts about its language
///
/// The exit status is 0 if the grammar is usable, even with warnings, and 2 if not.
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  fixre check grammars/json.fix")]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args, out: &mut dyn Write) -> Result<Answer> {
    let found = args.grammar.check(args.limits.get())?;
    report::diagnostics(found.diagnostics(), MOST_DIAGNOSTICS);
    let Some(grammar) = found.grammar() else { return Ok(Answer::Failed) };
    writeln!(out, "rules: {}", grammar.rules().len())?;
    Ok(Answer::Yes)
}
