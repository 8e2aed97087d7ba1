//! Grammars: named rules that refer to each other.
//!
//! The body of a rule is a [`Term`] whose free variable `i` is rule `i`.
//!
//! Invariant: every rule that the start rule needs is defined, and nothing under a complement is
//! recursive. So a [`Grammar`] always has a language: the least solution of its equations.

mod bekic;
mod builder;
mod error;
pub(crate) mod flat;
pub(crate) mod names;
pub(crate) mod plain;
mod regular;
mod shortest;

use std::fmt;
use std::ops::Index;
use std::sync::Arc;

pub use self::builder::GrammarBuilder;
pub use self::error::GrammarError;
use self::flat::{Expr, ExprId, Flat};
use crate::limits::{Limit, LimitError, Limits};
use crate::term::{Name, Term};

/// A set of rules, one of which is the start. Cloning one is cheap.
///
/// ```
/// use fixre::{Grammar, Term};
///
/// let mut builder = Grammar::builder();
/// let (list, item) = (builder.rule("list"), builder.rule("item"));
/// builder.define("list", Term::from('(') + item.star() + ')');
/// builder.define("item", list | 'x');
/// let grammar = builder.build()?;
/// assert_eq!(grammar[grammar.start()].name(), "list");
/// # Ok::<(), fixre::grammar::GrammarError>(())
/// ```
#[derive(Clone)]
pub struct Grammar {
    rules: Arc<[Rule]>,
    flat: Arc<Flat>,
    start: RuleId,
}

/// The position of a rule in its [`Grammar`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RuleId(u32);

impl RuleId {
    pub(crate) fn new(index: usize) -> RuleId {
        RuleId(u32::try_from(index).expect("2^32 rules do not fit in memory"))
    }

    /// The position in [`Grammar::rules`], which is also the rule's index as a free variable.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A name and what it stands for.
#[derive(Clone, Debug)]
pub struct Rule {
    name: Box<str>,
    body: Term,
    defined: bool,
    hidden: bool,
}

impl Rule {
    /// A rule that is hidden if its name starts with `_`, and undefined if it has no body.
    pub(crate) fn new(name: &str, body: Option<Term>) -> Rule {
        let (defined, hidden) = (body.is_some(), name.starts_with('_'));
        Rule { name: name.into(), body: body.unwrap_or_else(Term::null), defined, hidden }
    }

    /// This rule, left out of parse trees.
    pub(crate) fn hidden(self) -> Rule {
        Rule { hidden: true, ..self }
    }

    /// The name, as it was written.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The body, in which the free variable `i` is rule `i`. It is `∅` if the rule is undefined.
    pub fn body(&self) -> &Term {
        &self.body
    }

    /// False for a name that is only mentioned, by rules that the start rule does not need.
    pub fn is_defined(&self) -> bool {
        self.defined
    }

    /// Whether parse trees leave this rule out, and show its children in its place.
    pub fn is_hidden(&self) -> bool {
        self.hidden
    }
}

impl Grammar {
    /// Starts a grammar with no rules.
    pub fn builder() -> GrammarBuilder {
        GrammarBuilder::default()
    }

    /// The grammar of one rule, `start`, whose body is a closed term.
    pub fn from_term(term: Term) -> Result<Grammar, GrammarError> {
        if !term.is_closed() {
            return Err(GrammarError::FreeVariable { rule: "start".into() });
        }
        Grammar::new(vec![Rule::new("start", Some(term))], RuleId(0))
    }

    /// Checks the invariant. `start` must be one of `rules`.
    pub(crate) fn new(rules: Vec<Rule>, start: RuleId) -> Result<Grammar, GrammarError> {
        Grammar::unchecked(rules, start)?.checked()
    }

    /// Like [`Grammar::new`], but the caller must check the invariant before handing it out.
    pub(crate) fn unchecked(rules: Vec<Rule>, start: RuleId) -> Result<Grammar, GrammarError> {
        let flat = Arc::new(Flat::new(&rules)?);
        Ok(Grammar { rules: rules.into(), flat, start })
    }

