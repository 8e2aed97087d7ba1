//! Shows why input was rejected: drawn like a compiler's error, or as JSON.

use std::io::{self, Read};

use annotate_snippets::{Group, Level};
use fixre::{Cause, Found, Location, Rejection};
use serde_json::{Value, json};

use crate::input::Input;
use crate::{encoding, report};

/// This many bytes on either side of the wrong symbol are enough for a snippet.
const CONTEXT: usize = 512;

/// A part of an input, with its place in the whole.
#[derive(Clone, Copy, Debug)]
pub struct Excerpt<'a> {
    pub bytes: &'a [u8],
    /// The offset, as the parser counted, at which `bytes` start.
    pub offset: u64,
    /// The lines and bytes of the input before all that the parser was given.
    pub skipped: (u64, u64),
}

impl<'a> Excerpt<'a> {
    pub fn whole(bytes: &'a [u8]) -> Excerpt<'a> {
        Excerpt { bytes, offset: 0, skipped: (0, 0) }
    }

    fn split_at(self, location: Location) -> (&'a [u8], &'a [u8]) {
        self.bytes.split_at((location.offset() - self.offset) as usize)
    }
}

/// The last of what has passed through a reader.
#[derive(Debug, Default)]
pub struct Recent {
    bytes: Vec<u8>,
    offset: u64,
}

impl Recent {
    pub fn watch(&mut self, reader: impl Read) -> impl Read {
        Watched(reader, self)
    }

    pub fn excerpt(&self) -> Excerpt<'_> {
        Excerpt { offset: self.offset, ..Excerpt::whole(&self.bytes) }
    }
}

struct Watched<'a, R>(R, &'a mut Recent);

impl<R: Read> Read for Watched<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (length, Recent { bytes, offset }) = (self.0.read(buffer)?, &mut *self.1);
        *offset += bytes.drain(..bytes.len().saturating_sub(CONTEXT)).len() as u64;
        bytes.extend_from_slice(&buffer[..length]);
        Ok(length)
    }
}

/// Draws the rejection on standard error.
pub fn draw(rejection: &Rejection, input: &Input, excerpt: Excerpt<'_>) {
    let location = rejection.location();
    let (before, rest) = excerpt.split_at(location);
    let before =
        before[before.len().saturating_sub(CONTEXT)..].rsplit(|&byte| byte == b'\n').next();
    let before = lossless(before.unwrap_or_default(), input);
    let (marked, after) = rest[..rest.len().min(CONTEXT)].split_at(match rejection.found() {
        Found::Char(symbol) => symbol.len_utf8(),
        Found::Byte(_) => 1 + usize::from(undecoded(rest, input).is_some()),
        Found::End => 0,
    });
    let (line, column) = (excerpt.skipped.0 + location.line(), location.column());
    let parts = [&*before, &lossless(marked, input), &lossless(after, input)];
    let elements = report::marked_line(parts, &input.name(), (line, column), "");

    let mut notes = Vec::new();
    if let Some((cause, help)) = explain(rejection, input) {
        notes.extend([Level::NOTE.message(cause), Level::HELP.message(help)]);
    }
    let title = Level::ERROR.primary_title(worded(rejection, input, excerpt).1);
    report::print(&[Group::with_title(title).elements(elements).elements(notes)]);
}

/// The fields that describe the rejection.
pub fn to_json(rejection: &Rejection, input: &Input, excerpt: Excerpt<'_>) -> Value {
    let location = rejection.location();
    let (cause, help) = explain(rejection, input).unzip();
    let (found, message) = worded(rejection, input, excerpt);
    json!({
        "offset": excerpt.skipped.1 + location.offset(),
        "line": excerpt.skipped.0 + location.line(),
        "column": location.column(),
        "found": match found {
            Found::Char(symbol) => json!(symbol),
            Found::Byte(byte) => json!(byte),
            Found::End => Value::Null,
        },
        "expected": Vec::from_iter(rejection.expected().iter().map(ToString::to_string)),
        "message": message,
        "cause": cause,
        "help": help,
    })
}

/// What was found, and the message. A byte that did not decode is named as it was in the input.
fn worded(rejection: &Rejection, input: &Input, excerpt: Excerpt<'_>) -> (Found, String) {
    let (found, message) = (rejection.found(), rejection.message());
    let original = undecoded(excerpt.split_at(rejection.location()).1, input).map(Found::Byte);
    match original.zip(message.strip_suffix(&found.to_string())) {
        Some((original, start)) => (original, format!("{start}{original}")),
        None => (original.unwrap_or(found), message),
    }
}

/// The likely cause, and the flag that deals with it.
fn explain(rejection: &Rejection, input: &Input) -> Option<(String, &'static str)> {
    let cause = rejection.cause()?;
    Some((describe(cause, input), remedy(cause)?))
}

/// `cause` in words.
pub fn describe(cause: Cause, input: &Input) -> String {
    match input.conversion.encoding.filter(|_| cause == Cause::InvalidUtf8) {
        Some(encoding) => format!("the input is not valid {}", encoding.name()),
        None => cause.to_string(),
    }
}

/// The flag that deals with `cause`. After `, and` comes another, which not every command has.
pub fn remedy(cause: Cause) -> Option<&'static str> {
    Some(match cause {
        Cause::ByteOrderMark => "--encoding utf-8 drops it",
        Cause::Utf16 => {
            "--encoding utf-16 decodes it, or utf-16be if it is big-endian and unmarked"
        }
        Cause::InvalidUtf8 => {
            "--encoding NAME decodes another encoding, and --bytes matches octets"
        }
        Cause::Crlf => "--newlines lf converts line endings",
        Cause::Lf => "--newlines crlf converts line endings",
        Cause::FinalNewline => "--final-newline strip drops it, and --lines judges each line",
        Cause::NoFinalNewline => "--final-newline add supplies it",
        _ => return None,
    })
}

/// The byte of `input` that did not decode, if `bytes` start with what stands for one.
pub fn undecoded(bytes: &[u8], input: &Input) -> Option<u8> {
    input.conversion.encoding.and(encoding::unescape(bytes))
}

/// `bytes` as text, with an escape for each byte of `input` that is no part of a character.
fn lossless(mut bytes: &[u8], input: &Input) -> String {
    let mut text = String::new();
    while let Some(chunk) = bytes.utf8_chunks().next() {
        text += chunk.valid();
        bytes = &bytes[chunk.valid().len()..];
        let Some(&first) = bytes.first() else { break };
        let (byte, length) = undecoded(bytes, input).map_or((first, 1), |byte| (byte, 2));
        text += &format!("\\x{byte:02x}");
        bytes = &bytes[length..];
    }
    text
}
