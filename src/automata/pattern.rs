//! A regular grammar as a pattern for the `regex` crate.
//!
//! The grammar keeps its shape. Only what a pattern cannot say, which is `&`, `~` and recursion,
//! goes through an automaton.
//!
//! Invariant: the pattern is one line of printable text, and depends on no flag.

use hashbrown::HashMap;
use regex_syntax::ast;

use super::error::AutomatonError;
use super::expression::derive::Deriver;
use super::expression::{Arena, Count, Id, Node};
use super::lower::linear::Recursion;
use super::lower::lower;
use crate::charset::CharSet;
use crate::grammar::Grammar;
use crate::limits::{Limit, LimitError, Limits};
use crate::term::print::Token;
use crate::text::write_escaped;

impl Grammar {
    /// A pattern in the syntax of the `regex` crate that matches exactly the grammar's strings. It
    /// is anchored at both ends.
    ///
    /// The grammar must be [regular](crate::automata::Language). A pattern cannot share its parts,
    /// and is compiled with its counted repetitions written out: [`Limit::GrammarSize`] bounds
    /// that size.
    ///
    /// ```
    /// use fixre::{Grammar, Limits, Term};
    ///
    /// let list = Term::fix("list", |list| (list + ',').optional() + Term::set('0'..='9'));
    /// let pattern = Grammar::from_term(list)?.to_regex(Limits::default())?;
    /// assert_eq!(pattern, "^[0-9](?:,[0-9])*$");
    /// # Ok::<(), fixre::automata::AutomatonError>(())
    /// ```
    pub fn to_regex(&self, limits: Limits) -> Result<String, AutomatonError> {
        let (mut arena, [root]) = lower([self.into()], Recursion::Kept, limits)?;
        let root = plain(root, &mut arena)?;
        limits.check(Limit::GrammarSize, unrolled_size(root, &arena))?;
        let pattern = write(root, &mut arena)?;
        match ast::parse::Parser::new().parse(&pattern) {
            Ok(_) => Ok(pattern),
            Err(error) => {
                let is_too_deep = matches!(error.kind(), ast::ErrorKind::NestLimitExceeded(_));
                assert!(is_too_deep, "a pattern is well formed: {error}");
                Err(AutomatonError::PatternTooDeep)
            }
        }
    }
}

/// The parts of `root` that a pattern would spell, each after its own parts.
fn parts(root: Id, arena: &Arena) -> Vec<Id> {
    let uses = arena.uses(root, |node| !matches!(node, Node::And(_) | Node::Not(_)));
    let mut parts = Vec::from_iter(uses.into_keys());
    parts.sort_unstable();
    parts
}

/// A simplified expression of the same language, with no `And`, `Not` or `Ref`.
fn plain(root: Id, arena: &mut Arena) -> Result<Id, LimitError> {
    let limits = arena.meter.limits();
    let mut plain: HashMap<Id, Id> = HashMap::new();
    for id in parts(root, arena) {
        let simplified = match arena[id] {
            Node::Null | Node::Eps | Node::Set(_) => id,
            Node::Cat(head, tail) => arena.join(plain[&head], plain[&tail]),
            Node::Alt(ref members) => {
                arena.union(&Vec::from_iter(members.iter().map(|id| plain[id])))
            }
            Node::Repeat(body, Count::STAR) => arena.closure(plain[&body]),
            Node::Repeat(body, count) => arena.repeat(plain[&body], count),
            Node::And(_) | Node::Not(_) | Node::Ref(_) => {
                Deriver::new(arena).table(id, limits)?.0.solve(arena)?
            }
        };
        plain.insert(id, simplified);
        arena.check()?;
    }
    Ok(plain[&root])
}

fn unrolled_size(root: Id, arena: &Arena) -> u64 {
    let mut sizes: HashMap<Id, u64> = HashMap::new();
    for id in parts(root, arena) {
        let size = arena.children(id).map(|child| sizes[&child]).fold(0, u64::saturating_add);
        let copies = match arena[id] {
            Node::Repeat(_, count) => count.max.unwrap_or(count.min).max(1),
            _ => 1,
        };
        sizes.insert(id, size.saturating_mul(copies.into()).max(1));
    }
    sizes[&root]
}

/// How tightly an operator holds its parts.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Alt,
    Cat,
    Atom,
}

enum Task {
    /// Write an expression, in a group if it binds less tightly than this.
    Write(Id, Precedence),
    Text(&'static str),
    Count(Count),
}

fn write(root: Id, arena: &mut Arena) -> Result<String, LimitError> {
    let mut pattern = String::from("^");
    let mut sets: HashMap<Id, String> = HashMap::new();
    let mut tasks = vec![Task::Text("$"), Task::Write(root, Precedence::Cat)];
    while let Some(task) = tasks.pop() {
        let before = pattern.len();
        match task {
            Task::Text(text) => pattern.push_str(text),
            Task::Count(Count { min, max }) => pattern += &Token::Repeat { min, max }.to_string(),
            Task::Write(id, context) => match arena[id] {
                Node::Eps => {}
                Node::Null | Node::Set(_) => {
                    let text = || class(&arena.alphabet().union(arena.classes(id)));
                    pattern.push_str(sets.entry(id).or_insert_with(text));
                }
                Node::Cat(head, tail) if context <= Precedence::Cat => {
                    tasks.extend([tail, head].map(|id| Task::Write(id, Precedence::Cat)));
                }
                Node::Repeat(body, count) if context <= Precedence::Cat => {
                    tasks.extend([Task::Count(count), Task::Write(body, Precedence::Atom)]);
                }
                Node::Alt(ref members) if context == Precedence::Alt => {
                    let parts = members
                        .iter()
                        .rev()
                        .flat_map(|&id| [Task::Text("|"), Task::Write(id, context)]);
                    tasks.extend(parts.skip(1));
                }
                Node::Cat(..) | Node::Repeat(..) | Node::Alt(_) => {
                    tasks.extend([
                        Task::Text(")"),
                        Task::Write(id, Precedence::Alt),
                        Task::Text("(?:"),
                    ]);
                }
                Node::And(_) | Node::Not(_) | Node::Ref(_) => {
                    unreachable!("the expression is plain")
                }
            },
        }
        // The syntax tree that checks the pattern is far larger than its text.
        arena.meter.count_written::<[u8; 64]>(pattern.len() - before);
        arena.check()?;
    }
    Ok(pattern)
}

/// The pattern for one character of `set`.
fn class(set: &CharSet) -> String {
    match set.single() {
        Some(symbol) => {
            let mut text = String::new();
            write_escaped(&mut text, symbol, r"\.+*?()|[]{}^$").expect("a string has room");
            text
        }
        None if set.is_empty() => r"[^\s\S]".into(),
        None if set.is_full() => r"[\s\S]".into(),
        // The classes of the native notation, with their escapes, are those of the `regex` crate.
        None => set.to_string(),
    }
}
