//! Matching and trees with a lexer.

mod languages;
mod limits;
pub mod properties;
mod rejection;
mod trees;

use fixre::Parser;

fn parser(grammar: &str) -> Parser {
    Parser::new(&grammar.parse().unwrap()).unwrap()
}

/// The names and texts of the tokens of a member, as in `NAME:x NUMBER:1`.
fn tokens(parser: &Parser, text: &str) -> Option<String> {
    let tree = parser.parse(text).map_err(|error| error.rejection().cloned().unwrap()).ok()?;
    let tokens = tree.nodes().filter(|node| node.is_token());
    Some(Vec::from_iter(tokens.map(|node| format!("{}:{}", node.name(), node.text()))).join(" "))
}
