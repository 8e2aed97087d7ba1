//! Drawings: LaTeX, Graphviz DOT and railroad diagrams.
//!
//! Invariant: users' text stays text. No name or symbol can become markup.

mod automaton;
mod dot;
mod latex;
#[cfg(feature = "svg")]
mod railroad;
mod tree;
mod weighted;
