//! Finite automata and Kleene's theorem.
