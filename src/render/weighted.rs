//! Weighted automata as DOT.
