//! Terms as a stream of tokens, and those tokens in the native notation.
//!
//! Invariant: the text reads back as a term of the same language. There are only the brackets that
//! this needs, and no variable is hidden by another of the same name.

use std::fmt::{self, Write};

use hashbrown::{HashMap, HashSet};

use super::{Kind, Name, Term};
use crate::charset::CharSet;
use crate::text::Quoted;

/// A piece of a printed term. Its `Display` is the native notation, spaces included.
#[derive(Clone, Debug)]
pub(crate) enum Token<'a> {
    Null,
    Full,
    Eps,
    Literal {
        text: String,
        ignore_case: bool,
    },
    Set(&'a CharSet),
    Variable(Label<'a>),
    /// A variable that has no name here, by its index outside the term.
    Unbound(usize),
    /// `let x =`
    Let(Label<'a>),
    In,
    /// `fix x =`
    Fix(Label<'a>),
    /// The gap between two items of a sequence.
    Then,
    Or,
    And,
    Minus,
    Not,
    Repeat {
        min: u32,
        max: Option<u32>,
    },
    /// The `?` that makes the repetition before it lazy.
    Lazy,
    /// `$`
    End,
    Open,
    Close,
}

/// What is printed in place of the name of a free variable.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Inline<'a> {
    /// A string that stays apart from its neighbours.
    Literal(&'a Term),
    /// A repetition, whose variables are all free.
    Lazy(&'a Term),
    End,
}

/// A name, with a number from 2 up if the name alone would be taken for another variable.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Label<'a> {
    pub name: &'a Name,
    pub number: Option<usize>,
}

/// Distinct labels for the variables in scope. The free variables keep theirs from term to term.
#[derive(Debug, Default)]
pub(crate) struct Labels<'a> {
    free: Vec<Label<'a>>,
    inlines: Vec<Option<Inline<'a>>>,
    bound: Vec<Label<'a>>,
    taken: HashSet<String>,
    last_numbers: HashMap<String, usize>,
}

impl<'a> Labels<'a> {
    /// Labels for terms whose free variables have these names, in order of index.
    pub(crate) fn new(free: &'a [Name]) -> Labels<'a> {
        let mut labels = Labels::default();
        for name in free {
            let label = labels.choose(name);
            labels.taken.insert(label.to_string());
            labels.free.push(label);
        }
        labels
    }

    /// These labels, except for the free variables that have an entry in `inlines`.
    pub(crate) fn inlining(self, inlines: Vec<Option<Inline<'a>>>) -> Labels<'a> {
        Labels { inlines, ..self }
    }

    /// The label of a free variable.
    pub(crate) fn free(&self, index: usize) -> Option<Label<'a>> {
        self.free.get(index).copied()
    }

    fn choose(&mut self, name: &'a Name) -> Label<'a> {
        let mut label = Label { name, number: None };
        while self.taken.contains(&label.to_string()) {
            let last = self.last_numbers.entry(name.to_string()).or_insert(1);
            *last += 1;
            label.number = Some(*last);
        }
        label
    }
}

/// How tightly a constructor holds its parts.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum TermPrecedence {
    Binder,
    Alt,
    And,
    Cat,
    Prefix,
    Postfix,
    Atom,
}

enum PrintTask<'a> {
    /// Print a term, in brackets if it binds less tightly than this.
    Term(&'a Term, TermPrecedence),
    Token(Token<'a>),
    Bind(Label<'a>),
    Unbind,
    /// Put back the bound variables, which were set aside for an inline term.
    Restore(Vec<Label<'a>>),
}

impl Term {
    /// Hands each token of the term to `emit`.
    pub(crate) fn tokens<'a>(
        &'a self,
        labels: &mut Labels<'a>,
        mut emit: impl FnMut(Token<'a>) -> fmt::Result,
    ) -> fmt::Result {
        let mut tasks = vec![PrintTask::Term(self, TermPrecedence::Binder)];
        while let Some(task) = tasks.pop() {
            match task {
                PrintTask::Term(term, context) => {
                    let (precedence, parts) = layout(term, labels);
                    let bracketed = precedence < context;
                    tasks.extend(bracketed.then_some(PrintTask::Token(Token::Close)));
                    tasks.extend(parts.into_iter().rev());
                    tasks.extend(bracketed.then_some(PrintTask::Token(Token::Open)));
                }
                PrintTask::Token(token) => emit(token)?,
                PrintTask::Bind(label) => {
                    labels.taken.insert(label.to_string());
                    labels.bound.push(label);
                }
                PrintTask::Restore(bound) => labels.bound = bound,
                PrintTask::Unbind => {
                    if let Some(label) = labels.bound.pop() {
                        labels.taken.remove(&label.to_string());
                    }
                }
            }
        }
        Ok(())
    }
}

/// The parts of the outermost constructor, from left to right.
fn layout<'a>(term: &'a Term, labels: &mut Labels<'a>) -> (TermPrecedence, Vec<PrintTask<'a>>) {
    use TermPrecedence::{Alt, And, Atom, Binder, Cat, Postfix, Prefix};
    let atom = |token| (Atom, vec![PrintTask::Token(token)]);
    let repeat = |body, min, max| {
        (Postfix, vec![PrintTask::Term(body, Atom), PrintTask::Token(Token::Repeat { min, max })])
    };
    match term.kind() {
        Kind::Null => atom(Token::Null),
        Kind::Full => (Postfix, vec![PrintTask::Token(Token::Full)]),
        Kind::Eps => atom(Token::Eps),
        Kind::Set(set) => match leading_literal(std::slice::from_ref(term)) {
            Some((text, ignore_case)) => atom(Token::Literal { text, ignore_case }),
            None => atom(Token::Set(set)),
        },
        Kind::Var(var) => match var.resolve(&labels.bound) {
            Ok(&label) => atom(Token::Variable(label)),
            Err(index) => match labels.inlines.get(index).copied().flatten() {
                None => atom(labels.free(index).map_or(Token::Unbound(index), Token::Variable)),
                Some(Inline::End) => atom(Token::End),
                Some(Inline::Literal(text)) => (Atom, vec![PrintTask::Term(text, Atom)]),
                Some(Inline::Lazy(repetition)) => {
                    let restore = PrintTask::Restore(std::mem::take(&mut labels.bound));
                    (
                        Postfix,
                        vec![
                            PrintTask::Term(repetition, Postfix),
                            PrintTask::Token(Token::Lazy),
                            restore,
                        ],
                    )
                }
            },
        },
        Kind::Cat(items) => {
            let (mut parts, mut rest) = (Vec::new(), &items[..]);
            while let Some(first) = rest.first() {
                parts.extend((!parts.is_empty()).then_some(PrintTask::Token(Token::Then)));
                let (length, part) = match leading_literal(rest) {
                    Some((text, ignore_case)) => (
                        text.chars().count(),
                        PrintTask::Token(Token::Literal { text, ignore_case }),
                    ),
                    None => (1, PrintTask::Term(first, Cat)),
                };
                parts.push(part);
                rest = &rest[length..];
            }
            (if parts.len() == 1 { Atom } else { Cat }, parts)
        }
        Kind::Alt(items) => {
            let parts = items
                .iter()
                .flat_map(|item| [PrintTask::Token(Token::Or), PrintTask::Term(item, Alt)]);
            (Alt, parts.skip(1).collect())
        }
        Kind::And(items) => {
            let rest = items[1..].iter().flat_map(|item| match item.kind() {
                Kind::Not(body) => [PrintTask::Token(Token::Minus), PrintTask::Term(body, Cat)],
                _ => [PrintTask::Token(Token::And), PrintTask::Term(item, Cat)],
            });
            (And, [PrintTask::Term(&items[0], And)].into_iter().chain(rest).collect())
        }
        Kind::Not(body) => {
            (Prefix, vec![PrintTask::Token(Token::Not), PrintTask::Term(body, Prefix)])
        }
        Kind::Star(body) => repeat(body, 0, None),
        Kind::Repeat { body, min, max } => repeat(body, *min, *max),
        Kind::Let { name, body, .. } | Kind::Fix { name, body } => {
            let label = labels.choose(name);
            let mut parts = match term.kind() {
                Kind::Let { value, .. } => {
                    let opening = PrintTask::Token(Token::Let(label));
                    vec![opening, PrintTask::Term(value, Binder), PrintTask::Token(Token::In)]
                }
                _ => vec![PrintTask::Token(Token::Fix(label))],
            };
            parts.extend([
                PrintTask::Bind(label),
                PrintTask::Term(body, Binder),
                PrintTask::Unbind,
            ]);
            (Binder, parts)
        }
    }
}

/// The longest start of `items` that one string literal spells, and whether it ignores case.
pub(crate) fn leading_literal(items: &[Term]) -> Option<(String, bool)> {
    let (mut text, mut ignore_case) = (String::new(), None);
    for item in items {
        let Kind::Set(set) = item.kind() else { break };
        let Some(symbol) = set.single().or_else(|| set.caseless_letter()) else { break };
        let has_case = CharSet::ignoring_case(symbol).single().is_none();
        let caseless = set.single().is_none();
        if has_case && *ignore_case.get_or_insert(caseless) != caseless {
            break;
        }
        text.push(symbol);
    }
    (!text.is_empty()).then(|| (text, ignore_case == Some(true)))
}

impl fmt::Display for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.name)?;
        self.number.map_or(Ok(()), |number| write!(f, "-{number}"))
    }
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Token::Null => f.write_char('∅'),
            Token::Full => f.write_str(".*"),
            Token::Eps => f.write_char('ε'),
            Token::Literal { text, ignore_case: false } => write!(f, "{}", Quoted(text)),
            Token::Literal { text, ignore_case: true } => write!(f, "{}i", Quoted(text)),
            Token::Set(set) => write!(f, "{set}"),
            Token::Variable(label) => write!(f, "{label}"),
            Token::Unbound(index) => write!(f, "${index}"),
            Token::Let(label) => write!(f, "let {label} = "),
            Token::In => f.write_str(" in "),
            Token::Fix(label) => write!(f, "fix {label} = "),
            Token::Then => f.write_char(' '),
            Token::Or => f.write_str(" | "),
            Token::And => f.write_str(" & "),
            Token::Minus => f.write_str(" - "),
            Token::Not => f.write_char('~'),
            Token::Repeat { min: 0, max: None } => f.write_char('*'),
            Token::Repeat { min: 1, max: None } => f.write_char('+'),
            Token::Repeat { min: 0, max: Some(1) } => f.write_char('?'),
            Token::Repeat { min, max: None } => write!(f, "{{{min},}}"),
            Token::Repeat { min, max: Some(max) } if min == max => write!(f, "{{{min}}}"),
            Token::Repeat { min, max: Some(max) } => write!(f, "{{{min},{max}}}"),
            Token::Lazy => f.write_char('?'),
            Token::End => f.write_char('$'),
            Token::Open => f.write_char('('),
            Token::Close => f.write_char(')'),
        }
    }
}

impl fmt::Display for Term {
    /// Writes the native notation. A free variable, which that cannot say, is `$` and its index.
    /// With `{:#}`, a line ends after each `in`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.tokens(&mut Labels::default(), |token| match token {
            Token::In if f.alternate() => f.write_str(" in\n"),
            _ => write!(f, "{token}"),
        })
    }
}

impl fmt::Debug for Term {
    /// Like `Display`, but cut short: shared parts can make the text exponentially long.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut room = 0..10_000;
        let result = self.tokens(&mut Labels::default(), |token| {
            room.next().ok_or(fmt::Error)?;
            write!(f, "{token}")
        });
        if result.is_err() && room.is_empty() { f.write_char('…') } else { result }
    }
}
