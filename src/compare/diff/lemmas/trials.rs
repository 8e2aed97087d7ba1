//! Tries goals on short members of their inner forms, so that little time goes on false ones.
//!
//! Invariant: nothing here bears on soundness. A false goal that passes is dropped later.

use hashbrown::HashMap;

use super::{GoalId, ProofGoal};
use crate::compare::diff::Side;
use crate::compare::diff::bnf::{Bnf, BnfSymbol, Denotation, SententialForm};
use crate::compare::diff::budget::{Budget, Spent};
use crate::compare::diff::forms::{Forms, term_of};
use crate::compare::diff::joint::Joint;
use crate::compare::diff::samples::{ClassWord, samples};
use crate::engine::graph::NodeId;
use crate::limits::LimitError;
use crate::meter::Meter;
use crate::numbering::Numbering;
use crate::term::Term;

/// The most derivatives of an outer form that are followed at once. The first is tried on this many
/// samples of the next symbol, and later ones on ever fewer.
const BREADTH: usize = 32;
/// The most steps for checking the samples of one symbol.
const STEPS_TO_SIFT: u64 = 20_000;
/// The steps that a goal is counted as, apart from its symbols.
const STEPS_PER_GOAL: u64 = 4;

#[derive(Debug)]
pub(super) struct Trials<'a> {
    joint: &'a Joint<'a>,
    bnf: &'a Bnf,
    forms: Forms,
    /// For each symbol, its node and its samples, the shortest first.
    nodes: Vec<NodeId>,
    samples: Vec<Vec<ClassWord>>,
    goals: Numbering<ProofGoal>,
    passes: HashMap<GoalId, bool>,
    least: HashMap<(SententialForm, Side), Vec<BnfSymbol>>,
}

impl<'a> Trials<'a> {
    pub(super) fn new(
        joint: &'a Joint<'a>,
        bnf: &'a Bnf,
        mut forms: Forms,
    ) -> Result<Trials<'a>, LimitError> {
        let first = joint.rules.len();
        let term =
            |form: &SententialForm| Term::cat(form.iter().map(|it| Term::var(first + it.index())));
        let bodies = bnf.symbols().map(|(_, definition)| match definition.meaning {
            Denotation::Class(class) => term_of(class),
            Denotation::Plus(body) => term(&vec![body]).plus(),
            Denotation::Solid(part) if definition.unfoldings.is_empty() => {
                Term::var(joint.rule(part))
            }
            _ => Term::alt(definition.productions().iter().map(term)),
        });
        let nodes = forms.extend(joint, bodies)?;

