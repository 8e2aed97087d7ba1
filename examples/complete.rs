//! Offers completions, as an editor or a constrained decoder would.
//!
//! `cargo run --example complete -- '{"a": [1, '`

use std::error::Error;

use fixre::{Parser, Status};

fn main() -> Result<(), Box<dyn Error>> {
    let typed = std::env::args().nth(1).unwrap_or(r#"{"done": "#.into());
    let parser = Parser::new(&include_str!("../grammars/json.fix").parse()?)?;
    let mut matcher = parser.matcher();
    matcher.feed(&typed)?;
    println!("next symbols: {}", matcher.next_symbols()?);

    let here = matcher.checkpoint();
    for candidate in ["true}", "true]", "null, ", "[]", "maybe", "1e"] {
        match matcher.feed(candidate)? {
            Status::Member => println!("{typed}{candidate}   is complete"),
            Status::Viable => println!("{typed}{candidate}   can go on"),
            Status::Dead => {}
        }
        matcher.rollback(&here)?;
    }
    Ok(())
}
