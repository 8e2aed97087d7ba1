//! `Limits`, and limits on time.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::time::Duration;

use fixre::Limit;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// Bounds on time and memory. Reaching one raises `LimitError`.
#[pyclass(frozen, eq, from_py_object, module = "fixre")]
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Limits(fixre::Limits);

/// The limits that an optional argument stands for.
pub fn or_default(limits: Option<Limits>) -> fixre::Limits {
    limits.unwrap_or_default().0
}

/// The time that an argument `time` stands for. `None` is no limit.
pub fn seconds(time: Option<f64>) -> PyResult<Duration> {
    match time.unwrap_or(f64::INFINITY) {
        seconds @ 0.0.. => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err(PyValueError::new_err("time must be a number of seconds, 0 or more, or None")),
    }
}

#[pymethods]
impl Limits {
    #[new]
    #[pyo3(signature = (*, work=None, memory=None, grammar_size=None, nesting=None, states=None))]
    fn new(
        work: Option<u64>,
        memory: Option<u64>,
        grammar_size: Option<u64>,
        nesting: Option<u64>,
        states: Option<u64>,
    ) -> Limits {
        let given = [
            (Limit::Work, work),
            (Limit::Memory, memory),
            (Limit::GrammarSize, grammar_size),
            (Limit::Nesting, nesting),
            (Limit::States, states),
        ];
        given.into_iter().fold(Limits::default(), |limits, (limit, value)| {
            value.map_or(limits, |value| Limits(limits.0.with(limit, value)))
        })
    }

    /// Steps of some nanoseconds each. A match has this many for each MiB of input.
    #[getter]
    fn work(&self) -> u64 {
        self.0.get(Limit::Work)
    }

    /// Bytes that one operation may hold.
    #[getter]
    fn memory(&self) -> u64 {
        self.0.get(Limit::Memory)
    }

    /// Symbols and operators in a grammar.
    #[getter]
    fn grammar_size(&self) -> u64 {
        self.0.get(Limit::GrammarSize)
    }

    /// Depth of brackets and operators within one rule.
    #[getter]
    fn nesting(&self) -> u64 {
        self.0.get(Limit::Nesting)
    }

    /// States of a finite automaton.
    #[getter]
    fn states(&self) -> u64 {
        self.0.get(Limit::States)
    }

    fn __hash__(&self) -> u64 {
        let all = [self.work(), self.memory(), self.grammar_size(), self.nesting(), self.states()];
        BuildHasherDefault::<DefaultHasher>::new().hash_one(all)
    }

    fn __repr__(&self) -> String {
        format!(
            "Limits(work={}, memory={}, grammar_size={}, nesting={}, states={})",
            self.work(),
            self.memory(),
            self.grammar_size(),
            self.nesting(),
            self.states(),
        )
    }
}
