//! The methods of [`Parser`](super::Parser) that give trees.
