//! Grammars as text: reading, checking and writing them.
//!
//! [`Notation::read`] and `str::parse` cover the plain cases, and a [`Reader`] has the options.
//!
//! ```
//! use fixre::{Grammar, notation::Notation};
//!
//! let native: Grammar = r#"list = "(" list* ")""#.parse()?;
//! let abnf = Notation::Abnf.read(r#"list = "(" *list ")""#)?;
//! assert_eq!(native[native.start()].body(), abnf[abnf.start()].body());
//! # Ok::<(), fixre::notation::ReadError>(())
//! ```
//!
//! Invariant: rules and alternatives keep the order in which they were written, and nothing here
//! recurses on the depth of a rule.

mod assemble;
mod clues;
mod detect;
mod diagnostic;
mod document;
mod draft;
mod encoding;
mod excerpt;
mod family;
mod foreign;
mod lexing;
mod link;
mod lint;
mod read;
mod reader;
mod resolve;
mod spacing;
mod start;
mod words;
mod write;

use std::fmt;
use std::str::FromStr;

pub use self::diagnostic::{Diagnostic, Problem, ReadError, Setting};
pub use self::document::Document;
pub use self::reader::{Reader, Report};
pub use self::write::WriteError;
use crate::grammar::Grammar;
use crate::limits::Limits;
use crate::term::Term;

/// A way to write a grammar down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notation {
    /// The native notation, which can say every [`Term`].
    Fix,
    /// The notation of the RFCs: RFC 5234 and RFC 7405, with the lists of HTTP.
    Abnf,
    /// The EBNF of W3C specifications, as in section 6 of XML 1.0.
    Ebnf,
    /// The notation of llama.cpp.
    Gbnf,
    /// Classic BNF, and the textbook form `S -> a S b | ε`.
    Bnf,
    /// The grammars of ANTLR 4, which are read and not written.
    Antlr,
    /// The EBNF of ISO 14977 and of Wirth, in which `[x]` is optional and `{x}` is repeated.
    Iso,
    /// The grammars of Yacc and Bison.
    Yacc,
    /// The grammars of Lark.
    Lark,
}

impl Notation {
    /// Every notation that can be both read and written.
    pub const ALL: &[Notation] =
        &[Notation::Fix, Notation::Abnf, Notation::Ebnf, Notation::Gbnf, Notation::Bnf];

    /// The other notations.
    pub const ONLY_READ: &[Notation] =
        &[Notation::Antlr, Notation::Iso, Notation::Yacc, Notation::Lark];

    /// The extension of its files, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Notation::Fix => "fix",
            Notation::Abnf => "abnf",
            Notation::Ebnf => "ebnf",
            Notation::Gbnf => "gbnf",
            Notation::Bnf => "bnf",
            Notation::Antlr => "g4",
            Notation::Iso => "iso",
            Notation::Yacc => "y",
            Notation::Lark => "lark",
        }
    }

    /// The notation whose files have this extension, in either case.
    pub fn from_extension(extension: &str) -> Option<Notation> {
        let mut all = Notation::ALL.iter().chain(Notation::ONLY_READ).copied();
        let is_yacc =
            ["yy", "ypp", "yacc", "bison"].iter().any(|it| it.eq_ignore_ascii_case(extension));
        all.find(|it| it.extension().eq_ignore_ascii_case(extension))
            .or(is_yacc.then_some(Notation::Yacc))
    }

    /// How a rule is written.
    fn example(self) -> &'static str {
        match self {
            Notation::Fix | Notation::Abnf => "name = …",
            Notation::Ebnf | Notation::Gbnf => "name ::= …",
            Notation::Bnf => "<name> ::= …",
            Notation::Iso => "name = … ;",
            Notation::Antlr | Notation::Yacc => "name : … ;",
            Notation::Lark => "name: …",
        }
    }

    /// Reads a grammar in this notation, with the defaults of a [`Reader`].
    ///
    /// # Errors
    ///
    /// If the text has an error, or is past a limit.
    pub fn read(self, text: &str) -> Result<Grammar, ReadError> {
        Reader::new().read(Document::new(text).notation(self))
    }
}

impl fmt::Display for Notation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Notation::Fix => "the native notation",
            Notation::Abnf => "ABNF",
            Notation::Ebnf => "W3C EBNF",
            Notation::Gbnf => "GBNF",
            Notation::Bnf => "BNF",
            Notation::Antlr => "ANTLR",
            Notation::Iso => "ISO EBNF",
            Notation::Yacc => "Yacc",
            Notation::Lark => "Lark",
        })
    }
}

impl FromStr for Grammar {
    type Err = ReadError;

    /// Reads the native notation.
    fn from_str(text: &str) -> Result<Grammar, ReadError> {
        Notation::Fix.read(text)
    }
}

impl FromStr for Term {
    type Err = ReadError;

    /// Reads the native notation. Rules become one term by [`Grammar::to_term`].
    fn from_str(text: &str) -> Result<Term, ReadError> {
        let grammar: Grammar = text.parse()?;
        let body = grammar[grammar.start()].body();
        if body.is_closed() {
            return Ok(body.clone());
        }
        grammar.to_term(Limits::default()).map_err(|error| {
            ReadError::new(vec![Diagnostic::limit(error).within(&Document::new(text))])
        })
    }
}