    /// The same rules with another start. The name is looked up by [`Grammar::find`].
    pub fn with_start(&self, name: &str) -> Result<Grammar, GrammarError> {
        Grammar { start: self.require(name)?, ..self.clone() }.checked()
    }

    /// The same grammar with one more rule left out of parse trees.
    pub fn with_hidden(&self, name: &str) -> Result<Grammar, GrammarError> {
        let index = self.require(name)?.index();
        let mut rules = self.rules.to_vec();
        rules[index] = rules[index].clone().hidden();
        Ok(Grammar { rules: rules.into(), ..self.clone() })
    }

    /// The rule whose language is the grammar's.
    pub fn start(&self) -> RuleId {
        self.start
    }

    /// Every rule, in order of index.
    pub fn rules(&self) -> impl DoubleEndedIterator<Item = (RuleId, &Rule)> + ExactSizeIterator {
        self.rules.iter().enumerate().map(|(index, rule)| (RuleId::new(index), rule))
    }

    /// The rule of this name or, failing that, the only one that differs from it just in case.
    pub fn find(&self, name: &str) -> Option<RuleId> {
        let alike = || self.rules().filter(|(_, rule)| rule.name.eq_ignore_ascii_case(name));
        let exact = alike().find(|(_, rule)| rule.name() == name);
        exact.or_else(|| alike().next().filter(|_| alike().count() == 1)).map(|(id, _)| id)
    }

    /// Whether the empty string is a member.
    pub fn is_nullable(&self) -> bool {
        self.flat.is_nullable(self.root())
    }

    /// The rules with their binders resolved, which is the form to analyse and compile.
    pub(crate) fn flat(&self) -> &Flat {
        &self.flat
    }

    /// The start rule within [`Grammar::flat`].
    pub(crate) fn root(&self) -> ExprId {
        ExprId::from(self.start)
    }

    /// The defined rules in the order in which they are printed, which has the start first.
    pub(crate) fn printed_rules(&self) -> impl Iterator<Item = (RuleId, &Rule)> {
        let others = self.rules().filter(|&(id, rule)| id != self.start && rule.defined);
        [(self.start, &self[self.start])].into_iter().chain(others)
    }

    /// The names of the rules as the native notation has them, if the rules are small enough to print.
    pub(crate) fn printed_names(&self, limits: Limits) -> Result<Vec<Name>, LimitError> {
        let size = self.rules.iter().map(|rule| rule.body.size()).fold(0, u64::saturating_add);
        limits.check(Limit::GrammarSize, size)?;
        let name = |rule: &Rule| match rule.hidden && !rule.name.starts_with('_') {
            true => Name::from(&*format!("_{}", rule.name)),
            false => Name::from(rule.name()),
        };
        Ok(self.rules.iter().map(name).collect())
    }

    fn require(&self, name: &str) -> Result<RuleId, GrammarError> {
        self.find(name).ok_or_else(|| GrammarError::NoSuchRule { name: name.into() })
    }

    fn checked(self) -> Result<Grammar, GrammarError> {
        let needed = self.flat.reachable(self.root());
        let undefined = self.rules().filter(|&(id, rule)| !rule.defined && needed[id.index()]);
        let names: Vec<String> = undefined.map(|(_, rule)| rule.name().into()).collect();
        if !names.is_empty() {
            return Err(GrammarError::Undefined { names });
        }
        if let Some(rule) = self.recursive_complements().next() {
            return Err(GrammarError::RecursiveComplement { rule: self[rule].name().into() });
        }
        Ok(self)
    }

    /// For each complement of something recursive, the rule in which it stands.
    pub(crate) fn recursive_complements(&self) -> impl Iterator<Item = RuleId> {
        let is_recursive_complement =
            |&id: &ExprId| matches!(self.flat[id], Expr::Not(body) if self.flat.is_recursive(body));
        self.flat.ids().filter(is_recursive_complement).map(|id| self.flat.owner(id))
    }
}

impl Index<RuleId> for Grammar {
    type Output = Rule;

    fn index(&self, id: RuleId) -> &Rule {
        &self.rules[id.index()]
    }
}

impl fmt::Debug for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Grammar").field("start", &self.start).field("rules", &self.rules).finish()
    }
}
