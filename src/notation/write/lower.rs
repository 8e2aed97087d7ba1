//! Saying in other words what a notation lacks.
//!
//! Invariant: each rewrite keeps the language, and adds no ambiguity. A count of `n` takes about
//! `log n` further rules.

use super::booleans::{self, BooleanSupport};
use super::descent;
use crate::charset::CharSet;
use crate::grammar::Grammar;
use crate::grammar::flat::Expr;
use crate::grammar::plain::Plain;
use crate::limits::{LimitError, Limits};
use crate::notation::Notation;
use crate::notation::read::REPETITION_BOUND;
use crate::term::{Kind, Term};

/// Counts up to this are written out.
const MOST_COPIES: u32 = 4;

/// The rules of `grammar`, with as little as possible that `notation` cannot say.
pub(super) fn plain(
    notation: Notation,
    grammar: &Grammar,
    limits: Limits,
) -> Result<Plain, LimitError> {
    let sets = if notation == Notation::Ebnf { Vec::new() } else { sets(grammar) };
    let support = |term: &Term| match (notation, term.kind()) {
        (Notation::Ebnf, Kind::And(items)) => {
            let kept = items.iter().filter(|item| !matches!(item.kind(), Kind::Not(_)));
            if kept.count() > 1 { BooleanSupport::None } else { BooleanSupport::Operator }
        }
        (Notation::Ebnf, _) => BooleanSupport::Operator,
        (_, Kind::And(items)) if common_set(items, &sets).is_some() => BooleanSupport::Whole,
        _ => BooleanSupport::None,
    };
    let needed = grammar.needed();
    let wanted = |rule: usize| notation != Notation::Gbnf || needed[rule];
    let mut grammar = booleans::spelled_out(grammar, wanted, support, limits)?;
    let as_set = |term: Term| match term.kind() {
        Kind::And(items) => common_set(items, &sets).map_or(term, Term::set),
        _ => term,
    };
    if notation == Notation::Gbnf {
        grammar = descent::without_loops(&grammar, as_set, limits)?;
    }
    let rewrite = |plain: &mut Plain, term: Term| match (notation, term.kind()) {
        (Notation::Ebnf, &Kind::Repeat { ref body, min, max }) if min > 1 || max > Some(1) => {
            Counter { plain, has_operators: true }.repeat(body.clone(), min, max)
        }
        (Notation::Bnf, &Kind::Repeat { ref body, min, max }) => {
            Counter { plain, has_operators: false }.repeat(body.clone(), min, max)
        }
        (Notation::Bnf, Kind::Star(body)) => {
            Counter { plain, has_operators: false }.repeat(body.clone(), 0, None)
        }
        (Notation::Bnf, Kind::Cat(items)) => {
            Term::cat(items.iter().map(|item| ungrouped(plain, item.clone())))
        }
        (Notation::Gbnf, Kind::Star(body)) => bounded(plain, body.clone(), 0, None),
        (Notation::Gbnf, &Kind::Repeat { ref body, min, max }) => {
            bounded(plain, body.clone(), min, max)
        }
        (Notation::Abnf | Notation::Gbnf | Notation::Bnf, _) => as_set(term),
        _ => term,
    };
    Plain::new(&grammar, rewrite, limits)
}

/// A repetition within the bound of llama.cpp, which counts the rules that it makes for a group.
fn bounded(plain: &mut Plain, body: Term, min: u32, max: Option<u32>) -> Term {
    let count = u64::from(max.unwrap_or(min).max(1));
    if count >= REPETITION_BOUND {
        return Counter { plain, has_operators: true }.repeat(body, min, max);
    }
    let (mut pending, mut rules) = (vec![&body], 0);
    while let Some(term) = pending.pop().filter(|_| rules < REPETITION_BOUND) {
        pending.extend(term.children());
        rules += match *term.kind() {
            Kind::Set(_) => 0,
            Kind::Repeat { min, max: Some(max), .. } => 1 + u64::from(max - min),
            Kind::Repeat { .. } | Kind::Star(_) | Kind::Full => 2,
            _ => 1,
        };
    }
    if rules * count < REPETITION_BOUND { body } else { plain.add(|_| body) }.repeat(min, max)
}

