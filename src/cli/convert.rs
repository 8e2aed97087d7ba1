//! Changes the encoding and line endings of input as it is read. Nothing changes unless a flag asks.

use std::borrow::Cow;
use std::io::{self, Cursor, Read};

use clap::ValueEnum;
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use fixre::Symbols;

use crate::encoding;

/// A decoder reports a malformed sequence at most this many bytes after its start.
const LONGEST_MALFORMED: usize = 6;

#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Conversion {
    /// Decode the input from utf-8, utf-16, latin1, shift_jis, …, and drop a byte order mark
    #[arg(long, value_name = "NAME", value_parser = encoding::named)]
    pub encoding: Option<&'static Encoding>,
    /// Give the grammar every line ending in this form
    #[arg(long, value_name = "FORM")]
    newlines: Option<Newline>,
    /// Strip one newline from the end of the input, or add one if it has none
    #[arg(long, value_name = "ACTION")]
    final_newline: Option<FinalNewline>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Newline {
    Lf,
    Crlf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum FinalNewline {
    Strip,
    Add,
}

impl Conversion {
    pub fn apply<'a>(self, original: impl Read + 'a) -> Box<dyn Read + 'a> {
        if self.encoding.is_none() && self.newlines.is_none() && self.final_newline.is_none() {
            return Box::new(original);
        }
        let (consumed, held, ready) = Default::default();
        Box::new(Converted {
            original,
            conversion: self,
            decoder: None,
            consumed,
            held,
            ready,
            has_ended: false,
        })
    }
}

struct Converted<R> {
    original: R,
    conversion: Conversion,
    decoder: Option<Decoder>,
    /// The last bytes that the decoder has taken.
    consumed: Vec<u8>,
    /// The end of the text so far, which may turn out to be part of a line ending, or the last one.
    held: Vec<u8>,
    ready: Cursor<Vec<u8>>,
    has_ended: bool,
}

impl<R: Read> Read for Converted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.has_ended && self.ready.position() == self.ready.get_ref().len() as u64 {
            let mut piece = vec![0; 32 << 10];
            let length = self.original.read(&mut piece)?;
            self.has_ended = length == 0;
            self.decode(&piece[..length]);
            self.ready = Cursor::new(self.release());
        }
        // Whoever stops at an escape must have been given all of it.
        let ready = &self.ready.get_ref()[self.ready.position() as usize..];
        let mut length = buffer.len().min(ready.len());
        length -= usize::from(length > 1 && encoding::starts_escape(ready[length - 1]));
        self.ready.read(&mut buffer[..length])
    }
}

impl<R> Converted<R> {
    /// Adds `piece` to `held` as UTF-8. What does not decode is escaped.
    fn decode(&mut self, mut piece: &[u8]) {
        let Some(encoding) = self.conversion.encoding else { return self.held.extend(piece) };
        let decoder = self.decoder.get_or_insert_with(|| {
            // Only for a Unicode encoding does a byte order mark settle which one it is.
            match [UTF_8, UTF_16LE, UTF_16BE].contains(&encoding) {
                true => encoding.new_decoder(),
                false => encoding.new_decoder_without_bom_handling(),
            }
        });
        let mut decoded = [0; 4 << 10];
        loop {
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(piece, &mut decoded, self.has_ended);
            self.held.extend(&decoded[..written]);
            self.consumed.drain(..self.consumed.len().saturating_sub(LONGEST_MALFORMED));
            self.consumed.extend(&piece[read.saturating_sub(LONGEST_MALFORMED)..read]);
            piece = &piece[read..];
            match result {
                DecoderResult::InputEmpty => return,
                DecoderResult::OutputFull => {}
                DecoderResult::Malformed(length, later) => {
                    let end = self.consumed.len() - usize::from(later);
                    let malformed = &self.consumed[end - usize::from(length)..end];
                    self.held.extend(malformed.iter().copied().flat_map(encoding::escape));
                }
            }
        }
    }

    /// Takes from `held` what later input cannot affect, with its line endings converted.
    fn release(&mut self) -> Vec<u8> {
        let mut text = std::mem::take(&mut self.held);
        let body = without_newline(&text).len();
        match self.conversion.final_newline {
            _ if !self.has_ended => {
                self.held = text.split_off(body - usize::from(text.ends_with(b"\r")))
            }
            Some(FinalNewline::Strip) => text.truncate(body),
            Some(FinalNewline::Add) if body == text.len() => text.push(b'\n'),
            _ => {}
        }
        let ending: &[u8] = match self.conversion.newlines {
            None => return text,
            Some(Newline::Lf) => b"\n",
            Some(Newline::Crlf) => b"\r\n",
        };
        let lines = text.split_inclusive(|&byte| byte == b'\n');
        let parts = lines.flat_map(|line| {
            [without_newline(line), if line.ends_with(b"\n") { ending } else { b"" }]
        });
        parts.flatten().copied().collect()
    }
}

/// `line` without the LF or CRLF that it ends in.
pub fn without_newline(line: &[u8]) -> &[u8] {
    line.strip_suffix(b"\r\n").or_else(|| line.strip_suffix(b"\n")).unwrap_or(line)
}

/// The bytes that a generated text stands for.
pub fn encode(text: &str, symbols: Symbols) -> Cow<'_, [u8]> {
    match symbols {
        Symbols::Chars => text.as_bytes().into(),
        Symbols::Bytes => text.chars().map(|symbol| symbol as u8).collect(),
    }
}

/// The text that `bytes` stand for, if they are symbols.
pub fn decode(bytes: &[u8], symbols: Symbols) -> Option<Cow<'_, str>> {
    match symbols {
        Symbols::Chars => str::from_utf8(bytes).ok().map(Cow::from),
        Symbols::Bytes => Some(bytes.iter().copied().map(char::from).collect()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_result_does_not_depend_on_where_reads_end() {
        let original = b"\xFF\xFEa\0\r\0\n\0\xE9\0\r\0\r\0\n\0\n\0\x00\xD8b\0\r\0\n\0";
        for (newlines, final_newline, expected) in [
            (Newline::Lf, FinalNewline::Add, &b"a\n\xC3\xA9\r\n\n\xF8\x80\xFB\x98b\n"[..]),
            (Newline::Crlf, FinalNewline::Strip, b"a\r\n\xC3\xA9\r\r\n\r\n\xF8\x80\xFB\x98b"),
        ] {
            let (newlines, final_newline) = (Some(newlines), Some(final_newline));
            let conversion = Conversion { encoding: Some(UTF_16BE), newlines, final_newline };
            for (start, end) in (0..original.len()).map(|at| original.split_at(at)) {
                let mut converted = Vec::new();
                conversion.apply(start.chain(end)).read_to_end(&mut converted).unwrap();
                assert_eq!(converted, expected);
            }
        }
    }
}
