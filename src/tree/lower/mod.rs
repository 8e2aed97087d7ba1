//! A grammar as trees see it: plain rules, into which tokens, labels and precedence are compiled.
//!
//! A token is a set of one symbol here, and gets its leaf when the tree is assembled. An alternative
//! with a label is a rule of its own. A rule with levels becomes one of two things: `loops` of
//! operators for one tree, or `layers` of unambiguous rules for all trees.
//!
//! Invariant: rule `i` of the grammar is rule `i` here, and the language is the same. `$` matches
//! the empty string, which the machine allows only at the end of the input.

mod layers;
mod loops;
mod operators;

use std::sync::Arc;

use hashbrown::HashSet;

use self::operators::{Operator, Step};
use crate::grammar::flat::{ExprId, Flat};
use crate::grammar::{Grammar, Role, Rule, RuleId};
use crate::limits::{Limit, LimitError, Limits};
use crate::term::Term;
use crate::term::scope::Cost;

/// Which derivations a machine must be able to follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Goal {
    /// The preferred one. Hidden rules may be dissolved, and no repetition makes a needless empty
    /// round.
    OneTree,
    /// At least one for each tree.
    AllTrees,
    /// The same, with no input at hand. `$` is a symbol, and any number of them may end a text.
    Search,
}

#[derive(Debug)]
pub(super) struct Lowered {
    /// The grammar as it was written.
    pub source: Grammar,
    pub plain: Grammar,
    /// What each rule is in a tree.
    pub parts: Vec<Part>,
    pub twins: Vec<Twins>,
    /// For each symbol of a token, the rule of its leaf, unless that is hidden.
    pub leaves: Vec<Option<RuleId>>,
    /// For each rule, whether its node gives way to an only child. It is empty if none does.
    pub collapses: Vec<bool>,
    /// The rule for `$`, unless that is a symbol.
    pub end: Option<RuleId>,
}

/// A left-recursive rule, and rules that match the same as a list of pieces.
#[derive(Clone, Copy, Debug)]
pub(super) struct Twins {
    pub rule: RuleId,
    pub looped: ExprId,
    /// A left-linear rule, if there are operands on the right too.
    pub listed: Option<ExprId>,
    /// Whether the loop may be called wherever the rule is. It may not if the twins of another rule
    /// have taken the rule apart, since those then say nothing of what can follow it as a whole.
    pub may_stand_in: bool,
}

impl Twins {
    pub(super) fn forms(self) -> impl Iterator<Item = ExprId> {
        std::iter::once(self.looped).chain(self.listed)
    }
}

/// What a match of a lowered rule is in a tree, unless the rule is hidden.
#[derive(Clone, Debug)]
pub(super) struct Part {
    /// The rule of the source that it stands for.
    pub rule: RuleId,
    pub label: Option<Arc<str>>,
    pub effect: Effect,
    /// That of an operator with a left operand, or of the loosest operators that a scope takes.
    pub level: Option<Level>,
    /// For an infix operator, that of the scope which is its right operand.
    pub operand: Option<Level>,
}

/// A level of precedence of a rule. The tightest is 0.
#[derive(Clone, Copy, Debug)]
pub(super) struct Level(RuleId, usize);

