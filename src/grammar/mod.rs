//! Grammars: named rules that refer to each other.
//!
//! The body of a rule is a [`Term`] whose free variable `i` is rule `i`.
//!
//! A grammar may have a lexer. Its tokens are then rules over characters, and its ordinary rules
//! are over tokens. Only its `syntax` and its lexer together say what the language is.
//!
//! Invariant: every rule that the start rule needs is defined, and nothing under a complement is
//! recursive. So a [`Grammar`] always has a language: the least solution of its equations.

mod bekic;
mod builder;
mod error;
mod faults;
pub(crate) mod flat;
pub(crate) mod implied;
pub(crate) mod lexer;
pub(crate) mod names;
pub(crate) mod plain;
pub(crate) mod printed;
pub(crate) mod regular;
mod rule;
mod syntax;

use std::fmt;
use std::ops::Index;
use std::sync::{Arc, OnceLock};

pub use self::builder::{Associativity, Command, GrammarBuilder};
pub use self::error::GrammarError;
use self::flat::{Expr, ExprId, Flat};
use self::lexer::Lexer;
pub(crate) use self::rule::{Alternative, Role};
pub use self::rule::{Rule, RuleId};
use crate::limits::{Limit, LimitError, Limits};
use crate::numbering::Numbering;
use crate::term::Term;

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
    lexer: Option<Arc<Lexer>>,
    syntax: Arc<OnceLock<Grammar>>,
}

impl Grammar {
    /// Starts a grammar with no rules.
    pub fn builder() -> GrammarBuilder {
        GrammarBuilder::default()
    }

