//! The words that a weighted command reads, and what to say if the way they were saved gets in the way.
//!
//! Invariant: a word is weighed exactly as the flags leave it. A likely cause is only ever a note.

use annotate_snippets::{Group, Level};
use anyhow::{Result, anyhow};
use fixre::{Cause, Found, Limits};

use crate::convert::without_newline;
use crate::input::Input;
use crate::{files, rejection, report};

/// Another way in which a text could have been saved.
type Resave = fn(&str) -> String;

/// What to try, and the causes that show if that helps.
const RESAVES: [(Resave, &[Cause]); 5] = [
    (stripped, &[Cause::FinalNewline]),
    (|text| text.replace("\r\n", "\n"), &[Cause::Crlf]),
    (|text| stripped(text).replace("\r\n", "\n"), &[Cause::Crlf, Cause::FinalNewline]),
    (|text| text.replace("\r\n", "\n").replace('\n', "\r\n"), &[Cause::Lf]),
    (|text| format!("{}\n", stripped(text)), &[Cause::NoFinalNewline]),
];

/// One word for each tape that is read.
pub struct Words(Vec<(Input, String)>);

impl Words {
    pub fn read(inputs: impl Iterator<Item = Input>, limits: Limits) -> Result<Words> {
        let read = |input: Input| match String::from_utf8(input.read(limits)?) {
            Ok(text) => Ok((input, text)),
            Err(error) => Err(not_text(&input, error.as_bytes(), error.utf8_error().valid_up_to())),
        };
        inputs.map(read).collect::<Result<_>>().map(Words)
    }

    pub fn texts(&self) -> Vec<&str> {
        self.0.iter().map(|(_, text)| text.as_str()).collect()
    }

    /// Notes the likely cause, if there is one, of these words having no result.
    pub fn explain_nothing(&self, mut has_result: impl FnMut(&[&str]) -> bool) {
        for (input, text) in &self.0 {
            if text.starts_with('\u{FEFF}') {
                return note(input, Cause::ByteOrderMark);
            } else if files::is_unmarked_utf16(text.as_bytes()) {
                return note(input, Cause::Utf16);
            }
        }
        // Only files have a way of being saved.
        for (resave, causes) in RESAVES {
            let resaved = |(input, text): &(Input, String)| match input.is_file() {
                true => resave(text),
                false => text.clone(),
            };
            let others: Vec<String> = self.0.iter().map(resaved).collect();
            let changed = self.0.iter().zip(&others).find(|((_, text), other)| text != *other);
            if let Some(((input, _), _)) = changed
                && has_result(&Vec::from_iter(others.iter().map(String::as_str)))
            {
                return causes.iter().for_each(|&cause| note(input, cause));
            }
        }
    }
}

fn stripped(text: &str) -> String {
    text[..without_newline(text.as_bytes()).len()].into()
}

fn note(input: &Input, cause: Cause) {
    let title = Level::NOTE.primary_title(format!("{input}: {cause}"));
    report::print(&[Group::with_title(title).element(Level::HELP.message(remedy(cause)))]);
}

/// The error for `bytes`, which stop being UTF-8 at `offset`.
fn not_text(input: &Input, bytes: &[u8], offset: usize) -> anyhow::Error {
    let cause = match bytes {
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => Cause::Utf16,
        _ => Cause::InvalidUtf8,
    };
    let byte = Found::Byte(rejection::undecoded(&bytes[offset..], input).unwrap_or(bytes[offset]));
    let line = 1 + memchr::memchr_iter(b'\n', &bytes[..offset]).count();
    let (name, why) = (files::unreadable(&input.name()), rejection::describe(cause, input));
    anyhow!("{name}: {why}: line {line} has {byte}; {}", remedy(cause))
}

/// The flag that deals with `cause`, without those that only `match` has.
fn remedy(cause: Cause) -> &'static str {
    rejection::remedy(cause).and_then(|help| help.split(", and ").next()).unwrap_or_default()
}
