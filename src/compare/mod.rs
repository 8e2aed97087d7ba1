//! A grammar against another grammar, or against a real parser.

pub mod diff;
pub mod fuzz;
