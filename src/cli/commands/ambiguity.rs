//! Prints an ambiguity, for `fixre check --ambiguity` and `fixre parse --ambiguity`.

use std::io::Write;

use anyhow::Result;
use fixre::tree::Ambiguity;

use crate::report::printable;

/// Prints where the ambiguity is, and its two readings.
pub fn print_readings(ambiguity: &Ambiguity<'_>, out: &mut dyn Write) -> Result<()> {
    let (rule, [first, second]) = (printable(ambiguity.name()), ambiguity.readings());
    writeln!(out, "`{rule}` can read {:?} in more than one way", ambiguity.span())?;
    Ok(writeln!(out, "\n{first}\n\n{second}")?)
}
