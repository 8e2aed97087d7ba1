//! Any bytes, as Markdown or as the text of an RFC.

#![no_main]

mod limits;
mod reading;

use fixre::notation::Document;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [choice, text @ ..] = data else { return };
    let head: &[u8] = if choice % 2 == 0 { b"```" } else { b"Request for Comments: 1\n\n" };
    reading::check(Document::new([head, text].concat()), *choice);
});
