//! A rule with levels as rules that have only the trees which obey them.
//!
//! A tree obeys the levels if no operator stands outside an operand that could have taken it. That
//! is a condition on the left edge of a right operand, and on the right edge of a left one. So a
//! layer is the rule with a bound for each edge. An operator that cannot be taken from outside has
//! no condition, so `2^-3` keeps its tree (safe disambiguation: Afroozeh and others, 2013).
//!
//! Invariant: the language is that of the rule, since moving an operator inwards ends at such a tree.

use hashbrown::HashMap;

use super::{Effect, Lowering, Operator, Step};
use crate::grammar::RuleId;
use crate::limits::LimitError;
use crate::term::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Layer {
    /// The operators along the left edge have levels below this.
    left: usize,
    /// No operand along the right edge has a greater bound than this.
    right: usize,
}

impl Layer {
    fn admits(self, operator: &Operator) -> bool {
        (!operator.has_left || operator.level < self.left)
            && (!operator.has_right || operator.bound <= self.right)
    }

    /// The tightest bounds that admit the same trees, so that there are few layers.
    fn least(self, operators: &[Operator]) -> Layer {
        let admitted = || operators.iter().filter(|operator| self.admits(operator));
        Layer {
            left: admitted().filter(|it| it.has_left).map(|it| it.level + 1).max().unwrap_or(0),
            right: admitted().filter(|it| it.has_right).map(|it| it.bound).max().unwrap_or(0),
        }
    }
}

struct Layers {
    operators: Vec<Operator>,
    /// For each layer, the union of its rules, of which there is one for each label.
    terms: HashMap<Layer, Term>,
    /// The rules that have no body yet.
    pending: Vec<(Layer, Step, usize)>,
}

impl Lowering<'_> {
    /// Replaces a rule that has labels or levels.
    pub(super) fn add_layers(&mut self, id: RuleId) -> Result<(), LimitError> {
        let operators = match &self.source[id] {
            rule if rule.alternatives().is_empty() => return Ok(()),
            rule if rule.has_levels() => Operator::all(self.source, id),
            _ => Operator::primaries(self.source, id),
        };
        let mut layers = Layers { operators, terms: HashMap::new(), pending: Vec::new() };
        self.uses[id.index()] =
            self.layer(&mut layers, Layer { left: usize::MAX, right: usize::MAX })?;
        while let Some((layer, step, index)) = layers.pending.pop() {
            let mut own = layers.operators.clone();
            own.retain(|operator| layer.admits(operator) && operator.path[0] == step);
            let body = self.body(&mut layers, layer, &own, 1)?;
            self.define(index, body)?;
        }
        self.define(id.index(), Term::null())
    }

    fn layer(&mut self, layers: &mut Layers, layer: Layer) -> Result<Term, LimitError> {
        self.size = self.size.saturating_add(layers.operators.len() as u64 / 8);
        let layer = layer.least(&layers.operators);
        if let Some(term) = layers.terms.get(&layer) {
            return Ok(term.clone());
        }
        let mut rules = Vec::new();
        for step in steps(layers.operators.iter().filter(|it| layer.admits(it)), 0) {
            let index = self.add(&step, Effect::Node, Term::null())?;
            layers.pending.push((layer, step, index));
            rules.push(Term::var(index));
        }
        Ok(layers.terms.entry(layer).or_insert(Term::alt(rules)).clone())
    }

    /// The union of operators whose paths have `depth` steps in common. It recurses along those.
    fn body(
        &mut self,
        layers: &mut Layers,
        layer: Layer,
        operators: &[Operator],
        depth: usize,
    ) -> Result<Term, LimitError> {
        let mut alternatives = Vec::new();
        for operator in operators.iter().filter(|operator| operator.path.len() == depth) {
            let mut operand = |is_there, layer| match is_there {
                true => self.layer(layers, layer),
                false => Ok(Term::eps()),
            };
            let left = operand(operator.has_left, Layer { right: operator.level, ..layer })?;
            let right = operand(operator.has_right, Layer { left: operator.bound, ..layer })?;
            alternatives.push(left + &operator.middle + right);
        }
        for step in steps(operators.iter(), depth) {
            let mut within = operators.to_vec();
            within.retain(|operator| operator.path.get(depth) == Some(&step));
            let body = self.body(layers, layer, &within, depth + 1)?;
            alternatives.push(Term::var(self.add(&step, Effect::Node, body)?));
        }
        Ok(Term::alt(alternatives))
    }
}

/// The distinct steps at this depth of the operators' paths, in order.
fn steps<'a>(operators: impl Iterator<Item = &'a Operator>, depth: usize) -> Vec<Step> {
    let mut seen = hashbrown::HashSet::new();
    let steps = operators.filter_map(|operator| operator.path.get(depth));
    steps.filter(|&step| seen.insert(step)).cloned().collect()
}
