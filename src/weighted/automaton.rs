//! The automaton of derivatives, built in full.
//!
//! Invariant: state 0 is the expression itself and the only initial state, with weight one. The
//! other states are numbered in the order in which a breadth-first search finds them.

use std::sync::Arc;

use hashbrown::HashMap;

use super::derivative::Deriver;
use super::pool::Id;
use super::support::Opened;
use super::{Expression, Function, Label, Result, Semiring, Support};
use crate::{Limit, Limits};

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

/// Numbers states and calls as they are found.
struct Search<W> {
    deriver: Deriver<W>,
    targets: HashMap<Id, Target>,
    states: Vec<Id>,
    calls: Vec<Opened<W>>,
}

impl<W: Semiring> Search<W> {
    fn target(&mut self, term: Id) -> Result<Target> {
        if let Some(&target) = self.targets.get(&term) {
            return Ok(target);
        }
        let target = if let Some(call) = self.deriver.support.open(&mut self.deriver.pool, term)? {
            self.calls.push(call);
            Target::Call(self.calls.len() - 1)
        } else {
            self.states.push(term);
            self.deriver.pool.budget.limits.check(Limit::States, self.states.len() as u64)?;
            Target::State(self.states.len() - 1)
        };
        self.targets.insert(term, target);
        Ok(target)
    }
}

impl<W: Semiring> Automaton<W> {
    /// The automaton that `support` gives `expression`. An infinite one stops at the state limit.
    pub fn new(
        expression: &Expression<W>,
        support: Support,
        limits: Limits,
    ) -> Result<Automaton<W>> {
        limits.check(Limit::States, 1)?;
        let mut search = Search {
            deriver: Deriver::new(expression.workspace(limits), support),
            targets: HashMap::from([(expression.root, Target::State(0))]),
            states: vec![expression.root],
            calls: Vec::new(),
        };
        let (mut rows, mut calls) = (Vec::new(), Vec::new());
        while let Some(&state) = search.states.get(rows.len()) {
            let mut row = Vec::new();
            for edge in &*search.deriver.expand(state)? {
                let (label, weight) = (edge.label.clone(), edge.weight.clone());
                row.push(Transition { label, weight, target: search.target(edge.target)? });
            }
            rows.push(row);
            while let Some(call) = search.calls.get(calls.len()).cloned() {
                calls.push(Call(call.map(|term| search.target(term))?));
            }
        }
        let pool = Arc::new(search.deriver.pool);
        let state = |(root, transitions)| State {
            expression: Expression { pool: pool.clone(), root },
            transitions,
        };
        Ok(Automaton { states: search.states.into_iter().zip(rows).map(state).collect(), calls })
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
