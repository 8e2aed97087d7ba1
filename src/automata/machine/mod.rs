//! The automata that users hold, and the operations from one to another.

pub(super) mod builder;
pub(super) mod dfa;
#[cfg(feature = "json")]
mod json;
pub(super) mod labels;
pub(super) mod nfa;
mod subset;
