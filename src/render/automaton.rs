//! Finite automata as DOT.
