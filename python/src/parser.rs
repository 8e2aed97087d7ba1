//! `Parser`.

use fixre::Symbols;
use pyo3::prelude::*;

use crate::call::released;
use crate::error;
use crate::grammar::Grammar;
use crate::limits::{self, Limits};
use crate::mask::{Constraint, Vocabulary};
use crate::matcher::Matcher;
use crate::text::{self, Input};
use crate::tree::Node;

/// A compiled grammar. Build it once: it learns as it matches, and threads can share it.
///
/// With `binary`, the grammar's symbols up to 255 stand for bytes. Otherwise bytes are UTF-8.
#[pyclass(frozen, module = "fixre")]
pub struct Parser {
    parser: fixre::Parser,
    symbols: Symbols,
}

#[pymethods]
impl Parser {
    #[new]
    #[pyo3(signature = (grammar, *, binary=false, limits=None))]
    fn new(
        py: Python<'_>,
        grammar: &Grammar,
        binary: bool,
        limits: Option<Limits>,
    ) -> PyResult<Parser> {
        let symbols = text::symbols(binary);
        let builder = fixre::Parser::builder().symbols(symbols).limits(limits::or_default(limits));
        let parser = released(py, || builder.build(&grammar.0))?.map_err(error::build)?;
        Ok(Parser { parser, symbols })
    }

    /// The grammar that it was built from.
    #[getter]
    fn grammar(&self) -> Grammar {
        Grammar(self.parser.grammar().clone())
    }

    /// Whether the whole of `text` is in the language.
    fn is_match(&self, py: Python<'_>, text: Input) -> PyResult<bool> {
        let bytes = text.of(self.symbols)?;
        released(py, || self.parser.is_match(bytes))?.map_err(error::limit)
    }

    /// Raises `ParseError` unless the whole of `text` is in the language.
    fn validate(&self, py: Python<'_>, text: Input) -> PyResult<()> {
        let bytes = text.of(self.symbols)?;
        released(py, || self.parser.validate(bytes))?
            .map_err(|error| error::mismatch(py, error, &text.offsets()))
    }

    /// The root of the tree of `text`. Raises `ParseError` as `validate` does.
    fn parse(&self, py: Python<'_>, text: Input) -> PyResult<Node> {
        let bytes = text.of(self.symbols)?;
        released(py, || self.parser.parse(bytes).map(|tree| Node::root(tree, text.is_str())))?
            .map_err(|error| error::mismatch(py, error, &text.offsets()))
    }

    /// Starts to match input that comes in pieces.
    fn matcher(&self, py: Python<'_>) -> PyResult<Matcher> {
        released(py, || Matcher::new(self.parser.matcher(), self.symbols))
    }

    /// Starts to hold a language model with this vocabulary to the grammar.
    fn constraint(&self, py: Python<'_>, vocabulary: &Vocabulary) -> PyResult<Constraint> {
        released(py, || self.parser.constraint(&vocabulary.0))?
            .map(Constraint::from)
            .map_err(error::limit)
    }

    fn __repr__(&self) -> String {
        format!("<fixre.Parser {:?}>", self.grammar().start())
    }
}
