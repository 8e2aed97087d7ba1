//! Tests of `weighted`.
