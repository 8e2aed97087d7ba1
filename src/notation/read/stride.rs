//! Ranges that seem to go on from the alternative before them by steps, as `0 | 2 | ... | 8` does.

use super::{DraftBuilder, Result};
use crate::charset::CharSet;
use crate::notation::diagnostic::{Diagnostic, Span};
use crate::term::Term;

/// Adds a range that was written with an ellipsis, with a warning if it may have been meant to skip.
pub(super) fn range(set: CharSet, span: Span, builder: &mut DraftBuilder<'_>) -> Result {
    if let Some(stride) = stride(&builder.text()[..span.start], &set) {
        let message = format!("a range has every character, and does not go by steps of {stride}");
        builder.report(Diagnostic::guess(span.clone(), message).with_help("list the characters"));
    }
    builder.pattern(Term::set(set), span)
}

/// The step that leads from an alternative at the end of `before` to both ends of `range`.
fn stride(before: &str, range: &CharSet) -> Option<u32> {
    let before = before.trim_end().strip_suffix('|')?.trim_end().trim_end_matches(['"', '\'']);
    let mut symbols = before.chars();
    let (earlier, low, high) =
        (symbols.next_back()?, range.chars().next()?, range.chars().next_back()?);
    let is_alone = !symbols.next_back().is_some_and(char::is_alphanumeric);
    let kinds = [char::is_ascii_digit, char::is_ascii_lowercase, char::is_ascii_uppercase];
    let is_alike = kinds.iter().any(|is| [earlier, low, high].iter().all(is));
    let [earlier, low, high] = [earlier, low, high].map(u32::from);
    let stride = low.checked_sub(earlier).filter(|&stride| stride > 1)?;
    (is_alone && is_alike && (high - low).is_multiple_of(stride)).then_some(stride)
}
