//! From drafts to rules: names become variables, and bodies become terms.
//!
//! Invariant: the rules of the main document come first, in the order of their definitions. Those
//! of other documents follow only where they are used, and no two rules have the same name.

use hashbrown::HashMap;

use super::Notation;
use super::diagnostic::Span;
use super::draft::{Definition, Op};
use super::resolve::{Home, Resolver};
use super::spacing::Spacing;
use crate::charset::CharSet;
use crate::grammar::names::Names;
use crate::grammar::{Rule, RuleId};
use crate::limits::{Limit, LimitError, Limits};
use crate::term::{Kind, Term};

/// Applying the laws of binders costs about this many steps of [`Limit::Work`] for each constructor.
const STEPS_PER_CONSTRUCTOR: u64 = 256;

/// A rule in the making.
#[derive(Debug)]
pub(super) struct Slot<'a> {
    pub name: String,
    pub origin: Origin,
    pub bodies: Vec<Body<'a>>,
}

/// Where a rule comes from.
#[derive(Clone, Debug)]
pub(super) enum Origin {
    Defined(Home),
    /// A name with no rule, and its first mention.
    Undefined {
        draft: usize,
        span: Span,
    },
    /// Prose that nothing fills, in the rule `user`.
    Prose {
        user: Home,
        span: Span,
    },
    /// The document's `@pass`.
    Pass,
}

/// One definition of a rule.
#[derive(Debug)]
pub(super) struct Body<'a> {
    pub draft: usize,
    pub ops: &'a [Op<'a>],
    /// The slot of each `Rule` and `Prose` among the ops.
    pub uses: Vec<usize>,
}

/// The rules that the main document defines or needs.
#[derive(Debug)]
pub(super) struct Linker<'a> {
    pub resolver: &'a Resolver<'a>,
    pub slots: Vec<Slot<'a>>,
    defined: HashMap<Home, usize>,
    /// The slots of what is not defined, by name.
    missing: HashMap<String, usize>,
    /// For a rule, the entries of other documents that add to it with `=/`.
    extensions: HashMap<Home, Vec<Home>>,
    /// The slots before this one have their bodies.
    filled: usize,
}

impl<'a> Linker<'a> {
    pub(super) fn new(resolver: &'a Resolver<'a>) -> Linker<'a> {
        let (slots, defined, missing, extensions) = Default::default();
        let mut linker = Linker { resolver, slots, defined, missing, extensions, filled: 0 };
        for (draft, rules) in resolver.drafts.iter().enumerate() {
            for home in (0..rules.entries.len()).map(|entry| Home { draft, entry }) {
                let replacement = resolver.replacement(home);
                if let Some(base) = replacement.filter(|_| resolver.entry(home).only_extends()) {
                    linker.extensions.entry(base).or_default().push(home);
                }
                if draft == 0 {
                    linker.slot(replacement.unwrap_or(home));
                }
            }
        }
        linker
    }

    /// The slot of a rule, which is added if it is new.
    pub(super) fn slot(&mut self, home: Home) -> usize {
        *self.defined.entry(home).or_insert_with(|| {
            let name = self.resolver.entry(home).name.to_string();
            self.slots.push(Slot { name, origin: Origin::Defined(home), bodies: Vec::new() });
            self.slots.len() - 1
        })
    }

    /// Adds the `@pass` of the main document as a rule.
    pub(super) fn pass(&mut self) -> Option<usize> {
        let ops = self.resolver.drafts[0].pass.as_ref()?;
        let bodies = vec![self.body(Home { draft: 0, entry: 0 }, ops)];
        self.slots.push(Slot { name: "_pass".into(), origin: Origin::Pass, bodies });
        Some(self.slots.len() - 1)
    }

    /// Gives every rule its bodies, and adds the rules that those use.
    pub(super) fn fill(&mut self) {
        while let Some(slot) = self.slots.get(self.filled) {
            if let Origin::Defined(base) = slot.origin {
                let extensions = self.extensions.remove(&base).unwrap_or_default();
                for home in [base].into_iter().chain(extensions) {
                    for definition in self.definitions(home) {
                        let body = self.body(home, &definition.body);
                        self.slots[self.filled].bodies.push(body);
                    }
                }
            }
            self.filled += 1;
        }
    }

    /// The rules, and the start among them.
    pub(super) fn rules(
        &self,
        start: usize,
        spacing: Option<&Spacing>,
        limits: Limits,
    ) -> Result<(Vec<Rule>, RuleId), LimitError> {
        let mut names = Names::default();
        let mut rules = Vec::with_capacity(self.slots.len());
        let (mut size, mut work) = (0_u64, 0);
        for (index, slot) in self.slots.iter().enumerate() {
            let spacing = spacing.filter(|spacing| !spacing.is_token(index));
            let terms = slot.bodies.iter().map(|body| body.term(spacing, &mut work, limits));
            let terms: Vec<Term> = terms.collect::<Result<_, _>>()?;
            let body = (!terms.is_empty()).then(|| Term::alt(terms));
            size = size.saturating_add(body.as_ref().map_or(0, Term::size));
            limits.check(Limit::GrammarSize, size)?;
            let rule = Rule::new(&names.unique(&slot.name), body);
            let is_core =
                matches!(slot.origin, Origin::Defined(home) if self.resolver.is_core(home));
            rules.push(if is_core { rule.hidden() } else { rule });
        }
        let start = spacing.map_or(start, |it| it.add_rules(&mut rules, start, &mut names));
        Ok((rules, RuleId::new(start)))
    }

    /// The definitions that count. In llama.cpp a later one replaces an earlier one.
    fn definitions(&self, home: Home) -> &'a [Definition<'a>] {
        let all = &self.resolver.entry(home).definitions;
        match self.resolver.drafts[home.draft].notation {
            Notation::Gbnf => &all[all.len() - 1..],
            _ => all,
        }
    }

    fn body(&mut self, user: Home, ops: &'a [Op<'a>]) -> Body<'a> {
        let draft = user.draft;
        let uses = ops.iter().filter_map(|op| match op {
            Op::Rule { name, span, .. } => Some(match self.resolver.rule(draft, name) {
                Some(home) => self.slot(home),
                None => self.missing(draft, name, Origin::Undefined { draft, span: span.clone() }),
            }),
            Op::Prose { text, cited, span } => {
                Some(match cited.and_then(|name| self.resolver.cited(user, name, text)) {
                    Some(home) => self.slot(home),
                    None => {
                        let origin = Origin::Prose { user, span: span.clone() };
                        self.missing(draft, &format!("<{text}>"), origin)
                    }
                })
            }
            _ => None,
        });
        Body { draft, ops, uses: uses.collect() }
    }

    fn missing(&mut self, draft: usize, name: &str, origin: Origin) -> usize {
        let ignores_case = self.resolver.drafts[draft].notation == Notation::Abnf;
        let key = if ignores_case { name.to_ascii_lowercase() } else { name.into() };
        *self.missing.entry(key).or_insert_with(|| {
            self.slots.push(Slot { name: name.into(), origin, bodies: Vec::new() });
            self.slots.len() - 1
        })
    }
}

