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

// Classes of characters, and expressions over them.
mod alphabet;
mod arena;
mod derive;
mod expression;
mod simplify;

// The automata.
mod builder;
mod dfa;
mod error;
#[cfg(feature = "json")]
mod json;
mod labels;
mod minimise;
mod nfa;
mod table;

// From expressions to automata, and back.
mod compact;
mod construct;
mod decide;
mod eliminate;
mod language;
mod linear;
mod lower;
mod pattern;
mod prebase;
mod subset;
mod system;
mod thompson;

pub use self::builder::AutomatonBuilder;
pub(crate) use self::decide::shortest_member;
pub use self::decide::{Emptiness, Equivalence, Inclusion, emptiness, equivalence, inclusion};
pub use self::dfa::Dfa;
pub use self::error::AutomatonError;
pub use self::language::Language;
pub use self::nfa::Nfa;
pub use self::prebase::Prebase;
pub use self::table::StateId;
