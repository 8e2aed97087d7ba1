//! The finite automaton of a regular grammar.
//!
//! Invariant: the states that are marked are those that the whole input leads to.

use std::collections::BTreeSet;

use fixre::automata::{Dfa, Nfa, StateId};
use fixre::{Grammar, Term};
use serde::Deserialize;
use serde_json::Value;

use crate::bounds::{Result, limits};
use crate::graph::{Graph, Node};

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Construction {
    Minimal,
    Dfa,
    Nfa,
    Thompson,
}

pub fn draw(grammar: &Grammar, construction: Construction, input: &str) -> Result<Value> {
    let nfa = match construction {
        Construction::Minimal => Dfa::new(grammar, limits())?.minimal().to_nfa(),
        Construction::Dfa => Dfa::new(grammar, limits())?.to_nfa(),
        Construction::Nfa => Nfa::partial_derivatives(grammar, limits())?,
        Construction::Thompson => Nfa::thompson(grammar, limits())?,
    };
    let mut graph = Graph::new(nfa.state_count())?;
    let reached =
        input.chars().fold(closure(&nfa, nfa.initial_states().to_vec()), |from, symbol| {
            closure(&nfa, from.into_iter().flat_map(|state| nfa.step(state, symbol)).collect())
        });
    for state in nfa.states() {
        graph.node(Node {
            name: state.to_string(),
            meaning: nfa.label(state),
            is_initial: nfa.initial_states().contains(&state),
            is_accepting: nfa.is_accepting(state),
            is_reached: reached.contains(&state),
            ..Node::default()
        });
        for (set, target) in nfa.edges(state) {
            let label = set.cloned().map_or_else(Term::eps, Term::set);
            graph.edge(state.index(), target.index(), &label);
        }
    }
    graph.finish()
}

/// The states, and those that ε-moves lead to from them.
fn closure(nfa: &Nfa, mut pending: Vec<StateId>) -> BTreeSet<StateId> {
    let mut found = BTreeSet::new();
    while let Some(state) = pending.pop() {
        if found.insert(state) {
            pending.extend(nfa.edges(state).filter(|(set, _)| set.is_none()).map(|(_, to)| to));
        }
    }
    found
}
