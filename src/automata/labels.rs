//! What the states of an automaton are called.
//!
//! Invariant: an expression is turned into text only when its label is asked for, since that costs
//! more than building the state did.

use std::sync::Arc;

use super::arena::{Arena, Id};
use super::expression::READABLE;
use super::table::StateId;

/// An expression of more characters than this is no help as a label.
const LONGEST: usize = 60;

#[derive(Clone)]
pub(super) enum Labels {
    /// States past the end have none.
    Given(Vec<Option<String>>),
    Expressions(Arc<Arena>, Vec<Id>),
}

impl Default for Labels {
    fn default() -> Labels {
        Labels::Given(Vec::new())
    }
}

impl Labels {
    pub(super) fn get(&self, state: StateId) -> Option<String> {
        match self {
            Labels::Given(labels) => labels.get(state.index())?.clone(),
            Labels::Expressions(arena, ids) => {
                let id = ids[state.index()];
                let text = (arena.size(id) <= READABLE).then(|| arena.term(id).to_string());
                text.filter(|text| text.chars().count() <= LONGEST)
            }
        }
    }

    /// The labels of these states, in this order.
    pub(super) fn select(&self, states: &[StateId]) -> Labels {
        match self {
            Labels::Given(_) => {
                Labels::Given(states.iter().map(|&state| self.get(state)).collect())
            }
            Labels::Expressions(arena, ids) => {
                let ids = states.iter().map(|state| ids[state.index()]);
                Labels::Expressions(arena.clone(), ids.collect())
            }
        }
    }
}
