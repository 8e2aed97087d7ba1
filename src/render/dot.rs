//! The DOT language.
