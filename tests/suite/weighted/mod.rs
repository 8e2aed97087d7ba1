//! Weighted expressions: the papers' figures, and every algorithm against the definition of a series.

mod commands;
mod figures;
mod limits;
mod model;
mod notation;
mod properties;
mod semirings;
mod transduction;

use fixre::Limits;
use fixre::weighted::{Automaton, Expression, LazyAutomaton, Semiring, Support};

const SUPPORTS: [Support; 4] = [Support::Optional, Support::Set, Support::Linear, Support::Graded];

/// Edit distance, over all of Unicode.
const EDITS: &str = r"([^]{=} + <1>[^]|[^] + <1>[^]|\e + <1>\e|[^])*";

const EXT_DIST: &str = "ExtDist(a*b*+b*a*, b*a*b*, a*b*a*)";

#[track_caller]
fn read<W: Semiring>(text: &str) -> Expression<W> {
    text.parse().unwrap()
}

#[track_caller]
fn lazy<W: Semiring>(text: &str, support: Support) -> LazyAutomaton<W> {
    LazyAutomaton::new(&read(text), support, Limits::default())
}

#[track_caller]
fn eager<W: Semiring>(text: &str, support: Support) -> Automaton<W> {
    Automaton::new(&read(text), support, Limits::default()).unwrap()
}

/// The weight as text, on which every support must agree.
#[track_caller]
fn weigh<W: Semiring>(text: &str, words: &[&str]) -> String {
    let weights = SUPPORTS.map(|support| lazy::<W>(text, support).weigh(words).unwrap());
    assert!(weights.iter().all(|weight| weight.is_near(&weights[0])), "{weights:?}");
    weights[2].to_string()
}
