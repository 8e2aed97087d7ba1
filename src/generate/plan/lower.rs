//! From a flat grammar to the nodes of a plan.
//!
//! An `&` or `~` with no recursion in it becomes its minimal automaton, which is exact. Any other,
//! and one whose automaton is too large, becomes an `And` of its operands that are not complements.

use super::PlanNode;
use crate::automata::{Dfa, StateId};
use crate::charset::CharSet;
use crate::grammar::Grammar;
use crate::grammar::flat::{Expr, ExprId, Flat};
use crate::limits::{Limit, LimitError, Limits};
use crate::meter::{Meter, cost};

/// An automaton gets this many states and steps at most, since there is another way to generate.
const MOST_STATES: u64 = 5_000;
const MOST_WORK: u64 = 20_000_000;
/// However low the limit on work is, this many automata may fail before it is reached.
const FEWEST_FAILURES: u64 = 8;

/// The nodes of `grammar`, with every set cut down to `alphabet`.
pub(crate) fn lower(
    grammar: &Grammar,
    alphabet: &CharSet,
    limits: Limits,
) -> Result<Vec<PlanNode>, LimitError> {
    let flat = grammar.flat();
    let reachable = flat.reachable(grammar.root());
    // A complement that is only ever subtracted needs no node of its own.
    let mut stands_alone = vec![false; flat.len()];
    for id in flat.ids().filter(|&id| !matches!(flat[id], Expr::And(_))) {
        flat[id].children().iter().for_each(|child| stands_alone[child.index()] = true);
    }
    let mut lower =
        Planner { nodes: vec![PlanNode::Dead; flat.len()], alphabet, meter: Meter::new(limits) };
    for id in flat.ids().filter(|id| reachable[id.index()]) {
        lower.nodes[id.index()] = match flat[id] {
            Expr::Null => PlanNode::Dead,
            Expr::Eps => PlanNode::Text("".into()),
            Expr::Set(ref set) => lower.set(set),
            Expr::Cat(ref items) => PlanNode::Cat(items.clone()),
            Expr::Alt(ref items) => PlanNode::Alt(items.clone()),
            Expr::Repeat { body, min, max } => PlanNode::Repeat { body, min, max },
            Expr::Rule { body, .. } | Expr::Fix { body } => PlanNode::Link(body),
            Expr::Not(_) if !stands_alone[id.index()] => PlanNode::Dead,
            Expr::And(_) | Expr::Not(_) => lower.boolean(flat, id)?,
        };
    }
    Ok(lower.nodes)
}

struct Planner<'a> {
    nodes: Vec<PlanNode>,
    alphabet: &'a CharSet,
    meter: Meter,
}

impl Planner<'_> {
    fn push(&mut self, node: PlanNode) -> ExprId {
        self.nodes.push(node);
        ExprId::new(self.nodes.len() - 1)
    }

    fn set(&self, set: &CharSet) -> PlanNode {
        let set =
            if self.alphabet.is_full() { set.clone() } else { set.intersection(self.alphabet) };
        if set.is_empty() { PlanNode::Dead } else { PlanNode::Set(set) }
    }

    fn boolean(&mut self, flat: &Flat, id: ExprId) -> Result<PlanNode, LimitError> {
        let part = Grammar::part(flat, id);
        self.meter.spend(cost::EXPRESSION * part.rules().len())?;
        if !flat.is_recursive(id) {
            let limits = self.meter.limits();
            let states = MOST_STATES.min(limits.get(Limit::States));
            let work = MOST_WORK.min(limits.get(Limit::Work));
            match Dfa::new(&part, limits.with(Limit::States, states).with(Limit::Work, work)) {
                Ok(dfa) => return self.automaton(&dfa.minimal()),
                Err(_) => self.meter.count(work.min(limits.get(Limit::Work) / FEWEST_FAILURES)),
            }
        }
        let operands = if matches!(flat[id], Expr::And(_)) { flat[id].children() } else { &[] };
        let mut operands: Vec<ExprId> =
            operands.iter().copied().filter(|&id| !matches!(flat[id], Expr::Not(_))).collect();
        if operands.is_empty() {
            let body = self.push(PlanNode::Set(self.alphabet.clone()));
            operands.push(self.push(PlanNode::Repeat { body, min: 0, max: None }));
        }
        Ok(PlanNode::And { operands: operands.into(), witness: None })
    }

    fn automaton(&mut self, dfa: &Dfa) -> Result<PlanNode, LimitError> {
        let first = self.nodes.len();
        let node_of = |state: StateId| ExprId::new(first + state.index());
        self.nodes.resize(first + dfa.state_count(), PlanNode::Dead);
        let end = self.push(PlanNode::Text("".into()));
        for state in dfa.states() {
            let mut ways = Vec::from_iter(dfa.is_accepting(state).then_some(end));
            for (set, target) in dfa.edges(state) {
                let symbol = self.push(self.set(&set));
                ways.push(self.push(PlanNode::Cat([symbol, node_of(target)].into())));
            }
            self.nodes[node_of(state).index()] = PlanNode::Alt(ways.into());
        }
        self.meter.limits().check(Limit::GrammarSize, self.nodes.len() as u64)?;
        Ok(PlanNode::Link(node_of(dfa.start())))
    }
}
