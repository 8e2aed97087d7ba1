//! Reading, checking and writing grammars.

mod abnf;
mod antlr;
mod bnf;
mod check;
mod commands;
mod corpus;
mod documents;
mod ebnf;
mod files;
mod gbnf;
mod guesses;
mod iso;
mod lark;
mod limits;
mod native;
mod tokens;
mod write;
mod yacc;

use fixre::notation::{Document, Notation, Reader};
use fixre::{Grammar, Limits, Parser};

/// Asserts that the grammar has all of `members`, and none of `others`.
#[track_caller]
fn assert_language(grammar: &Grammar, members: &[&str], others: &[&str]) {
    let matches = |text: &str| match grammar.has_lexer() {
        true => Parser::new(grammar).unwrap().is_match(text),
        false => grammar.to_term(Limits::default()).unwrap().matches(text, Limits::default()),
    };
    for (texts, expected) in [(members, true), (others, false)] {
        for text in texts {
            assert_eq!(matches(text), Ok(expected), "{text:?} in {grammar:?}");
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

/// What every command would warn of.
#[track_caller]
fn warnings(reader: Reader, document: impl Into<Document>) -> Vec<String> {
    reader.read_with_warnings(document).unwrap().1.iter().map(ToString::to_string).collect()
}

fn findings(reader: Reader, text: &str) -> Vec<String> {
    let report = reader.check(text);
    let lines = report.diagnostics().iter().map(|found| {
        let level = if found.is_error() { "error" } else { "warning" };
        format!(
            "{level} {found}{}",
            found.help().map_or(String::new(), |help| format!(" ({help})"))
        )
    });
    lines.collect()
}

/// The tree of `text`, as `rule:label(children)`, with each named token as its text.
fn tree(grammar: &Grammar, text: &str) -> String {
    let tree = Parser::new(grammar).unwrap().parse(text).unwrap();
    tree.root().fold(|node, children: Vec<String>| match (node.is_token(), node.label()) {
        (true, _) => node.text().into(),
        (_, Some(label)) => format!("{}:{label}({})", node.name(), children.join(" ")),
        (_, None) => format!("{}({})", node.name(), children.join(" ")),
    })
}
