//! Deterministic automata.
//!
//! Invariant: there is at least one state. A symbol with no edge rejects, so no dead state is needed.

use std::sync::Arc;

use super::labels::StateLabels;
use super::nfa::{Nfa, NfaState};
use crate::automata::alphabet::{Alphabet, Class, lookup};
use crate::automata::expression::RegexArena;
use crate::automata::table::{StateId, Transitions};
use crate::charset::CharSet;
use crate::limits::{LimitError, Limits};
use crate::meter::{Meter, cost};
use crate::numbering::Numbering;
use crate::term::Term;

/// A deterministic finite automaton. It prints as a list of its states and edges.
///
/// ```
/// use fixre::automata::Dfa;
/// use fixre::{Limits, Term};
///
/// let name = Term::set('a'..='z').plus() - "if";
/// let dfa = Dfa::new(&name, Limits::default())?;
/// assert!(dfa.accepts("iffy") && !dfa.accepts("if"));
///
/// let after_i = dfa.step(dfa.start(), 'i').unwrap();
/// assert_eq!(dfa.label(after_i).unwrap(), r#"[a-z]* - "f""#);
/// # Ok::<(), fixre::automata::AutomatonError>(())
/// ```
#[derive(Clone)]
pub struct Dfa {
    pub(crate) alphabet: Arc<Alphabet>,
    pub(crate) table: Transitions,
    pub(crate) labels: StateLabels,
}

impl Dfa {
    /// Whether `text` leads from the start to an accepting state.
    pub fn accepts(&self, text: &str) -> bool {
        let end = text.chars().try_fold(self.start(), |state, symbol| self.step(state, symbol));
        end.is_some_and(|state| self.is_accepting(state))
    }

    /// The state that `symbol` leads to, if it has an edge.
    ///
    /// # Panics
    ///
    /// It may if `state` is of another automaton.
    pub fn step(&self, state: StateId, symbol: char) -> Option<StateId> {
        lookup(self.table.row(state), self.alphabet.class_of(symbol))
    }

    /// The initial state.
    pub fn start(&self) -> StateId {
        self.table.start
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.table.len()
    }

    /// Every state, in order of index.
    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + use<> {
        self.table.states()
    }

    /// Whether a text may end in `state`.
    ///
    /// # Panics
    ///
    /// It may if `state` is of another automaton.
    pub fn is_accepting(&self, state: StateId) -> bool {
        self.table.is_accepting(state)
    }

    /// The edges from `state`, one for each target, in order of their least characters.
    ///
    /// # Panics
    ///
    /// It may if `state` is of another automaton.
    pub fn edges(&self, state: StateId) -> impl Iterator<Item = (CharSet, StateId)> {
        let edges = self.table.edges(state).into_iter();
        edges.map(|(classes, target)| (self.alphabet.union(&classes), target))
    }

    /// The name that the state was given, or its expression if that is short.
    ///
    /// # Panics
    ///
    /// It may if `state` is of another automaton.
    pub fn label(&self, state: StateId) -> Option<String> {
        self.labels.get(state)
    }

    /// The automaton of the same language with the fewest states, by Hopcroft's algorithm.
    ///
    /// It has no dead state, unless the language is empty. States are numbered breadth first, so
    /// equal languages give equal states and edges.
    #[must_use]
    pub fn minimal(&self) -> Dfa {
        let (table, originals) = self.table.minimal(&self.alphabet);
        Dfa { alphabet: self.alphabet.clone(), table, labels: self.labels.select(&originals) }
    }

    /// Runs two automata side by side. `accept` says, from their verdicts, whether to accept.
    ///
    /// ```
    /// use fixre::automata::Dfa;
    /// use fixre::{Limits, Term};
    ///
    /// let limits = Limits::default();
    /// let twos = Dfa::new(&Term::from("aa").star(), limits)?;
    /// let threes = Dfa::new(&Term::from("aaa").star(), limits)?;
    /// let sixes = twos.product(&threes, |left, right| left && right, limits)?;
    /// assert!(sixes.accepts("aaaaaa") && !sixes.accepts("aaaa"));
    /// # Ok::<(), fixre::automata::AutomatonError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it reaches a limit.
    pub fn product(
        &self,
        other: &Dfa,
        accept: impl Fn(bool, bool) -> bool,
        limits: Limits,
    ) -> Result<Dfa, LimitError> {
        let sides = [self, other];
        let mut meter = Meter::new(limits);
        let alphabet = Alphabet::new(sides.iter().flat_map(|dfa| dfa.alphabet.sets()), &mut meter)?;
        let coarser =
            |class| sides.map(|dfa| dfa.alphabet.class_of(alphabet.representative(class)));
        let classes: Vec<[Class; 2]> = alphabet.classes().map(coarser).collect();
        // A side with no state has rejected for good. Then the other may be unable to matter.
        let can_accept = |[left, right]: [Option<StateId>; 2]| {
            let verdicts = |state: Option<StateId>| [false, state.is_some()];
            verdicts(left).iter().any(|&l| verdicts(right).iter().any(|&r| accept(l, r)))
        };
        let start = sides.map(|dfa| Some(dfa.start()));
        let (table, _) = Transitions::explore(start, limits, |states, row| {
            meter.count(sides.len() * cost::LOOKUP * classes.len());
            meter.check()?;
            for (class, own) in alphabet.classes().zip(&classes) {
                let targets =
                    [0, 1].map(|side| lookup(sides[side].table.row(states[side]?), own[side]));
                row.extend(can_accept(targets).then_some((class, targets)));
            }
            let verdict =
                |side: usize| states[side].is_some_and(|state| sides[side].is_accepting(state));
            Ok(accept(verdict(0), verdict(1)))
        })?;
        Ok(Dfa { alphabet: Arc::new(alphabet), table, labels: StateLabels::default() })
    }

    /// The automaton of every string, over all of Unicode, that this one rejects.
    ///
    /// # Errors
    ///
    /// If it reaches a limit.
    pub fn complement(&self, limits: Limits) -> Result<Dfa, LimitError> {
        self.product(self, |accepts, _| !accepts, limits)
    }

    /// The automaton of the same strings backwards. It can be exponentially larger, which
    /// [`Nfa::reverse`] cannot.
    ///
    /// # Errors
    ///
    /// If it reaches a limit.
    pub fn reverse(&self, limits: Limits) -> Result<Dfa, LimitError> {
        self.to_nfa().reverse().to_dfa(limits)
    }

    /// The same states and edges, as an [`Nfa`].
    pub fn to_nfa(&self) -> Nfa {
        let mut sets = Numbering::default();
        let states = self.states().map(|state| {
            let edges = self.table.edges(state).into_iter();
            let edges = edges.map(|(classes, target)| (Some(sets.number(classes)), target));
            NfaState { accepting: self.is_accepting(state), edges: edges.collect() }
        });
        Nfa {
            states: states.collect(),
            sets: sets.keys().iter().map(|classes| self.alphabet.union(classes)).collect(),
            initial: vec![self.start()],
            labels: self.labels.clone(),
        }
    }

    /// An expression for the language, by state elimination. It has no `&`, `~` or `fix`, and
    /// shares its repeated parts through `let`.
    ///
    /// # Errors
    ///
    /// If it reaches a limit.
    pub fn to_term(&self, limits: Limits) -> Result<Term, LimitError> {
        let mut arena = RegexArena::new(self.alphabet.clone(), Meter::new(limits));
        let root = self.table.solve(&mut arena)?;
        Ok(arena.term(root))
    }
}
