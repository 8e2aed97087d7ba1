//! The rules of one document as they were written, before any name is looked up.
//!
//! Invariant: a body is a postfix program that leaves exactly one term on the stack.

use std::borrow::Cow;

use hashbrown::HashMap;

use super::Notation;
use super::diagnostic::{Diagnostic, Span};
use crate::term::Term;

/// The rules of one document.
#[derive(Debug)]
pub(super) struct Draft<'a> {
    pub notation: Notation,
    /// In order of first definition.
    pub entries: Vec<Entry<'a>>,
    indices: HashMap<Cow<'a, str>, usize>,
    /// What `@pass` allows between tokens.
    pub pass: Option<Vec<Op<'a>>>,
    pub diagnostics: Vec<Diagnostic>,
    /// Whether reading stopped before the end, so that a name may only seem undefined.
    pub gave_up: bool,
}

/// A name, and every definition of it.
#[derive(Debug)]
pub(super) struct Entry<'a> {
    pub name: Cow<'a, str>,
    pub definitions: Vec<Definition<'a>>,
}

#[derive(Debug)]
pub(super) struct Definition<'a> {
    /// The name before the `=`.
    pub span: Span,
    /// Whether it is meant to add alternatives, as with `=/`.
    pub extends: bool,
    pub level: Level,
    pub body: Vec<Op<'a>>,
}

/// What a document says about white space within a rule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Level {
    #[default]
    Unmarked,
    /// The rule is a token, and so is all that it uses.
    Token,
    /// The rule spells out its own white space, though the rules that it uses may not.
    Explicit,
}

/// A step of a body. A count says how many terms it takes from the stack.
#[derive(Clone, Debug)]
pub(super) enum Op<'a> {
    Empty,
    Literal(Term),
    /// A class, a range of values or a regular expression.
    Pattern(Term),
    Rule {
        name: Cow<'a, str>,
        span: Span,
    },
    /// Words in place of a rule, and the rule of another document that they seem to name.
    Prose {
        text: String,
        cited: Option<&'a str>,
        span: Span,
    },
    Variable(usize),
    Cat(usize),
    Alt(usize),
    And(usize),
    /// A complement, with the span of its operator and operand.
    Not(Span),
    Repeat {
        min: u32,
        max: Option<u32>,
    },
    /// HTTP's list, whose items are separated by commas.
    List {
        min: u32,
        max: Option<u32>,
    },
    /// One more variable is in scope, until the `Fix` or `Let` that binds it.
    Bind,
    Fix(&'a str),
    /// Takes a value for each name, and then the body.
    Let(Vec<&'a str>),
}

impl<'a> Draft<'a> {
    pub(super) fn new(notation: Notation) -> Draft<'a> {
        let (entries, indices, diagnostics) = Default::default();
        Draft { notation, entries, indices, pass: None, diagnostics, gave_up: false }
    }

    pub(super) fn define(&mut self, name: Cow<'a, str>, definition: Definition<'a>) {
        let index = *self.indices.entry(self.key(name.clone())).or_insert(self.entries.len());
        if index == self.entries.len() {
            self.entries.push(Entry { name, definitions: Vec::with_capacity(1) });
        }
        self.entries[index].definitions.push(definition);
    }

    /// The position of the entry for `name`.
    pub(super) fn find(&self, name: &str) -> Option<usize> {
        self.indices.get(&*self.key(name.into())).copied()
    }

    pub(super) fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    fn key<'n>(&self, name: Cow<'n, str>) -> Cow<'n, str> {
        let folds = self.notation == Notation::Abnf && name.contains(|it: char| it.is_uppercase());
        if folds { name.to_ascii_lowercase().into() } else { name }
    }
}

impl<'a> Entry<'a> {
    pub(super) fn span(&self) -> Span {
        self.definitions[0].span.clone()
    }

    pub(super) fn ops(&self) -> impl Iterator<Item = &Op<'a>> {
        self.definitions.iter().flat_map(|definition| &definition.body)
    }

    /// The words, if the rule is nothing but prose.
    pub(super) fn only_prose(&self) -> Option<&str> {
        match &self.definitions[..] {
            [Definition { body, .. }] => match &body[..] {
                [Op::Prose { text, .. }] => Some(text),
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether every definition adds to a rule that stands somewhere else.
    pub(super) fn only_extends(&self) -> bool {
        self.definitions.iter().all(|definition| definition.extends)
    }
}
