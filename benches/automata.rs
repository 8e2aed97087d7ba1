//! Benchmarks of the `automata` module.

fn main() {}
