//! Bounds on what an operation may spend, and the error for passing one.
//!
//! Invariant: an operation that gives up returns a [`LimitError`], never an answer.

use std::fmt;

/// One of the bounds in [`Limits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// Elementary steps, each of some nanoseconds. A match has this many for each MiB of input, so
    /// linear work never reaches it. The default is 1,000,000,000.
    Work,
    /// Bytes that one operation may hold, its input apart. The default is 2 GiB.
    Memory,
    /// Symbols and operators in a grammar, or in a term made from one. The default is 5,000,000.
    GrammarSize,
    /// Depth of brackets and operators within one rule. The default is 1,000.
    Nesting,
    /// States of a finite automaton. The default is 100,000.
    States,
    /// Bytes of input that a tree may span. Spans take 32 bits, so it is 2 short of 4 GiB, and cannot
    /// be raised.
    Input,
    /// Tokens in a grammar that is to become a term or a finite automaton. Those have no lexer, so it
    /// is 0, and cannot be raised.
    Tokens,
    /// Tokens that can be empty, in rules whose members are to be put in order of length. It is 0, and
    /// cannot be raised.
    EmptyTokens,
}

/// Bounds on time and memory. The defaults are well above real use.
///
/// ```
/// use fixre::{Limit, Limits};
///
/// let limits = Limits::default().with(Limit::Memory, 64 << 20);
/// assert_eq!(limits.get(Limit::Memory), 64 << 20);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    work: u64,
    memory: u64,
    grammar_size: u64,
    nesting: u64,
    states: u64,
    input: u64,
    tokens: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            work: 1_000_000_000,
            memory: 2 << 30,
            grammar_size: 5_000_000,
            nesting: 1_000,
            states: 100_000,
            input: u64::from(u32::MAX) - 1,
            tokens: 0,
        }
    }
}

impl Limits {
    /// These limits with one of them changed.
    #[must_use]
    pub fn with(mut self, limit: Limit, value: u64) -> Limits {
        let is_capped = matches!(limit, Limit::Input | Limit::Tokens | Limit::EmptyTokens);
        *self.slot(limit) = if is_capped { value.min(Limits::default().get(limit)) } else { value };
        self
    }

    /// The value of one limit.
    pub fn get(mut self, limit: Limit) -> u64 {
        *self.slot(limit)
    }

    /// Fails if `used` is past the limit.
    pub(crate) fn check(self, limit: Limit, used: u64) -> Result<(), LimitError> {
        if used > self.get(limit) { Err(self.exceeded(limit)) } else { Ok(()) }
    }

    /// The error for passing the limit.
    pub(crate) fn exceeded(self, limit: Limit) -> LimitError {
        LimitError { limit, value: self.get(limit) }
    }

    fn slot(&mut self, limit: Limit) -> &mut u64 {
        match limit {
            Limit::Work => &mut self.work,
            Limit::Memory => &mut self.memory,
            Limit::GrammarSize => &mut self.grammar_size,
            Limit::Nesting => &mut self.nesting,
            Limit::States => &mut self.states,
            Limit::Input => &mut self.input,
            Limit::Tokens | Limit::EmptyTokens => &mut self.tokens,
        }
    }
}

/// An operation gave up at one of its [`Limits`]. This says nothing about the answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LimitError {
    limit: Limit,
    value: u64,
}

impl LimitError {
    /// The limit that was reached.
    pub fn limit(&self) -> Limit {
        self.limit
    }

    /// The value that it had.
    pub fn value(&self) -> u64 {
        self.value
    }
}

impl fmt::Display for LimitError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, unit) = match self.limit {
            Limit::Work => ("work", "steps"),
            Limit::Memory => ("memory", "bytes"),
            Limit::GrammarSize => ("grammar size", "symbols"),
            Limit::Nesting => ("nesting", "levels"),
            Limit::States => ("state", "states"),
            Limit::Input => {
                return write!(
                    f,
                    "the input is too long for a tree, which spans at most {} bytes",
                    self.value
                );
            }
            Limit::Tokens => {
                return f
                    .write_str("the grammar has tokens, and a term or an automaton has no lexer");
            }
            Limit::EmptyTokens => {
                return f.write_str(
                    "cannot go by length, since the rules take a token that can be empty",
                );
            }
        };
        write!(f, "gave up at the {name} limit of {} {unit}", self.value)
    }
}

impl std::error::Error for LimitError {}
