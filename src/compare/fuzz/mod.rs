//! Grammar against a real parser.
