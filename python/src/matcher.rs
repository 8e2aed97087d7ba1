//! `Matcher`, its checkpoints, and the sets of symbols that it gives.

use std::sync::Mutex;

use fixre::{LimitError, Status, Symbols};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyIterator;

use crate::call::locked;
use crate::error;
use crate::offsets::Offsets;
use crate::text::Input;

/// Matches input that comes in pieces. Bytes may be split anywhere, within a character too.
#[pyclass(frozen, module = "fixre")]
pub struct Matcher {
    state: Mutex<(fixre::Matcher, Offsets)>,
    symbols: Symbols,
}

/// A place that its matcher can roll back to, any number of times.
#[pyclass(frozen, module = "fixre")]
pub struct Checkpoint(fixre::Checkpoint, Offsets);

impl Matcher {
    pub fn new(matcher: fixre::Matcher, symbols: Symbols) -> Matcher {
        Matcher { state: Mutex::new((matcher, Offsets::default())), symbols }
    }
}

#[pymethods]
impl Matcher {
    /// Takes more input, and gives the status after it.
    fn feed<'py>(&self, py: Python<'py>, text: Input) -> PyResult<Bound<'py, PyAny>> {
        let bytes = text.of(self.symbols)?;
        let status = locked(py, &self.state, |(matcher, offsets)| {
            offsets.push(bytes, text.is_str());
            matcher.feed(bytes)
        });
        to_enum(py, status?)
    }

    /// How the input so far stands to the language.
    #[getter]
    fn status<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        to_enum(py, locked(py, &self.state, |(matcher, _)| matcher.status())?)
    }

    /// The length of the longest prefix of the input so far that is a member, if any is.
    #[getter]
    fn longest_match(&self, py: Python<'_>) -> PyResult<Option<u64>> {
        let length = locked(py, &self.state, |(matcher, offsets)| {
            Ok(matcher.longest_match()?.map(|length| offsets.index(length)))
        });
        length?.map_err(error::limit)
    }

    /// The symbols that would not make the input dead.
    fn next_symbols(&self, py: Python<'_>) -> PyResult<CharSet> {
        let symbols = locked(py, &self.state, |(matcher, _)| matcher.next_symbols())?;
        symbols.map(CharSet).map_err(error::limit)
    }

    /// Raises `ParseError` unless the input so far is a member. More can be fed afterwards.
    fn finish(&self, py: Python<'_>) -> PyResult<()> {
        let (verdict, offsets) =
            locked(py, &self.state, |(matcher, offsets)| (matcher.finish(), offsets.clone()))?;
        verdict.map_err(|error| error::mismatch(py, error, &offsets))
    }

    /// Remembers this place.
    fn checkpoint(&self, py: Python<'_>) -> PyResult<Checkpoint> {
        locked(py, &self.state, |(matcher, offsets)| {
            Checkpoint(matcher.checkpoint(), offsets.clone())
        })
    }

    /// Goes to the place where `checkpoint` was made.
    fn rollback(&self, py: Python<'_>, checkpoint: &Checkpoint) -> PyResult<()> {
        let result = locked(py, &self.state, |(matcher, offsets)| {
            matcher.rollback(&checkpoint.0).map(|()| offsets.clone_from(&checkpoint.1))
        });
        result?.map_err(|error| PyValueError::new_err(error.to_string()))
    }

    /// A matcher at the same place, which goes its own way and has its own checkpoints.
    fn copy(&self, py: Python<'_>) -> PyResult<Matcher> {
        let state = Mutex::new(locked(py, &self.state, |state| state.clone())?);
        Ok(Matcher { state, symbols: self.symbols })
    }

    fn __copy__(&self, py: Python<'_>) -> PyResult<Matcher> {
        self.copy(py)
    }

    fn __deepcopy__(&self, memo: &Bound<'_, PyAny>) -> PyResult<Matcher> {
        self.copy(memo.py())
    }
}

fn to_enum(py: Python<'_>, status: Result<Status, LimitError>) -> PyResult<Bound<'_, PyAny>> {
    error::class(py, "Status")?.getattr(match status.map_err(error::limit)? {
        Status::Member => "MEMBER",
        Status::Viable => "VIABLE",
        Status::Dead => "DEAD",
    })
}

/// A set of characters. It prints as a class of the native notation.
#[pyclass(frozen, eq, hash, module = "fixre")]
#[derive(PartialEq, Hash)]
pub struct CharSet(fixre::CharSet);

#[pymethods]
impl CharSet {
    /// The first and the last character of each range, in order.
    #[getter]
    fn ranges(&self) -> Vec<(char, char)> {
        self.0.ranges().map(|range| range.into_inner()).collect()
    }

    fn __contains__(&self, symbol: &Bound<'_, PyAny>) -> bool {
        let symbol = symbol.extract().or_else(|_| symbol.extract::<u8>().map(char::from));
        symbol.is_ok_and(|symbol| self.0.contains(symbol))
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        String::from_iter(self.0.chars()).into_pyobject(py)?.try_iter()
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self) -> String {
        format!("<fixre.CharSet {}>", self.0)
    }
}
