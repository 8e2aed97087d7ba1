//! The subset construction (Rabin and Scott, 1959).
//!
//! Invariant: a subset is sorted and closed under ε-moves, and is built only if some text reaches it.

use std::rc::Rc;
use std::sync::Arc;

use super::dfa::Dfa;
use super::labels::StateLabels;
use super::nfa::{EpsilonClosure, Nfa};
use crate::automata::alphabet::{Alphabet, Buckets, Class};
use crate::automata::table::{StateId, Transitions};
use crate::limits::{LimitError, Limits};
use crate::meter::{Meter, cost};

/// A subset of more states than this is no help as a label.
const LARGEST_LABELLED: usize = 16;

impl Nfa {
    /// A deterministic automaton, whose states are the sets of states that some text leads to.
    /// Small sets are their own labels.
    ///
    /// ```
    /// use fixre::automata::Nfa;
    /// use fixre::{Limits, Term};
    ///
    /// let nfa = Nfa::partial_derivatives(&(Term::full() + "ab"), Limits::default())?;
    /// let dfa = nfa.to_dfa(Limits::default())?;
    /// let labels: Vec<String> = dfa.states().filter_map(|state| dfa.label(state)).collect();
    /// assert_eq!(labels, ["{0}", "{0, 1}", "{0, 2}"]);
    /// # Ok::<(), fixre::automata::AutomatonError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it reaches a limit.
    pub fn to_dfa(&self, limits: Limits) -> Result<Dfa, LimitError> {
        let mut meter = Meter::new(limits);
        let alphabet = Alphabet::new(&self.sets, &mut meter)?;
        let classes: Vec<Vec<Class>> =
            self.sets.iter().map(|set| alphabet.classes_of(set)).collect();
        let (mut closure, mut buckets) = (EpsilonClosure::new(self), Buckets::new(&alphabet));
        let mut close = |seeds: &[StateId], meter: &mut Meter| {
            let mut subset = closure.of(seeds.iter().copied());
            subset.sort_unstable();
            let edges = subset.iter().map(|state| self.states[state.index()].edges.len());
            meter.count(cost::SORT * subset.len() + edges.sum::<usize>());
            Rc::<[StateId]>::from(subset)
        };
        let start = close(&self.initial, &mut meter);
        let (table, subsets) = Transitions::explore(start, limits, |subset, row| {
            meter.count_written::<StateId>(subset.len());
            buckets.clear();
            for &(set, target) in subset.iter().flat_map(|state| &self.states[state.index()].edges)
            {
                let classes = set.map_or(&[][..], |set| &classes[set]);
                classes.iter().for_each(|&class| buckets.push(class, target));
                meter.count(size_of::<StateId>() * classes.len());
                meter.check()?;
            }
            let mut last: (&[StateId], _) = (&[], Rc::default());
            for (class, targets) in buckets.groups() {
                // Neighbouring classes often go the same way.
                if targets != last.0 {
                    last = (targets, close(targets, &mut meter));
                }
                meter.count(cost::LOOKUP + last.1.len());
                meter.check()?;
                row.push((class, last.1.clone()));
            }
            Ok(subset.iter().any(|&state| self.is_accepting(state)))
        })?;
        let labels = StateLabels::Given(subsets.iter().map(|subset| label(subset)).collect());
        Ok(Dfa { alphabet: Arc::new(alphabet), table, labels })
    }
}

fn label(subset: &[StateId]) -> Option<String> {
    let members = || Vec::from_iter(subset.iter().map(StateId::to_string)).join(", ");
    (subset.len() <= LARGEST_LABELLED).then(|| format!("{{{}}}", members()))
}
