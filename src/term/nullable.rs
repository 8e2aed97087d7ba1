//! Yes-or-no questions about a term, answered as least fixed points.
//!
//! One round settles a `fix`: assume "no" for its variable, and the body either says "yes" at once
//! or never will.

use super::fold::Fold;
use super::{Kind, Term};

impl Term {
    /// Whether the term matches the empty string. A free variable is taken to match nothing.
    ///
    /// ```
    /// use fixre::Term;
    ///
    /// assert!(Term::fix("x", |x| (x + 'a') | Term::eps()).is_nullable());
    /// assert!(!Term::fix("x", |x| (&x + &x) | 'a').is_nullable());
    /// ```
    pub fn is_nullable(&self) -> bool {
        self.0.nullable.unwrap_or_else(|| self.fold(&mut Nullable::default()))
    }

    /// Nullability, unless it depends on a free variable or on a knot that is still open.
    pub(super) fn known_nullable(&self) -> Option<bool> {
        self.0.nullable.or_else(|| {
            let mut fold = Nullable::default();
            Some(self.fold(&mut fold)).filter(|_| !fold.has_assumed)
        })
    }

    /// False only if the term matches nothing, whatever its free variables stand for.
    pub(super) fn may_match(&self) -> bool {
        self.fold(&mut MayMatch)
    }
}

#[derive(Default)]
struct Nullable {
    /// Whether a free variable has been taken to match nothing.
    has_assumed: bool,
}

impl Fold for Nullable {
    type Output = bool;

    fn shortcut(&mut self, term: &Term, bound: &[bool]) -> Option<bool> {
        term.0.nullable.or_else(|| match term.kind() {
            Kind::Var(var) => {
                self.has_assumed |= var.resolve(bound).is_err();
                Some(var.resolve(bound) == Ok(&true))
            }
            _ => None,
        })
    }

    fn bind(&mut self, _: &Term, value: Option<&bool>) -> bool {
        value == Some(&true)
    }

    fn combine(&mut self, term: &Term, children: &[bool], _: &[bool]) -> bool {
        term.kind().nullable(children.iter().copied().map(Some)) == Some(true)
    }
}

struct MayMatch;

impl Fold for MayMatch {
    type Output = bool;

    fn shortcut(&mut self, term: &Term, bound: &[bool]) -> Option<bool> {
        match term.kind() {
            Kind::Null => Some(false),
            Kind::Var(var) => Some(var.resolve(bound) != Ok(&false)),
            Kind::Not(_) => Some(true),
            _ => (term.0.nullable == Some(true)).then_some(true),
        }
    }

    fn bind(&mut self, _: &Term, value: Option<&bool>) -> bool {
        value == Some(&true)
    }

    fn combine(&mut self, term: &Term, children: &[bool], _: &[bool]) -> bool {
        match term.kind() {
            Kind::Alt(_) => children.contains(&true),
            Kind::Let { .. } => children[1],
            _ => !children.contains(&false),
        }
    }
}
