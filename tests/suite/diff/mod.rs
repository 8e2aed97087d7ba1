//! Grammar against grammar.

mod command;
mod edits;
mod limits;
mod proofs;
mod properties;
mod tokens;
mod verdicts;

use std::time::Duration;

use fixre::compare::diff::{Diff, Verdict};
use fixre::{Grammar, Limit, Limits};

/// Two grammars of twice as many a's as b's, of which only the right is proved to be in the left.
const TWICE_AS_MANY: [&str; 2] = [
    r#"s = "" | "a" s "a" s "b" s | "a" s "b" s "a" s | "b" s "a" s "a" s"#,
    r#"s = "" | s s | "aa" s "b" | "b" s "aa" | "a" s "b" s "a""#,
];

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
