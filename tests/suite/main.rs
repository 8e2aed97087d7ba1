//! Tests of the public API and of the binary, one module to an area.

mod support;
mod term;
