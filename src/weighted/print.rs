//! Expressions as text.
//!
//! Invariant: what is printed reads back as the same expression, and is safe on a terminal.

use std::fmt::{self, Write};

use super::Semiring;
use super::label::write_set;
use super::pool::{Id, Kind, Pool};
use crate::text::Escaped;

/// How tightly an expression holds together, the loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Sum,
    Tuple,
    Product,
    Postfix,
}

enum Task<'a, W> {
    /// An expression, in parentheses if it is looser than the level.
    Term(Id, Level),
    /// Expressions with a separator. They are taken one at a time, as the writer may soon be full.
    List(&'a [Id], &'static str, Level),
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

pub(super) fn write<W: Semiring>(out: &mut impl Write, pool: &Pool<W>, root: Id) -> fmt::Result {
    let mut tasks = vec![Task::Term(root, Level::Sum)];
    // Whether the letters just written would be read as the start of a function's name.
    let mut in_name = false;
    while let Some(task) = tasks.pop() {
        let (id, context) = match task {
            Task::Term(id, context) => (id, context),
            Task::List(parts, separator, context) => {
                if parts.len() > 1 {
                    tasks.extend([
                        Task::List(&parts[1..], separator, context),
                        Task::Text(separator),
                    ]);
                }
                (parts[0], context)
            }
            Task::Text(text) => {
                in_name = false;
                out.write_str(text)?;
                continue;
            }
            Task::Weight(weight) => {
                in_name = false;
                write!(out, "{}", Weight(weight))?;
                continue;
            }
        };
        let kind = &pool[id].kind;
        let is_bracketed = level(pool, id) < context;
        if in_name && (is_bracketed || matches!(kind, Kind::Apply(..))) {
            out.write_char('.')?;
        }
        // The tasks are listed as they are written, and then turned round for the stack.
        let start = tasks.len();
        match kind {
            _ if is_bracketed => {
                tasks.extend([Task::Text("("), Task::Term(id, Level::Sum), Task::Text(")")]);
            }
            Kind::Zero(tapes) | Kind::One(tapes) => {
                let atom = if pool.is_zero(id) { r"\z" } else { r"\e" };
                tasks.extend((0..*tapes).flat_map(|_| ["|", atom]).skip(1).map(Task::Text));
            }
            Kind::Set(set) => {
                let letter = set.single().filter(char::is_ascii_alphanumeric);
                in_name = letter.is_some_and(|letter| in_name || letter.is_ascii_uppercase());
                write_set(out, set)?;
            }
            Kind::Sum(parts) => tasks.push(Task::List(parts, " + ", Level::Tuple)),
            Kind::Apply(function, arguments) => {
                in_name = false;
                write!(out, "{}(", Escaped(function.name()))?;
                tasks.extend([Task::List(arguments, ", ", Level::Sum), Task::Text(")")]);
            }
            &Kind::Tuple([first, second]) => {
                let first = Task::Term(first, Level::Product);
                tasks.extend([first, Task::Text("|"), Task::Term(second, Level::Tuple)]);
            }
            &Kind::Product([head, tail]) => {
                tasks.push(Task::Term(head, Level::Postfix));
                // With no dot, the weight would be read as a right weight of the head.
                if matches!(pool[tail].kind, Kind::Left(..)) && level(pool, tail) == Level::Product
                {
                    tasks.push(Task::Text("."));
                }
                tasks.push(Task::Term(tail, Level::Product));
            }
            Kind::Left(weight, body) => {
                tasks.extend([Task::Weight(weight), Task::Term(*body, Level::Tuple)]);
            }
            Kind::Right(body, weight) => {
                tasks.extend([Task::Term(*body, Level::Postfix), Task::Weight(weight)]);
            }
            Kind::Star(body) => tasks.extend([Task::Term(*body, Level::Postfix), Task::Text("*")]),
            Kind::Plus(body) => {
                tasks.extend([Task::Term(*body, Level::Postfix), Task::Text("{+}")])
            }
            Kind::Copy(body) => {
                tasks.extend([Task::Term(*body, Level::Postfix), Task::Text("{=}")])
            }
        }
        tasks[start..].reverse();
    }
    Ok(())
}

fn level<W>(pool: &Pool<W>, id: Id) -> Level {
    match pool[id].kind {
        Kind::Sum(_) => Level::Sum,
        Kind::Tuple(_) | Kind::Zero(2..) | Kind::One(2..) => Level::Tuple,
        // A weight on the first tape of a tuple is a weight on the whole.
        Kind::Left(_, body) if level(pool, body) == Level::Tuple => Level::Tuple,
        Kind::Left(..) | Kind::Product(_) => Level::Product,
        _ => Level::Postfix,
    }
}
