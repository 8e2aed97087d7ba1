//! `Grammar`: reading one from text or from files, and saying what is wrong with it.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use fixre::Limit;
use fixre::notation::{Diagnostic, Document, Notation, Problem, Reader, Setting, WriteError};
use pyo3::exceptions::{PyOSError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::call::released;
use crate::error::{self, GrammarError};
use crate::limits::{self, Limits};
use crate::text::Input;

/// A message shows this many errors or warnings.
const MOST_SHOWN: usize = 10;

/// A grammar, read from its text. The notation is guessed unless `notation` names it.
#[pyclass(frozen, module = "fixre")]
pub struct Grammar(pub fixre::Grammar);

#[pymethods]
impl Grammar {
    #[new]
    #[pyo3(signature = (text, **options))]
    fn new(py: Python<'_>, text: Input, options: Option<&Bound<'_, PyDict>>) -> PyResult<Grammar> {
        // A byte order mark keeps a lone surrogate from passing for three letters of a code page.
        let mark = if text.is_str() { "\u{FEFF}" } else { "" };
        let document = |_| Ok(Document::new([mark.as_bytes(), text.as_ref()].concat()));
        Options::new(options)?.read(py, document)
    }

    /// Reads a file in any common encoding, and the files beside it that it imports.
    #[staticmethod]
    #[pyo3(signature = (path, **options))]
    fn load(
        py: Python<'_>,
        path: PathBuf,
        options: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Grammar> {
        Options::new(options)?.read(py, |limits| open(&path, limits))
    }

    /// The name of the start rule.
    #[getter]
    pub fn start(&self) -> &str {
        self.0[self.0.start()].name()
    }

    /// The names of the rules and tokens.
    #[getter]
    fn rules(&self) -> Vec<&str> {
        self.0.rules().filter(|(_, rule)| rule.is_defined()).map(|(_, rule)| rule.name()).collect()
    }

    /// The grammar written in a notation: fix, abnf, ebnf, gbnf or bnf.
    #[pyo3(signature = (notation="fix", *, limits=None))]
    fn to_text(&self, py: Python<'_>, notation: &str, limits: Option<Limits>) -> PyResult<String> {
        let notation = named(notation)?;
        let written = released(py, || notation.write(&self.0, limits::or_default(limits)))?;
        written.map_err(|error| match error {
            WriteError::Limit(error) => error::limit(error),
            error => PyValueError::new_err(error.to_string()),
        })
    }

    fn __repr__(&self) -> String {
        format!("<fixre.Grammar {:?}>", self.start())
    }
}

/// The keyword arguments that say how to read.
#[derive(Default)]
struct Options {
    reader: Reader,
    notation: Option<Notation>,
    include: Vec<PathBuf>,
    limits: fixre::Limits,
}

impl Options {
    fn new(given: Option<&Bound<'_, PyDict>>) -> PyResult<Options> {
        given.into_iter().flatten().try_fold(Options::default(), |options, (key, value)| {
            options.with(key.extract()?, &value).inspect_err(|error| {
                _ = error.add_note(key.py(), format!("while processing {key:?}"));
            })
        })
    }

    fn with(mut self, key: &str, value: &Bound<'_, PyAny>) -> PyResult<Options> {
        match key {
            "notation" | "start" | "limits" | "bare_operators" | "escapes" if value.is_none() => {}
            "notation" => self.notation = Some(named(value.extract()?)?),
            "start" => self.reader = self.reader.start(value.extract()?),
            "include" => self.include = value.extract()?,
            "limits" => self.limits = limits::or_default(value.extract()?),
            "implicit_space" => self.reader = self.reader.implicit_space(value.extract()?),
            "lexer" => self.reader = self.reader.lexer(value.extract()?),
            "abstract_tokens" => self.reader = self.reader.abstract_tokens(value.extract()?),
            "bare_operators" => self.reader = self.reader.bare_operators(value.extract()?),
            "escapes" => self.reader = self.reader.escapes(value.extract()?),
            _ => return Err(PyTypeError::new_err(format!("unexpected keyword argument '{key}'"))),
        }
        Ok(self)
    }

    fn read(
        self,
        py: Python<'_>,
        main: impl FnOnce(fixre::Limits) -> PyResult<Document> + Send,
    ) -> PyResult<Grammar> {
        let Options { mut reader, notation, include, limits } = self;
        let result = released(py, || -> PyResult<_> {
            let main = notation.into_iter().fold(main(limits)?, Document::notation);
            for path in &include {
                reader = reader.with(open(path, limits)?);
            }
            let beside = |path: &Path| path.is_file().then(|| open(path, limits)).transpose();
            Ok(reader.limits(limits).with_needed(&main, beside)?.read_with_warnings(main))
        })??;
        let (grammar, warnings) = result.map_err(|error| failure(error.diagnostics()))?;
        if !warnings.is_empty() {
            let category = py.import("fixre._errors")?.getattr("GrammarWarning")?;
            py.import("warnings")?.call_method1("warn", (listed(&warnings), category))?;
        }
        Ok(Grammar(grammar))
    }
}

fn named(name: &str) -> PyResult<Notation> {
    let alias = [("antlr", Notation::Antlr)].into_iter().find(|it| it.0.eq_ignore_ascii_case(name));
    Notation::from_extension(name).or(alias.map(|it| it.1)).ok_or_else(|| {
        let all = Notation::ALL.iter().chain(Notation::ONLY_READ).map(|it| it.extension());
        let all = Vec::from_iter(all).join(", ");
        PyValueError::new_err(format!("{name:?} is no notation; those are {all}"))
    })
}

fn open(path: &Path, limits: fixre::Limits) -> PyResult<Document> {
    let (most, mut bytes) = (Document::most_bytes(limits), Vec::new());
    let read = File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes));
    if read.map_err(|error| unreadable(error, path))? as u64 == most {
        let message = format!("gave up on {path:?} at {most} bytes");
        return Err(error::gave_up(&message, Limit::GrammarSize, limits.get(Limit::GrammarSize)));
    }
    Ok(Document::new(bytes).named(&path.to_string_lossy()))
}

