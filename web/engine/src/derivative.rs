//! What is left to match after each symbol of an input.
//!
//! Invariant: the steps end at the end of the input, at a dead one, or with the reason why not.

use fixre::{MatchError, Matcher, Parser, Rejection, Status, Term};
use serde_json::{Value, json};

use crate::bounds::{Result, limits};
use crate::text::clipped;

/// All the steps are sent at once, so that stepping never waits. These keep that to a few MB.
const MOST_SYMBOLS: usize = 1_000;
const MOST_TERM_BYTES: usize = 6_000;
const MOST_CLASS_BYTES: usize = 300;
/// Printing names the binders first, which takes time by the size of the whole term.
const LARGEST_PRINTED: u64 = 20_000;

/// The grammar itself, and then a step for each symbol. A grammar with a lexer is no term, so its
/// steps have only what the matcher says.
pub fn steps(parser: &Parser, input: &str) -> Result<Value> {
    let grammar = parser.grammar();
    let term = if grammar.has_lexer() { None } else { Some(grammar.to_term(limits())?) };
    let mut trace = term.as_ref().map(|term| term.trace(input, limits()));
    let mut matcher = parser.quick_matcher();
    let mut steps = vec![step(term.as_ref(), &mut matcher)?];
    let mut follow = || -> Result<()> {
        for (index, symbol) in input.chars().enumerate() {
            if matcher.status()? == Status::Dead {
                break;
            } else if index == MOST_SYMBOLS {
                return Err(format!("only the first {MOST_SYMBOLS} symbols are stepped").into());
            }
            let derived = trace.as_mut().and_then(Iterator::next).transpose()?;
            matcher.feed(symbol.encode_utf8(&mut [0; 4]))?;
            steps.push(step(derived.as_ref().map(|(_, term)| term), &mut matcher)?);
        }
        Ok(())
    };
    let stop = follow().err().map(|error| error.to_string());
    Ok(json!({"steps": steps, "stop": stop}))
}

fn step(term: Option<&Term>, matcher: &mut Matcher<false>) -> Result<Value> {
    let printed = |term: &Term| match term.size() {
        ..=LARGEST_PRINTED => clipped(term, MOST_TERM_BYTES),
        size => format!("… a term of size {size}, which is too large to show"),
    };
    let status = match matcher.status()? {
        Status::Member => "member",
        Status::Dead => "dead",
        _ => "viable",
    };
    let next = Some(matcher.next_symbols()?).filter(|next| !next.is_empty());
    // Between tokens nearly any symbol can come next, so the grammar's own words say more.
    let unfinished =
        if term.is_none() && status == "viable" { matcher.finish().err() } else { None };
    let expected =
        unfinished.iter().filter_map(MatchError::rejection).flat_map(Rejection::expected);
    Ok(json!({
        "term": term.map(printed),
        "expected": Vec::from_iter(expected.map(|it| clipped(it, MOST_CLASS_BYTES))),
        "status": status,
        "next": next.map(|next| clipped(&Term::set(next), MOST_CLASS_BYTES)),
    }))
}
