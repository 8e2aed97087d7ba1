//! Nondeterministic automata, with ε-moves.
//!
//! Invariant: each distinct label is stored once and is not empty, and the initial states are sorted.

use std::mem;
use std::sync::Arc;

use hashbrown::HashMap;

use super::labels::StateLabels;
use crate::automata::alphabet::Alphabet;
use crate::automata::equations::System;
use crate::automata::expression::derive::Equations;
use crate::automata::expression::{RegexArena, RegexId};
use crate::automata::table::{StateId, edges};
use crate::charset::CharSet;
use crate::limits::{LimitError, Limits};
use crate::meter::Meter;
use crate::numbering::Numbering;
use crate::term::Term;

/// A nondeterministic finite automaton, with ε-moves and any number of initial states. It prints as
/// a list of its states and edges.
///
/// ```
/// use fixre::automata::Nfa;
/// use fixre::{Limits, Term};
///
/// // A deterministic automaton for this has 2^21 states.
/// let term = Term::full() + 'a' + Term::any().repeat(20, 20);
/// let nfa = Nfa::partial_derivatives(&term, Limits::default())?;
/// assert_eq!(nfa.state_count(), 22);
/// assert!(nfa.accepts("a and twenty more ..."));
/// # Ok::<(), fixre::automata::AutomatonError>(())
/// ```
#[derive(Clone)]
pub struct Nfa {
    pub(crate) states: Vec<NfaState>,
    pub(crate) sets: Vec<CharSet>,
    pub(crate) initial: Vec<StateId>,
    pub(crate) labels: StateLabels,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct NfaState {
    pub accepting: bool,
    /// The position of the label among the sets, or `None` for an ε-move; and the target.
    pub edges: Vec<(Option<usize>, StateId)>,
}

impl Nfa {
    /// Whether some path from an initial state to an accepting one spells `text`.
    pub fn accepts(&self, text: &str) -> bool {
        let mut closure = EpsilonClosure::new(self);
        let mut states = closure.of(self.initial.iter().copied());
        for symbol in text.chars() {
            states = closure.of(states.iter().flat_map(|&state| self.step(state, symbol)));
        }
        states.iter().any(|&state| self.is_accepting(state))
    }

    /// The states that one edge with `symbol` leads to. No ε-move is followed.
    ///
    /// # Panics
    ///
    /// It may if `state` is of another automaton.
    pub fn step(&self, state: StateId, symbol: char) -> impl Iterator<Item = StateId> {
        let fits = move |set: &CharSet| set.contains(symbol);
        self.edges(state).filter(move |(set, _)| set.is_some_and(fits)).map(|(_, target)| target)
    }

