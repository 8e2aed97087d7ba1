//! The arguments that name a grammar, and loading it.

use std::fmt;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::builder::{BoolishValueParser, PossibleValuesParser, TypedValueParser};
use fixre::notation::{Document, Notation, Reader, Report};
use fixre::{Grammar, Limits};

use crate::files::{self, Bound};
use crate::report;

/// More warnings than this would hide what a command prints. `check` shows the rest.
const MOST_WARNINGS: usize = 10;

/// Where the text of a grammar is.
#[derive(Clone, Debug)]
pub enum Source {
    /// A file, or standard input for `-`.
    File(PathBuf),
    /// The text of `-e`.
    Text(String),
}

// How to read a grammar. A doc comment here would replace the summary of each command.
#[derive(Clone, Debug, clap::Args)]
pub struct GrammarFlags {
    /// The notation of the grammar [default: by its extension and content]
    #[arg(long, value_parser = notation(), ignore_case = true)]
    notation: Option<Notation>,
    /// The rule to start from [default: the first, `root` in GBNF, or the one with EOF in ANTLR]
    #[arg(long, value_name = "RULE")]
    start: Option<String>,
    /// Another grammar, whose rules fill undefined names and prose; may be repeated
    #[arg(long, value_name = "FILE")]
    with: Vec<PathBuf>,
    /// Allow white space between tokens, as SPARQL, Turtle and XPath assume
    #[arg(long)]
    implicit_space: bool,
    /// Split the input into the same tokens as --implicit-space, but by longest match
    #[arg(long)]
    lexer: bool,
    /// Make a token of each undefined name, which is spelled by that name
    #[arg(long)]
    abstract_tokens: bool,
    /// What brackets and other marks with no quotes are in BNF [default: a guess]
    #[arg(long, value_name = "ROLE")]
    bare: Option<Bare>,
    /// Whether a backslash starts an escape in EBNF and BNF [default: by the notation]
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    escapes: Option<bool>,
    /// Do not warn of what was guessed or ignored in the grammar
    #[arg(long)]
    accept_guesses: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
enum Bare {
    Terminals,
    Operators,
}

// One grammar, and how to read it. Flatten this before any other positional argument.
#[derive(Clone, Debug, clap::Args)]
pub struct GrammarArgs {
    /// The file of the grammar: .fix, .abnf, .ebnf, .gbnf, .bnf, .g4, .y, .lark, .md or an RFC
    #[arg(value_name = "GRAMMAR", required_unless_present = "expression")]
    grammar: Option<PathBuf>,
    /// The text of the grammar, in place of a file
    #[arg(short, long, value_name = "TEXT", allow_hyphen_values = true)]
    expression: Option<String>,
    #[command(flatten)]
    flags: GrammarFlags,
}

impl GrammarFlags {
    pub fn load(&self, source: &Source, limits: Limits) -> Result<Grammar> {
        let document = self.document(source, limits)?;
        let (grammar, warnings) = self.reader(&document, limits)?.read_with_warnings(document)?;
        if !self.accept_guesses {
            report::diagnostics(&warnings, MOST_WARNINGS);
        }
        Ok(grammar)
    }

    fn reader(&self, main: &Document, limits: Limits) -> Result<Reader> {
        let mut reader =
            Reader::new().implicit_space(self.implicit_space).lexer(self.lexer).limits(limits);
        reader = reader.abstract_tokens(self.abstract_tokens);
        if let Some(rule) = &self.start {
            reader = reader.start(rule);
        }
        reader = self.escapes.into_iter().fold(reader, Reader::escapes);
        if let Some(bare) = self.bare {
            reader = reader.bare_operators(bare == Bare::Operators);
        }
        for path in &self.with {
            reader = reader.with(read(path, limits)?);
        }
        reader.with_needed(main, |path| path.is_file().then(|| read(path, limits)).transpose())
    }

    fn document(&self, source: &Source, limits: Limits) -> Result<Document> {
        let document = match source {
            Source::File(path) => read(path, limits)?,
            Source::Text(text) => Document::new(text),
        };
        Ok(self.notation.into_iter().fold(document, Document::notation))
    }
}

impl GrammarArgs {
    /// The grammar, for a command that takes no other positional argument.
    pub fn load(&self, limits: Limits) -> Result<Grammar> {
        self.flags.load(&self.only_source()?, limits)
    }

    /// The grammar, and the command's further positional arguments. With `-e`, what was parsed as
    /// GRAMMAR is the first of those.
    pub fn load_with_inputs<T: From<PathBuf>>(
        &self,
        rest: Vec<T>,
        limits: Limits,
    ) -> Result<(Grammar, Vec<T>)> {
        let first = self.grammar.clone().filter(|_| self.expression.is_some());
        let inputs = first.map(T::from).into_iter().chain(rest).collect();
        Ok((self.flags.load(&self.source(), limits)?, inputs))
    }

    /// All that there is to say about the grammar.
    pub fn check(&self, limits: Limits) -> Result<Report> {
        let document = self.flags.document(&self.only_source()?, limits)?;
        Ok(self.flags.reader(&document, limits)?.check(document))
    }

    pub fn source(&self) -> Source {
        match &self.expression {
            Some(text) => Source::Text(text.clone()),
            None => Source::File(self.grammar.clone().expect("clap requires one or the other")),
        }
    }

    fn only_source(&self) -> Result<Source> {
        if let (Some(path), Some(_)) = (&self.grammar, &self.expression) {
            bail!("give the grammar as {} or with -e, not both", path.display());
        }
        Ok(self.source())
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Source::File(path) => f.write_str(&report::printable(&path.to_string_lossy())),
            Source::Text(_) => f.write_str("<expression>"),
        }
    }
}

fn notation() -> impl TypedValueParser<Value = Notation> {
    let all = Notation::ALL.iter().chain(Notation::ONLY_READ);
    PossibleValuesParser::new(all.map(|notation| notation.extension()))
        .map(|name| Notation::from_extension(&name).expect("clap has checked the name"))
}

fn read(path: &Path, limits: Limits) -> Result<Document> {
    let bytes = files::bytes(path, Bound::of_grammar(limits))?;
    Ok(Document::new(bytes).named(&path.to_string_lossy()))
}
