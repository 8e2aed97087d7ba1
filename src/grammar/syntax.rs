//! The ordinary rules of a grammar with a lexer, as a plain grammar over the symbols of its tokens.
//!
//! `$` is solved here, so that no symbol stands for it. A rule that can reach it has two forms: one
//! for where the input goes on after the rule, and one for where the input ends with it.
//!
//! Invariant: rule `i` of the grammar is rule `i` of its syntax, in the second of those forms.

use super::lexer::Lexer;
use super::{Grammar, Role, RuleId};
use crate::charset::CharSet;
use crate::term::fold::Fold;
use crate::term::{Kind, Term};

impl Grammar {
    /// The grammar of the sequences of tokens, less those that are skipped, that make a member.
    /// Without a lexer that is this grammar.
    pub(crate) fn syntax(&self) -> &Grammar {
        match &self.lexer {
            Some(_) => self.syntax.get_or_init(|| self.new_syntax()),
            None => self,
        }
    }

    /// A part of an ordinary rule, with symbols for its tokens, and `variable(i)` for any other rule.
    pub(crate) fn over_symbols(
        &self,
        body: &Term,
        mut variable: impl FnMut(usize) -> Term,
    ) -> Term {
        let Some(lexer) = self.lexer() else { return body.rewritten(variable, |_, term| term) };
        let any = || Term::set(lexer.alphabet());
        let variable = |index: usize| match self.rules.get(index) {
            Some(rule) if rule.is_token() => symbol_of(lexer, RuleId::new(index)),
            _ => variable(index),
        };
        body.rewritten(variable, |written, term| match (written, term.kind()) {
            (Kind::Set(_), _) => any(),
            (Kind::Full, _) => any().star(),
            (Kind::Not(_), _) => any().star() & term,
            (_, Kind::And(operands)) => without_needless_bounds(operands, &any().star()),
            (_, Kind::Alt(items)) => with_sets_joined(items),
            _ => term,
        })
    }

    /// A syntax with `image(set)` in place of each set of symbols. The images of different symbols
    /// must be different texts, and none the start of another, or `&` and `~` change their meaning.
    pub(crate) fn with_sets(&self, mut image: impl FnMut(&CharSet) -> Term) -> Grammar {
        let needed = self.needed();
        let mut replaced = |written: &Kind, term| match written {
            Kind::Set(set) => image(set),
            _ => term,
        };
        let rules = self.rules().map(|(id, rule)| match needed[id.index()] {
            true => rule.with_body(rule.body().rewritten(Term::var, &mut replaced)),
            false => rule.with_body(Term::null()),
        });
        Grammar::unchecked(rules.collect(), self.start).expect("every variable is a rule")
    }

    fn new_syntax(&self) -> Grammar {
        let reaches_end = self.reaches_end();
        let mut ends = Ends { grammar: self, within: vec![None; self.rules.len()] };
        let split = (0..self.rules.len()).filter(|&index| reaches_end[index]);
        for (index, copy) in split.zip(self.rules.len()..) {
            ends.within[index] = Some(copy);
        }
        let (mut rules, mut copies) = (Vec::new(), Vec::new());
        for (id, rule) in self.rules() {
            let [within, last] = match rule.role() {
                Role::Ordinary if reaches_end[id.index()] => {
                    let EndForms { within, last } = rule.body().fold(&mut ends);
                    [last.is_some().then(|| within.clone()), last.or(Some(within))]
                }
                Role::Ordinary => [None, Some(rule.body().clone())],
                Role::Token => [None, Some(Term::var(id.index()))],
                Role::End => [Some(Term::null()), Some(Term::eps())],
                Role::Literal | Role::Fragment | Role::Lazy => [None, None],
            };
            let lowered = |body: Option<Term>| {
                rule.with_body(body.map_or_else(Term::null, |it| self.over_symbols(&it, Term::var)))
            };
            copies.extend(reaches_end[id.index()].then(|| lowered(within)));
            rules.push(lowered(last));
        }
        rules.append(&mut copies);
        Grammar::unchecked(rules, self.start).expect("every variable is a rule")
    }
}

fn symbol_of(lexer: &Lexer, rule: RuleId) -> Term {
    lexer.symbol(rule).map_or_else(Term::null, Term::set)
}

