//! `fuzz`.
//!
//! Invariant: the function under test runs on the thread that called `fuzz`, where Ctrl-C reaches it.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use fixre::Symbols;
use fixre::compare::fuzz::{Finding, Fuzzer, Outcome, Report};
use pyo3::exceptions::{PyBaseException, PyException, PyKeyboardInterrupt, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyTuple, PyType};

use crate::call::released;
use crate::error::{self, record};
use crate::generate::Generator;
use crate::grammar::Grammar;
use crate::limits;
use crate::offsets::Offsets;
use crate::text::{self, Input};

/// Gives `function` members and near misses of a grammar, and reports where the two disagree.
///
/// With `rejects`, the function rejects a text by raising one of those exceptions, and accepts it
/// by returning. Without, it returns `True` or `False`. Any other exception is a crash.
#[pyfunction]
#[pyo3(signature = (
    source, function, *, rejects=None, inputs=2000, time=None, seed=0, size=8000, words=None,
    on_finding=None,
))]
#[expect(clippy::too_many_arguments, reason = "they are keyword arguments")]
pub fn fuzz<'py>(
    source: &Bound<'py, PyAny>,
    function: Bound<'py, PyAny>,
    rejects: Option<Bound<'py, PyAny>>,
    inputs: Option<u64>,
    time: Option<f64>,
    seed: u64,
    size: usize,
    words: Option<Vec<Input>>,
    on_finding: Option<Py<PyAny>>,
) -> PyResult<Bound<'py, PyAny>> {
    let py = source.py();
    let source = match source.cast::<Generator>() {
        Ok(generator) => generator.clone(),
        Err(_) => {
            Bound::new(py, Generator::new(py, source.cast::<Grammar>()?.get(), false, None, None)?)?
        }
    };
    let &Generator { ref generator, symbols } = source.get();
    generator.check_size(size).map_err(error::limit)?;
    let subject = Subject::new(function, rejects, symbols)?;
    let mut fuzzer = Fuzzer::new(generator).seed(seed).size(size);
    fuzzer = fuzzer.inputs(inputs.unwrap_or(u64::MAX)).time(limits::seconds(time)?);
    for word in words.into_iter().flatten() {
        fuzzer = fuzzer.word(word.to_generated(py, symbols)?);
    }

    // The first exception that is no verdict, such as that of Ctrl-C, ends the run.
    let (stop, failure, mut shown) = (AtomicBool::new(false), OnceLock::new(), 0);
    let fail = |error| {
        failure.get_or_init(|| error);
        stop.store(true, Ordering::SeqCst);
    };
    let run = |text: &str| {
        Python::attach(|py| subject.run(py, text)).map_err(fail).unwrap_or(Outcome::Hung)
    };
    let watch = |report: &Report| {
        let news = &report.findings[std::mem::replace(&mut shown, report.findings.len())..];
        for (callback, found) in news.iter().filter_map(|it| Some((on_finding.as_ref()?, it))) {
            let call =
                |py: Python<'_>| callback.call1(py, (finding(py, found, symbols)?,)).map(drop);
            Python::attach(call).unwrap_or_else(fail);
        }
    };
    let report = released(py, || fuzzer.stop_on(&stop).run_watched(run, watch))?;
    failure.into_inner().map_or(Ok(()), Err)?;

    let Report { findings, members, non_members, failures, unrepeatable, runs, .. } = report;
    let findings: PyResult<Vec<_>> = findings.iter().map(|it| finding(py, it, symbols)).collect();
    record(py, "Report", (findings?, members, non_members, failures, unrepeatable, runs))
}

/// The function under test, and how it answers.
struct Subject {
    function: Py<PyAny>,
    rejects: Option<Py<PyAny>>,
    symbols: Symbols,
}

impl Subject {
    /// A wrong argument is refused here, since later it would pass for a crash.
    fn new(
        function: Bound<'_, PyAny>,
        rejects: Option<Bound<'_, PyAny>>,
        symbols: Symbols,
    ) -> PyResult<Subject> {
        if !function.is_callable() {
            return Err(PyTypeError::new_err("the function to fuzz is not callable"));
        }
        if rejects.as_ref().is_some_and(|it| !can_be_caught(it)) {
            return Err(PyTypeError::new_err(
                "rejects must be a class of exception, or a tuple of them",
            ));
        }
        Ok(Subject { function: function.unbind(), rejects: rejects.map(Bound::unbind), symbols })
    }

    fn run(&self, py: Python<'_>, text: &str) -> PyResult<Outcome> {
        // A function that is written in C may never look for signals.
        py.check_signals()?;
        let result = self.function.bind(py).call1((text::generated(py, text, self.symbols),));
        match (result, &self.rejects) {
            (Ok(_), Some(_)) => Ok(Outcome::Accepted),
            // Truth would not do: `json.loads` accepts "0" by returning 0.
            (Ok(answer), None) => answer.extract::<bool>().map(Outcome::from).map_err(|_| {
                PyTypeError::new_err(
                    "the function must return True or False; if it rejects a text by raising, \
                     say with what, as in rejects=ValueError",
                )
            }),
            (Err(error), _) if error.is_instance_of::<PyKeyboardInterrupt>(py) => Err(error),
            (Err(error), Some(rejects)) if error.is_instance(py, rejects.bind(py)) => {
                Ok(Outcome::Rejected(error.to_string()))
            }
            (Err(error), _) if error.is_instance_of::<PyException>(py) => {
                Ok(Outcome::Crashed(error.to_string()))
            }
            (Err(error), _) => Err(error),
        }
    }
}

/// Whether `classes` may follow `except`.
fn can_be_caught(classes: &Bound<'_, PyAny>) -> bool {
    let is_exception = |class: &Bound<'_, PyAny>| {
        class
            .cast::<PyType>()
            .is_ok_and(|it| it.is_subclass_of::<PyBaseException>().unwrap_or(false))
    };
    match classes.cast::<PyTuple>() {
        Ok(classes) => classes.iter().all(|class| is_exception(&class)),
        Err(_) => is_exception(classes),
    }
}

fn finding<'py>(py: Python<'py>, found: &Finding, symbols: Symbols) -> PyResult<Bound<'py, PyAny>> {
    let fault = error::class(py, "Fault")?.call1((found.fault.to_string(),))?;
    let offsets = Offsets::of(found.text.as_bytes(), true);
    let why =
        found.rejection.as_ref().map(|why| error::rejection(py, why, &offsets)).transpose()?;
    let text = text::generated(py, &found.text, symbols);
    record(py, "Finding", (fault, text, &found.message, found.is_shrunk, why))
}
