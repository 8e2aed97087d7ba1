//! Tests of `notation`.
