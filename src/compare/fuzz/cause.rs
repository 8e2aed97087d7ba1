//! Whether two findings have one cause.
//!
//! A parser is a black box, so this goes by what shows: the shape of the shrunk input, the place
//! where the grammar stops, and the parser's message.

use super::{Fault, Finding};
use crate::generate::Generator;
use crate::parser::Found;

/// An input that does not shrink to this many bytes is at some limit of length or depth.
const LONG: usize = 100;
/// Past this many symbols a message tends to give circumstances, not the cause.
const GIST: usize = 56;

/// Whether `new` shows what `known` does. `messages_differ` says that the parser has several.
pub(super) fn is_same(
    generator: &Generator,
    known: &Finding,
    new: &Finding,
    messages_differ: bool,
) -> bool {
    if known.fault != new.fault {
        return false;
    }
    let words = [known, new].map(stray_word);
    if let (Fault::AcceptsNonMember, Some(known), Some(new)) =
        (known.fault, &known.rejection, &new.rejection)
    {
        let is_same_place = known.next_symbols() == new.next_symbols() && words[0] == words[1];
        return match (known.found(), new.found()) {
            // A parser that takes an odd symbol for white space does so in many places.
            (Found::Char(known), Found::Char(new)) if known == new => {
                is_same_place || !matches!(new, ' '..='~' | '\t' | '\n' | '\r')
            }
            (Found::Char(known), Found::Char(new)) => {
                is_same_place && generator.is_alike(known, new)
            }
            (known, new) => is_same_place && known == new,
        };
    }
    let is_same_message = gist(&known.message) == gist(&new.message);
    match [known, new].map(|finding| finding.text.len() > LONG) {
        [false, false] => shape(&known.text) == shape(&new.text),
        [true, true] => is_same_message,
        [false, true] => is_same_message && messages_differ,
        // A short input says more than a long one, even of the same cause.
        [true, false] => false,
    }
}

/// The word at which the grammar stops, if it has several letters: a keyword of the parser's own.
fn stray_word(finding: &Finding) -> Option<&str> {
    let rest = finding.text.get(finding.rejection.as_ref()?.location().offset() as usize..)?;
    rest.split(|symbol: char| !symbol.is_ascii_alphabetic()).next().filter(|word| word.len() > 1)
}

/// The start of a message, without its numbers and quotations, which tend to come from the input.
pub(super) fn gist(message: &str) -> String {
    let unquoted = message.split(['"', '\'', '`']).step_by(2).flat_map(str::chars);
    unquoted.filter(|symbol| !symbol.is_ascii_digit()).take(GIST).collect()
}

/// A text with each number, and each run of white space or of symbols past ASCII, as one symbol.
fn shape(text: &str) -> Vec<char> {
    let kind = |symbol: char| match symbol {
        '0'..='9' => '0',
        '\t' | '\n' | '\r' => ' ',
        '\0'..='\u{1F}' => '\0',
        '\u{80}'.. => '\u{80}',
        _ => symbol.to_ascii_lowercase(),
    };
    let mut kinds: Vec<char> = text.chars().map(kind).collect();
    kinds.dedup_by(|next, last| next == last && matches!(last, '0' | ' ' | '\u{80}'));
    kinds
}
