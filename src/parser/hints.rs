//! What a rejection can point to besides its own place: an unclosed bracket, or a reserved word.

use std::fmt;

use crate::text::{Escaped, Location, Quoted};

/// A bracket, string or comment that was opened and not closed. See
/// [`Rejection::unclosed`](crate::Rejection::unclosed).
///
/// ```
/// use fixre::Parser;
///
/// let parser = Parser::new(&r#"list = "(" ([a-z] | list)* ")""#.parse()?)?;
/// let error = parser.validate("(a(b(c)").unwrap_err();
/// let unclosed = error.rejection().unwrap().unclosed().unwrap();
/// assert_eq!(unclosed.to_string(), r#"the "(" at 1:3 has no closing ")""#);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unclosed {
    pub(super) location: Location,
    pub(super) opener: String,
    pub(super) closer: String,
}

/// A word that stands where a name could, but that the grammar reserves. See
/// [`Rejection::reserved`](crate::Rejection::reserved).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reserved {
    pub(super) location: Location,
    pub(super) word: String,
    pub(super) rule: Option<String>,
}

impl Unclosed {
    /// The place of the opener.
    pub fn location(&self) -> Location {
        self.location
    }

    /// The text that opened it, as the grammar spells that.
    pub fn opener(&self) -> &str {
        &self.opener
    }

    /// The text that would close it.
    pub fn closer(&self) -> &str {
        &self.closer
    }
}

impl Reserved {
    /// The place where the word starts.
    pub fn location(&self) -> Location {
        self.location
    }

    /// The word, as it stands in the input.
    pub fn word(&self) -> &str {
        &self.word
    }

    /// The name of the rule that the word would have matched, if there is one.
    pub fn rule(&self) -> Option<&str> {
        self.rule.as_deref()
    }
}

impl fmt::Display for Unclosed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (opener, closer) = (Quoted(&self.opener), Quoted(&self.closer));
        write!(f, "the {opener} at {} has no closing {closer}", self.location)
    }
}

impl fmt::Display for Reserved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (rule, word) = (Escaped(self.rule().unwrap_or("a name")), Quoted(&self.word));
        write!(f, "expected {rule}, found the reserved word {word}")
    }
}
