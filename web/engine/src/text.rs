//! Places as JavaScript counts them, and long texts cut short.
//!
//! Invariant: a place is never past the end of its text, nor within a surrogate pair.

use std::fmt::Display;
use std::io::Write;
use std::ops::Range;

use fixre::{Found, Rejection};
use serde_json::{Value, json};

/// For each byte of a text, and for its end, the number of UTF-16 units before its character.
pub struct Places(Vec<usize>);

impl Places {
    pub fn new(text: &str) -> Places {
        let (mut units, mut before) = (Vec::with_capacity(text.len() + 1), 0);
        for symbol in text.chars() {
            units.extend(std::iter::repeat_n(before, symbol.len_utf8()));
            before += symbol.len_utf16();
        }
        units.push(before);
        Places(units)
    }

    pub fn span(&self, bytes: Range<usize>) -> [usize; 2] {
        [bytes.start, bytes.end].map(|offset| self.0[offset.min(self.0.len() - 1)])
    }
}

/// Where and why `text` was rejected.
pub fn rejection(rejection: &Rejection, text: &str) -> Value {
    let (location, length) = match (rejection.reserved(), rejection.found()) {
        (Some(reserved), _) => (reserved.location(), reserved.word().len()),
        (None, Found::Char(symbol)) => {
            (rejection.location(), rejection.token().map_or(0, str::len).max(symbol.len_utf8()))
        }
        (None, _) => (rejection.location(), 0),
    };
    let notes = [
        rejection.cause().map(|cause| cause.to_string()),
        rejection.unclosed().map(ToString::to_string),
    ];
    let start = location.offset() as usize;
    json!({
        "message": rejection.message(),
        "notes": Value::from_iter(notes.into_iter().flatten()),
        "place": location.to_string(),
        "span": Places::new(text).span(start..start + length),
    })
}

/// The value as text, with `…` for what lies beyond `room` bytes. That part is never written, for
/// an expression that shares its parts can be exponentially long.
pub fn clipped(value: &dyn Display, room: usize) -> String {
    let mut bytes = vec![0; room];
    let mut rest = &mut bytes[..];
    let is_whole = write!(rest, "{value}").is_ok();
    let length = room - rest.len();
    let text = bytes[..length].utf8_chunks().next().map_or("", |chunk| chunk.valid());
    if is_whole { text.into() } else { format!("{text}…") }
}
