//! Any bytes, as Lark.

#![no_main]

mod limits;
mod reading;

use fixre::notation::{Document, Notation};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [choice, text @ ..] = data else { return };
    let head: &[u8] = if choice % 2 == 0 { b"start:" } else { b"" };
    reading::check(Document::new([head, text].concat()).notation(Notation::Lark), *choice);
});
