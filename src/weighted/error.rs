//! Why a weighted expression cannot be built, or a question about one cannot be answered.
//!
//! Invariant: an error that comes from reading a text says where in the text.

use std::fmt;
use std::ops::Range;

use crate::text::Escaped;
use crate::{LimitError, Location};

/// An error in a weighted expression or in its use.
///
/// ```
/// use fixre::weighted::Expression;
///
/// let error = "a + b|c".parse::<Expression<u64>>().unwrap_err();
/// assert_eq!(error.to_string(), "1:5: this has 2 tapes, but what comes before it has 1");
/// assert_eq!(error.span(), Some(4..7));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WeightError(Box<Inner>);

/// Boxed, so that a result in a hot loop is hardly greater than its weight.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Inner {
    kind: WeightErrorKind,
    place: Option<(Location, Range<usize>)>,
}

/// What a [`WeightError`] is about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WeightErrorKind {
    /// The text is not in the notation. This says how.
    Syntax(&'static str),
    /// What stands between `<` and `>` is not a weight of the semiring.
    NotAWeight(String),
    /// No function has this name.
    UnknownFunction {
        /// The name that was used.
        name: String,
        /// The names that there are.
        known: Vec<String>,
    },
    /// A function has the wrong number of arguments.
    Arity {
        /// The function.
        name: String,
        /// The number that it takes, or `None` for one or more.
        expected: Option<usize>,
        /// The number that it was given.
        found: usize,
    },
    /// The parts of a sum or a product do not have the same number of tapes.
    Tapes {
        /// The tapes of the first part.
        expected: usize,
        /// The tapes of the part that differs.
        found: usize,
    },
    /// The operand of a function or of `{=}` has this many tapes instead of one.
    NotOneTape(usize),
    /// A repeated expression gives the empty word this weight, which has no star.
    NoStar(String),
    /// There is a tuple, but the product of weights depends on their order.
    NotCommutative,
    /// The number of words does not fit the number of tapes.
    Words {
        /// The number that is needed.
        expected: usize,
        /// The number that was given.
        found: usize,
    },
    /// The type of the weights cannot hold a result.
    OutOfRange,
    /// A limit was reached.
    Limit(LimitError),
}

impl WeightError {
    /// What is wrong.
    pub fn kind(&self) -> &WeightErrorKind {
        &self.0.kind
    }

    /// Where the fault starts, if it is in a text.
    pub fn location(&self) -> Option<Location> {
        self.0.place.as_ref().map(|(location, _)| *location)
    }

    /// The bytes at fault, if they are in a text.
    pub fn span(&self) -> Option<Range<usize>> {
        self.0.place.as_ref().map(|(_, span)| span.clone())
    }

    /// This error, placed at `span` of `text` unless it has a place already.
    pub(super) fn at(mut self, text: &str, span: Range<usize>) -> WeightError {
        self.0.place.get_or_insert_with(|| (Location::of(text, span.start), span));
        self
    }
}

impl From<WeightErrorKind> for WeightError {
    #[cold]
    fn from(kind: WeightErrorKind) -> WeightError {
        WeightError(Box::new(Inner { kind, place: None }))
    }
}

impl From<LimitError> for WeightError {
    #[cold]
    fn from(error: LimitError) -> WeightError {
        WeightErrorKind::Limit(error).into()
    }
}

impl fmt::Display for WeightError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = self.location() {
            write!(f, "{location}: ")?;
        }
        self.kind().fmt(f)
    }
}

impl fmt::Display for WeightErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = |count: usize, noun: &str| {
            format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
        };
        match self {
            Self::Syntax(message) => f.write_str(message),
            Self::NotAWeight(text) => {
                write!(f, "`{}` is not a weight of this semiring", Escaped(text))
            }
            Self::UnknownFunction { name, known } => {
                let known = known.join(", ");
                write!(f, "these weights have no function `{name}`, only {}", Escaped(&known))
            }
            Self::Arity { name, expected, found } => {
                let expected = expected.map(|expected| count(expected, "argument"));
                let expected = expected.as_deref().unwrap_or("one or more arguments");
                write!(f, "`{}` takes {expected}, not {found}", Escaped(name))
            }
            Self::Tapes { expected, found } => {
                let found = count(*found, "tape");
                write!(f, "this has {found}, but what comes before it has {expected}")
            }
            Self::NotOneTape(found) => write!(f, "this has {found} tapes, where only one can be"),
            Self::NoStar(weight) => write!(
                f,
                "what is repeated gives the empty word the weight {}, which has no star",
                Escaped(weight)
            ),
            Self::NotCommutative => f.write_str("a tuple needs weights whose product commutes"),
            Self::Words { expected, found } => {
                write!(
                    f,
                    "expected {}, one for each tape read, but got {found}",
                    count(*expected, "word")
                )
            }
            Self::OutOfRange => f.write_str("a weight is too great or too small for its type"),
            Self::Limit(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for WeightError {}
