//! Limits that keep each run short.

use fixre::{Limit, Limits};

pub fn small() -> Limits {
    Limits::default()
        .with(Limit::Work, 500_000)
        .with(Limit::Memory, 32 << 20)
        .with(Limit::GrammarSize, 20_000)
        .with(Limit::States, 500)
}
