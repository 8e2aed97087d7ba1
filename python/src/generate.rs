//! `Generator`.

use std::collections::BTreeMap;

use fixre::Symbols;
use fixre::generate::GenerateError;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::call::{interruptible, released};
use crate::error;
use crate::grammar::Grammar;
use crate::limits::{self, Limits};
use crate::text::{self, Input};

/// The size of a member if none is asked for: about half a line.
const SIZE: usize = 40;

/// Makes texts from a grammar: `bytes` with `binary`, and otherwise `str`.
///
/// `weights` make a rule, a token or a labelled alternative that many times as likely as another.
#[pyclass(frozen, generic, module = "fixre")]
pub struct Generator {
    pub generator: fixre::generate::Generator,
    pub symbols: Symbols,
}

/// How long a member is to be.
enum Extent {
    About(usize),
    Exactly(usize),
}

impl Generator {
    /// The text that `make` gives for the arguments of `member`.
    fn draw<'py>(
        &self,
        py: Python<'py>,
        (seed, size, length): (Option<u64>, Option<usize>, Option<usize>),
        make: impl FnOnce(u64, Extent) -> Result<String, GenerateError> + Send,
    ) -> PyResult<Bound<'py, PyAny>> {
        let extent = match (size, length) {
            (_, None) => Extent::About(size.unwrap_or(SIZE)),
            (None, Some(length)) => Extent::Exactly(length),
            _ => return Err(PyValueError::new_err("give a size or a length, not both")),
        };
        self.generator.check_size(size.unwrap_or(0)).map_err(error::limit)?;
        let seed = match seed {
            Some(seed) => seed,
            None => py.import("random")?.call_method1("getrandbits", (64,))?.extract()?,
        };
        let text = released(py, || make(seed, extent))?.map_err(error::generate)?;
        Ok(text::generated(py, &text, self.symbols))
    }

    fn all<'py>(&self, py: Python<'py>, texts: &[String]) -> Vec<Bound<'py, PyAny>> {
        texts.iter().map(|text| text::generated(py, text, self.symbols)).collect()
    }
}

#[pymethods]
impl Generator {
    #[new]
    #[pyo3(signature = (grammar, *, binary=false, weights=None, limits=None))]
    pub fn new(
        py: Python<'_>,
        grammar: &Grammar,
        binary: bool,
        weights: Option<BTreeMap<String, u32>>,
        limits: Option<Limits>,
    ) -> PyResult<Generator> {
        let (grammar, symbols) = (grammar.0.clone(), text::symbols(binary));
        let generator = interruptible(py, move || {
            let limits = limits::or_default(limits);
            let plain = fixre::generate::Generator::with_symbols(&grammar, symbols, limits)?;
            let Some(weights) = weights else { return Ok(plain) };
            plain.weighted(weights.iter().map(|(name, &weight)| (name.as_str(), weight)))
        });
        Ok(Generator { generator: generator?.map_err(error::generate)?, symbols })
    }

    /// A random member of about `size` symbols, or of exactly `length`. One seed gives one text,
    /// and without a seed the module `random` draws one.
    #[pyo3(signature = (seed=None, *, size=None, length=None))]
    fn member<'py>(
        &self,
        py: Python<'py>,
        seed: Option<u64>,
        size: Option<usize>,
        length: Option<usize>,
    ) -> PyResult<Bound<'py, PyAny>> {
        self.draw(py, (seed, size, length), |seed, extent| match extent {
            Extent::About(size) => Ok(self.generator.member(seed, size)),
            Extent::Exactly(length) => self.generator.of_length(length)?.member(seed),
        })
    }

    /// A text that is not a member, one edit from a random member of that size or length.
    #[pyo3(signature = (seed=None, *, size=None, length=None))]
    fn near_miss<'py>(
        &self,
        py: Python<'py>,
        seed: Option<u64>,
        size: Option<usize>,
        length: Option<usize>,
    ) -> PyResult<Bound<'py, PyAny>> {
        self.draw(py, (seed, size, length), |seed, extent| {
            let miss = match extent {
                Extent::About(size) => self.generator.near_miss(seed, size),
                Extent::Exactly(length) => self.generator.of_length(length)?.near_miss(seed),
            };
            Ok(miss?.text)
        })
    }

    /// The `count` shortest members in order of length, or all of them if there are fewer.
    fn shortest<'py>(&self, py: Python<'py>, count: usize) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let members: Result<Vec<_>, _> =
            released(py, || self.generator.shortest().take(count).collect())?;
        Ok(self.all(py, &members.map_err(error::limit)?))
    }

    /// A few members that use every alternative, repeat bound and class edge.
    fn cover<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let cover = released(py, || self.generator.cover())?.map_err(error::limit)?;
        error::record(py, "Cover", (self.all(py, &cover.members), cover.goals, cover.missed))
    }

    /// A short and plain member of which `holds` is true, as it should be of `member`.
    fn shrink<'py>(
        &self,
        py: Python<'py>,
        member: Input,
        holds: Py<PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (member, mut failure) = (member.to_generated(py, self.symbols)?, None);
        let ask = |py: Python<'_>, text: &str| {
            py.check_signals()?;
            holds.call1(py, (text::generated(py, text, self.symbols),))?.is_truthy(py)
        };
        let shrunk = released(py, || {
            self.generator.shrink(&member, |text| {
                failure.is_none()
                    && Python::attach(|py| ask(py, text)).map_err(|it| failure = Some(it))
                        == Ok(true)
            })
        })?;
        failure.map_or_else(|| Ok(text::generated(py, &shrunk, self.symbols)), Err)
    }

    fn __repr__(&self) -> String {
        format!("<fixre.Generator {:?}>", Grammar(self.generator.grammar().clone()).start())
    }
}
