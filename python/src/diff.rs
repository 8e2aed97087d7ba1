//! `diff`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use fixre::compare::diff::{Diff, Verdict};
use pyo3::prelude::*;

use crate::call::interruptible;
use crate::error::{self, Error, record};
use crate::grammar::Grammar;
use crate::limits::{self, Limits};
use crate::offsets::Offsets;

/// Looks for a text that only one of two grammars accepts, and for a proof that there is none.
///
/// With `subset` it asks only whether every member of `left` is one of `right`. After `time`
/// seconds the verdict is `Undecided`.
#[pyfunction]
#[pyo3(signature = (left, right, *, subset=false, time=10.0, seed=0, limits=None))]
pub fn diff<'py>(
    py: Python<'py>,
    left: &Grammar,
    right: &Grammar,
    subset: bool,
    time: Option<f64>,
    seed: u64,
    limits: Option<Limits>,
) -> PyResult<Bound<'py, PyAny>> {
    let stop = Arc::new(AtomicBool::new(false));
    let diff = Diff::new().subset(subset).time(limits::seconds(time)?).seed(seed);
    let diff = diff.limits(limits::or_default(limits)).stop_on(stop.clone());
    let (left, right) = (left.0.clone(), right.0.clone());
    let verdict = interruptible(py, move || diff.compare(&left, &right));
    stop.store(true, Ordering::Relaxed);

    match verdict?.map_err(error::build)? {
        Verdict::Different(witness) => {
            let (text, side) = (witness.text(), witness.accepted_by().to_string());
            let why =
                error::rejection(py, witness.rejection(), &Offsets::of(text.as_bytes(), true))?;
            record(py, "Different", (text, side, witness.is_shortest(), why))
        }
        Verdict::Equivalent(proof) => record(py, "Equivalent", (proof.to_string(),)),
        Verdict::Included(proof) => record(py, "Included", (proof.to_string(),)),
        Verdict::Undecided(it) => {
            let (side, limit) =
                (it.included().map(|side| side.to_string()), it.limit().map(error::limit));
            record(py, "Undecided", (it.checked_length(), it.samples(), side, limit))
        }
        verdict => Err(Error::new_err(format!("this verdict has no class: {verdict:?}"))),
    }
}
