//! What the states of an automaton are called.
//!
//! Invariant: an expression is turned into text only when its label is asked for, since that costs
//! more than building the state did.

use std::fmt::{self, Write};
use std::sync::Arc;

use crate::automata::expression::term::READABLE;
use crate::automata::expression::{RegexArena, RegexId};
use crate::automata::table::StateId;

/// An expression of more characters than this is no help as a label.
const LONGEST: usize = 60;

#[derive(Clone)]
pub(crate) enum StateLabels {
    /// States past the end have none.
    Given(Vec<Option<String>>),
    Expressions(Arc<RegexArena>, Vec<RegexId>),
}

impl Default for StateLabels {
    fn default() -> StateLabels {
        StateLabels::Given(Vec::new())
    }
}

impl StateLabels {
    pub(crate) fn get(&self, state: StateId) -> Option<String> {
        match self {
            StateLabels::Given(labels) => labels.get(state.index())?.clone(),
            StateLabels::Expressions(arena, ids) => {
                let id = ids[state.index()];
                let term = (arena.size(id) <= READABLE).then(|| arena.term(id))?;
                let mut text = Short(String::new());
                write!(text, "{term}").is_ok().then_some(text.0)
            }
        }
    }

    /// The labels of these states, in this order.
    pub(crate) fn select(&self, states: &[StateId]) -> StateLabels {
        match self {
            StateLabels::Given(_) => {
                StateLabels::Given(states.iter().map(|&state| self.get(state)).collect())
            }
            StateLabels::Expressions(arena, ids) => {
                let ids = states.iter().map(|state| ids[state.index()]);
                StateLabels::Expressions(arena.clone(), ids.collect())
            }
        }
    }
}

/// Text that refuses to grow past [`LONGEST`], so that a huge set is not printed only to be dropped.
struct Short(String);

impl Write for Short {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.push_str(text);
        if self.0.chars().count() <= LONGEST { Ok(()) } else { Err(fmt::Error) }
    }
}
