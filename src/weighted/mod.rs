//! Weighted and multitape expressions: not "is it a member?", but "with what weight?" and "related
//! to what?".
//!
//! An [`Expression`] gives a weight in a [`Semiring`] to each tuple of words. Its derivatives are the
//! states of an automaton. A [`LazyAutomaton`] builds only those that a question needs, and an
//! [`Automaton`] builds all of them, to be inspected or drawn.
//!
//! ```
//! use fixre::Limits;
//! use fixre::weighted::{Expression, Tropical};
//!
//! // Copy a symbol for nothing; change, drop or add one for 1.
//! let edits: Expression<Tropical> = r"([^]{=} + <1>[^]|[^] + <1>[^]|\e + <1>\e|[^])*".parse()?;
//! assert_eq!(edits.weigh(&["kitten", "sitting"], Limits::default())?.get(), 3.0);
//! # Ok::<(), fixre::weighted::WeightError>(())
//! ```
//!
//! Invariants:
//! - Every expression denotes a series: its tapes agree, and each of its stars is defined.
//! - A weight that its type cannot hold is an error, never another weight.
//! - Nothing here recurses on the depth of an expression.

mod arithmetic;
mod automaton;
mod derivative;
mod error;
mod expansion;
mod expression;
mod label;
mod lazy;
mod print;
mod read;
mod semiring;
mod states;
mod store;
mod support;
mod table;
mod transduce;

pub use self::automaton::{Automaton, Call, State, Target, Transition};
pub use self::error::{WeightError, WeightErrorKind};
pub use self::expansion::{Expansion, Polynomial};
pub use self::expression::Expression;
pub use self::label::{Label, Tape};
pub use self::lazy::LazyAutomaton;
pub use self::semiring::Semiring;
#[cfg(feature = "bignum")]
pub use self::semiring::exact::{Integer, Natural, Rational};
pub use self::semiring::float::{Log, Real, Tropical};
pub use self::semiring::function::Function;
pub use self::support::Support;
pub use self::transduce::{Order, Outputs};

type Result<T> = std::result::Result<T, WeightError>;