        let (of_parts, mut samples) = (samples(joint, &forms), Vec::<Vec<ClassWord>>::new());
        for (_, definition) in bnf.symbols() {
            let of = |symbol: BnfSymbol| samples[symbol.index()].iter().cloned();
            let mut words: Vec<ClassWord> = match definition.meaning {
                Denotation::Class(class) => vec![vec![class]],
                Denotation::Solid(part) => {
                    of_parts[part.index()].iter().filter(|it| !it.is_empty()).cloned().collect()
                }
                Denotation::Optional(body) => of(body).chain([ClassWord::new()]).collect(),
                Denotation::Rests => {
                    let sample = |rank: usize, form: &SententialForm| {
                        let words = form.iter().map(|&symbol| of(symbol).cycle().nth(rank));
                        Some(words.collect::<Option<Vec<_>>>()?.concat())
                    };
                    let forms = definition.productions();
                    let ranks = 0..BREADTH.div_ceil(forms.len());
                    let all = ranks.flat_map(|rank| forms.iter().map(move |form| (rank, form)));
                    all.filter_map(|(rank, form)| sample(rank, form)).collect()
                }
                Denotation::Plus(body) => {
                    let pairs = of(body).zip(of(body).cycle().skip(1));
                    of(body).chain(pairs.map(|pair| [pair.0, pair.1].concat())).collect()
                }
            };
            // The samples of an intersection or a complement are only guesses.
            let (node, budget) =
                (nodes[samples.len()], &mut Budget::new(Meter::of(STEPS_TO_SIFT), None));
            words.retain(|word| {
                let end = forms.derive_word(node, word, budget).ok().flatten();
                end.is_some_and(|end| forms.graph[end].nullable)
            });
            words.sort_by_key(Vec::len);
            samples.push(words);
        }
        let (goals, passes, least) = Default::default();
        Ok(Trials { joint, bnf, forms, nodes, samples, goals, passes, least })
    }

    pub(super) fn goal(&self, id: GoalId) -> &ProofGoal {
        &self.goals.keys()[id]
    }

    /// The number of a goal, unless a sample refutes it.
    pub(super) fn plausible(
        &mut self,
        inner: &[BnfSymbol],
        outer: &[BnfSymbol],
        budget: &mut Budget,
    ) -> Result<Option<GoalId>, Spent> {
        if !self.may_start(inner, outer, budget)? {
            return Ok(None);
        }
        budget.spend(STEPS_PER_GOAL)?;
        let id = self.goals.number(ProofGoal { inner: inner.into(), outer: outer.into() });
        if !self.passes.contains_key(&id) {
            let passes = self.passes(inner, outer, BREADTH, budget)?;
            self.passes.insert(id, passes);
        }
        Ok(self.passes[&id].then_some(id))
    }

    /// Whether the shortest sample of `inner` is in `outer`.
    pub(super) fn may_start(
        &mut self,
        inner: &[BnfSymbol],
        outer: &[BnfSymbol],
        budget: &mut Budget,
    ) -> Result<bool, Spent> {
        self.passes(inner, outer, 1, budget)
    }

    /// The lengths of the prefixes of `inner` whose shortest samples are in `outer`.
    pub(super) fn prefixes(
        &mut self,
        inner: &[BnfSymbol],
        outer: BnfSymbol,
        budget: &mut Budget,
    ) -> Result<Vec<usize>, Spent> {
        let (mut states, mut lengths) = (vec![self.nodes[outer.index()]], Vec::new());
        for length in 0..=inner.len() {
            lengths.extend(self.all_accept(&states).then_some(length));
            let Some(&symbol) = inner.get(length) else { break };
            let Some(next) = self.after(&states, symbol, 1, budget)? else { break };
            states = next;
        }
        Ok(lengths)
    }

    /// A symbol of `side` that seems to include `symbol`, and to have little else.
    pub(super) fn counterpart(
        &mut self,
        symbol: BnfSymbol,
        side: Side,
        budget: &mut Budget,
    ) -> Result<Option<BnfSymbol>, Spent> {
        let least = self.least(&[symbol], side, budget)?;
        let name = |symbol: BnfSymbol| match self.bnf[symbol].meaning {
            Denotation::Solid(part) => self.joint[part].name,
            _ => None,
        };
        Ok(least.into_iter().min_by_key(|&other| name(other) != name(symbol)))
    }

    /// The symbols of `side` that seem to include `inner`, and no lesser symbol that does.
    pub(super) fn least(
        &mut self,
        inner: &[BnfSymbol],
        side: Side,
        budget: &mut Budget,
    ) -> Result<Vec<BnfSymbol>, Spent> {
        let key = (inner.to_vec(), side);
        if let Some(known) = self.least.get(&key) {
            return Ok(known.clone());
        }
        let mut all = Vec::new();
        for (symbol, _) in self.bnf.symbols().filter(|(_, it)| it.sides[side.index()]) {
            all.extend(self.plausible(inner, &[symbol], budget)?.map(|_| symbol));
        }
        let mut least = Vec::new();
        'symbols: for &symbol in &all {
            for &other in &all {
                if self.plausible(&[other], &[symbol], budget)?.is_some()
                    && self.plausible(&[symbol], &[other], budget)?.is_none()
                {
                    continue 'symbols;
                }
            }
            least.push(symbol);
        }
        self.least.insert(key, least.clone());
        Ok(least)
    }

    fn passes(
        &mut self,
        inner: &[BnfSymbol],
        outer: &[BnfSymbol],
        breadth: usize,
        budget: &mut Budget,
    ) -> Result<bool, Spent> {
        budget.spend(inner.len() + outer.len())?;
        let Trials { forms, nodes, .. } = self;
        let node =
            outer.iter().rfold(NodeId::EPS, |rest, it| forms.graph.cat(nodes[it.index()], rest));
        let mut states = vec![node];
        for &symbol in inner {
            let Some(next) = self.after(&states, symbol, breadth, budget)? else {
                return Ok(false);
            };
            states = next;
        }
        Ok(self.all_accept(&states))
    }

    /// Derivatives by samples of a symbol, or `None` if one is empty. Those that swell are left out.
    fn after(
        &mut self,
        states: &[NodeId],
        symbol: BnfSymbol,
        breadth: usize,
        budget: &mut Budget,
    ) -> Result<Option<Vec<NodeId>>, Spent> {
        let mut next = Vec::new();
        for (rank, &state) in (1..).zip(states) {
            for word in self.samples[symbol.index()].iter().take(breadth.div_ceil(rank * rank)) {
                match self.forms.derive_word(state, word, budget)? {
                    Some(NodeId::NULL) => return Ok(None),
                    Some(node) if next.len() < breadth && !next.contains(&node) => next.push(node),
                    _ => {}
                }
            }
        }
        Ok(Some(next))
    }

    fn all_accept(&self, states: &[NodeId]) -> bool {
        states.iter().all(|&state| self.forms.graph[state].nullable)
    }
}
