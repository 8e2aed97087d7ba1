//! Finite automata as text and as DOT graphs.
//!
//! Invariant: the text is complete. A drawing cuts a long set short, and says that it has.

use std::fmt;

use hashbrown::HashMap;

use super::dot::{Digraph, DotShape};
use crate::automata::{Dfa, Nfa, Prebase, StateId};
use crate::charset::CharSet;
use crate::numbering::Numbering;
use crate::term::Term;
use crate::text::Escaped;

/// A set of more ranges than this does not fit on an edge.
const MOST_RANGES: usize = 16;

impl Nfa {
    /// A drawing in Graphviz's DOT language.
    ///
    /// States show their labels if every one has a label, and otherwise their numbers as well.
    pub fn to_dot(&self) -> String {
        let mut graph = Digraph::automaton();
        let labels: Vec<Option<String>> = self.states().map(|state| self.label(state)).collect();
        let all_labelled = labels.iter().all(Option::is_some);
        for (state, label) in self.states().zip(labels) {
            let text = match label {
                Some(label) if all_labelled => label,
                Some(label) => format!("{state}: {label}"),
                None => state.to_string(),
            };
            let shape = if self.is_accepting(state) { DotShape::Double } else { DotShape::Rounded };
            graph.node(state.index(), &text, shape);
        }
        self.initial_states().iter().for_each(|state| graph.initial_arrow(state.index(), None));
        let mut texts = HashMap::new();
        for state in self.states() {
            for (set, target) in self.edges(state) {
                let text = texts.entry(set).or_insert_with(|| abridged(set));
                graph.edge(state.index(), target.index(), Some(text));
            }
        }
        graph.finish()
    }
}

impl Dfa {
    /// A drawing in Graphviz's DOT language, as for [`Nfa::to_dot`].
    pub fn to_dot(&self) -> String {
        self.to_nfa().to_dot()
    }
}

/// What an edge reads, with a long set cut down to its first ranges and its size.
fn abridged(set: Option<&CharSet>) -> String {
    match set {
        None => Term::eps().to_string(),
        Some(set) if set.ranges().len() <= MOST_RANGES => Term::set(set.clone()).to_string(),
        Some(set) => {
            let first = CharSet::from_iter(set.ranges().take(4));
            format!("{first}… ({} characters)", set.len())
        }
    }
}

/// The long sets of a listing, which are named where they are used and written out once.
#[derive(Default)]
struct Legend<'a>(Numbering<&'a CharSet>);

impl<'a> Legend<'a> {
    fn name(&mut self, set: Option<&'a CharSet>) -> String {
        match set {
            Some(set) if set.ranges().len() > MOST_RANGES => format!("set{}", self.0.number(set)),
            _ => abridged(set),
        }
    }
}

impl fmt::Display for Legend<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0
            .keys()
            .iter()
            .enumerate()
            .try_for_each(|(number, set)| writeln!(f, "set{number} = {set}"))
    }
}

impl fmt::Display for Nfa {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut legend = Legend::default();
        for state in self.states() {
            let is_initial = self.initial_states().binary_search(&state).is_ok();
            let roles = match (is_initial, self.is_accepting(state)) {
                (true, true) => " (initial, accepting)",
                (true, false) => " (initial)",
                (false, true) => " (accepting)",
                (false, false) => "",
            };
            match self.label(state) {
                Some(label) => writeln!(f, "{state}{roles}: {}", Escaped(&label))?,
                None => writeln!(f, "{state}{roles}")?,
            }
            for (set, target) in self.edges(state) {
                writeln!(f, "  {} -> {target}", legend.name(set))?;
            }
        }
        legend.fmt(f)
    }
}

impl fmt::Display for Dfa {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_nfa().fmt(f)
    }
}

impl fmt::Display for Prebase {
    /// Writes the equations as a grammar in the native notation, with the expressions as comments.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (nfa, mut legend) = (self.as_nfa(), Legend::default());
        for state in nfa.states() {
            let path = |(set, target): (_, StateId)| format!("{} E{target}", legend.name(set));
            let mut paths: Vec<String> = nfa.edges(state).map(path).collect();
            paths.extend(nfa.is_accepting(state).then(|| Term::eps().to_string()));
            paths.extend(paths.is_empty().then(|| Term::null().to_string()));
            write!(f, "E{state} = {}", paths.join(" | "))?;
            match nfa.label(state) {
                Some(label) => writeln!(f, "  # {label}")?,
                None => writeln!(f)?,
            }
        }
        legend.fmt(f)
    }
}

/// Implements `Debug` as `Display`: the listing says more than the fields would.
macro_rules! debug_as_display {
    ($($type:ty),*) => {$(
        impl fmt::Debug for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self, f)
            }
        }
    )*};
}

debug_as_display!(Dfa, Nfa, Prebase);
