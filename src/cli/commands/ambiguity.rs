//! Prints an ambiguity, for `fixre check --ambiguity` and `fixre parse --ambiguity`.

use std::io::Write;

use anyhow::{Context, Result};
use fixre::tree::{Ambiguity, AmbiguitySearch};
use fixre::{Grammar, Limits, Parser};

use crate::limits::flag;
use crate::report::printable;

/// Searches the texts of up to `longest` symbols for an ambiguous one, and prints what comes of it.
pub fn search(
    grammar: &Grammar,
    longest: usize,
    limits: Limits,
    out: &mut dyn Write,
) -> Result<()> {
    let parser = Parser::builder().limits(limits).build(grammar)?;
    out.flush()?;
    match parser.find_ambiguity(longest).context("no answer on ambiguity")? {
        AmbiguitySearch::Ambiguous(text) => {
            writeln!(out, "ambiguous: yes, a shortest such text is {text:?}")?;
            let found = parser.forest(&text)?.ambiguity()?;
            found.map_or(Ok(()), |found| print_readings(&found, out))
        }
        AmbiguitySearch::Unambiguous => Ok(writeln!(out, "ambiguous: no")?),
        AmbiguitySearch::Undecided { checked_length, limit: None } if checked_length < longest => {
            write!(out, "ambiguous: unknown, but not up to length {checked_length}")?;
            Ok(writeln!(out, ", where the search stopped at tokens for which it found no text")?)
        }
        AmbiguitySearch::Undecided { checked_length, limit } => {
            let stop = limit.map_or(Some("--max-length"), |error| flag(error.limit()));
            write!(out, "ambiguous: unknown, but not up to length {checked_length}")?;
            Ok(writeln!(out, ", where the search stopped at {}", stop.unwrap_or("a limit"))?)
        }
    }
}

/// Prints where the ambiguity is, and its two readings.
pub fn print_readings(ambiguity: &Ambiguity<'_>, out: &mut dyn Write) -> Result<()> {
    let (rule, [first, second]) = (printable(ambiguity.name()), ambiguity.readings());
    writeln!(out, "`{rule}` can read {:?} in more than one way", ambiguity.span())?;
    Ok(writeln!(out, "\n{first}\n\n{second}")?)
}
