//! Strings from a grammar.
