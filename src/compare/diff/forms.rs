//! The rules of a [`Joint`] as nodes of one graph, whose derivatives can be taken.
//!
//! The graph has an alphabet of its own: a symbol for each class of characters that the grammars do
//! not tell apart, and then a *marker* for each rule. The *plain* node of a rule is its language. A
//! *marked* node has sentential forms, in which a marker stands for any member of its rule.
//!
//! Invariant: if each marker in a member of a marked node is replaced by a member of its rule, the
//! result is a member of the plain node. This holds of a marker itself, and sequence, union,
//! repetition and intersection keep it. A complement would not, so it gets no marker within it.

use hashbrown::HashMap;

use super::bisimulation::Combinator;
use super::budget::{Budget, Spent};
use super::joint::{Joint, PartId};
use crate::charset::{CharSet, Partition};
use crate::engine::ByteSet;
use crate::engine::graph::{Graph, NodeId};
use crate::grammar::{Grammar, Rule, RuleId};
use crate::limits::{Limit, LimitError, Limits};
use crate::term::Term;
use crate::text::Symbols;

/// A derivative that takes more steps than this has swollen, and is given up.
const STEPS_PER_DERIVATIVE: u64 = 200_000;
/// The number of layers that spell opaque rules out to a fixed depth: 0, 1 and so on.
const SHALLOW_LAYERS: usize = 3;
/// All the layers of two grammars, with markers, are at most this many times the size of the larger.
const GROWTH: u64 = 32;

/// The node of each rule, by its position in [`Joint::rules`].
pub(super) type MarkedLayer = Vec<NodeId>;

/// Some bytes, and the derivatives of several nodes by any of them.
pub(super) type DerivativeRow<const N: usize> = (ByteSet, [NodeId; N]);

#[derive(Clone, Debug)]
pub(super) struct Forms {
    pub graph: Graph,
    /// A character of each class, in the order of their symbols.
    representatives: Vec<char>,
    plain: MarkedLayer,
    limits: Limits,
}

impl Forms {
    pub(super) fn new(joint: &Joint<'_>, limits: Limits) -> Result<Forms, LimitError> {
        let partition = Partition::new(joint.sets());
        let mut representatives: Vec<char> =
            partition.classes().iter().filter_map(CharSet::representative).collect();
        // Searches try symbols in order, so this makes witnesses easy to read.
        representatives.sort_unstable_by_key(|&c| (!c.is_ascii_graphic(), c.is_control(), c));

        let size = limits.get(Limit::GrammarSize).saturating_mul(GROWTH);
        let limits = limits.with(Limit::GrammarSize, size);
        let mut forms = Forms { graph: Graph::new(), representatives, plain: Vec::new(), limits };
        forms.plain = forms.compile(forms.bodies(joint, &Term::var), 0)?;
        Ok(forms)
    }

    /// Adds layers of marked nodes, each with more forms than the one before. The first has only a
    /// marker for each opaque rule that a body mentions, the next spells those out once more, and the last
    /// has every form. The fewer the forms, the sooner their derivatives repeat.
    pub(super) fn mark(
        &mut self,
        joint: &Joint<'_>,
        is_opaque: &[bool],
    ) -> Result<Vec<MarkedLayer>, LimitError> {
        let count = joint.rules.len();
        let marker = |rule| term_of(self.marker(rule));
        // The plain rules come first, as layer 0, for complements to refer to.
        let mut bodies = self.bodies(joint, &Term::var);
        for layer in 1..=SHALLOW_LAYERS + 1 {
            let mention = |rule: usize| match is_opaque[rule] && layer <= SHALLOW_LAYERS {
                true if layer == 1 => marker(rule),
                true => Term::var((layer - 1) * count + rule),
                false => Term::var(layer * count + rule),
            };
            let unmarked = self.bodies(joint, &mention).into_iter().enumerate();
            bodies.extend(unmarked.map(|(rule, body)| marker(rule) | body));
        }
        Ok(self.compile(bodies, count)?.chunks(count).map(Vec::from).collect())
    }

    /// Adds rules, whose variables are the plain rules and then these, and gives their nodes.
    pub(super) fn extend(
        &mut self,
        joint: &Joint<'_>,
        more: impl Iterator<Item = Term>,
    ) -> Result<Vec<NodeId>, LimitError> {
        let bodies = self.bodies(joint, &Term::var).into_iter().chain(more).collect();
        self.compile(bodies, joint.rules.len())
    }

    pub(super) fn plain(&self, rule: usize) -> NodeId {
        self.plain[rule]
    }

    /// The symbols that stand for characters are `0..class_count`.
    pub(super) fn class_count(&self) -> usize {
        self.representatives.len()
    }

    /// The classes that make up a set of one of the grammars.
    pub(super) fn classes(&self, set: &CharSet) -> impl Iterator<Item = usize> {
        (0..self.class_count()).filter(|&class| set.contains(self.representatives[class]))
    }

    pub(super) fn representative(&self, class: usize) -> char {
        self.representatives[class]
    }

    /// The symbol that stands for any member of a rule.
    pub(super) fn marker(&self, rule: usize) -> usize {
        self.class_count() + rule
    }