impl Level {
    /// Whether `other` is of the same rule, and at least as tight.
    pub(super) fn admits(self, other: Level) -> bool {
        self.0 == other.0 && self.1 >= other.1
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Effect {
    Node,
    /// No node, but an operand and then operators.
    Scope,
    /// A node that starts where its scope does, and so has all that came before as its first child.
    Wrap,
    /// No node, but a list of pieces from which a tree of operators is to be made.
    Sequence,
    /// An alternative of a flat rule without its operands.
    Piece(Piece),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Piece {
    /// Its place among the alternatives.
    pub rank: u32,
    pub has_left: bool,
    pub has_right: bool,
    /// The rules of the nodes around it and its operands, the outermost first.
    pub nodes: Box<[RuleId]>,
}

struct Lowering<'a> {
    source: &'a Grammar,
    rules: Vec<Rule>,
    parts: Vec<Part>,
    /// What stands in place of each rule of the source where it is used.
    uses: Vec<Term>,
    /// Each with the rules that must not match the empty string if it is to be used.
    twins: Vec<(Twins, Vec<usize>)>,
    /// The rules whose alternatives are pieces of another rule's twins.
    dissolved: HashSet<RuleId>,
    size: u64,
    limits: Limits,
}

impl Part {
    fn node(rule: RuleId) -> Part {
        Part { rule, label: None, effect: Effect::Node, level: None, operand: None }
    }
}

impl Lowered {
    pub(super) fn new(source: &Grammar, goal: Goal, limits: Limits) -> Result<Lowered, LimitError> {
        let part = |(rule, _)| Part::node(rule);
        let mut lowering = Lowering {
            source,
            rules: source.rules().map(|(_, rule)| rule.with_body(rule.body().clone())).collect(),
            parts: source.rules().map(part).collect(),
            uses: (0..source.rules().len()).map(Term::var).collect(),
            twins: Vec::new(),
            dissolved: HashSet::new(),
            size: 0,
            limits,
        };
        let (_, is_left_recursive) = source.flat().cycles(Flat::leading_parts);
        for (id, rule) in source.rules().filter(|(_, rule)| rule.role() == Role::Ordinary) {
            match goal {
                Goal::AllTrees | Goal::Search => lowering.add_layers(id)?,
                Goal::OneTree if rule.has_levels() => lowering.add_loops(id)?,
                Goal::OneTree => {
                    lowering.add_labels(id)?;
                    if is_left_recursive[id.index()] {
                        lowering.add_twins(id)?;
                    }
                }
            }
        }
        Ok(lowering.finish(goal))
    }

    #[inline]
    pub(super) fn part(&self, rule: RuleId) -> &Part {
        &self.parts[rule.index()]
    }

    /// Whether `rule` only stands around the start rule, which makes the root by itself.
    pub(super) fn is_wrapper(&self, rule: RuleId) -> bool {
        rule == self.plain.start()
            && !self.source[self.source.start()].is_hidden()
            && self.plain[rule].is_hidden()
    }
}

impl Lowering<'_> {
    /// Adds a rule that stands for the last step of a path, and gives its index.
    fn add(&mut self, step: &Step, effect: Effect, body: Term) -> Result<usize, LimitError> {
        let rule = &self.source[step.rule];
        let is_hidden = rule.is_hidden() && matches!(effect, Effect::Node | Effect::Wrap);
        self.rules.push(Rule::new(if is_hidden { "_" } else { "" }, None));
        self.parts.push(Part { label: step.label.clone(), effect, ..Part::node(step.rule) });
        self.define(self.rules.len() - 1, body)?;
        Ok(self.rules.len() - 1)
    }

    fn define(&mut self, index: usize, body: Term) -> Result<(), LimitError> {
        self.size = self.size.saturating_add(body.size());
        self.rules[index] = self.rules[index].with_body(body);
        self.limits.check(Limit::GrammarSize, self.size)?;
        Cost::of(self.size).check(self.limits)
    }

    /// `body` within a rule for each step of `path` that makes a node.
    fn nested(&mut self, path: &[Step], effect: &Effect, body: Term) -> Result<Term, LimitError> {
        let mut shown = path.iter().filter(|step| !self.source[step.rule].is_hidden());
        shown.try_rfold(body, |body, step| self.add(step, effect.clone(), body).map(Term::var))
    }

    /// Gives each alternative of a rule with labels a rule of its own.
    fn add_labels(&mut self, id: RuleId) -> Result<(), LimitError> {
        let (source, mut alternatives) = (self.source, Vec::new());
        for (label, body) in
            source[id].alternatives().iter().map(|it| (it.label.as_deref(), &it.body))
        {
            let step = Step { rule: id, label: label.map(Arc::from) };
            alternatives.push(self.nested(&[step], &Effect::Node, body.clone())?);
        }
        if !alternatives.is_empty() {
            self.rules[id.index()] = source[id].with_body(Term::alt(alternatives)).hidden();
        }
        Ok(())
    }

    fn finish(mut self, goal: Goal) -> Lowered {
        let (source, count) = (self.source, self.source.rules().len());
        let end = source.rules().find(|(_, rule)| rule.role() == Role::End).map(|(id, _)| id);
        let kinds = source.lexer().map_or(&[][..], |lexer| lexer.kinds());
        let is_used = || end.is_some() && source.reaches_end()[source.root().index()];
        let symbol = ('\0'..).nth(kinds.len()).filter(|_| goal == Goal::Search && is_used());
        let mut plain = source.clone();
        if source.has_lexer() || self.size > 0 {
            let mark = symbol.map_or_else(Term::null, Term::set);
            let end = end.filter(|_| goal != Goal::Search);
            let at_end = end.map_or(mark.clone(), |end| Term::var(end.index()));
            let role = |index| {
                if index < count { source[RuleId::new(index)].role() } else { Role::Ordinary }
            };
            let variable = |index: usize| match self.uses.get(index) {
                _ if role(index) == Role::End => at_end.clone(),
                used => used.cloned().unwrap_or_else(|| Term::var(index)),
            };
            let lower = |body: &Term| source.over_symbols(body, variable);
            for (index, rule) in self.rules.iter_mut().enumerate() {
                *rule = match role(index) {
                    Role::Ordinary => rule.with_body(lower(rule.body())),
                    Role::End => continue,
                    _ => rule.with_body(Term::null()),
                };
            }
            let root = lower(&Term::var(source.start().index())) + mark.star();
            let start = RuleId::new(self.rules.len());
            self.rules.push(Rule::new("_", Some(root)));
            self.parts.push(Part::node(source.start()));
            plain = Grammar::unchecked(self.rules, start).expect("every variable is a rule");
        }
        let leaves =
            kinds.iter().map(|&kind| (!source[kind].is_hidden()).then_some(kind)).collect();
        self.twins.retain(|(twins, solid)| loops::are_sound(plain.flat(), *twins, solid));
        let marked =
            |(it, _): (Twins, _)| Twins { may_stand_in: !self.dissolved.contains(&it.rule), ..it };
        let twins = self.twins.into_iter().map(marked).collect();
        let gives_way = |part: &Part| source[part.rule].collapses() && part.label.is_none();
        let mut collapses: Vec<bool> = self.parts.iter().map(gives_way).collect();
        collapses.truncate(if collapses.contains(&true) { usize::MAX } else { 0 });
        Lowered { source: source.clone(), plain, parts: self.parts, twins, leaves, collapses, end }
    }
}
