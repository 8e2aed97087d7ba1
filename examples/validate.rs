//! Checks texts against a grammar, and explains those that are not in its language.
//!
//! `cargo run --example validate`

use std::error::Error;

use fixre::{MatchError, Parser};

fn main() -> Result<(), Box<dyn Error>> {
    let parser = Parser::new(&include_str!("../grammars/cabal-version-range.fix").parse()?)?;
    for range in [">= 4.9 && < 5", "^>= { 1.2, 2.0 }", ">= 4.9 & < 5", "== 1.02"] {
        match parser.validate(range) {
            Ok(()) => println!("{range}: fine"),
            Err(MatchError::Rejected(why)) => println!("{range}: {why}"),
            // A limit was reached, which is not a verdict.
            Err(error) => return Err(error.into()),
        }
    }
    Ok(())
}