    /// The derivative, or `None` if it swells or meets left recursion through an intersection.
    pub(super) fn derive(
        &mut self,
        node: NodeId,
        symbol: usize,
        budget: &mut Budget,
    ) -> Result<Option<NodeId>, Spent> {
        let Some(symbol) = code(symbol) else { return Ok(None) };
        self.derive_bytes(node, symbol.encode_utf8(&mut [0; 4]).as_bytes(), budget)
    }

    /// The same for each of some symbols in turn.
    pub(super) fn derive_word(
        &mut self,
        mut node: NodeId,
        word: &[usize],
        budget: &mut Budget,
    ) -> Result<Option<NodeId>, Spent> {
        for &symbol in word {
            match self.derive(node, symbol, budget)? {
                Some(derived) if derived != NodeId::NULL => node = derived,
                end => return Ok(end),
            }
        }
        Ok(Some(node))
    }

    /// The same for the bytes by which the graph knows symbols.
    pub(super) fn derive_bytes(
        &mut self,
        node: NodeId,
        bytes: &[u8],
        budget: &mut Budget,
    ) -> Result<Option<NodeId>, Spent> {
        self.metered(budget, |graph| graph.derive_all(node, bytes).ok())
    }

    /// The derivatives of some nodes by the bytes of `wanted`, with the bytes that give each row.
    pub(super) fn derivatives<const N: usize>(
        &mut self,
        nodes: [NodeId; N],
        mut wanted: ByteSet,
        budget: &mut Budget,
    ) -> Result<Option<Vec<DerivativeRow<N>>>, Spent> {
        self.metered(budget, |graph| {
            let mut rows = Vec::new();
            while let Some(byte) = wanted.first() {
                let (mut bytes, mut row) = (wanted, nodes);
                for node in &mut row {
                    let derived = graph.derive(*node, byte).ok()?;
                    (*node, bytes) = (derived.node, bytes & derived.bytes);
                }
                wanted &= !bytes;
                rows.push((bytes, row));
            }
            Some(rows)
        })
    }

    fn metered<T>(
        &mut self,
        budget: &mut Budget,
        task: impl FnOnce(&mut Graph) -> T,
    ) -> Result<T, Spent> {
        let before = self.graph.work();
        self.graph.allow(STEPS_PER_DERIVATIVE);
        let result = task(&mut self.graph);
        budget.spend(1 + self.graph.work() - before)?;
        Ok(result)
    }

    /// Adds rules to the graph, and gives the nodes of those from position `first` on.
    fn compile(&mut self, mut bodies: Vec<Term>, first: usize) -> Result<Vec<NodeId>, LimitError> {
        let count = bodies.len();
        // The graph gets only what the start rule mentions. One that ends in ∅ costs it nothing.
        bodies.extend([Term::null(), Term::cat((first..=count).map(Term::var))]);
        let rules = bodies.into_iter().map(|body| Rule::new("", Some(body))).collect();
        let grammar = Grammar::new(rules, RuleId::new(count + 1)).expect("both grammars are valid");
        Ok(self.graph.compile(&grammar, Symbols::Chars, self.limits)?[first..count].to_vec())
    }

    /// Each set, as the symbols of its classes.
    fn encode<'a>(&self, joint: &Joint<'a>) -> HashMap<&'a CharSet, CharSet> {
        let codes = (0..).map_while(code);
        let mut sorted: Vec<(char, char)> =
            self.representatives.iter().copied().zip(codes).collect();
        sorted.sort_unstable();
        let encode = |set: &CharSet| {
            let within = set.ranges().flat_map(|range| {
                let from = sorted.partition_point(|(member, _)| member < range.start());
                &sorted[from..sorted.partition_point(|(member, _)| member <= range.end())]
            });
            within.map(|&(_, code)| code).collect()
        };
        joint.sets().map(|set| (set, encode(set))).collect()
    }

    /// The body of each rule, with the term that `mention` gives for each rule within it.
    fn bodies(&self, joint: &Joint<'_>, mention: &dyn Fn(usize) -> Term) -> Vec<Term> {
        let encoded = self.encode(joint);
        let classes = (0..self.class_count()).filter_map(code);
        let unmarked = Term::set(CharSet::from_iter(classes)).star();
        let mut terms: Vec<Term> = Vec::with_capacity(joint.parts().len());
        for (_, part) in joint.parts() {
            let term = |child: &PartId| match joint[*child].rule {
                Some(rule) => mention(rule),
                None => terms[child.index()].clone(),
            };
            let children = part.children.iter().map(term);
            terms.push(match part.operator {
                Combinator::Eps => Term::eps(),
                Combinator::Set(set) => Term::set(encoded[set].clone()),
                Combinator::Cat => Term::cat(children),
                Combinator::Alt => Term::alt(children),
                Combinator::And => Term::and(children),
                Combinator::Not => !Term::var(joint.rule(part.children[0])) & &unmarked,
                Combinator::Repeat { min, max } => term(&part.children[0]).repeat(min, max),
            });
        }
        joint.rules.iter().map(|part| terms[part.index()].clone()).collect()
    }
}

/// The term that matches one symbol.
pub(super) fn term_of(symbol: usize) -> Term {
    code(symbol).map_or_else(Term::null, Term::from)
}

/// The character by which the graph knows a symbol. Only a marker can be left without one.
fn code(symbol: usize) -> Option<char> {
    ('\0'..=char::MAX).nth(symbol)
}
