//! Parsing with derivatives: regular expressions with `let`, `fix` and `&`.

pub mod automata;
mod charset;
pub mod compare;
mod engine;
pub mod generate;
pub mod grammar;
mod limits;
pub mod notation;
mod parser;
mod pool;
mod render;
mod scc;
pub mod term;
mod text;
pub mod tree;
pub mod weighted;

pub use crate::charset::CharSet;
pub use crate::engine::{Engine, Expected};
pub use crate::grammar::Grammar;
pub use crate::limits::{Limit, LimitError, Limits};
pub use crate::parser::{
    BuildError, Cause, Checkpoint, ForeignCheckpoint, Found, MatchError, Matcher, Parser,
    ParserBuilder, Rejection, Status,
};
pub use crate::term::Term;
pub use crate::text::{Location, Symbols};
