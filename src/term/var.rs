//! Variables: de Bruijn indices, and placeholders for binders that are still to come.

use std::sync::atomic::{AtomicU64, Ordering};

/// A variable, as a de Bruijn index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Var(u64);

impl Var {
    /// Numbers from here up are placeholders: they stand for a binder that has not been put around
    /// the term yet, and so are never shifted.
    const FIRST_PLACEHOLDER: u64 = 1 << 62;

    /// The number of binders between the variable and its own.
    ///
    /// The variable that [`Term::fix`](super::Term::fix) or [`Term::let_in`](super::Term::let_in)
    /// hands to a closure has no index until the closure returns; till then this is `usize::MAX`.
    pub fn index(self) -> usize {
        usize::try_from(self.0).ok().filter(|_| !self.is_placeholder()).unwrap_or(usize::MAX)
    }

    /// A placeholder with a greater number than any before it.
    pub(super) fn fresh() -> Var {
        static NEXT: AtomicU64 = AtomicU64::new(Var::FIRST_PLACEHOLDER);
        Var(NEXT.fetch_add(1, Ordering::Relaxed))
    }

    /// The variable of this index, or of the greatest that there is.
    pub(super) fn new(index: usize) -> Var {
        Var((index as u64).min(Var::FIRST_PLACEHOLDER - 1))
    }

    pub(super) fn is_placeholder(self) -> bool {
        self.0 >= Var::FIRST_PLACEHOLDER
    }

    pub(super) fn number(self) -> u64 {
        self.0
    }

    /// The entry of `bound` for this variable, or else its index outside the whole term.
    pub(crate) fn resolve<T>(self, bound: &[T]) -> Result<&T, usize> {
        bound.iter().nth_back(self.index()).ok_or_else(|| self.index() - bound.len())
    }
}