    /// The grammar of one rule, `start`, whose body is a closed term.
    ///
    /// # Errors
    ///
    /// If the term has a free variable, or a complement of something recursive.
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
        Grammar::unchecked_with(rules, start, None)
    }

    /// Like [`Grammar::unchecked`], for rules that may have a lexer.
    pub(crate) fn unchecked_with(
        mut rules: Vec<Rule>,
        start: RuleId,
        mut lexer: Option<Lexer>,
    ) -> Result<Grammar, GrammarError> {
        let free = |rule: &Rule| GrammarError::FreeVariable { rule: rule.name().into() };
        let flat = Arc::new(Flat::new(&rules).map_err(free)?);
        lexer.iter_mut().for_each(|lexer| lexer.attach(&mut rules, &flat));
        let (lexer, syntax) = (lexer.map(Arc::new), Arc::default());
        Ok(Grammar { rules: rules.into(), flat, start, lexer, syntax })
    }

    /// The grammar of one expression, with a rule for each expression that it can reach.
    pub(crate) fn part(flat: &Flat, root: ExprId) -> Grammar {
        let (mut ids, mut rules) = (Numbering::default(), Vec::new());
        ids.number(root);
        while let Some(&id) = ids.get(rules.len()) {
            let children = flat[id].children().iter().map(|&child| Term::var(ids.number(child)));
            rules.push(Rule::new("part", Some(flat[id].term(children))));
        }
        Grammar::new(rules, RuleId(0)).expect("a part of a grammar is a grammar")
    }

    /// This grammar with other rules, of which all but the ordinary ones are as and where they were.
    pub(crate) fn with_rules(&self, rules: Vec<Rule>) -> Grammar {
        let flat = Arc::new(Flat::new(&rules).expect("every variable is a rule"));
        Grammar { rules: rules.into(), flat, syntax: Arc::default(), ..self.clone() }
    }

    /// The same rules with another start. The name is looked up by [`Grammar::find`].
    ///
    /// # Errors
    ///
    /// If there is no such rule, or one that it needs is undefined or at fault.
    pub fn with_start(&self, name: &str) -> Result<Grammar, GrammarError> {
        Grammar { start: self.rule_id(name)?, syntax: Arc::default(), ..self.clone() }.checked()
    }

    /// The same grammar with one more rule left out of parse trees.
    ///
    /// # Errors
    ///
    /// If there is no such rule.
    pub fn with_hidden(&self, name: &str) -> Result<Grammar, GrammarError> {
        let index = self.rule_id(name)?.index();
        let mut rules = self.rules.to_vec();
        rules[index] = rules[index].clone().hidden();
        Ok(Grammar { rules: rules.into(), syntax: Arc::default(), ..self.clone() })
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
        let alike = || self.rules().filter(|(_, rule)| rule.name().eq_ignore_ascii_case(name));
        let exact = alike().find(|(_, rule)| rule.name() == name);
        exact.or_else(|| alike().next().filter(|_| alike().count() == 1)).map(|(id, _)| id)
    }

    /// Like [`Grammar::find`], but a name that is not found is an error.
    ///
    /// # Errors
    ///
    /// If there is no such rule.
    pub fn rule_id(&self, name: &str) -> Result<RuleId, GrammarError> {
        self.find(name).ok_or_else(|| GrammarError::NoSuchRule { name: name.into() })
    }

    /// Whether the empty string is a member.
    pub fn is_nullable(&self) -> bool {
        self.syntax().flat.is_nullable(self.root())
    }

    /// Whether the input is split into tokens before the ordinary rules see it.
    pub fn has_lexer(&self) -> bool {
        self.lexer.is_some()
    }

    pub(crate) fn lexer(&self) -> Option<&Lexer> {
        self.lexer.as_deref()
    }

    /// Fails for a grammar with a lexer, where an operation knows only characters.
    pub(crate) fn require_no_lexer(&self) -> Result<(), LimitError> {
        Limits::default().check(Limit::Tokens, self.has_lexer().into())
    }

    /// The rules with their binders resolved, which is the form to analyse and compile. With a lexer
    /// it does not have the language of the grammar: see [`Grammar::syntax`].
    pub(crate) fn flat(&self) -> &Flat {
        &self.flat
    }

    /// The start rule within [`Grammar::flat`].
    pub(crate) fn root(&self) -> ExprId {
        ExprId::from(self.start)
    }

    /// For each expression, whether the start rule or the lexer needs it.
    pub(crate) fn needed(&self) -> Vec<bool> {
        self.flat.reachable_from(self.roots())
    }

    /// The tokens and the start rule.
    fn roots(&self) -> impl Iterator<Item = ExprId> {
        let tokens = self.lexer.iter().flat_map(|lexer| &lexer.tokens);
        tokens.map(|token| token.rule.into()).chain([self.root()])
    }

    pub(crate) fn checked(self) -> Result<Grammar, GrammarError> {
        let needed = self.needed();
        let undefined = self.rules().filter(|&(id, rule)| !rule.is_defined() && needed[id.index()]);
        let names: Vec<String> = undefined.map(|(_, rule)| rule.name().into()).collect();
        if !names.is_empty() {
            return Err(GrammarError::Undefined { names });
        }
        if let Some(rule) = self.recursive_complements().next() {
            return Err(GrammarError::RecursiveComplement { rule: self[rule].name().into() });
        }
        self.lexer_faults().into_iter().next().map_or(Ok(self), |(_, fault)| Err(fault))
    }

    /// For each complement of something recursive, the rule in which it stands.
    pub(crate) fn recursive_complements(&self) -> impl Iterator<Item = RuleId> {
        // To an ordinary rule a token is one symbol, however it recurs.
        let syntax = self.lexer.as_ref().map(|_| self.syntax().flat());
        let within_tokens =
            move |&rule: &RuleId| syntax.is_none() || self[rule].role() != Role::Ordinary;
        let of_syntax = syntax.into_iter().flat_map(recursive_complements);
        let of_syntax = of_syntax.filter(|rule| rule.index() < self.rules.len());
        recursive_complements(&self.flat).filter(within_tokens).chain(of_syntax)
    }
}

fn recursive_complements(flat: &Flat) -> impl Iterator<Item = RuleId> {
    let is_one = |&id: &ExprId| matches!(flat[id], Expr::Not(body) if flat.is_recursive(body));
    flat.ids().filter(is_one).map(|id| flat.owner(id))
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