impl Slot<'_> {
    /// The slots that this one mentions.
    pub(super) fn uses(&self) -> impl Iterator<Item = usize> {
        self.bodies.iter().flat_map(|body| body.uses.iter().copied())
    }
}

impl Body<'_> {
    /// Runs the postfix program. With `spacing`, white space may follow each token.
    fn term(
        &self,
        spacing: Option<&Spacing>,
        work: &mut u64,
        limits: Limits,
    ) -> Result<Term, LimitError> {
        let mut stack: Vec<Term> = Vec::new();
        let mut uses = self.uses.iter().copied();
        let mut variables = 0;
        let token = |term: Term, binders: usize| match spacing {
            Some(spacing) => term + Term::var(binders + spacing.rule()),
            None => term,
        };
        let mut rule = |binders: usize| {
            let slot = uses.next().expect("each mention has a slot");
            let term = Term::var(binders + slot);
            if spacing.is_some_and(|it| it.is_token(slot)) { token(term, binders) } else { term }
        };
        for op in self.ops {
            let mut take = |count: usize| stack.split_off(stack.len() - count);
            let mut one = || take(1).remove(0);
            let term = match *op {
                Op::Empty => Term::eps(),
                Op::Literal(ref term) | Op::Pattern(ref term) => token(term.clone(), variables),
                Op::Rule { .. } | Op::Prose { .. } => rule(variables),
                Op::Variable(index) => Term::var(index),
                Op::Cat(count) => Term::cat(take(count)),
                Op::Alt(count) => Term::alt(take(count)),
                Op::And(count) => Term::and(take(count)),
                Op::Not(_) => !one(),
                Op::Repeat { min, max } => one().repeat(min, max),
                Op::List { min, max } => list(one(), min, max),
                Op::Bind => {
                    variables += 1;
                    continue;
                }
                Op::Fix(name) => {
                    variables -= 1;
                    Term::fix_indexed(name, one())
                }
                Op::Let(ref names) => {
                    variables -= names.len();
                    let body = one();
                    Term::let_indexed(names.iter().copied().zip(take(names.len())), body)
                }
            };
            // A binder is simplified as a whole, and a `let` again at each level that it floats up.
            if matches!(op, Op::Fix(_) | Op::Let(_)) || matches!(term.kind(), Kind::Let { .. }) {
                *work = work.saturating_add(term.size().saturating_mul(STEPS_PER_CONSTRUCTOR));
                limits.check(Limit::Work, *work)?;
            }
            stack.push(term);
        }
        Ok(stack.pop().expect("a body leaves one term"))
    }
}

/// `min#max item`, as a sender must write it: see section 5.6.1.1 of RFC 9110.
fn list(item: Term, min: u32, max: Option<u32>) -> Term {
    if max == Some(0) {
        return Term::eps();
    }
    let space = Term::set(CharSet::from_iter([' ', '\t'])).star();
    let more =
        (&space + ',' + &space + &item).repeat(min.saturating_sub(1), max.map(|max| max - 1));
    (item + more).repeat(min.min(1), 1)
}
