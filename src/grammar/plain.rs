//! A grammar with no binders, for the notations and drawings that have none.
//!
//! Invariant: rule `i` of the grammar is rule `i` here. Each `let` and `fix` becomes a further rule.

use super::Grammar;
use crate::limits::{Limit, LimitError, Limits};
use crate::term::fold::Fold;
use crate::term::{Kind, Term};

/// Rules in whose bodies every variable is a rule.
#[derive(Debug)]
pub(crate) struct Plain {
    pub rules: Vec<PlainRule>,
    /// The rule of the grammar that is being converted.
    owner: usize,
}

#[derive(Debug)]
pub(crate) struct PlainRule {
    /// It may be the name of another rule as well.
    pub name: String,
    pub body: Option<Term>,
    /// The body of each alternative, if the rule has labels or levels.
    pub alternatives: Vec<Term>,
    /// The rule of the grammar that this one is, or is a part of.
    pub owner: usize,
}

impl Plain {
    /// Each constructor passes through `rewrite`, after its children have.
    pub(crate) fn new(
        grammar: &Grammar,
        rewrite: impl FnMut(&mut Plain, Term) -> Term,
        limits: Limits,
    ) -> Result<Plain, LimitError> {
        let rules = grammar.rules().map(|(id, rule)| PlainRule {
            name: rule.name().into(),
            body: None,
            alternatives: Vec::new(),
            owner: id.index(),
        });
        let mut lift = Lift {
            plain: Plain { rules: rules.collect(), owner: 0 },
            whole: &Term::null(),
            rewrite,
        };
        for (id, rule) in grammar.rules().filter(|(_, rule)| rule.is_defined()) {
            (lift.plain.owner, lift.whole) = (id.index(), rule.body());
            let alternatives = rule.alternatives().iter().map(|it| it.body.fold(&mut lift));
            let alternatives: Vec<Term> = alternatives.collect();
            let body = match alternatives.is_empty() {
                true => rule.body().fold(&mut lift),
                false => Term::alt(alternatives.iter().cloned()),
            };
            lift.plain.rules[id.index()].alternatives = alternatives;
            lift.plain.rules[id.index()].body.get_or_insert(body);
        }
        let bodies = lift.plain.rules.iter().flat_map(|rule| &rule.body);
        limits.check(Limit::GrammarSize, bodies.map(Term::size).fold(0, u64::saturating_add))?;
        Ok(lift.plain)
    }

    /// Adds a rule, named after the one being converted, and returns a reference to it.
    pub(crate) fn add(&mut self, body: impl FnOnce(Term) -> Term) -> Term {
        let own = self.declare(self.rules[self.owner].name.clone());
        self.rules[own].body = Some(body(Term::var(own)));
        Term::var(own)
    }

    /// The defined rules, with `start` first, and each followed by its parts.
    pub(crate) fn in_order(&self, start: usize) -> impl Iterator<Item = (usize, &Term)> {
        let mut order: Vec<usize> = (0..self.rules.len()).collect();
        order.sort_by_key(|&index| (self.rules[index].owner != start, self.rules[index].owner));
        order.into_iter().filter_map(|index| Some((index, self.rules[index].body.as_ref()?)))
    }

    fn declare(&mut self, name: String) -> usize {
        self.rules.push(PlainRule {
            name,
            body: None,
            alternatives: Vec::new(),
            owner: self.owner,
        });
        self.rules.len() - 1
    }
}

struct Lift<'a, F> {
    plain: Plain,
    /// The body of the rule being converted. If it is a `fix`, the rule serves as its variable.
    whole: &'a Term,
    rewrite: F,
}

impl<F: FnMut(&mut Plain, Term) -> Term> Fold for Lift<'_, F> {
    type Output = Term;

    fn bind(&mut self, binder: &Term, value: Option<&Term>) -> Term {
        let index = match binder.kind() {
            Kind::Fix { .. } if std::ptr::eq(binder, self.whole) => self.plain.owner,
            Kind::Let { name, .. } | Kind::Fix { name, .. } => self.plain.declare(name.to_string()),
            _ => unreachable!("only a binder binds"),
        };
        self.plain.rules[index].body = value.cloned();
        Term::var(index)
    }

    fn combine(&mut self, term: &Term, children: &[Term], bound: &[Term]) -> Term {
        match term.kind() {
            Kind::Var(var) => var.resolve(bound).map_or_else(Term::var, Term::clone),
            Kind::Let { .. } => children[1].clone(),
            Kind::Fix { .. } => {
                let own = &bound[bound.len() - 1];
                self.plain.rules[own.free_variables()[0]].body = Some(children[0].clone());
                own.clone()
            }
            _ => (self.rewrite)(&mut self.plain, term.rebuilt(children)),
        }
    }
}
