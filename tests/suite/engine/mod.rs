//! The parser: its engines, streaming, limits, errors and `fixre match`.

mod agreement;
mod command;
mod expected;
mod languages;
mod limits;
mod rejection;
mod streaming;

use fixre::{Engine, Grammar, Parser, ParserBuilder};

/// Each way that a parser can run.
pub fn configurations() -> [(&'static str, ParserBuilder); 7] {
    let table = || Parser::builder().table_budget(u64::MAX);
    [
        ("default", Parser::builder()),
        ("table", table()),
        ("table, cleared constantly", table().cache_size(0)),
        ("chart", Parser::builder().engine(Engine::Chart)),
        ("chart, cleared constantly", Parser::builder().engine(Engine::Chart).cache_size(0)),
        ("early hand-over", Parser::builder().table_budget(1)),
        ("later hand-over", Parser::builder().table_budget(90).cache_size(0)),
    ]
}

fn parsers(grammar: &Grammar) -> Vec<(&'static str, Parser)> {
    configurations().map(|(name, builder)| (name, builder.build(grammar).unwrap())).into()
}

fn parser(source: &str) -> Parser {
    Parser::new(&source.parse().unwrap()).unwrap()
}

/// The text of a grammar that ships with the project.
fn shipped(name: &str) -> String {
    std::fs::read_to_string(format!("grammars/{name}.fix")).unwrap()
}
