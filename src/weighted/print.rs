//! Expressions as text.
//!
//! Invariant: what is printed reads back as the same expression, and is safe on a terminal.

use std::fmt::{self, Write};

use super::Semiring;
use super::label::write_set;
use super::store::{Constructor, Store, TermId};
use crate::text::Escaped;

/// How tightly an expression holds together, the loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum BindingPower {
    Sum,
    Tuple,
    Product,
    Postfix,
}

enum WriteTask<'a, W> {
    /// An expression, in parentheses if it is looser than the level.
    Term(TermId, BindingPower),
    /// Expressions with a separator. They are taken one at a time, as the writer may soon be full.
    List(&'a [TermId], &'static str, BindingPower),
    Text(&'static str),
    Weight(&'a W),
}

/// A weight in its angle brackets.
pub(super) struct Weight<'a, W>(pub &'a W);

impl<W: Semiring> fmt::Display for Weight<'_, W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{}>", Escaped(&self.0.to_string()))
    }
}

pub(super) fn write<W: Semiring>(
    out: &mut impl Write,
    store: &Store<W>,
    root: TermId,
) -> fmt::Result {
    let mut tasks = vec![WriteTask::Term(root, BindingPower::Sum)];
    // Whether the letters just written would be read as the start of a function's name.
    let mut in_name = false;
    while let Some(task) = tasks.pop() {
        let (id, context) = match task {
            WriteTask::Term(id, context) => (id, context),
            WriteTask::List(parts, separator, context) => {
                if parts.len() > 1 {
                    tasks.extend([
                        WriteTask::List(&parts[1..], separator, context),
                        WriteTask::Text(separator),
                    ]);
                }
                (parts[0], context)
            }
            WriteTask::Text(text) => {
                in_name = false;
                out.write_str(text)?;
                continue;
            }
            WriteTask::Weight(weight) => {
                in_name = false;
                write!(out, "{}", Weight(weight))?;
                continue;
            }
        };
        let kind = &store[id].kind;
        let is_bracketed = level(store, id) < context;
        if in_name && (is_bracketed || matches!(kind, Constructor::Apply(..))) {
            out.write_char('.')?;
        }
        // The tasks are listed as they are written, and then turned round for the stack.
        let start = tasks.len();
        match kind {
            _ if is_bracketed => {
                tasks.extend([
                    WriteTask::Text("("),
                    WriteTask::Term(id, BindingPower::Sum),
                    WriteTask::Text(")"),
                ]);
            }
            Constructor::Zero(tapes) | Constructor::One(tapes) => {
                let atom = if store.is_zero(id) { r"\z" } else { r"\e" };
                tasks.extend((0..*tapes).flat_map(|_| ["|", atom]).skip(1).map(WriteTask::Text));
            }
            Constructor::Set(set) => {
                let letter = set.single().filter(char::is_ascii_alphanumeric);
                in_name = letter.is_some_and(|letter| in_name || letter.is_ascii_uppercase());
                write_set(out, set)?;
            }
            Constructor::Sum(parts) => {
                tasks.push(WriteTask::List(parts, " + ", BindingPower::Tuple))
            }
            Constructor::Apply(function, arguments) => {
                in_name = false;
                write!(out, "{}(", Escaped(function.name()))?;
                tasks.extend([
                    WriteTask::List(arguments, ", ", BindingPower::Sum),
                    WriteTask::Text(")"),
                ]);
            }
            &Constructor::Tuple([first, second]) => {
                let first = WriteTask::Term(first, BindingPower::Product);
                tasks.extend([
                    first,
                    WriteTask::Text("|"),
                    WriteTask::Term(second, BindingPower::Tuple),
                ]);
            }
            &Constructor::Product([head, tail]) => {
                tasks.push(WriteTask::Term(head, BindingPower::Postfix));
                // With no dot, the weight would be read as a right weight of the head.
                if matches!(store[tail].kind, Constructor::Left(..))
                    && level(store, tail) == BindingPower::Product
                {
                    tasks.push(WriteTask::Text("."));
                }
                tasks.push(WriteTask::Term(tail, BindingPower::Product));
            }
            Constructor::Left(weight, body) => {
                tasks.extend([
                    WriteTask::Weight(weight),
                    WriteTask::Term(*body, BindingPower::Tuple),
                ]);
            }
            Constructor::Right(body, weight) => {
                tasks.extend([
                    WriteTask::Term(*body, BindingPower::Postfix),
                    WriteTask::Weight(weight),
                ]);
            }
            Constructor::Star(body) => {
                tasks.extend([WriteTask::Term(*body, BindingPower::Postfix), WriteTask::Text("*")])
            }
            Constructor::Plus(body) => tasks
                .extend([WriteTask::Term(*body, BindingPower::Postfix), WriteTask::Text("{+}")]),
            Constructor::Copy(body) => tasks
                .extend([WriteTask::Term(*body, BindingPower::Postfix), WriteTask::Text("{=}")]),
        }
        tasks[start..].reverse();
    }
    Ok(())
}

fn level<W>(store: &Store<W>, id: TermId) -> BindingPower {
    match store[id].kind {
        Constructor::Sum(_) => BindingPower::Sum,
        Constructor::Tuple(_) | Constructor::Zero(2..) | Constructor::One(2..) => {
            BindingPower::Tuple
        }
        // A weight on the first tape of a tuple is a weight on the whole.
        Constructor::Left(_, body) if level(store, body) == BindingPower::Tuple => {
            BindingPower::Tuple
        }
        Constructor::Left(..) | Constructor::Product(_) => BindingPower::Product,
        _ => BindingPower::Postfix,
    }
}
