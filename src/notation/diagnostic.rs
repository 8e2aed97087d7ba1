//! What is wrong with the text of a grammar, and where.
//!
//! Invariant: messages are safe on a terminal, since whatever they quote is escaped.

use std::error::Error;
use std::fmt;
use std::ops::Range;

use super::Document;
use super::encoding::Encoding;
use crate::limits::LimitError;
use crate::text::{Escaped, Location, Symbols};

/// A message quotes at most this many characters, which is about a line.
const LONGEST_SHOWN: usize = 80;

/// A range of bytes in the text of a [`Document`].
pub(super) type Span = Range<usize>;

/// The kind of a [`Diagnostic`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Problem {
    /// The bytes are damaged, or their encoding had to be guessed.
    Encoding,
    /// The text is not well formed, or uses a construct that has no meaning here.
    Syntax,
    /// The text can be read in two ways, and one was chosen.
    Ambiguous,
    /// A name has no rule.
    Undefined,
    /// Prose stands in place of a rule.
    Prose,
    /// A rule is defined more than once.
    Duplicate,
    /// The start rule does not need a rule.
    Unreachable,
    /// A rule matches nothing.
    Unproductive,
    /// The start rule matches nothing.
    EmptyLanguage,
    /// The operand of `~`, or the right of `-`, is recursive.
    RecursiveComplement,
    /// The start rule that was asked for does not exist.
    NoSuchStart,
    /// Reading gave up at a limit.
    Limit(LimitError),
    /// A rule does what a grammar with tokens does not allow.
    Token,
    /// No rule uses a token.
    UnusedToken,
    /// Another token takes each text that a token matches.
    ShadowedToken,
    /// The levels of a rule have no operator to order.
    IdleLevels,
    /// A document that the grammar needs was not given: see [`Document::needs`].
    Missing,
    /// The grammar has code in another language, which is not run.
    Code,
    /// The tool that the notation is for would refuse the text, or read it otherwise.
    Portability,
    /// The text is in a notation that is not read.
    Foreign,
}

/// An option that settles a guess.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Setting {
    /// [`Reader::bare_operators`](super::Reader::bare_operators).
    BareOperators,
    /// [`Reader::escapes`](super::Reader::escapes).
    Escapes,
    /// [`Document::notation`].
    Notation,
    /// [`Reader::start`](super::Reader::start).
    Start,
}

/// An error or a warning about a grammar. It prints as `file:line:column: message`.
#[derive(Clone)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone)]
struct Details {
    problem: Problem,
    is_error: bool,
    message: String,
    help: Option<String>,
    setting: Option<Setting>,
    document: Option<Document>,
    span: Option<Span>,
    location: Location,
}

impl Diagnostic {
    /// What kind of thing is wrong.
    pub fn problem(&self) -> Problem {
        self.0.problem
    }

