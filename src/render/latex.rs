//! Terms and grammars as LaTeX.
