//! Text to a grammar and back.
