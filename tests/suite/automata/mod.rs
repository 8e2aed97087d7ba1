//! Tests of `automata`.
