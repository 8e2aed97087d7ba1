//! Builds a term in code, watches its derivatives, and then matches at speed.
//!
//! `cargo run --example term`

use std::error::Error;

use fixre::{Limits, Parser, Term};

/// As many of `open` as of `close`.
fn nested(name: &str, open: char, close: char) -> Term {
    Term::fix(name, |inner| Term::eps() | (Term::from(open) + inner + close))
}

fn main() -> Result<(), Box<dyn Error>> {
    let any_number_of = |symbol: char| Term::from(symbol).star();
    let abc = (nested("ab", 'a', 'b') + any_number_of('c'))
        & (any_number_of('a') + nested("bc", 'b', 'c'));

    println!("   {abc}");
    for step in abc.trace("aabbcc", Limits::default()) {
        let (symbol, derivative) = step?;
        println!("{symbol}  {derivative}");
    }

    let long = ["a", "b", "c"].map(|symbol| symbol.repeat(1_000_000)).concat();
    println!("a million of each: {}", Parser::from_term(&abc)?.is_match(long)?);
    Ok(())
}