/// The error as `open` would raise it. The last argument counts only on Windows.
fn unreadable(error: io::Error, path: &Path) -> PyErr {
    let Some(code) = error.raw_os_error() else { return error.into() };
    let message = error.to_string().replace(&format!(" (os error {code})"), "");
    PyOSError::new_err((code, message, path.as_os_str().to_owned(), code))
}

fn failure(errors: &[Diagnostic]) -> PyErr {
    for diagnostic in errors {
        if let Problem::Limit(limit) = diagnostic.problem() {
            return error::gave_up(&diagnostic.to_string(), limit.limit(), limit.value());
        }
    }
    let (file, place) = (errors[0].document().name().map(String::from), errors[0].location());
    let (line, column) = place.map(|place| (place.line(), place.column())).unzip();
    GrammarError::new_err((listed(errors), file, line, column))
}

/// One line for each diagnostic, with what might mend it.
fn listed(all: &[Diagnostic]) -> String {
    let line = |diagnostic: &Diagnostic| {
        let option = match (diagnostic.problem(), diagnostic.setting()) {
            (Problem::Missing, _) => Some("put it beside the grammar's file, or in include="),
            (_, Some(Setting::BareOperators)) => Some("bare_operators= settles it"),
            (_, Some(Setting::Escapes)) => Some("escapes= settles it"),
            (_, Some(Setting::Notation)) => Some("notation= settles it"),
            _ => None,
        };
        let helps = diagnostic.help().into_iter().chain(option);
        helps.fold(diagnostic.to_string(), |line, help| line + "; " + help)
    };
    let more = (all.len() > MOST_SHOWN).then(|| format!("and {} more", all.len() - MOST_SHOWN));
    Vec::from_iter(all.iter().take(MOST_SHOWN).map(line).chain(more)).join("\n")
}
