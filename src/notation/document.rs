//! The text of a grammar, decoded from however it was saved.
//!
//! Invariant: the text has no byte order mark, and its lines end in a line feed alone.

use std::path::Path;
use std::sync::Arc;

use super::Notation;
use super::encoding::{Encoding, decode};
use crate::limits::{Limit, Limits};

/// A grammar's file may have this many bytes, comments included, for each symbol that it may have.
const BYTES_PER_SYMBOL: u64 = 32;
/// A limit below this does not cut a file short, so that the error can say where it is met.
const FEWEST_SYMBOLS: u64 = 1 << 20;

/// The text of a grammar, with its file name and its notation where those are known.
///
/// The bytes may be UTF-8, UTF-16 or Windows-1252, with or without a byte order mark, and lines may
/// end in LF, CRLF or CR. Cloning a document is cheap.
#[derive(Clone, Debug)]
pub struct Document {
    text: Arc<str>,
    name: Option<Arc<str>>,
    pub(super) notation: Option<Notation>,
    pub(super) encoding: Encoding,
}

impl Document {
    /// A document of this text, or of these bytes.
    pub fn new(content: impl AsRef<[u8]>) -> Document {
        let (text, encoding) = decode(content.as_ref());
        let text = match text.trim_start_matches('\u{FEFF}') {
            text if text.contains('\r') => text.replace("\r\n", "\n").replace('\r', "\n").into(),
            text => text.into(),
        };
        Document { text, name: None, notation: None, encoding }
    }

    /// The most bytes that are worth reading for a document, from a file that may never end. It
    /// grows with [`Limit::GrammarSize`].
    pub fn most_bytes(limits: Limits) -> u64 {
        limits.get(Limit::GrammarSize).max(FEWEST_SYMBOLS).saturating_mul(BYTES_PER_SYMBOL)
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
}

impl From<&str> for Document {
    fn from(text: &str) -> Document {
        Document::new(text)
    }
}
