//! Parse trees and forests.

/// What a parser keeps between calls for building trees.
#[derive(Debug, Default)]
pub(crate) struct Cache {}
