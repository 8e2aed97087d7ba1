//! `fixre._native`: the classes and functions that the package `fixre` exports from Rust.
//!
//! Each module converts arguments and results for one part of the library, and decides nothing of
//! its own. Exceptions and plain records are Python classes, in `_errors.py` and `_results.py`.
//!
//! Invariant: whatever can take long runs through `call`, which releases the GIL and catches panics.

mod call;
mod diff;
mod error;
mod fuzz;
mod generate;
mod grammar;
mod limits;
mod mask;
mod matcher;
mod offsets;
mod parser;
mod text;
mod tree;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        call::_panic,
        diff::diff,
        fuzz::fuzz,
        generate::Generator,
        grammar::Grammar,
        limits::Limits,
        mask::{Constraint, Vocabulary},
        matcher::{CharSet, Checkpoint, Matcher},
        parser::Parser,
        tree::Node,
    };

    #[pymodule_export]
    #[expect(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
