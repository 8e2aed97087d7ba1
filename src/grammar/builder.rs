//! Building a grammar in code.

use hashbrown::HashMap;

use super::{Grammar, GrammarError, Rule, RuleId};
use crate::term::Term;

/// Collects the rules of a [`Grammar`]. The first rule to be defined is the start.
#[derive(Clone, Debug, Default)]
pub struct GrammarBuilder {
    indices: HashMap<String, usize>,
    /// Each name, with the alternatives defined for it.
    rules: Vec<(String, Vec<Term>)>,
    start: Option<RuleId>,
}

impl GrammarBuilder {
    /// A term that refers to the rule `name`, which may be defined before or after.
    pub fn rule(&mut self, name: &str) -> Term {
        Term::var(self.index(name))
    }

    /// Defines the rule `name`, or adds an alternative to it.
    pub fn define(&mut self, name: &str, body: impl Into<Term>) -> &mut GrammarBuilder {
        let index = self.index(name);
        self.rules[index].1.push(body.into());
        self.start.get_or_insert(RuleId::new(index));
        self
    }

    /// The grammar of the rules so far.
    pub fn build(&self) -> Result<Grammar, GrammarError> {
        let rules = self.rules.iter().map(|(name, bodies)| {
            Rule::new(name, (!bodies.is_empty()).then(|| Term::alt(bodies.iter().cloned())))
        });
        Grammar::new(rules.collect(), self.start.ok_or(GrammarError::NoRules)?)
    }

    fn index(&mut self, name: &str) -> usize {
        *self.indices.entry_ref(name).or_insert_with(|| {
            self.rules.push((name.into(), Vec::new()));
            self.rules.len() - 1
        })
    }
}
