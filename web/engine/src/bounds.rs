//! What one request may spend, and what it gives if it has no answer.
//!
//! Invariant: no bound reads a clock, so a shared link gives everyone the same result.

use fixre::{Limit, Limits};
use serde_json::{Value, json};

/// An error says nothing about the answer, and the page shows it as such.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The result as the page takes it.
pub fn outcome(result: Result<Value>) -> Value {
    match result {
        Ok(value) => Value::from_iter([("value", value)]),
        Err(error) => json!({"error": error.to_string()}),
    }
}

/// Limits that are reached within seconds, and that a phone has the memory for.
pub fn limits() -> Limits {
    Limits::default()
        .with(Limit::Work, 100_000_000)
        .with(Limit::Memory, 256 << 20)
        .with(Limit::GrammarSize, 500_000)
        .with(Limit::States, 10_000)
        .with(Limit::Input, 1 << 20)
}
