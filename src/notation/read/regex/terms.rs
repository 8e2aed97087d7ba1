//! From a parsed pattern with no assertion to its term, and to its ops.

use std::convert::Infallible;

use regex_syntax::hir::{self, Class, Hir, HirKind, Look};

use crate::charset::CharSet;
use crate::notation::diagnostic::{Diagnostic, Span};
use crate::notation::draft::{Op, Outside};
use crate::notation::read::Result;
use crate::term::Term;

/// The term of `hir`. Its ops are added to `ops`.
pub(super) fn with_ops(hir: &Hir, span: &Span, ops: &mut Vec<Op<'_>>) -> Result<Term> {
    let Ok(()) = hir::visit(hir, Postfix { ops, span });
    term(hir, span)
}

pub(super) fn term(hir: &Hir, span: &Span) -> Result<Term> {
    hir::visit(hir, Translate(Vec::new())).map_err(|_| {
        let message = "word boundaries, and anchors within a pattern, are not supported";
        Diagnostic::syntax(span.clone(), message)
            .with_help("a regular expression always matches the whole of its part of the text")
    })
}

/// The terms of the parts that have been visited.
struct Translate(Vec<Term>);

impl hir::Visitor for Translate {
    type Output = Term;
    type Err = Look;

    fn finish(self) -> std::result::Result<Term, Look> {
        Ok(Term::cat(self.0))
    }

    fn visit_post(&mut self, hir: &Hir) -> std::result::Result<(), Look> {
        let parts = self.0.split_off(self.0.len() - hir.kind().subs().len());
        self.0.push(match hir.kind() {
            HirKind::Look(look) => return Err(*look),
            // The parser allows only what matches UTF-8, so bytes here are text, or ASCII.
            HirKind::Literal(literal) => Term::literal(&String::from_utf8_lossy(&literal.0)),
            HirKind::Class(Class::Bytes(class)) => {
                let ranges = class.iter().map(|it| char::from(it.start())..=char::from(it.end()));
                Term::set(CharSet::from_iter(ranges))
            }
            HirKind::Class(Class::Unicode(class)) => {
                Term::set(CharSet::from_iter(class.iter().map(|it| it.start()..=it.end())))
            }
            HirKind::Repetition(counts) => Term::cat(parts).repeat(counts.min, counts.max),
            HirKind::Alternation(_) => Term::alt(parts),
            HirKind::Empty | HirKind::Capture(_) | HirKind::Concat(_) => Term::cat(parts),
        });
        Ok(())
    }
}

/// The ops of the parts that have been visited, which unlike a term can tell a lazy repeat.
struct Postfix<'o, 'a> {
    ops: &'o mut Vec<Op<'a>>,
    span: &'o Span,
}

impl hir::Visitor for Postfix<'_, '_> {
    type Output = ();
    type Err = Infallible;

    fn finish(self) -> std::result::Result<(), Infallible> {
        Ok(())
    }

    fn visit_post(&mut self, hir: &Hir) -> std::result::Result<(), Infallible> {
        let span = self.span.clone();
        self.ops.push(match *hir.kind() {
            HirKind::Repetition(hir::Repetition { min, max, greedy, .. }) => match greedy {
                true => Op::Repeat { min, max },
                false => Op::Lazy { min, max, outside: Outside::PrefersFewer, span },
            },
            HirKind::Alternation(ref parts) => Op::Alt(parts.len()),
            HirKind::Capture(_) | HirKind::Concat(_) => Op::Cat(hir.kind().subs().len()),
            _ => {
                hir::visit(hir, Translate(Vec::new())).map_or(Op::Empty, |it| Op::Pattern(it, span))
            }
        });
        Ok(())
    }
}
