//! Splits a stream of JSON texts, one after another, as it arrives in arbitrary pieces.
//!
//! `cargo run --example stream`

use std::error::Error;

use fixre::{Parser, Status};

fn main() -> Result<(), Box<dyn Error>> {
    let parser = Parser::new(&include_str!("../grammars/json.fix").parse()?)?;
    let stream = r#"{"café": [1, 2]} [true, {"x": null}]"one more""#;

    let (mut matcher, mut pending) = (parser.matcher(), Vec::new());
    // Some of these pieces end within a character.
    for piece in stream.as_bytes().chunks(6) {
        pending.extend(piece);
        let mut status = matcher.feed(piece)?;
        // The input goes dead where the next text starts.
        while status == Status::Dead {
            let Some(length) = matcher.longest_match()? else { return Ok(matcher.finish()?) };
            let text: Vec<u8> = pending.drain(..usize::try_from(length)?).collect();
            println!("{}", String::from_utf8(text)?.trim());
            matcher = parser.matcher();
            status = matcher.feed(&pending)?;
        }
    }
    matcher.finish()?;
    println!("{}", String::from_utf8(pending)?);
    Ok(())
}
