//! Shows why input was rejected: drawn like a compiler's error, or as JSON.

use std::io::{self, Read};

use annotate_snippets::{Element, Group, Level};
use fixre::{Cause, Found, Location, Rejection};
use serde_json::{Value, json};

use crate::input::Input;
use crate::{encoding, report};

/// This many bytes on either side of the wrong symbol are enough for a snippet.
const CONTEXT: usize = 512;
/// Of a stream, at least this many bytes are kept, so that an unclosed bracket can be shown.
const LEAST_RECENT: usize = 16 << 10;
/// They are moved down only when there are this many, which makes that cheap.
const MOST_RECENT: usize = 256 << 10;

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

    /// The bytes before and after `location`, unless it has passed out of the excerpt.
    fn split_at(self, location: Location) -> Option<(&'a [u8], &'a [u8])> {
        self.bytes.split_at_checked(location.offset().checked_sub(self.offset)?.try_into().ok()?)
    }

    /// The byte of `input` at `location`, if it did not decode.
    fn undecoded(self, location: Location, input: &Input) -> Option<u8> {
        undecoded(self.split_at(location)?.1, input)
    }

    /// The line of `location` with `length` bytes underlined, or only the place if the line is gone.
    fn marked(self, location: Location, length: usize, input: &Input) -> Vec<Element<'static>> {
        let place = (self.skipped.0 + location.line(), location.column());
        let Some((before, rest)) = self.split_at(location) else {
            return vec![report::origin(&input.name(), place).into()];
        };
        let before =
            before[before.len().saturating_sub(CONTEXT)..].rsplit(|&it| it == b'\n').next();
        let (marked, after) = rest.split_at(length.min(rest.len()));
        let parts = [before.unwrap_or_default(), marked, &after[..after.len().min(CONTEXT)]];
        let parts = parts.map(|part| lossless(part, input));
        report::marked_line(parts.each_ref().map(String::as_str), &input.name(), place, "").into()
    }

    /// The fields that say where `location` is in the whole input.
    fn place(self, location: Location) -> Value {
        json!({
            "offset": self.skipped.1 + location.offset(),
            "line": self.skipped.0 + location.line(),
            "column": location.column(),
        })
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
        if bytes.len() > MOST_RECENT && length > 0 {
            *offset += bytes.drain(..bytes.len() - LEAST_RECENT).len() as u64;
        }
        bytes.extend_from_slice(&buffer[..length]);
        Ok(length)
    }
}

/// Draws the rejection on standard error.
pub fn draw(rejection: &Rejection, input: &Input, excerpt: Excerpt<'_>) {
    let (location, length) = match (rejection.reserved(), rejection.found()) {
        (Some(reserved), _) => (reserved.location(), reserved.word().len()),
        (None, Found::Char(symbol)) => {
            let line = rejection.token().and_then(|token| token.lines().next());
            (rejection.location(), line.map_or(0, str::len).max(symbol.len_utf8()))
        }
        (None, Found::Byte(_)) => {
            let is_escape = excerpt.undecoded(rejection.location(), input).is_some();
            (rejection.location(), 1 + usize::from(is_escape))
        }
        (None, Found::End) => (rejection.location(), 0),
    };
    let elements = excerpt.marked(location, length, input);

    let mut notes = Vec::new();
    if let Some((cause, help)) = explain(rejection, input) {
        notes.extend([Level::NOTE.message(cause), Level::HELP.message(help)]);
    }
    let title = Level::ERROR.primary_title(worded(rejection, input, excerpt).1);
    let mut groups = vec![Group::with_title(title).elements(elements).elements(notes)];
    if let Some(unclosed) = rejection.unclosed() {
        let (opener, closer) = (unclosed.opener(), unclosed.closer());
        let title = report::printable(&format!("this {opener:?} has no closing {closer:?}"));
        let elements = excerpt.marked(unclosed.location(), opener.len(), input);
        groups.push(Group::with_title(Level::NOTE.secondary_title(title)).elements(elements));
    }
    report::print(&groups);
}

/// The fields that describe the rejection.
pub fn to_json(rejection: &Rejection, input: &Input, excerpt: Excerpt<'_>) -> Value {
    let (cause, help) = explain(rejection, input).unzip();
    let (found, message) = worded(rejection, input, excerpt);
    let mut object = excerpt.place(rejection.location());
    object["found"] = match found {
        Found::Char(symbol) => json!(symbol),
        Found::Byte(byte) => json!(byte),
        Found::End => Value::Null,
    };
    object["expected"] = rejection.expected().iter().map(ToString::to_string).collect();
    object["message"] = json!(message);
    object["cause"] = json!(cause);
    object["help"] = json!(help);
    if let Some(token) = rejection.token() {
        object["token"] = json!(token);
    }
    if let Some(unclosed) = rejection.unclosed() {
        object["unclosed"] = excerpt.place(unclosed.location());
        object["unclosed"]["opener"] = json!(unclosed.opener());
        object["unclosed"]["closer"] = json!(unclosed.closer());
    }
    if let Some(reserved) = rejection.reserved() {
        object["reserved"] = excerpt.place(reserved.location());
        object["reserved"]["word"] = json!(reserved.word());
    }
    object
}

/// What was found, and the message. A byte that did not decode is named as it was in the input.
fn worded(rejection: &Rejection, input: &Input, excerpt: Excerpt<'_>) -> (Found, String) {
    let (found, message) = (rejection.found(), rejection.message());
    let original = excerpt.undecoded(rejection.location(), input).map(Found::Byte);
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
