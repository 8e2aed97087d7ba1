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
    let report = parser.examine_ambiguity(longest).context("no answer on ambiguity")?;
    match *report.shortest() {
        AmbiguitySearch::Ambiguous(ref text) => {
            writeln!(out, "ambiguous: yes, a shortest such text is {text:?}")?;
        }
        AmbiguitySearch::Unambiguous => writeln!(out, "ambiguous: no")?,
        AmbiguitySearch::Undecided { checked_length, limit } => match report.text() {
            Some(text) => {
                write!(out, "ambiguous: yes, one such text is {text:?}")?;
                writeln!(out, ", and there is none up to length {checked_length}")?;
            }
            None => {
                let stop = match limit {
                    Some(error) => flag(error.limit()).unwrap_or("a limit"),
                    None if checked_length < longest => {
                        "tokens for which it found no text with two trees"
                    }
                    None => "--max-length",
                };
                write!(out, "ambiguous: unknown, but not up to length {checked_length}")?;
                writeln!(out, ", where the search stopped at {stop}")?;
            }
        },
    }
    let Some(text) = report.text() else { return Ok(()) };
    parser.forest(text)?.ambiguity()?.map_or(Ok(()), |found| print_readings(&found, out))
}

/// Prints where the ambiguity is, and its two readings.
pub fn print_readings(ambiguity: &Ambiguity<'_>, out: &mut dyn Write) -> Result<()> {
    let (rule, [first, second]) = (printable(ambiguity.name()), ambiguity.readings());
    writeln!(out, "`{rule}` can read {:?} in more than one way", ambiguity.span())?;
    Ok(writeln!(out, "\n{first}\n\n{second}")?)
}
