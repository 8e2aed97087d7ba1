//! The automaton of derivatives, built in full.
//!
//! Invariant: state 0 is the expression itself and the only initial state, with weight one. The
//! other states are numbered in the order in which a breadth-first search finds them.

use std::sync::Arc;

use super::derivative::WeightedDeriver;
use super::store::{Store, TermId};
use super::support::Opened;
use super::{Expression, Function, Label, Result, Semiring, Support};
use crate::Limits;
use crate::numbering::Numbering;

/// A finite weighted automaton whose states are expressions. It prints as a list of them.
///
/// To weigh words there is no need to build it all: see [`LazyAutomaton`](super::LazyAutomaton).
///
/// ```
/// use fixre::Limits;
/// use fixre::weighted::{Automaton, Expression, Support};
///
/// let runs: Expression<u64> = "(a{+}|x + b{+}|y)*".parse()?;
/// let automaton = Automaton::new(&runs, Support::Linear, Limits::default())?;
/// assert_eq!(automaton.states().len(), 3);
/// assert_eq!(automaton.states()[0].transitions()[0].label().to_string(), "a|x");
/// # Ok::<(), fixre::weighted::WeightError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Automaton<W: Semiring> {
    states: Vec<State<W>>,
    calls: Vec<Call<W>>,
}

/// A state of an [`Automaton`].
#[derive(Clone, Debug)]
pub struct State<W: Semiring> {
    expression: Expression<W>,
    transitions: Vec<Transition<W>>,
}

/// A way out of a [`State`].
#[derive(Clone, Debug)]
pub struct Transition<W> {
    label: Label,
    weight: W,
    target: Target,
}

/// Where a [`Transition`] leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    /// An index into [`Automaton::states`].
    State(usize),
    /// An index into [`Automaton::calls`].
    Call(usize),
}

/// A function inside a transition of the graded support.
///
/// It weighs the rest of a word as the function of what its arguments weigh it, times a weight.
#[derive(Clone, Debug)]
pub struct Call<W>(Opened<W, Target>);

/// The states and the calls that have been found.
#[derive(Default)]
struct Discovered {
    states: Numbering<TermId>,
    calls: Numbering<TermId>,
}

impl Discovered {
    fn target<W: Semiring>(
        &mut self,
        support: Support,
        store: &Store<W>,
        term: TermId,
    ) -> Result<Target> {
        // The expression itself is a state even if it is a call, since something has to be initial.
        if support.opens(store, term) && self.states.get(0) != Some(&term) {
            return Ok(Target::Call(self.calls.number(term)));
        }
        Ok(Target::State(self.states.state(term, store.meter.limits())?))
    }
}

impl<W: Semiring> Automaton<W> {
    /// The automaton that `support` gives `expression`. An infinite one stops at the state limit.
    ///
    /// # Errors
    ///
    /// If a weight is out of range, or a limit is reached.
    pub fn new(
        expression: &Expression<W>,
        support: Support,
        limits: Limits,
    ) -> Result<Automaton<W>> {
        let mut deriver = WeightedDeriver::new(expression.workspace(limits), support);
        let mut found = Discovered::default();
        found.states.state(expression.root, limits)?;
        let (mut rows, mut calls) = (Vec::new(), Vec::new());
        while let Some(&state) = found.states.get(rows.len()) {
            let mut row = Vec::new();
            for edge in &*deriver.expand(state)? {
                let target = found.target(support, &deriver.store, edge.target)?;
                row.push(Transition {
                    label: edge.label.clone(),
                    weight: edge.weight.clone(),
                    target,
                });
            }
            rows.push(row);
            while let Some(&call) = found.calls.get(calls.len()) {
                let number = |store: &mut Store<W>, term| found.target(support, store, term);
                calls.push(Call(deriver.store.open(call, number)?));
            }
        }
        let store = Arc::new(deriver.store);
        let state = |(root, transitions)| State {
            expression: Expression { store: store.clone(), root },
            transitions,
        };
        let states = found.states.into_keys().into_iter().zip(rows).map(state).collect();
        Ok(Automaton { states, calls })
    }

    /// The states. The first is the initial one.
    pub fn states(&self) -> &[State<W>] {
        &self.states
    }

    /// The calls, of which there are none except in the graded support.
    pub fn calls(&self) -> &[Call<W>] {
        &self.calls
    }
}

impl<W: Semiring> State<W> {
    /// What the automaton computes from here on.
    pub fn expression(&self) -> &Expression<W> {
        &self.expression
    }

    /// The weight of ending here.
    pub fn final_weight(&self) -> &W {
        self.expression.constant_term()
    }

    /// The ways out, in the order of their labels.
    pub fn transitions(&self) -> &[Transition<W>] {
        &self.transitions
    }
}

impl<W> Transition<W> {
    /// What it reads.
    pub fn label(&self) -> &Label {
        &self.label
    }

    /// What it multiplies the rest by, from the left.
    pub fn weight(&self) -> &W {
        &self.weight
    }

    /// What weighs the rest.
    pub fn target(&self) -> Target {
        self.target
    }
}

impl<W> Call<W> {
    /// The function.
    pub fn function(&self) -> &Function<W> {
        &self.0.function
    }

    /// Each argument, as a linear combination.
    pub fn arguments(&self) -> impl ExactSizeIterator<Item = &[(W, Target)]> {
        self.0.arguments.iter().map(Vec::as_slice)
    }

    /// What the result is multiplied by, from the right.
    pub fn weight(&self) -> &W {
        &self.0.right
    }
}
