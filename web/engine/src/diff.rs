//! The comparison of two grammars.
//!
//! Invariant: it is the work that ends a search, since this target has no clock.

use std::time::Duration;

use fixre::compare::diff::{Diff, Verdict};
use fixre::{Grammar, Limit};
use serde_json::{Value, json};

use crate::bounds::{Result, limits};
use crate::text::rejection;

/// A step of the search is slower than one of matching, and an undecided pair takes them all.
/// That must end well within the page's time limit, or its verdict would be lost.
const STEPS: u64 = 4_000_000;

pub fn compare(left: &Grammar, right: &Grammar) -> Result<Value> {
    let diff = Diff::new().time(Duration::MAX).limits(limits().with(Limit::Work, STEPS));
    Ok(match diff.compare(left, right)? {
        Verdict::Different(witness) => json!({
            "verdict": "different",
            "witness": witness.text(),
            "acceptedBy": witness.accepted_by().to_string(),
            "isShortest": witness.is_shortest(),
            "rejection": rejection(witness.rejection(), witness.text()),
        }),
        Verdict::Equivalent(proof) => json!({"verdict": "equivalent", "proof": proof.to_string()}),
        Verdict::Undecided(undecided) => json!({
            "verdict": "undecided",
            "checkedLength": undecided.checked_length(),
            "samples": undecided.samples(),
            "included": undecided.included().map(|side| side.to_string()),
            "limit": undecided.limit().map(|error| error.to_string()),
        }),
        verdict => return Err(format!("this verdict has no wording: {verdict:?}").into()),
    })
}
