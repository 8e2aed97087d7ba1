//! Building an automaton by hand.
//!
//! Invariant: the automaton has exactly the states that were added, under the same ids.

use std::sync::Arc;

use super::dfa::Dfa;
use super::labels::StateLabels;
use super::nfa::{Nfa, NfaState};
use crate::automata::alphabet::{Alphabet, Class};
use crate::automata::error::AutomatonError;
use crate::automata::table::{StateId, Transitions};
use crate::charset::CharSet;
use crate::limits::Limits;
use crate::meter::Meter;
use crate::numbering::Numbering;

/// Collects the states and edges of a [`Dfa`] or an [`Nfa`].
///
/// ```
/// use fixre::Limits;
/// use fixre::automata::AutomatonBuilder;
///
/// let mut builder = AutomatonBuilder::new();
/// let (even, odd) = (builder.state(), builder.state());
/// builder.initial(even).accepting(even).label(even, "even");
/// builder.edge(even, '1', odd).edge(odd, '1', even).edge(even, '0', even).edge(odd, '0', odd);
/// assert!(builder.build_dfa(Limits::default())?.accepts("1001"));
/// # Ok::<(), fixre::automata::AutomatonError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct AutomatonBuilder {
    states: Vec<NfaState>,
    sets: Numbering<CharSet>,
    initial: Vec<StateId>,
    labels: Vec<Option<String>>,
}

impl AutomatonBuilder {
    /// Starts an automaton with no states.
    pub fn new() -> AutomatonBuilder {
        AutomatonBuilder::default()
    }

    /// Adds a state, which is neither initial nor accepting.
    pub fn state(&mut self) -> StateId {
        self.states.push(NfaState::default());
        self.labels.push(None);
        StateId::new(self.states.len() - 1)
    }

    /// Makes a state initial.
    ///
    /// # Panics
    ///
    /// If the builder has no such state.
    pub fn initial(&mut self, state: StateId) -> &mut AutomatonBuilder {
        self.initial.push(self.own(state));
        self
    }

    /// Makes a state accepting.
    ///
    /// # Panics
    ///
    /// If the builder has no such state.
    pub fn accepting(&mut self, state: StateId) -> &mut AutomatonBuilder {
        self.states[state.index()].accepting = true;
        self
    }

    /// Names a state.
    ///
    /// # Panics
    ///
    /// If the builder has no such state.
    pub fn label(&mut self, state: StateId, label: &str) -> &mut AutomatonBuilder {
        self.labels[state.index()] = Some(label.into());
        self
    }

    /// Adds an edge that reads one character of `set`. An empty set adds nothing.
    ///
    /// # Panics
    ///
    /// If the builder has no such state.
    pub fn edge(
        &mut self,
        from: StateId,
        set: impl Into<CharSet>,
        to: StateId,
    ) -> &mut AutomatonBuilder {
        match self.set(set.into()) {
            Some(set) => self.connect(from, Some(set), to),
            None => self,
        }
    }

    /// Adds an edge that reads nothing.
    ///
    /// # Panics
    ///
    /// If the builder has no such state.
    pub fn epsilon(&mut self, from: StateId, to: StateId) -> &mut AutomatonBuilder {
        self.connect(from, None, to)
    }

    /// The automaton so far.
    pub fn build_nfa(&self) -> Nfa {
        let mut initial = self.initial.clone();
        initial.sort_unstable();
        initial.dedup();
        let labels = StateLabels::Given(self.labels.clone());
        Nfa { states: self.states.clone(), sets: self.sets.keys().to_vec(), initial, labels }
    }

    /// The automaton so far, which must have one initial state, no ε-move, and no symbol that leads
    /// from a state to two others. [`Nfa::to_dfa`] has no such conditions.
    ///
    /// # Errors
    ///
    /// If it is not deterministic, or a limit is reached.
    pub fn build_dfa(&self, limits: Limits) -> Result<Dfa, AutomatonError> {
        let nfa = self.build_nfa();
        let mut table = Transitions::default();
        table.start = match nfa.initial[..] {
            [start] => start,
            _ => return Err(AutomatonError::InitialStates { count: nfa.initial.len() }),
        };
        let mut meter = Meter::new(limits);
        let alphabet = Alphabet::new(&nfa.sets, &mut meter)?;
        let classes: Vec<Vec<Class>> =
            nfa.sets.iter().map(|set| alphabet.classes_of(set)).collect();
        for (state, NfaState { accepting, edges }) in nfa.states().zip(&nfa.states) {
            let mut row = Vec::new();
            for &(set, target) in edges {
                let set = set.ok_or(AutomatonError::NotDeterministic { state, symbol: None })?;
                meter.count_written::<(Class, StateId)>(classes[set].len());
                meter.check()?;
                row.extend(classes[set].iter().map(|&class| (class, target)));
            }
            row.sort_unstable();
            row.dedup();
            if let Some(pair) = row.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                let symbol = Some(alphabet.representative(pair[0].0));
                return Err(AutomatonError::NotDeterministic { state, symbol });
            }
            table.push(*accepting, row);
        }
        Ok(Dfa { alphabet: Arc::new(alphabet), table, labels: nfa.labels })
    }

    /// The number by which [`AutomatonBuilder::connect`] knows a set, unless the set is empty.
    pub(crate) fn set(&mut self, set: CharSet) -> Option<usize> {
        (!set.is_empty()).then(|| self.sets.number(set))
    }

    pub(crate) fn connect(
        &mut self,
        from: StateId,
        set: Option<usize>,
        to: StateId,
    ) -> &mut AutomatonBuilder {
        let to = self.own(to);
        self.states[from.index()].edges.push((set, to));
        self
    }

    fn own(&self, state: StateId) -> StateId {
        assert!(state.index() < self.states.len(), "state {state} is not of this builder");
        state
    }
}
