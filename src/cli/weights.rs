//! The flags that choose a semiring.
