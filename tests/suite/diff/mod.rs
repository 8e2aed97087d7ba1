//! Grammar against grammar.

mod command;
mod edits;
mod limits;
mod properties;
mod verdicts;

use std::time::Duration;

use fixre::compare::diff::{Diff, Verdict};
use fixre::{Grammar, Limit, Limits};

/// Options under which a search ends after so many steps, however slow the machine.
fn within(steps: u64) -> Diff {
    Diff::new().time(Duration::MAX).limits(Limits::default().with(Limit::Work, steps))
}

fn grammar(text: &str) -> Grammar {
    text.parse().unwrap()
}

fn compare(left: &str, right: &str) -> Verdict {
    within(20_000_000).compare(&grammar(left), &grammar(right)).unwrap()
}
