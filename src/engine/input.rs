//! How the symbols of a grammar are spelled as bytes of input.

use crate::charset::CharSet;
use crate::text::{Symbols, is_continuation};

/// Input is taken in blocks of this size, which stay in the first-level cache from being validated
/// to being matched.
const BLOCK: usize = 32 << 10;

impl Symbols {
    /// The symbols that input can hold.
    pub(crate) fn all(self) -> CharSet {
        match self {
            Symbols::Chars => CharSet::full(),
            Symbols::Bytes => CharSet::from('\0'..='\u{FF}'),
        }
    }

    /// The bytes of `symbol`, which is one of [`Symbols::all`].
    pub(crate) fn encode(self, symbol: char, buffer: &mut [u8; 4]) -> &[u8] {
        match (self, u8::try_from(symbol)) {
            (Symbols::Bytes, Ok(byte)) => {
                buffer[0] = byte;
                &buffer[..1]
            }
            _ => symbol.encode_utf8(buffer).as_bytes(),
        }
    }

    /// The bytes of each symbol of `text`.
    pub(crate) fn encode_all(self, text: &str) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(text.len());
        text.chars().for_each(|symbol| bytes.extend(self.encode(symbol, &mut [0; 4])));
        bytes
    }

    /// Splits a block of whole, valid symbols from the start of `input`. The block is empty only if
    /// `input` does not start with one.
    #[inline]
    pub(crate) fn split_block(self, input: &[u8]) -> (&[u8], &[u8]) {
        let block = &input[..input.len().min(BLOCK)];
        let valid = match self {
            Symbols::Chars if !block.is_ascii() => simdutf8::compat::from_utf8(block)
                .map_or_else(|error| error.valid_up_to(), str::len),
            _ => block.len(),
        };
        input.split_at(valid)
    }

    /// The length of the symbol that starts with `first`.
    #[inline]
    pub(crate) fn width(self, first: u8) -> usize {
        if self == Symbols::Bytes { 1 } else { first.leading_ones().max(1) as usize }
    }

    /// The start of the symbol that holds position `at` of a block.
    #[inline]
    pub(crate) fn start_of_symbol(self, block: &[u8], mut at: usize) -> usize {
        while self == Symbols::Chars && block.get(at).copied().is_some_and(is_continuation) {
            at -= 1;
        }
        at
    }
}

/// Whether `bytes` are the start of one character, but not all of it.
pub(crate) fn is_partial_char(bytes: &[u8]) -> bool {
    let start = &bytes[..bytes.len().min(4)];
    str::from_utf8(start)
        .is_err_and(|error| error.valid_up_to() == 0 && error.error_len().is_none())
}

/// The characters whose encodings start with `started`, which is empty or a partial character.
pub(crate) fn completions(started: &[u8]) -> CharSet {
    // The second byte has a narrower range than the others after some first bytes.
    let padded = |seconds: [u8; 3], filler: u8| {
        seconds.into_iter().find_map(|second| {
            let mut bytes = [0, second, filler, filler];
            bytes[..started.len()].copy_from_slice(started);
            bytes.utf8_chunks().next()?.valid().chars().next()
        })
    };
    match (padded([0x80, 0x90, 0xA0], 0x80), padded([0xBF, 0x9F, 0x8F], 0xBF)) {
        (Some(low), Some(high)) if !started.is_empty() => CharSet::from(low..=high),
        _ => CharSet::full(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn completions_are_the_characters_with_that_start() {
        for started in
            [&b"\xC3"[..], b"\xE0", b"\xED", b"\xF0", b"\xF4", b"\xE2\x82", b"\xF0\x9F\xA6"]
        {
            let has_start =
                |symbol: &char| symbol.encode_utf8(&mut [0; 4]).as_bytes().starts_with(started);
            assert_eq!(completions(started), CharSet::full().chars().filter(has_start).collect());
        }
    }
}
