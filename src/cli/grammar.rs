//! The arguments that name a grammar.
