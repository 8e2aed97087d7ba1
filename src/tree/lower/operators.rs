//! The alternatives of a rule as operators: each may have the rule itself as its first or last item.
//!
//! An alternative that is just another rule is looked into, so `e = sum | n; sum = e "+" e` has the
//! same operators as `e = e "+" e | n`, within one more node.
//!
//! Invariant: the operators are in order of preference, and together match what the rule does.

use std::sync::Arc;

use crate::grammar::{Grammar, Role, RuleId};
use crate::term::{Kind, Term};

/// Rules are looked into at most this deep. People seldom write more than two steps.
const DEEPEST: usize = 4;
/// And only until there are this many operators, since each step can multiply them.
const MOST_OPERATORS: usize = 1_000;

/// An alternative of a rule, on the way to an operator.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Step {
    pub rule: RuleId,
    pub label: Option<Arc<str>>,
}

#[derive(Clone, Debug)]
pub(super) struct Operator {
    /// The nodes that it makes, the outermost first.
    pub path: Vec<Step>,
    pub has_left: bool,
    pub has_right: bool,
    /// What it matches apart from those operands.
    pub middle: Term,
    /// The tightest is 0.
    pub level: usize,
    /// Its right operand takes the operators whose levels are below this.
    pub bound: usize,
}

impl Operator {
    /// The operators of `rule`. One that has neither operand is what others call a primary.
    pub(super) fn all(grammar: &Grammar, rule: RuleId) -> Vec<Operator> {
        let mut finder = Finder { grammar, rule, found: Vec::new(), deepest: DEEPEST };
        finder.look_into(rule, &[], None);
        // ANTLR takes a rule that only ends with this one for a primary. It has no way to name an
        // operator with a left operand, so only a grammar that does gets the same for prefixes.
        let is_named = |it: &Operator| it.has_left && it.path.len() > 1;
        if grammar[rule].has_levels() && !finder.found.iter().any(is_named) {
            (finder.found, finder.deepest) = (Vec::new(), 1);
            finder.look_into(rule, &[], None);
        }
        finder.found
    }

    /// The alternatives of `rule`, with no operand taken out of them.
    pub(super) fn primaries(grammar: &Grammar, rule: RuleId) -> Vec<Operator> {
        let primaries = grammar[rule].alternatives().iter().map(|alternative| {
            let path = vec![Step { rule, label: alternative.label.as_deref().map(Arc::from) }];
            let middle = alternative.body.clone();
            Operator { path, has_left: false, has_right: false, middle, level: 0, bound: 0 }
        });
        primaries.collect()
    }
}

struct Finder<'a> {
    grammar: &'a Grammar,
    rule: RuleId,
    found: Vec<Operator>,
    deepest: usize,
}

impl Finder<'_> {
    /// Adds the alternatives of `id`, which is at the end of `path` and at the given level and bound.
    fn look_into(&mut self, id: RuleId, path: &[Step], precedence: Option<(usize, usize)>) {
        let rule = &self.grammar[id];
        let written = rule.alternatives().iter().map(|alternative| {
            let own = (alternative.level, alternative.level + usize::from(alternative.is_right));
            (&alternative.body, alternative.label.as_deref(), own)
        });
        let whole = rule.alternatives().is_empty().then(|| (rule.body(), None, (0, 0)));
        for (body, label, own) in written.chain(whole) {
            let path = [path, &[Step { rule: id, label: label.map(Arc::from) }]].concat();
            let mut pending = vec![body];
            while let Some(body) = pending.pop() {
                match body.kind() {
                    Kind::Alt(items) => pending.extend(items.iter().rev()),
                    _ => self.add(body, &path, precedence.unwrap_or(own)),
                }
            }
        }
    }

    fn add(&mut self, body: &Term, path: &[Step], (level, bound): (usize, usize)) {
        if let Kind::Var(var) = body.kind()
            && let named = RuleId::new(var.index())
            && self.grammar[named].role() == Role::Ordinary
            && !self.grammar[named].has_levels()
            && path.iter().all(|step| step.rule != named)
            && path.len() < self.deepest
            && self.found.len() < MOST_OPERATORS
        {
            let before = self.found.len();
            self.look_into(named, path, Some((level, bound)));
            if self.found[before..].iter().any(|it| it.has_left || it.has_right) {
                return;
            }
            self.found.truncate(before);
        }
        let own = Term::var(self.rule.index());
        let (has_left, has_right, middle) = match body.kind() {
            Kind::Cat(items) => {
                let (has_left, has_right) = (items[0] == own, items[items.len() - 1] == own);
                let middle = &items[has_left.into()..items.len() - usize::from(has_right)];
                (has_left, has_right, Term::cat(middle.iter().cloned()))
            }
            _ => (false, false, body.clone()),
        };
        self.found.push(Operator { path: path.into(), has_left, has_right, middle, level, bound });
    }
}
