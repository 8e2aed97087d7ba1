//! Parsing with derivatives: regular expressions with `let`, `fix` and `&`.

mod charset;
pub mod grammar;
mod limits;
mod scc;
pub mod term;
mod text;

pub use crate::charset::CharSet;
pub use crate::grammar::Grammar;
pub use crate::limits::{Limit, LimitError, Limits};
pub use crate::term::Term;
pub use crate::text::{Location, Symbols};
