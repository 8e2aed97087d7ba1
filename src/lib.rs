//! Parsing with derivatives: regular expressions with `let`, `fix` and `&`.
//!
//! Those three make regular expressions describe every context-free language, and more. Write any
//! grammar, load it at run time, and it runs at close to the speed of a hand-written parser.
//!
//! ```
//! use fixre::{Grammar, Parser};
//!
//! let grammar: Grammar = r#"sum = sum "+" sum | "(" sum ")" | [0-9]+"#.parse()?;
//! let parser = Parser::new(&grammar)?;
//! assert!(parser.is_match("1+(20+3)")?);
//! assert_eq!(parser.validate("1+*").unwrap_err().to_string(), r#"1:3: expected sum, found "*""#);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | read ANTLR, Yacc, Lark, ABNF, EBNF, GBNF, BNF or the native notation | [`notation`] |
//! | build a language in code | [`Term`], [`Grammar::builder`] |
//! | match, all at once or in pieces | [`Parser`], [`Matcher`] |
//! | get parse trees, or find ambiguity | [`Parser::parse`], [`tree`] |
//! | hold a language model to a grammar | [`Parser::constraint`], [`mask`] |
//! | make strings from a grammar | [`generate`] |
//! | compare a grammar with another, or with a real parser | [`compare`] |
//! | decide things about regular languages | [`automata`] |
//! | count matches, find cheapest edits, or rewrite | [`weighted`] |
//!
//! Grammars and input may come from strangers. Whatever can blow up takes [`Limits`], and reaching
//! one is a [`LimitError`], never an answer. An error that wraps another shows its message and
//! holds it in a variant, so `source` does not give it again.
//!
//! The default feature, `cli`, builds the binary. Without it, `bignum` adds exact big numbers, `json`
//! saved automata, and `svg` railroad diagrams. `quickcheck` adds random terms and members.

pub mod automata;
mod charset;
pub mod compare;
mod engine;
pub mod generate;
pub mod grammar;
mod least;
mod lexer;
mod limits;
pub mod mask;
mod meter;
pub mod notation;
mod numbering;
mod parser;
mod pool;
mod render;
mod scc;
mod shortest;
pub mod term;
mod text;
pub mod tree;
pub mod weighted;

pub use crate::charset::CharSet;
pub use crate::engine::{Engine, Expected};
pub use crate::grammar::Grammar;
pub use crate::limits::{Limit, LimitError, Limits};
pub use crate::parser::{
    BuildError, Cause, Checkpoint, ForeignCheckpoint, Found, MatchError, Matcher, Parser,
    ParserBuilder, Rejection, Reserved, Status, Unclosed,
};
pub use crate::term::Term;
#[cfg(feature = "json")]
#[doc(hidden)]
pub use crate::text::escaped_json;
pub use crate::text::{Location, Symbols};

/// Runs the snippets of the README and the manual as doctests.
#[cfg(all(doctest, feature = "cli"))]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/antlr.md")]
    struct Antlr;
    #[doc = include_str!("../docs/automata.md")]
    struct Automata;
    #[doc = include_str!("../docs/diff.md")]
    struct Diff;
    #[doc = include_str!("../docs/fuzzing.md")]
    struct Fuzzing;
    #[doc = include_str!("../docs/generating.md")]
    struct Generating;
    #[doc = include_str!("../docs/library.md")]
    struct Library;
    #[doc = include_str!("../docs/masks.md")]
    struct Masks;
    #[doc = include_str!("../docs/notations.md")]
    struct Notations;
    #[doc = include_str!("../docs/terms.md")]
    struct Terms;
    #[doc = include_str!("../docs/trees.md")]
    struct Trees;
    #[doc = include_str!("../docs/tutorial.md")]
    struct Tutorial;
    #[doc = include_str!("../docs/weighted.md")]
    struct Weighted;
}
