//! Finite automata and Kleene's theorem: exact answers for the regular fragment.
//!
//! Whatever takes a [`Language`] takes a [`Term`](crate::Term), a [`Grammar`](crate::Grammar), a
//! [`Dfa`] or an [`Nfa`]. Edges are labelled by sets of characters, so `\p{L}` costs one edge.
//!
//! ```
//! use fixre::automata::{self, Dfa, Equivalence};
//! use fixre::{Limits, Term};
//!
//! let limits = Limits::default();
//! let term = (Term::from('a') | 'b').star() + "abb";
//! let dfa = Dfa::new(&term, limits)?.minimal();
//! assert_eq!(dfa.state_count(), 4);
//! assert_eq!(dfa.to_term(limits)?.to_string(), r#"[ab]* "abb""#);
//! assert_eq!(automata::equivalence(&term, &dfa, limits)?, Equivalence::Equivalent);
//! # Ok::<(), automata::AutomatonError>(())
//! ```
//!
//! Invariant: nothing here recurses on the size of its input, and whatever can grow faster than its
//! input is counted against [`Limits`](crate::Limits).

// The parts: classes of characters, transitions by class, expressions, and equations over those.
mod alphabet;
mod equations;
mod error;
mod expression;
mod table;

// The automata, and the common form of every kind of language.
mod lower;
mod machine;

// What is made of a language: an automaton, an answer or a pattern.
mod construct;
mod decide;
mod pattern;

pub use self::construct::prebase::Prebase;
pub(crate) use self::decide::shortest_member;
pub use self::decide::{Emptiness, Equivalence, Inclusion, emptiness, equivalence, inclusion};
pub use self::error::AutomatonError;
pub use self::lower::Language;
pub use self::machine::builder::AutomatonBuilder;
pub use self::machine::dfa::Dfa;
pub use self::machine::nfa::Nfa;
pub use self::table::StateId;
