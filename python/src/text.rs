//! Texts on their way in from Python, and generated ones on their way out.

use fixre::Symbols;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use pyo3::types::{PyBytes, PyMemoryView, PyString};

use crate::offsets::Offsets;

/// A `str` as UTF-8, or anything like `bytes`. No other thread can change it.
pub enum Input {
    Str(PyBackedStr),
    /// A `str` with a lone surrogate, which is not valid UTF-8, and so is rejected in its place.
    BrokenStr(PyBackedBytes),
    Bytes(PyBackedBytes),
}

impl Input {
    pub fn is_str(&self) -> bool {
        !matches!(self, Input::Bytes(_))
    }

    /// The bytes, for a parser of these symbols.
    pub fn of(&self, symbols: Symbols) -> PyResult<&[u8]> {
        if self.is_str() && symbols == Symbols::Bytes {
            return Err(PyTypeError::new_err("with binary=True the input must be bytes, not str"));
        }
        Ok(self.as_ref())
    }

    pub fn offsets(&self) -> Offsets {
        Offsets::of(self.as_ref(), self.is_str())
    }

    /// The text as a generator has it, with a character for each symbol.
    pub fn to_generated(&self, py: Python<'_>, symbols: Symbols) -> PyResult<String> {
        match (self.of(symbols)?, symbols) {
            (bytes, Symbols::Bytes) => Ok(bytes.iter().copied().map(char::from).collect()),
            (bytes, Symbols::Chars) => PyString::from_bytes(py, bytes)?.extract(),
        }
    }
}

impl AsRef<[u8]> for Input {
    fn as_ref(&self) -> &[u8] {
        match self {
            Input::Str(text) => text.as_bytes(),
            Input::BrokenStr(bytes) | Input::Bytes(bytes) => bytes,
        }
    }
}

impl FromPyObject<'_, '_> for Input {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Input> {
        if object.is_instance_of::<PyString>() {
            return object.extract().map(Input::Str).or_else(|_| {
                let bytes = object.call_method1("encode", ("utf-8", "surrogatepass"))?;
                Ok(Input::BrokenStr(bytes.extract()?))
            });
        } else if let Ok(bytes) = object.extract() {
            return Ok(Input::Bytes(bytes));
        }
        let Ok(view) = PyMemoryView::from(&object) else {
            let name = object.get_type().name()?;
            return Err(PyTypeError::new_err(format!("expected str or bytes, not {name}")));
        };
        Ok(Input::Bytes(view.call_method0("tobytes")?.extract()?))
    }
}

/// The symbols that the argument `binary` stands for.
pub fn symbols(binary: bool) -> Symbols {
    if binary { Symbols::Bytes } else { Symbols::Chars }
}

/// A generated text as a `str`, or as `bytes` if those are its symbols.
pub fn generated<'py>(py: Python<'py>, text: &str, symbols: Symbols) -> Bound<'py, PyAny> {
    match symbols {
        Symbols::Chars => PyString::new(py, text).into_any(),
        Symbols::Bytes => {
            PyBytes::new(py, &Vec::from_iter(text.chars().map(|symbol| symbol as u8))).into_any()
        }
    }
}
