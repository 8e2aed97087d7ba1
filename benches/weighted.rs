//! Benchmarks of the `weighted` module.

fn main() {}
