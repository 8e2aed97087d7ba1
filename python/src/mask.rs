//! `Vocabulary` and `Constraint`: token masks for a language model.

use std::sync::Mutex;

use pyo3::buffer::{ElementType, PyBuffer, PyUntypedBuffer};
use pyo3::exceptions::{PyIndexError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyMemoryView};

use crate::call::{locked, released};
use crate::error;
use crate::text::Input;

/// The pieces that a model writes, by id. `eos` is the id that ends the text, whatever its bytes.
///
/// An empty piece is never allowed, so give other special pieces, and unused ids, as empty ones.
#[pyclass(frozen, sequence, module = "fixre")]
pub struct Vocabulary(pub fixre::mask::Vocabulary);

#[pymethods]
impl Vocabulary {
    #[new]
    fn new(pieces: &Bound<'_, PyAny>, eos: u32) -> PyResult<Vocabulary> {
        let piece = |item: PyResult<Bound<'_, PyAny>>| match item?.extract()? {
            // A tokenizer's names for its pieces, such as "Ġthe", are not their text.
            input @ Input::Bytes(_) => Ok(input),
            _ => Err(PyTypeError::new_err(
                "a piece must be the bytes that it adds to the text, not str",
            )),
        };
        let all: Vec<Input> = pieces.try_iter()?.map(piece).collect::<PyResult<_>>()?;
        let vocabulary = released(pieces.py(), || fixre::mask::Vocabulary::new(&all, eos))?;
        vocabulary.map(Vocabulary).map_err(|error| PyValueError::new_err(error.to_string()))
    }

    /// The id that ends the text.
    #[getter]
    fn eos(&self) -> u32 {
        self.0.eos()
    }

    /// The number of 32-bit words that a mask needs.
    #[getter]
    fn mask_len(&self) -> usize {
        self.0.mask_len()
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn __getitem__(&self, id: i64) -> PyResult<&[u8]> {
        let piece = u32::try_from(id).ok().and_then(|id| self.0.piece(id));
        piece.ok_or_else(|| PyIndexError::new_err(format!("the vocabulary has no piece {id}")))
    }

    fn __repr__(&self) -> String {
        format!("<fixre.Vocabulary of {} pieces>", self.0.len())
    }
}

/// Holds a text that is written piece by piece to a grammar. A call that raises changes nothing.
#[pyclass(frozen, module = "fixre")]
pub struct Constraint(Mutex<fixre::mask::Constraint>);

impl From<fixre::mask::Constraint> for Constraint {
    fn from(constraint: fixre::mask::Constraint) -> Constraint {
        Constraint(Mutex::new(constraint))
    }
}

#[pymethods]
impl Constraint {
    /// Sets bit `id % 32` of word `id // 32` for each piece that can come next, and clears the rest.
    fn fill_mask(&self, words: &Bound<'_, PyAny>) -> PyResult<()> {
        let (py, target) = (words.py(), Words::new(words)?);
        let mut mask = vec![0; target.buffer.len_bytes() / 4];
        locked(py, &self.0, |it| it.fill_mask(&mut mask))?.map_err(error::mask)?;
        target.write(&mask)
    }

    /// Takes a piece, or raises `NotAllowedError`. After the end of the text only that is allowed.
    fn advance(&self, py: Python<'_>, id: u32) -> PyResult<()> {
        locked(py, &self.0, |it| it.advance(id))?.map_err(error::mask)
    }

    /// Takes back the last `count` pieces.
    fn rollback(&self, py: Python<'_>, count: usize) -> PyResult<()> {
        locked(py, &self.0, |it| it.rollback(count))?.map_err(error::mask)
    }

    /// The bytes that every member goes on with from here. They may end within a character.
    fn forced_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        Ok(PyBytes::new(py, &locked(py, &self.0, |it| it.forced_bytes())?.map_err(error::limit)?))
    }

    /// The number of pieces that have been taken, and not taken back.
    #[getter]
    fn taken(&self, py: Python<'_>) -> PyResult<usize> {
        locked(py, &self.0, |it| it.taken())
    }

    /// Whether the text so far is a member, so that its end is allowed.
    #[getter]
    fn may_end(&self, py: Python<'_>) -> PyResult<bool> {
        locked(py, &self.0, |it| it.may_end())?.map_err(error::limit)
    }

    /// Whether the end of the text has been taken.
    #[getter]
    fn has_ended(&self, py: Python<'_>) -> PyResult<bool> {
        locked(py, &self.0, |it| it.has_ended())
    }

    /// A constraint at the same place, which goes its own way. This takes constant time.
    fn copy(&self, py: Python<'_>) -> PyResult<Constraint> {
        locked(py, &self.0, |it| it.clone().into())
    }

    fn __copy__(&self, py: Python<'_>) -> PyResult<Constraint> {
        self.copy(py)
    }

    fn __deepcopy__(&self, memo: &Bound<'_, PyAny>) -> PyResult<Constraint> {
        self.copy(memo.py())
    }
}

/// A writable buffer of 32-bit integers in this machine's byte order, or of their bytes.
struct Words<'py> {
    view: Bound<'py, PyMemoryView>,
    buffer: PyUntypedBuffer,
}

impl<'py> Words<'py> {
    fn new(object: &Bound<'py, PyAny>) -> PyResult<Words<'py>> {
        // A view fills in the strides that `ctypes` leaves out.
        let view = PyMemoryView::from(object)?;
        let buffer = PyUntypedBuffer::get(&view)?;
        let foreign: &[u8] = if cfg!(target_endian = "little") { b">!" } else { b"<" };
        let is_words = match ElementType::from_format(buffer.format()) {
            _ if buffer.format().to_bytes().iter().any(|mark| foreign.contains(mark)) => false,
            ElementType::SignedInteger { bytes: 4 } | ElementType::UnsignedInteger { bytes: 4 } => {
                true
            }
            ElementType::UnsignedInteger { bytes: 1 } => buffer.len_bytes().is_multiple_of(4),
            _ => false,
        };
        if !is_words || buffer.readonly() {
            let message = "the mask must be a writable buffer of 32-bit integers, such as a NumPy array of int32";
            return Err(PyTypeError::new_err(message));
        } else if buffer.shape().iter().filter(|&&length| length > 1).count() > 1 {
            return Err(PyValueError::new_err("the mask has several rows; give one of them"));
        }
        Ok(Words { view, buffer })
    }

    fn write(&self, mask: &[u32]) -> PyResult<()> {
        let py = self.view.py();
        if self.buffer.is_c_contiguous() {
            let bytes = Vec::from_iter(mask.iter().flat_map(|word| word.to_ne_bytes()));
            PyBuffer::get(&self.view.call_method1("cast", ("B",))?)?.copy_from_slice(py, &bytes)
        } else if let Ok(unsigned) = self.buffer.as_typed() {
            unsigned.copy_from_slice(py, mask)
        } else {
            let signed = Vec::from_iter(mask.iter().map(|word| word.cast_signed()));
            self.buffer.as_typed()?.copy_from_slice(py, &signed)
        }
    }
}
