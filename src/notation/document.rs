//! The text of a grammar, decoded from however it was saved.
//!
//! Invariant: the text has no byte order mark, and its lines end in a line feed alone.

use std::path::Path;
use std::sync::Arc;

use super::Notation;
use super::diagnostic::{Diagnostic, Problem};
use crate::limits::{Limit, Limits};

/// A grammar's file may have this many bytes, comments included, for each symbol that it may have.
const BYTES_PER_SYMBOL: u64 = 32;

/// The text of a grammar, with its file name and its notation where those are known.
///
/// The bytes may be UTF-8, UTF-16 or Windows-1252, with or without a byte order mark, and lines may
/// end in LF, CRLF or CR. Cloning a document is cheap.
#[derive(Clone, Debug)]
pub struct Document {
    text: Arc<str>,
    name: Option<Arc<str>>,
    pub(super) notation: Option<Notation>,
    encoding: Encoding,
}

/// How far the decoding can be trusted.
#[derive(Clone, Copy, Debug)]
enum Encoding {
    Certain,
    Windows1252,
    /// This encoding, with U+FFFD in place of what is not valid in it.
    Damaged(&'static str),
}

impl Document {
    /// A document of this text, or of these bytes.
    pub fn new(content: impl AsRef<[u8]>) -> Document {
        let (text, encoding) = decode(content.as_ref());
        let text = text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n").replace('\r', "\n");
        Document { text: text.into(), name: None, notation: None, encoding }
    }

    /// The most bytes that are worth reading for a document, from a file that may never end. It
    /// grows with [`Limit::GrammarSize`].
    pub fn most_bytes(limits: Limits) -> u64 {
        limits.get(Limit::GrammarSize).max(1 << 20).saturating_mul(BYTES_PER_SYMBOL)
    }

    /// Gives the name of the file. Diagnostics show it, and its extension suggests the notation.
    #[must_use]
    pub fn named(self, name: &str) -> Document {
        Document { name: Some(name.into()), ..self }
    }

    /// Sets the notation, which otherwise follows from the extension and the content.
    #[must_use]
    pub fn notation(self, notation: Notation) -> Document {
        Document { notation: Some(notation), ..self }
    }

    /// The name of the file.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The decoded text, to which the spans of diagnostics refer.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The notation that the extension names.
    pub(super) fn extension(&self) -> Option<Notation> {
        Notation::from_extension(&self.suffix()?)
    }

    /// The extension, in lower case.
    pub(super) fn suffix(&self) -> Option<String> {
        Some(Path::new(self.name()?).extension()?.to_str()?.to_ascii_lowercase())
    }

    /// What there is to say about the encoding.
    pub(super) fn encoding_problem(&self) -> Option<Diagnostic> {
        let first = |wanted: fn(char) -> bool| {
            self.text.match_indices(wanted).next().map(|(at, symbol)| at..at + symbol.len())
        };
        let diagnostic = match self.encoding {
            Encoding::Certain => return None,
            Encoding::Windows1252 => {
                let message = "the file is not UTF-8, so it was read as Windows-1252";
                Diagnostic::warning(Problem::Encoding, message).at(first(|it| !it.is_ascii())?)
            }
            Encoding::Damaged(name) => {
                Diagnostic::error(Problem::Encoding, format!("the file is not valid {name}"))
                    .at(first(|it| it == char::REPLACEMENT_CHARACTER)?)
            }
        };
        Some(diagnostic.with_help("save the file as UTF-8"))
    }
}

impl From<&str> for Document {
    fn from(text: &str) -> Document {
        Document::new(text)
    }
}

fn decode(bytes: &[u8]) -> (String, Encoding) {
    // Without a byte order mark, the zero bytes of ASCII characters give UTF-16 away.
    let is_zero_at = |parity: usize| {
        let zeros = bytes.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
        bytes.len().is_multiple_of(2) && zeros > bytes.len() / 4
    };
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] => utf16(bytes, u16::from_be_bytes),
        _ if is_zero_at(1) => utf16(bytes, u16::from_le_bytes),
        _ if is_zero_at(0) => utf16(bytes, u16::from_be_bytes),
        _ => match str::from_utf8(bytes) {
            Ok(text) => (text.into(), Encoding::Certain),
            // Text in a code page hardly ever holds a well-formed UTF-8 sequence.
            Err(_) if bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii()) => {
                (bytes.iter().copied().map(windows_1252).collect(), Encoding::Windows1252)
            }
            Err(_) => (String::from_utf8_lossy(bytes).into(), Encoding::Damaged("UTF-8")),
        },
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> (String, Encoding) {
    let (units, rest) = bytes.as_chunks();
    let symbols = char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok);
    collect("UTF-16", symbols, rest)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> (String, Encoding) {
    let (units, rest) = bytes.as_chunks();
    collect("UTF-32", units.iter().copied().map(unit).map(char::from_u32), rest)
}

fn collect(
    name: &'static str,
    symbols: impl Iterator<Item = Option<char>>,
    left_over: &[u8],
) -> (String, Encoding) {
    let mut encoding = Encoding::Certain;
    let text = symbols.chain(left_over.first().map(|_| None)).map(|symbol| {
        symbol.unwrap_or_else(|| {
            encoding = Encoding::Damaged(name);
            char::REPLACEMENT_CHARACTER
        })
    });
    (text.collect(), encoding)
}

fn windows_1252(byte: u8) -> char {
    /// The bytes from 0x80 to 0x9F. The others stand for the code points of the same value.
    const DIFFERENT: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";
    let different = byte.checked_sub(0x80).and_then(|index| DIFFERENT.chars().nth(index.into()));
    different.unwrap_or(byte.into())
}
