//! Any bytes, in a notation that can be written, in ANTLR, or in one that is detected.

#![no_main]

mod limits;
mod reading;

use fixre::notation::{Document, Notation};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [choice, text @ ..] = data else { return };
    let notation = Notation::ALL.iter().chain(&[Notation::Antlr]).nth(usize::from(choice % 8));
    // Chance alone would seldom get past the first words of ANTLR, or declare a token.
    let head: &[u8] = match (notation, choice % 8) {
        (Some(Notation::Antlr), _) => b"grammar G;",
        (_, 7) => b"@skip S = ' '+\n",
        _ => b"",
    };
    let document = Document::new([head, text].concat());
    reading::check(notation.copied().into_iter().fold(document, Document::notation), *choice);
});
