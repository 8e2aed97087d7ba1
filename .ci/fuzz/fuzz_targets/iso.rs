//! Any bytes, as ISO EBNF.

#![no_main]

mod limits;
mod reading;

use fixre::notation::{Document, Notation};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [choice, text @ ..] = data else { return };
    reading::check(Document::new(text).notation(Notation::Iso), *choice);
});
