//! Grammar against grammar.
