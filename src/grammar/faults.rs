//! What a grammar with a lexer must not do.
//!
//! Invariant: a grammar with none of these faults can be lexed, and has a [`Grammar::syntax`].

use super::flat::{Expr, ExprId, Flat};
use super::lexer::{Lexer, MOST_KINDS};
use super::{Grammar, GrammarError, Role, RuleId};
use crate::term::Kind;

impl Grammar {
    /// Each fault, with the rule in which it stands. An ordinary rule counts only if it is needed.
    pub(crate) fn lexer_faults(&self) -> Vec<(RuleId, GrammarError)> {
        let Some(lexer) = self.lexer() else { return Vec::new() };
        let mut faults = Vec::new();
        if let Some(&kind) = lexer.kinds().get(MOST_KINDS) {
            faults.push((kind, GrammarError::TooManyTokens));
        }
        for token in lexer.tokens.iter().filter(|token| token.switches.is_empty()) {
            if self.flat().is_nullable(token.rule.into()) {
                faults.push((token.rule, GrammarError::EmptyToken { rule: self.name(token.rule) }));
            }
        }
        self.find_faults_of_tokens(lexer, &mut faults);
        self.find_left_recursive_intersections(&mut faults);
        self.find_faults_of_rules(&mut faults);
        faults.dedup();
        faults
    }

    /// For each expression, whether it can reach a rule whose role is one of `roles`.
    pub(crate) fn reaches(&self, roles: &[Role]) -> Vec<bool> {
        let flat = self.flat();
        if !self.rules().any(|(_, rule)| roles.contains(&rule.role())) {
            return vec![false; flat.len()];
        }
        flat.solve(false, |id, known| match flat[id] {
            Expr::Rule { rule, .. } if roles.contains(&self[rule].role()) => true,
            ref expr => expr.children().iter().any(|child| known[child.index()]),
        })
    }

    /// For each expression, whether it can reach `$` other than within a token.
    pub(crate) fn reaches_end(&self) -> Vec<bool> {
        let flat = self.flat();
        flat.solve(false, |id, known| match flat[id] {
            Expr::Rule { rule, .. } if self[rule].role() != Role::Ordinary => {
                self[rule].role() == Role::End
            }
            ref expr => expr.children().iter().any(|child| known[child.index()]),
        })
    }

    /// A lazy repeat and `$` are matched by threads in order of preference. Those cannot be
    /// intersected, except with a condition on the whole token, and cannot recur on the left.
    fn find_faults_of_tokens(&self, lexer: &Lexer, faults: &mut Vec<(RuleId, GrammarError)>) {
        let (flat, is_ordered) = (self.flat(), self.reaches(&[Role::Lazy, Role::End]));
        let roots = lexer.tokens.iter().map(|token| ExprId::from(token.rule));
        let mut pending = Vec::new();
        for root in roots.filter(|root| is_ordered[root.index()]) {
            let body = flat[root].children()[0];
            match &flat[body] {
                Expr::And(all) if !all[1..].iter().any(|it| is_ordered[it.index()]) => {
                    pending.push(all[0]);
                }
                _ => pending.push(body),
            }
        }
        if pending.is_empty() {
            return;
        }
        let used = flat.reachable_from(pending);
        let (_, is_left_recursive) = flat.cycles(Flat::leading_parts);
        for id in flat.ids().filter(|id| used[id.index()] && is_ordered[id.index()]) {
            if matches!(flat[id], Expr::And(_) | Expr::Not(_)) || is_left_recursive[id.index()] {
                let rule = flat.owner(id);
                faults.push((rule, GrammarError::MisplacedLazy { rule: self.name(rule) }));
            }
        }
    }

    /// Those are not linear, so they have no derivative, and the lexer has no chart to fall back on.
    fn find_left_recursive_intersections(&self, faults: &mut Vec<(RuleId, GrammarError)>) {
        let flat = self.flat();
        let is_suspect = |&id: &ExprId| {
            matches!(flat[id], Expr::And(_))
                && flat.is_cyclic(id)
                && self[flat.owner(id)].role() != Role::Ordinary
        };
        let mut cycles = None;
        for id in flat.ids().filter(is_suspect) {
            if cycles.get_or_insert_with(|| flat.cycles(Flat::leading_parts)).1[id.index()] {
                let rule = flat.owner(id);
                faults.push((
                    rule,
                    GrammarError::LeftRecursiveIntersection { rule: self.name(rule) },
                ));
            }
        }
    }

    fn find_faults_of_rules(&self, faults: &mut Vec<(RuleId, GrammarError)>) {
        let (flat, reaches_end) = (self.flat(), self.reaches_end());
        let mut seen = vec![false; flat.len()];
        let mut pending = vec![(self.start, self.root())];
        while let Some((user, id)) = pending.pop() {
            if std::mem::replace(&mut seen[id.index()], true) {
                continue;
            }
            let rule = || self.name(user);
            match flat[id] {
                Expr::Rule { rule: used, body } => match self[used].role() {
                    Role::Ordinary => {
                        if reaches_end[id.index()]
                            && matches!(self[used].body().kind(), Kind::Let { .. })
                        {
                            faults
                                .push((used, GrammarError::MisplacedEnd { rule: self.name(used) }));
                        }
                        pending.push((used, body));
                    }
                    Role::Fragment | Role::Lazy => {
                        let fragment = self.name(used);
                        faults.push((user, GrammarError::Fragment { rule: rule(), fragment }));
                    }
                    Role::Token | Role::Literal | Role::End => {}
                },
                Expr::Set(ref set) if !set.is_full() => {
                    faults.push((user, GrammarError::NotAToken { rule: rule() }));
                }
                Expr::Fix { .. } | Expr::And(_) | Expr::Not(_) if reaches_end[id.index()] => {
                    faults.push((user, GrammarError::MisplacedEnd { rule: rule() }));
                }
                ref expr => pending.extend(expr.children().iter().map(|&child| (user, child))),
            }
        }
    }

    fn name(&self, rule: RuleId) -> String {
        self[rule].name().into()
    }
}
