//! Places in a text, and a safe way to show text that someone else wrote.

use std::fmt::{self, Write};

/// A place in a text. It prints as `line:column`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location {
    offset: u64,
    line: u64,
    column: u64,
}

impl Location {
    pub(crate) const START: Location = Location { offset: 0, line: 1, column: 1 };

    /// The place `offset` bytes into `text`.
    pub(crate) fn of(text: &str, offset: usize) -> Location {
        Location::START.after(&text.as_bytes()[..offset.min(text.len())], Symbols::Chars)
    }

    /// The place reached by reading `text` from here.
    pub(crate) fn after(self, text: &[u8], symbols: Symbols) -> Location {
        let (column, last_line) = match memchr::memrchr(b'\n', text) {
            Some(end) => (1, &text[end + 1..]),
            None => (self.column, text),
        };
        let width = match symbols {
            Symbols::Bytes => last_line.len(),
            Symbols::Chars if last_line.is_ascii() => last_line.len(),
            Symbols::Chars => last_line.iter().filter(|&&byte| !is_continuation(byte)).count(),
        };
        Location {
            offset: self.offset + text.len() as u64,
            line: self.line + memchr::memchr_iter(b'\n', text).count() as u64,
            column: column + width as u64,
        }
    }

    /// The number of bytes before this place.
    pub fn offset(self) -> u64 {
        self.offset
    }

    /// The line, from 1. A line feed ends a line.
    pub fn line(self) -> u64 {
        self.line
    }

    /// The column, from 1, counted in symbols.
    pub fn column(self) -> u64 {
        self.column
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

/// What the symbols of a grammar stand for in the input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Symbols {
    /// Unicode scalar values, encoded as UTF-8. Other input is not a member.
    #[default]
    Chars,
    /// Octets: the symbols U+0000 to U+00FF stand for the bytes of the same value.
    Bytes,
}

/// Whether `byte` goes on with a UTF-8 sequence rather than starting one.
pub(crate) fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

/// Whether `symbol` shows as itself: it is visible or a plain space, and cannot drive a terminal.
pub(crate) fn is_printable(symbol: char) -> bool {
    matches!(symbol, '\\' | '"' | '\'') || symbol.escape_debug().len() == 1
}

/// Writes `symbol`, with a backslash if it is among `special`, or as an escape if unprintable.
pub(crate) fn write_escaped(out: &mut impl Write, symbol: char, special: &str) -> fmt::Result {
    match symbol {
        '\n' => out.write_str("\\n"),
        '\r' => out.write_str("\\r"),
        '\t' => out.write_str("\\t"),
        _ if special.contains(symbol) => write!(out, "\\{symbol}"),
        _ if is_printable(symbol) => out.write_char(symbol),
        _ => write!(out, "{}", symbol.escape_unicode()),
    }
}

/// JSON with more escapes than it needs: one for each character that would not show, and if
/// `is_ascii` for each beyond ASCII too. It is public only for the binary.
#[cfg(feature = "json")]
#[doc(hidden)]
pub fn escaped_json(value: &serde_json::Value, is_ascii: bool) -> String {
    let mut text = String::new();
    for symbol in value.to_string().chars() {
        if symbol < '\u{7F}' || !is_ascii && is_printable(symbol) {
            text.push(symbol);
        } else {
            let mut units = [0; 2];
            text.extend(symbol.encode_utf16(&mut units).iter().map(|it| format!("\\u{it:04x}")));
        }
    }
    text
}

/// Shows text as a string literal of the native notation, which is safe on a terminal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        self.0.chars().try_for_each(|symbol| write_escaped(f, symbol, "\"\\"))?;
        f.write_char('"')
    }
}

/// Shows text with what is unprintable escaped, and nothing else changed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Escaped<'a>(pub &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|symbol| write_escaped(f, symbol, ""))
    }
}
