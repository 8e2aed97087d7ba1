//! The library's errors as the exceptions of `_errors.py`, and its answers as the records of
//! `_results.py`.

use fixre::generate::GenerateError;
use fixre::mask::MaskError;
use fixre::{BuildError, Found, Limit, MatchError, Rejection};
use pyo3::call::PyCallArgs;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::{IntoPyObjectExt, import_exception};

use crate::offsets::Offsets;

import_exception!(fixre._errors, Error);
import_exception!(fixre._errors, GrammarError);
import_exception!(fixre._errors, InternalError);
import_exception!(fixre._errors, LimitError);
import_exception!(fixre._errors, NoMemberError);
import_exception!(fixre._errors, NotAllowedError);
import_exception!(fixre._errors, ParseError);

/// The class of this name in `_results.py`.
pub fn class<'py>(py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
    static MODULE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    MODULE
        .get_or_try_init(py, || py.import("fixre._results").map(Bound::unbind))?
        .bind(py)
        .getattr(name)
}

/// An instance of that class.
pub fn record<'py>(
    py: Python<'py>,
    name: &str,
    fields: impl PyCallArgs<'py>,
) -> PyResult<Bound<'py, PyAny>> {
    class(py, name)?.call1(fields)
}

pub fn limit(error: fixre::LimitError) -> PyErr {
    gave_up(&error.to_string(), error.limit(), error.value())
}

pub fn gave_up(message: &str, limit: Limit, value: u64) -> PyErr {
    let name = match limit {
        Limit::Work => Some("work"),
        Limit::Memory => Some("memory"),
        Limit::GrammarSize => Some("grammar_size"),
        Limit::Nesting => Some("nesting"),
        Limit::States => Some("states"),
        _ => None,
    };
    let help = name.map(|name| format!("; limits=Limits({name}=...) raises the limit"));
    LimitError::new_err((message.to_owned() + &help.unwrap_or_default(), name, value))
}

pub fn build(error: BuildError) -> PyErr {
    match error {
        BuildError::Limit(error) => limit(error),
        error => GrammarError::new_err(error.to_string()),
    }
}

pub fn generate(error: GenerateError) -> PyErr {
    let message = error.to_string();
    match error {
        GenerateError::Empty | GenerateError::NoSuchLength(_) => NoMemberError::new_err(message),
        GenerateError::NoSuchAlternative(_) => PyValueError::new_err(message),
        GenerateError::Limit(error) => gave_up(&message, error.limit(), error.value()),
        _ => Error::new_err(message),
    }
}

pub fn mask(error: MaskError) -> PyErr {
    match error {
        MaskError::NotAllowed(_) | MaskError::UnknownPiece(_) => {
            NotAllowedError::new_err(error.to_string())
        }
        MaskError::Limit(error) => limit(error),
        _ => PyValueError::new_err(error.to_string()),
    }
}

/// The exception for input that has these `offsets`, and was not accepted.
pub fn mismatch(py: Python<'_>, error: MatchError, offsets: &Offsets) -> PyErr {
    match error {
        MatchError::Rejected(why) => rejection(py, &why, offsets).unwrap_or_else(|error| error),
        MatchError::Limit(error) => limit(error),
        error => Error::new_err(error.to_string()),
    }
}

pub fn rejection(py: Python<'_>, why: &Rejection, offsets: &Offsets) -> PyResult<PyErr> {
    // The place is that of the message, which is about a reserved word if there is one.
    let place = why.reserved().map_or(why.location(), |word| word.location());
    let found = match (why.reserved().map(|it| it.word()).or(why.token()), why.found()) {
        (Some(word), _) => word.into_py_any(py)?,
        (None, Found::Char(symbol)) => symbol.into_py_any(py)?,
        (None, Found::Byte(byte)) => [byte].into_py_any(py)?,
        (None, Found::End) => py.None(),
    };
    let expected = Vec::from_iter(why.expected().iter().map(ToString::to_string));
    let offset = offsets.index(place.offset());
    Ok(ParseError::new_err((
        why.to_string(),
        place.line(),
        place.column(),
        offset,
        expected,
        found,
    )))
}
