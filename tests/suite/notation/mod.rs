//! Reading, checking and writing grammars.

mod abnf;
mod bnf;
mod check;
mod commands;
mod corpus;
mod ebnf;
mod files;
mod gbnf;
mod limits;
mod native;
mod write;

use fixre::notation::Notation;
use fixre::{Grammar, Limits};

/// Asserts that the grammar has all of `members`, and none of `others`.
#[track_caller]
fn assert_language(grammar: &Grammar, members: &[&str], others: &[&str]) {
    let term = grammar.to_term(Limits::default()).unwrap();
    for (texts, expected) in [(members, true), (others, false)] {
        for text in texts {
            assert_eq!(term.matches(text, Limits::default()), Ok(expected), "{text:?} in {term:?}");
        }
    }
}

#[track_caller]
fn means(notation: Notation, source: &str, members: &[&str], others: &[&str]) {
    assert_language(&notation.read(source).unwrap(), members, others);
}

/// Asserts that the first error starts with `expected`, which has the line and the column.
#[track_caller]
fn refuses(notation: Notation, source: &str, expected: &str) {
    let error = notation.read(source).unwrap_err().to_string();
    assert!(error.starts_with(expected), "{source:?} gave {error:?}");
}

/// The rules in the native notation.
fn native(grammar: &Grammar) -> String {
    Notation::Fix.write(grammar, Limits::default()).unwrap()
}
