//! Parse trees, forests and ambiguity.

mod choice;
mod collapse;
mod command;
mod examples;
mod forest;
mod limits;
mod model;
mod navigation;
mod order;
mod precedence;
mod proofs;
mod properties;
mod search;

use std::path::PathBuf;

use fixre::notation::{Document, Notation, Reader};
use fixre::tree::{Event, Tree};
use fixre::{Grammar, Parser};

fn parser(grammar: &str) -> Parser {
    Parser::new(&grammar.parse().unwrap()).unwrap()
}

fn abnf(text: impl Into<Vec<u8>>) -> Grammar {
    Reader::new().read(Document::new(text.into()).notation(Notation::Abnf)).unwrap()
}

/// A file of the corpus, if that is beside the checkout.
fn corpus(path: &str) -> Option<Vec<u8>> {
    std::fs::read(PathBuf::from_iter([env!("CARGO_MANIFEST_DIR"), "../shared/corpus", path])).ok()
}

/// A tree on one line, as in `sum(n(1)+n(2))`.
fn outline(tree: &Tree<'_>) -> String {
    let pieces = tree.root().walk().map(|event| match event {
        Event::Enter(node) => format!("{}(", node.name()),
        Event::Text(bytes) => String::from_utf8_lossy(bytes).into(),
        Event::Leave(_) => ")".into(),
    });
    pieces.collect()
}