    /// The initial states, in order of index.
    pub fn initial_states(&self) -> &[StateId] {
        &self.initial
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    /// Every state, in order of index.
    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + use<> {
        (0..self.states.len()).map(StateId::new)
    }

    /// Whether a text may end in `state`.
    ///
    /// # Panics
    ///
    /// It may if `state` is of another automaton.
    pub fn is_accepting(&self, state: StateId) -> bool {
        self.states[state.index()].accepting
    }

    /// The edges from `state`. An ε-move has `None` for its characters.
    ///
    /// # Panics
    ///
    /// It may if `state` is of another automaton.
    pub fn edges(&self, state: StateId) -> impl Iterator<Item = (Option<&CharSet>, StateId)> {
        let edges = self.states[state.index()].edges.iter();
        edges.map(|&(set, target)| (set.map(|set| &self.sets[set]), target))
    }

    /// The name that the state was given, or its expression if that is short.
    ///
    /// # Panics
    ///
    /// It may if `state` is of another automaton.
    pub fn label(&self, state: StateId) -> Option<String> {
        self.labels.get(state)
    }

    /// The automaton of the same strings backwards: every edge is turned round, and initial and
    /// accepting states change roles.
    #[must_use]
    pub fn reverse(&self) -> Nfa {
        let mut states = vec![NfaState::default(); self.states.len()];
        for (source, state) in self.states().zip(&self.states) {
            state.edges.iter().for_each(|&(set, to)| states[to.index()].edges.push((set, source)));
        }
        self.initial.iter().for_each(|state| states[state.index()].accepting = true);
        let initial = self.states().filter(|&state| self.is_accepting(state)).collect();
        Nfa { states, sets: self.sets.clone(), initial, labels: StateLabels::default() }
    }

    /// An expression for the language, by state elimination. It has no `&`, `~` or `fix`, and
    /// shares its repeated parts through `let`.
    ///
    /// # Errors
    ///
    /// If it reaches a limit.
    pub fn to_term(&self, limits: Limits) -> Result<Term, LimitError> {
        let mut meter = Meter::new(limits);
        let mut arena = RegexArena::new(Arc::new(Alphabet::new(&self.sets, &mut meter)?), meter);
        let root = self.system(&mut arena).solve(&mut arena)?;
        Ok(arena.term(root))
    }

    /// One state for each equation, of which the first is initial. If the expression of the first
    /// comes again, edges lead to the later one.
    pub(crate) fn from_equations(equations: &Equations, arena: Arc<RegexArena>) -> Nfa {
        let ids: Vec<RegexId> = equations.iter().map(|&(id, _)| id).collect();
        let numbers: HashMap<RegexId, usize> = ids.iter().copied().zip(0..).collect();
        let mut sets = Numbering::default();
        let states = equations.iter().map(|(id, moves)| {
            let steps = moves.iter().flat_map(|step| {
                let target = StateId::new(numbers[&step.target]);
                arena.classes(step.set).iter().map(move |&class| (class, target))
            });
            let edges = edges(steps.collect());
            let edges = edges.into_iter().map(|(classes, to)| (Some(sets.number(classes)), to));
            NfaState { accepting: arena.is_nullable(*id), edges: edges.collect() }
        });
        Nfa {
            states: states.collect(),
            sets: sets.keys().iter().map(|classes| arena.alphabet().union(classes)).collect(),
            initial: vec![StateId::new(0)],
            labels: StateLabels::Expressions(arena, ids),
        }
    }

    /// The same automaton over expressions. The arena's classes must tell our sets apart.
    pub(crate) fn system(&self, arena: &mut RegexArena) -> System {
        let sets = self.sets.iter().map(|set| arena.set(arena.alphabet().classes_of(set)));
        let sets: Vec<RegexId> = sets.collect();
        let edge = |&(set, target): &(Option<usize>, StateId)| {
            (set.map_or(RegexId::EPS, |set| sets[set]), target.index())
        };
        System {
            edges: self.states.iter().map(|state| state.edges.iter().map(edge).collect()).collect(),
            initial: self.initial.iter().map(|state| state.index()).collect(),
            accepting: (0..self.states.len())
                .filter(|&state| self.states[state].accepting)
                .collect(),
        }
    }
}

/// Follows the ε-moves of an automaton.
pub(crate) struct EpsilonClosure<'a> {
    nfa: &'a Nfa,
    /// All false between calls.
    seen: Vec<bool>,
}

impl EpsilonClosure<'_> {
    pub(crate) fn new(nfa: &Nfa) -> EpsilonClosure<'_> {
        EpsilonClosure { nfa, seen: vec![false; nfa.state_count()] }
    }

    /// `seeds` and the states that they reach without reading, each once.
    pub(crate) fn of(&mut self, seeds: impl Iterator<Item = StateId>) -> Vec<StateId> {
        let (mut states, mut pending) = (Vec::new(), Vec::from_iter(seeds));
        while let Some(state) = pending.pop() {
            if !mem::replace(&mut self.seen[state.index()], true) {
                states.push(state);
                let free = self.nfa.edges(state).filter(|(set, _)| set.is_none());
                pending.extend(free.map(|(_, target)| target));
            }
        }
        states.iter().for_each(|state| self.seen[state.index()] = false);
        states
    }
}