/// BNF has no parentheses, so alternatives within a sequence need a rule of their own.
fn ungrouped(plain: &mut Plain, term: Term) -> Term {
    match term.kind() {
        Kind::Set(set) if set.single().is_some() => term,
        Kind::Set(_) | Kind::Alt(_) => plain.add(|_| term),
        _ => term,
    }
}

struct Counter<'a> {
    plain: &'a mut Plain,
    /// Whether there are `*` and `?`, and parentheses.
    has_operators: bool,
}

impl Counter<'_> {
    fn repeat(&mut self, body: Term, min: u32, max: Option<u32>) -> Term {
        let is_copied = min > 0 || max > Some(1);
        let body = match body.size() {
            2.. if is_copied => self.plain.add(|_| body),
            _ if self.has_operators => body,
            _ => ungrouped(self.plain, body),
        };
        let least = self.exactly(body.clone(), min);
        least
            + match max {
                Some(max) => self.at_most(body, max - min),
                None if self.has_operators => body.star(),
                None => self.plain.add(|own| Term::eps() | (body + own)),
            }
    }

    /// The recursion halves the count, so it is at most 32 deep.
    fn exactly(&mut self, body: Term, count: u32) -> Term {
        if count <= MOST_COPIES {
            return Term::cat(vec![body; count as usize]);
        }
        let pair = self.plain.add(|_| &body + &body);
        self.exactly(pair, count / 2) + self.exactly(body, count % 2)
    }

    fn at_most(&mut self, body: Term, count: u32) -> Term {
        if count == 0 {
            Term::eps()
        } else if count <= MOST_COPIES || count.is_multiple_of(2) {
            let rest = self.at_most(body.clone(), count - 1);
            self.optional(body + rest)
        } else {
            let pair = self.plain.add(|_| &body + &body);
            self.at_most(pair, count / 2) + self.optional(body)
        }
    }

    fn optional(&mut self, body: Term) -> Term {
        if self.has_operators { body.optional() } else { self.plain.add(|_| Term::eps() | body) }
    }
}

/// For each rule that only names characters, the set of those.
fn sets(grammar: &Grammar) -> Vec<Option<CharSet>> {
    let flat = grammar.flat();
    if !flat.ids().any(|id| matches!(flat[id], Expr::And(_))) {
        return Vec::new();
    }
    let mut sets = flat.solve(None, |id, known: &[Option<CharSet>]| match &flat[id] {
        Expr::Set(set) => Some(set.clone()),
        expr @ (Expr::Alt(_) | Expr::Rule { .. }) => {
            union(expr.children().iter().map(|child| known[child.index()].clone()))
        }
        _ => None,
    });
    sets.truncate(grammar.rules().len());
    sets
}

fn union(sets: impl Iterator<Item = Option<CharSet>>) -> Option<CharSet> {
    let sets: Vec<CharSet> = sets.collect::<Option<_>>()?;
    Some(sets.iter().flat_map(CharSet::ranges).collect())
}

/// An intersection such as `Char - ('-' | Digit)`, which is just a set of characters.
fn common_set(items: &[Term], rules: &[Option<CharSet>]) -> Option<CharSet> {
    let leaf = |term: &Term| match term.kind() {
        Kind::Set(set) => Some(set.clone()),
        Kind::Var(var) => rules.get(var.index())?.clone(),
        _ => None,
    };
    let set = |term: &Term| match term.kind() {
        Kind::Alt(items) => union(items.iter().map(leaf)),
        _ => leaf(term),
    };
    items[1..].iter().try_fold(set(&items[0])?, |common, item| match item.kind() {
        Kind::Not(body) => Some(common.difference(&set(body)?)),
        _ => Some(common.intersection(&set(item)?)),
    })
}
