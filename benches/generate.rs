//! Benchmarks of the `generate` module.

fn main() {}