/// An intersection without `bound`, the bound on a complement, if another operand implies it. That
/// lets `. - x` become a set.
fn without_needless_bounds(operands: &[Term], bound: &Term) -> Term {
    let others = || operands.iter().filter(|&operand| operand != bound);
    match operands[0] != *bound && others().any(|it| !matches!(it.kind(), Kind::Not(_))) {
        true => Term::and(others().cloned()),
        false => Term::and(operands.iter().cloned()),
    }
}

/// A union with each run of sets as one. No tree and no choice between trees tells them apart.
fn with_sets_joined(items: &[Term]) -> Term {
    let ranges = |item: &Term| match item.kind() {
        Kind::Set(set) => Some(Vec::from_iter(set.ranges())),
        _ => None,
    };
    let is_set = |item: &Term| matches!(item.kind(), Kind::Set(_));
    Term::alt(items.chunk_by(|left, right| is_set(left) && is_set(right)).map(|run| match run {
        [only] => only.clone(),
        _ => Term::set(run.iter().filter_map(ranges).flatten().collect::<CharSet>()),
    }))
}

/// A part of a rule, for where the input goes on after it and for where it ends with it.
#[derive(Clone)]
struct EndForms {
    within: Term,
    /// `None` if it is the same, since the part cannot reach `$`.
    last: Option<Term>,
}

struct Ends<'a> {
    grammar: &'a Grammar,
    /// For each rule that can reach `$`, the index of its form for where the input goes on.
    within: Vec<Option<usize>>,
}

impl Ends<'_> {
    /// Whether `term` can stand at the end of the input.
    fn can_be_empty(&self, term: &Term) -> bool {
        let is_nullable = |index: usize| {
            let rule = RuleId::new(index);
            !self.grammar[rule].is_token() && self.grammar.flat().is_nullable(rule.into())
        };
        let rule = |index| if is_nullable(index) { Term::eps() } else { Term::null() };
        term.rewritten(rule, |_, term| term).is_nullable()
    }
}

impl Fold for Ends<'_> {
    type Output = EndForms;

    fn bind(&mut self, binder: &Term, _: Option<&EndForms>) -> EndForms {
        EndForms { within: binder.clone(), last: None }
    }

    fn combine(&mut self, term: &Term, children: &[EndForms], bound: &[EndForms]) -> EndForms {
        if let Kind::Var(var) = term.kind()
            && let Err(rule) = var.resolve(bound)
            && let Some(copy) = self.within[rule]
        {
            return match self.grammar.rules[rule].role() {
                Role::End => EndForms { within: Term::null(), last: Some(Term::eps()) },
                _ => EndForms { within: Term::var(copy), last: Some(term.clone()) },
            };
        } else if children.iter().all(|child| child.last.is_none()) {
            return EndForms { within: term.clone(), last: None };
        }
        let within: Vec<Term> = children.iter().map(|child| child.within.clone()).collect();
        let last = |child: &EndForms| child.last.as_ref().unwrap_or(&child.within).clone();
        let last = match term.kind() {
            Kind::Alt(_) => Term::alt(children.iter().map(last)),
            Kind::Cat(items) => {
                let (mut rest, mut is_at_end) = (None, true);
                for (item, child) in items.iter().zip(children).rev() {
                    let ends_here = child.last.clone().filter(|_| is_at_end);
                    rest = Some(match rest {
                        Some(rest) => {
                            Term::alt([&child.within + rest].into_iter().chain(ends_here))
                        }
                        None => last(child),
                    });
                    is_at_end = is_at_end && self.can_be_empty(item);
                }
                rest.unwrap_or_else(Term::eps)
            }
            Kind::Star(_) => (within[0].clone().star() + last(&children[0])).optional(),
            &Kind::Repeat { ref body, min, max } => {
                let min = if self.can_be_empty(body) { 0 } else { min };
                let earlier = within[0].clone().repeat(min.saturating_sub(1), max.map(|it| it - 1));
                (earlier + last(&children[0])).repeat(min.min(1), 1)
            }
            // `$` under a binder, `&` or `~` is a fault in any rule that is needed.
            _ => return EndForms { within: Term::null(), last: Some(Term::null()) },
        };
        EndForms { within: term.rebuilt(&within), last: Some(last) }
    }
}
