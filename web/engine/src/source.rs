//! Grammars as the page gives them, and those that have been read already.
//!
//! Invariant: a keystroke in the input finds its grammar read and its parser warm.

use std::cell::OnceCell;
use std::rc::Rc;

use fixre::notation::{Diagnostic, Document, Notation, Reader, Report};
use fixre::{BuildError, Grammar, Parser};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::bounds::{Result, limits};
use crate::text::Places;

/// The page has two grammars.
const KEPT: usize = 2;
/// More diagnostics than this would not be read.
const MOST_DIAGNOSTICS: usize = 200;

#[derive(PartialEq, Deserialize)]
pub struct Source {
    text: String,
    /// The extension of a notation. With any other text, the content decides.
    notation: String,
    /// The start rule, or nothing for the notation's own.
    start: String,
    spacing: Spacing,
}

/// What may stand between the tokens of a grammar that does not say.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
enum Spacing {
    Exact,
    Implicit,
    Lexer,
    Abstract,
}

/// The grammars that were asked for last, the latest first.
#[derive(Default)]
pub struct Shelf(Vec<Rc<Loaded>>);

impl Shelf {
    pub fn load(&mut self, source: Source) -> Rc<Loaded> {
        let loaded = match self.0.iter().position(|loaded| loaded.source == source) {
            Some(index) => self.0.remove(index),
            None => Rc::new(Loaded::new(source)),
        };
        self.0.insert(0, loaded.clone());
        self.0.truncate(KEPT);
        loaded
    }
}

pub struct Loaded {
    source: Source,
    report: Report,
    parser: OnceCell<std::result::Result<Parser, BuildError>>,
}

impl Loaded {
    fn new(source: Source) -> Loaded {
        let mut reader = Reader::new()
            .limits(limits())
            .implicit_space(source.spacing == Spacing::Implicit)
            .lexer(source.spacing == Spacing::Lexer)
            .abstract_tokens(source.spacing == Spacing::Abstract);
        if !source.start.is_empty() {
            reader = reader.start(&source.start);
        }
        let notation = Notation::from_extension(&source.notation);
        let document = notation.into_iter().fold(Document::new(&source.text), Document::notation);
        Loaded { report: reader.check(document), source, parser: OnceCell::new() }
    }

    pub fn grammar(&self) -> Result<&Grammar> {
        Ok(self.report.grammar().ok_or("the grammar has errors")?)
    }

    pub fn parser(&self) -> Result<&Parser> {
        let grammar = self.grammar()?;
        let parser = self.parser.get_or_init(|| Parser::builder().limits(limits()).build(grammar));
        Ok(parser.as_ref().map_err(ToString::to_string)?)
    }

    /// The errors and warnings, and what the grammar was taken to be.
    pub fn findings(&self) -> Value {
        let Loaded { source, report, .. } = self;
        // A document drops its byte order marks, and the editor keeps them.
        let marks = source.text.len() - source.text.trim_start_matches('\u{FEFF}').len();
        let places = Places::new(&source.text);
        let problem = |diagnostic: &&Diagnostic| {
            json!({
                "isError": diagnostic.is_error(),
                "message": diagnostic.message(),
                "help": diagnostic.help(),
                "span": diagnostic.span().map(|it| places.span(marks + it.start..marks + it.end)),
            })
        };
        let mut diagnostics = Vec::from_iter(report.diagnostics());
        diagnostics.sort_by_key(|diagnostic| !diagnostic.is_error());
        json!({
            "isUsable": report.grammar().is_some(),
            "notation": report.notation().extension(),
            "start": report.start(),
            "startIsGuessed": report.start_is_guessed(),
            "rules": report.rule_count(),
            "problems": Value::from_iter(diagnostics.iter().take(MOST_DIAGNOSTICS).map(problem)),
            "unlisted": diagnostics.len().saturating_sub(MOST_DIAGNOSTICS),
        })
    }
}
