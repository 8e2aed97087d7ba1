//! Replaces the free variables and the constructors of a term, and keeps its binders.

use super::fold::Fold;
use super::{Kind, Term};

impl Term {
    /// This term with `variable(i)` for each free variable `i`. Each other constructor that is not a
    /// binder passes through `constructor`, which is told what it was and what it has become.
    pub(crate) fn rewritten(
        &self,
        variable: impl FnMut(usize) -> Term,
        constructor: impl FnMut(&Kind, Term) -> Term,
    ) -> Term {
        let mut rewrite = Rewrite { variable, constructor, has_binders: false };
        let term = self.fold(&mut rewrite);
        if rewrite.has_binders { term.normalised() } else { term }
    }
}

struct Rewrite<V, C> {
    variable: V,
    constructor: C,
    has_binders: bool,
}

impl<V: FnMut(usize) -> Term, C: FnMut(&Kind, Term) -> Term> Fold for Rewrite<V, C> {
    type Output = Term;

    fn bind(&mut self, binder: &Term, _: Option<&Term>) -> Term {
        self.has_binders = true;
        binder.clone()
    }

    fn combine(&mut self, term: &Term, children: &[Term], bound: &[Term]) -> Term {
        match term.kind() {
            Kind::Var(var) => match var.resolve(bound) {
                Ok(_) => term.clone(),
                Err(free) if bound.is_empty() => (self.variable)(free),
                Err(free) => (self.variable)(free).shift(bound.len()),
            },
            binder @ (Kind::Let { .. } | Kind::Fix { .. }) => {
                Term::raw(binder.with_children(children))
            }
            kind => (self.constructor)(kind, term.rebuilt(children)),
        }
    }
}
