//! Railroad diagrams.
