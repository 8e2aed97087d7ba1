//! Tests of the public API and of the binary, one module to an area.

mod automata;
mod diff;
mod docs;
mod engine;
mod fuzz;
mod generate;
mod mask;
mod notation;
mod render;
mod support;
mod term;
mod tokens;
mod tree;
mod weighted;
