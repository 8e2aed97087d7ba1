//! Programming languages, beside tree-sitter. `benches/fetch.sh` gets the Java and the Lua.
//!
//! Each of fixre's runs is a first one: it reads the grammar, compiles it, and takes each file once.
//! tree-sitter's tables are compiled in. An argument keeps only the rows whose name contains it.

mod support;

use std::hint::black_box;

use fixre::Parser;
use fixre::notation::{Document, Reader};

use crate::support::inputs::{published, sources};
use crate::support::table::{print_head, row, runner};
use crate::support::{accepts, is_wanted, least_times, parser, resident};

struct Language {
    name: &'static str,
    /// The main document, and then any others.
    grammar: Vec<Document>,
    peer: Option<tree_sitter::Language>,
    files: Vec<String>,
}

impl Language {
    fn parser(&self) -> Parser {
        let reader = self.grammar[1..].iter().cloned().fold(Reader::new(), Reader::with);
        parser(&reader.read(self.grammar[0].clone()).unwrap())
    }

    fn peer(&self) -> Option<tree_sitter::Parser> {
        let mut parser = tree_sitter::Parser::new();
        parser.set_language(self.peer.as_ref()?).unwrap();
        Some(parser)
    }

    fn print_speeds(&self) {
        let (name, files) = (self.name, &self.files);
        let bytes = files.iter().map(String::len).sum();
        let peers = || {
            let run = |mut peer: tree_sitter::Parser| {
                move || files.iter().all(|file| peer.parse(file, None).is_some())
            };
            Vec::from_iter(self.peer().map(|peer| runner("tree-sitter's tree", run(peer))))
        };
        let all = |take: fn(&Parser, &str) -> bool| {
            let parser = self.parser();
            files.iter().all(|file| take(&parser, file))
        };
        let size = format!("{:.2} MB", bytes as f64 / 1e6);
        row(&format!("{name}, {size}, `match`"), bytes, || all(accepts), peers());
        row(&format!("{name}, tree"), bytes, || all(|it, file| it.parse(file).is_ok()), peers());
    }

    /// Builds and keeps every tree, by one side.
    fn keep_trees(&self, side: &str) {
        if side == "fixre" {
            let parser = self.parser();
            black_box(Vec::from_iter(self.files.iter().map(|file| parser.parse(file).unwrap())));
        } else if let Some(mut peer) = self.peer() {
            black_box(Vec::from_iter(self.files.iter().map(|file| peer.parse(file, None))));
        }
    }

    fn print_memory(&self) -> Option<()> {
        let megabytes = |side| Some(resident::of_copy(&format!("{} {side}", self.name))? / 1e6);
        let (ours, theirs) =
            (megabytes("fixre")?, self.peer.as_ref().and(megabytes("tree-sitter"))?);
        println!(
            "{}: {ours:.1} MB, beside {theirs:.1} MB, or {:.2} of it.",
            self.name,
            ours / theirs
        );
        Some(())
    }
}

/// A grammar of ANTLR's collection whose files are `…Parser.g4` and `…Lexer.g4`.
fn antlr(stem: &str) -> Option<Vec<Document>> {
    let document = |part| {
        let path = format!("antlr/{stem}{part}.g4");
        Some(Document::new(published(&path)?).named(&path))
    };
    ["Parser", "Lexer"].into_iter().map(document).collect()
}

fn language(name: &'static str) -> Option<Language> {
    let (grammar, peer, files) = match name {
        "Java" => (antlr("java/Java")?, Some(tree_sitter_java::LANGUAGE), sources("java")?),
        "Lua" => {
            let grammar = Document::new(include_str!("../grammars/lua.fix")).named("lua.fix");
            (vec![grammar], Some(tree_sitter_lua::LANGUAGE), sources("lua")?)
        }
        "CSS" => {
            let files = vec![published("bench/bootstrap.css")?];
            (antlr("css3/css3")?, Some(tree_sitter_css::LANGUAGE), files)
        }
        "SQLite" => (antlr("sql-sqlite/SQLite")?, None, vec![published("bench/chinook.sql")?]),
        _ => (antlr("sql-tsql/TSql")?, None, vec!["SELECT a FROM b;".into()]),
    };
    Some(Language { name, grammar, peer: peer.map(Into::into), files })
}

fn main() {
    const NAMES: [&str; 4] = ["Java", "Lua", "CSS", "SQLite"];
    if let Some((name, side)) = resident::task().unwrap_or_default().split_once(' ') {
        let language = NAMES.into_iter().find(|&it| it == name).and_then(language);
        return language.iter().for_each(|it| resident::report(|| it.keep_trees(side)));
    }
    let languages = Vec::from_iter(NAMES.into_iter().filter_map(language));
    print_head();
    languages.iter().for_each(Language::print_speeds);
    if is_wanted("memory") {
        println!("\nThe peak of memory with every tree kept, beside tree-sitter's:");
        languages.iter().for_each(|language| _ = language.print_memory());
    }
    if let Some(tsql) = language("T-SQL").filter(|_| is_wanted("T-SQL")) {
        let time = least_times(&mut [&mut || assert!(accepts(&tsql.parser(), &tsql.files[0]))])[0];
        println!("\nReading and compiling T-SQL, and matching one query: {:.0} ms.", time * 1e3);
    }
}
