//! Parse trees as DOT.
