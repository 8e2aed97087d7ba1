//! Finite automata and Kleene's theorem.

pub(crate) mod numbering;
