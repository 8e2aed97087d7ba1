//! From a [`Grammar`] to text.
//!
//! Invariant: the text reads back as a grammar of the same language, with the start rule first.

mod lower;
mod spell;

use std::error::Error;
use std::fmt::{self, Write};

use super::diagnostic::Code;
use super::{Notation, read};
use crate::grammar::Grammar;
use crate::grammar::names::Names;
use crate::limits::{LimitError, Limits};
use crate::term::print::{Labels, Token};

/// A rule that would be wider than this has one alternative to a line.
const WIDTH: usize = 80;

/// A grammar could not be written down.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WriteError {
    /// The notation has no way to say some part of a rule.
    Inexpressible {
        /// The notation that was asked for.
        notation: Notation,
        /// The rule in which the part stands.
        rule: String,
        /// What kind of part it is.
        construct: &'static str,
    },
    /// The text would be too large.
    Limit(LimitError),
}

impl Notation {
    /// The grammar as text in this notation.
    ///
    /// What the notation lacks is said in other words where that is possible: `let`, `fix` and counted
    /// repetitions become further rules. Names change only as far as the notation requires.
    ///
    /// ```
    /// use fixre::notation::Notation;
    /// use fixre::{Grammar, Limits};
    ///
    /// let grammar: Grammar = r#"number = "-"? [0-9]{1,9}"#.parse()?;
    /// let abnf = Notation::Abnf.write(&grammar, Limits::default())?;
    /// assert_eq!(abnf, "number = [\"-\"] 1*9%x30-39\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn write(self, grammar: &Grammar, limits: Limits) -> Result<String, WriteError> {
        match self {
            Notation::Fix => native(grammar, limits),
            _ => foreign(self, grammar, limits),
        }
    }
}

fn native(grammar: &Grammar, limits: Limits) -> Result<String, WriteError> {
    let names = grammar.printed_names(limits)?;
    let mut labels = Labels::new(&names);
    let mut text = String::new();
    for (id, rule) in grammar.printed_rules() {
        let (mut alternatives, mut current, mut depth) = (Vec::new(), String::new(), 0_usize);
        let written = rule.body().tokens(&mut labels, |token| {
            match token {
                Token::Open => depth += 1,
                Token::Close => depth -= 1,
                Token::Or if depth == 0 => {
                    alternatives.push(std::mem::take(&mut current));
                    return Ok(());
                }
                _ => {}
            }
            write!(current, "{token}")
        });
        written.expect("a string takes any text");
        alternatives.push(current);
        let name = labels.free(id.index()).expect("each rule has a label").to_string();
        text += &layout(Notation::Fix, &name, &alternatives);
    }
    Ok(text)
}

fn foreign(notation: Notation, grammar: &Grammar, limits: Limits) -> Result<String, WriteError> {
    let plain = lower::plain(notation, grammar, limits)?;
    let start = grammar.start().index();
    let mut unique = Names::new(notation == Notation::Abnf);
    let needs_root = notation == Notation::Gbnf && plain.rules[start].name != "root";
    let root = needs_root.then(|| unique.unique("root"));
    // The start is named first, so that no other rule can take `root` from it.
    let mut names = vec![String::new(); plain.rules.len()];
    for index in [start].into_iter().chain((0..names.len()).filter(|&index| index != start)) {
        names[index] = spell::name(notation, &plain.rules[index], &mut unique);
    }
    let mut text =
        root.map(|root| layout(notation, &root, &names[start..=start])).unwrap_or_default();
    let core = Notation::Abnf.read(read::CORE_RULES).expect("the core rules are well formed");
    for (index, body) in plain.in_order(start) {
        let is_core = core.find(&names[index]).is_some_and(|id| core[id].body() == body);
        if notation == Notation::Abnf && is_core && index != start {
            continue;
        }
        let alternatives =
            spell::alternatives(notation, body, index, &names).map_err(|construct| {
                let rule = plain.rules[plain.rules[index].owner].name.clone();
                WriteError::Inexpressible { notation, rule, construct }
            })?;
        text += &layout(notation, &names[index], &alternatives);
    }
    Ok(text)
}

fn layout(notation: Notation, name: &str, alternatives: &[String]) -> String {
    let (operator, bar) = match notation {
        Notation::Fix => ("=", '|'),
        Notation::Abnf => ("=", '/'),
        Notation::Ebnf | Notation::Gbnf | Notation::Bnf => ("::=", '|'),
    };
    let head = format!("{name} {operator}");
    let margin = " ".repeat(head.chars().count().min(WIDTH / 2) - 1);
    let width = head.len() + alternatives.iter().map(|it| it.len() + 3).sum::<usize>();
    let separator = match notation {
        _ if width <= WIDTH => format!(" {bar} "),
        // llama.cpp ends a rule at a line end, unless that follows a `|`.
        Notation::Gbnf => format!(" {bar}\n{margin}  "),
        _ => format!("\n{margin}{bar} "),
    };
    format!("{head} {}\n", alternatives.join(&separator))
}

impl From<LimitError> for WriteError {
    fn from(error: LimitError) -> WriteError {
        WriteError::Limit(error)
    }
}

impl fmt::Display for WriteError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            WriteError::Inexpressible { notation, rule, construct } => {
                write!(f, "rule {} has {construct}, which {notation} cannot say", Code(rule))
            }
            WriteError::Limit(error) => error.fmt(f),
        }
    }
}

impl Error for WriteError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        match self {
            WriteError::Inexpressible { .. } => None,
            WriteError::Limit(error) => Some(error),
        }
    }
}
