//! The hidden rules that stand for what a [`Term`] cannot say: literals as tokens, lazy repeats and `$`.
//!
//! Invariant: they follow the named rules, and equal literals are one rule.

use hashbrown::HashMap;

use super::Rule;
use crate::charset::CharSet;
use crate::term::{Kind, Term};

/// In an ordinary rule, a class of up to this many characters is a choice of literals. All of
/// ASCII fits, and a negated class does not.
pub(crate) const LARGEST_CHOICE: usize = 128;

/// The rules that are implied so far. Each method gives a term that stands under no binder.
#[derive(Debug)]
pub(crate) struct Implied {
    first: usize,
    rules: Vec<Rule>,
    literals: HashMap<Term, usize>,
    end: Option<usize>,
}

impl Implied {
    /// For a grammar with this many named rules.
    pub(crate) fn after(named: usize) -> Implied {
        Implied { first: named, rules: Vec::new(), literals: HashMap::new(), end: None }
    }

    /// The index that the next rule will have.
    pub(crate) fn next_index(&self) -> usize {
        self.first + self.rules.len()
    }

    pub(crate) fn into_rules(self) -> Vec<Rule> {
        self.rules
    }

    pub(crate) fn add(&mut self, rule: Rule) -> Term {
        self.rules.push(rule);
        Term::var(self.next_index() - 1)
    }

    /// The token that matches `text`, which is a sequence of sets.
    pub(crate) fn literal(&mut self, text: &Term) -> Term {
        if matches!(text.kind(), Kind::Null | Kind::Eps) {
            return text.clone();
        }
        let next = self.next_index();
        Term::var(*self.literals.entry(text.clone()).or_insert_with(|| {
            self.rules.push(Rule::literal(text.clone()));
            next
        }))
    }

    /// What a class means in an ordinary rule. Any other pattern is kept, and is then a fault.
    pub(crate) fn pattern(&mut self, pattern: &Term) -> Term {
        match choice(pattern) {
            Some(set) => Term::alt(set.chars().map(|symbol| self.literal(&symbol.into()))),
            None => pattern.clone(),
        }
    }

    /// `body{min,max}`, which prefers to end.
    pub(crate) fn lazy(&mut self, body: Term, min: u32, max: Option<u32>) -> Term {
        // A star would absorb the repetition around it, and so become lazy itself.
        let body = match body.kind() {
            Kind::Star(inner) => inner.clone().plus().optional(),
            Kind::Full => Term::any().plus().optional(),
            _ => body,
        };
        let has_choice = max != Some(min) && !matches!(body.kind(), Kind::Null | Kind::Eps);
        let repetition = body.repeat(min, max);
        if has_choice { self.add(Rule::lazy(repetition)) } else { repetition }
    }

    pub(crate) fn end(&mut self) -> Term {
        let next = self.next_index();
        Term::var(*self.end.get_or_insert_with(|| {
            self.rules.push(Rule::end());
            next
        }))
    }
}

/// Whether an ordinary rule may have `pattern`: it is a small class, or `.` for any token.
pub(crate) fn is_over_tokens(pattern: &Term) -> bool {
    choice(pattern).is_some() || pattern.is_null() || *pattern == Term::any()
}

fn choice(pattern: &Term) -> Option<&CharSet> {
    match pattern.kind() {
        Kind::Set(set) if set.len() <= LARGEST_CHOICE => Some(set),
        _ => None,
    }
}