    /// Whether this makes the grammar unusable. If not, it is a warning.
    pub fn is_error(&self) -> bool {
        self.0.is_error
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What might mend it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The option that would settle it, if it is about a guess.
    pub fn setting(&self) -> Option<Setting> {
        self.0.setting
    }

    /// The document that it is about.
    #[expect(clippy::missing_panics_doc, reason = "a diagnostic is placed before it is handed out")]
    pub fn document(&self) -> &Document {
        self.0.document.as_ref().expect("a diagnostic is placed before it is handed out")
    }

    /// The bytes of [`Document::text`] that it is about, unless it is about the whole.
    pub fn span(&self) -> Option<Range<usize>> {
        self.0.span.clone()
    }

    /// Where [`Diagnostic::span`] starts.
    pub fn location(&self) -> Option<Location> {
        self.0.span.as_ref().map(|_| self.0.location)
    }

    pub(super) fn error(problem: Problem, message: impl Into<String>) -> Diagnostic {
        Diagnostic::warning(problem, message).fatal_if(true)
    }

    pub(super) fn warning(problem: Problem, message: impl Into<String>) -> Diagnostic {
        Diagnostic(Box::new(Details {
            problem,
            is_error: false,
            message: message.into(),
            help: None,
            setting: None,
            document: None,
            span: None,
            location: Location::START,
        }))
    }

    pub(super) fn syntax(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(Problem::Syntax, message).at(span)
    }

    /// A warning that the text may not mean what its author meant.
    pub(super) fn guess(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::warning(Problem::Ambiguous, message).at(span)
    }

    pub(super) fn limit(error: LimitError) -> Diagnostic {
        Diagnostic::error(Problem::Limit(error), error.to_string())
    }

    /// What there is to say about the encoding of `document`.
    pub(super) fn of_encoding(document: &Document) -> Option<Diagnostic> {
        let first = |wanted: fn(char) -> bool| {
            document.text().match_indices(wanted).next().map(|(at, symbol)| at..at + symbol.len())
        };
        let diagnostic = match document.encoding {
            Encoding::Certain => return None,
            Encoding::Windows1252 => {
                let message = "the file is not UTF-8, so it was read as Windows-1252";
                Diagnostic::warning(Problem::Encoding, message).at(first(|it| !it.is_ascii())?)
            }
            Encoding::Damaged(name) => {
                Diagnostic::error(Problem::Encoding, format!("the file is not valid {name}"))
                    .at(first(|it| it == char::REPLACEMENT_CHARACTER)?)
            }
        };
        Some(diagnostic.with_help("save the file as UTF-8"))
    }

    pub(super) fn fatal_if(mut self, is_error: bool) -> Diagnostic {
        self.0.is_error = is_error;
        self
    }

    pub(super) fn at(mut self, span: Span) -> Diagnostic {
        self.0.span = Some(span);
        self
    }

    pub(super) fn settled_by(mut self, setting: impl Into<Option<Setting>>) -> Diagnostic {
        self.0.setting = setting.into();
        self
    }

    pub(super) fn with_help(mut self, help: impl Into<String>) -> Diagnostic {
        self.0.help = Some(help.into());
        self
    }

    /// This diagnostic, about the whole of `document`.
    pub(super) fn within(mut self, document: &Document) -> Diagnostic {
        self.0.document = Some(document.clone());
        self
    }

    /// Sorts the diagnostics of one document by position, and finds their lines in one pass.
    pub(super) fn place(diagnostics: &mut [Diagnostic], document: &Document) {
        diagnostics.sort_by_key(|diagnostic| diagnostic.span().map(|span| span.start));
        let (mut offset, mut location) = (0, Location::START);
        for Diagnostic(details) in diagnostics {
            let start = details.span.as_ref().map_or(0, |span| span.start);
            location = location.after(&document.text().as_bytes()[offset..start], Symbols::Chars);
            (offset, details.location, details.document) =
                (start, location, Some(document.clone()));
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.0.document.as_ref().and_then(Document::name).map(Escaped), self.location()) {
            (Some(name), Some(location)) => write!(f, "{name}:{location}: ")?,
            (Some(name), None) => write!(f, "{name}: ")?,
            (None, Some(location)) => write!(f, "{location}: ")?,
            (None, None) => {}
        }
        f.write_str(self.message())
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}({self})", self.problem())
    }
}

/// A text is not a usable grammar. It prints as the first of its errors.
///
/// ```
/// let error = "sum = term \"+\" tern\nterm = [0-9]".parse::<fixre::Grammar>().unwrap_err();
/// assert_eq!(error.to_string(), "1:16: rule `tern` is used but never defined");
/// assert_eq!(error.diagnostics()[0].help(), Some("did you mean `term`?"));
/// ```
#[derive(Clone, Debug)]
pub struct ReadError {
    errors: Vec<Diagnostic>,
}

impl ReadError {
    pub(super) fn new(errors: Vec<Diagnostic>) -> ReadError {
        debug_assert!(!errors.is_empty());
        ReadError { errors }
    }

    /// Every error, in order of position. There is at least one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.errors
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.errors[0].fmt(f)
    }
}

impl Error for ReadError {}

/// Shows a piece of a grammar within a message: in backticks, escaped, and cut short if long.
pub(super) struct Code<'a>(pub &'a str);

impl fmt::Display for Code<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.char_indices().nth(LONGEST_SHOWN) {
            Some((end, _)) => write!(f, "`{}…`", Escaped(&self.0[..end])),
            None => write!(f, "`{}`", Escaped(self.0)),
        }
    }
}
