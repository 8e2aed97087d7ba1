//! Arrays that charge for their growth.
//!
//! Invariant: everything that grows with the input grows through a [`Meter`].

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};

use crate::limits::{Limit, LimitError, Limits};
use crate::meter::Meter;

/// Positions and indices take 32 bits, so no input or array may be longer than this.
const LONGEST: usize = u32::MAX as usize - 1;

impl Meter {
    /// A meter for an input of `length` bytes, unless that is too long for positions of 32 bits.
    pub(super) fn for_tree(limits: Limits, length: usize) -> Result<Meter, LimitError> {
        check_length(length)?;
        let mut meter = Meter::new(limits);
        meter.restart(length);
        Ok(meter)
    }

    /// Stops counting an arena that is about to be dropped.
    pub(super) fn release_arena<T>(&mut self, arena: &Arena<T>) {
        self.release::<T>(arena.0.capacity());
    }

    /// An array of `count` copies of `value`.
    pub(super) fn array<T: Clone>(&mut self, value: T, count: usize) -> Result<Vec<T>, LimitError> {
        self.hold::<T>(count)?;
        Ok(vec![value; count])
    }

    #[inline(always)]
    pub(super) fn push<T>(&mut self, values: &mut Vec<T>, value: T) -> Result<(), LimitError> {
        if values.len() == values.capacity() {
            self.grow(values)?;
        }
        values.push(value);
        Ok(())
    }

    /// Adds `count` copies of `value`.
    pub(super) fn extend<T: Clone>(
        &mut self,
        values: &mut Vec<T>,
        value: T,
        count: usize,
    ) -> Result<(), LimitError> {
        while values.capacity() - values.len() < count {
            self.grow(values)?;
        }
        values.resize(values.len() + count, value);
        Ok(())
    }

    /// Up to a few MiB an array doubles. It then grows by an eighth, since doubling could leave half
    /// of the limit unused.
    #[cold]
    fn grow<T>(&mut self, values: &mut Vec<T>) -> Result<(), LimitError> {
        let more = values.capacity().clamp(16, 1 << 18).max(values.capacity() / 8);
        check_length(values.capacity() + more)?;
        self.hold::<T>(more)?;
        values.reserve_exact(values.capacity() - values.len() + more);
        Ok(())
    }
}

fn check_length(length: usize) -> Result<(), LimitError> {
    Limits::default().with(Limit::Input, LONGEST as u64).check(Limit::Input, length as u64)
}

/// An array whose indices have a type of their own.
#[derive(Clone, Debug)]
pub(super) struct Arena<T>(Vec<T>);

/// A position in an [`Arena`]. A later value has a greater id.
pub(super) struct Id<T>(NonZeroU32, PhantomData<fn() -> T>);

impl<T> Arena<T> {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn values(&self) -> &[T] {
        &self.0
    }

    pub(super) fn values_mut(&mut self) -> &mut [T] {
        &mut self.0
    }

    /// Drops the values that are not marked, and gives a map from the old ids of the others to the new.
    pub(super) fn keep(
        &mut self,
        marks: &[bool],
        meter: &mut Meter,
    ) -> impl Fn(Id<T>) -> Id<T> + use<T> {
        meter.release_arena(self);
        let mut is_kept = marks.iter();
        self.0.retain(|_| is_kept.next() == Some(&true));
        self.0.shrink_to_fit();
        meter.count_held::<T>(self.0.capacity());
        let count =
            |kept: &mut u32, &mark: &bool| Some(std::mem::replace(kept, *kept + u32::from(mark)));
        let kept_before: Vec<u32> = marks.iter().scan(0, count).collect();
        move |id| Id::new(kept_before[id.index()] as usize)
    }

    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    /// The id that the next value will have.
    pub(super) fn next_id(&self) -> Id<T> {
        Id::new(self.len())
    }

    #[inline]
    pub(super) fn push(&mut self, value: T, meter: &mut Meter) -> Result<Id<T>, LimitError> {
        meter.push(&mut self.0, value)?;
        Ok(Id::new(self.len() - 1))
    }
}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Arena(Vec::new())
    }
}

impl<T> Index<Id<T>> for Arena<T> {
    type Output = T;

    #[inline]
    fn index(&self, id: Id<T>) -> &T {
        &self.0[id.index()]
    }
}

impl<T> IndexMut<Id<T>> for Arena<T> {
    #[inline]
    fn index_mut(&mut self, id: Id<T>) -> &mut T {
        &mut self.0[id.index()]
    }
}

impl<T> Id<T> {
    #[inline]
    pub(super) fn new(index: usize) -> Id<T> {
        debug_assert!(index <= LONGEST, "the meter bounds every array");
        Id(NonZeroU32::MIN.saturating_add(index as u32), PhantomData)
    }

    #[inline]
    pub(super) fn index(self) -> usize {
        self.0.get() as usize - 1
    }

    /// The id of the value after this one.
    #[inline]
    pub(super) fn next(self) -> Id<T> {
        Id::new(self.index() + 1)
    }

    /// The id of the value before this one, which must not be the first.
    #[inline]
    pub(super) fn previous(self) -> Id<T> {
        Id::new(self.index() - 1)
    }
}

// Deriving these would ask the same of `T`.

impl<T> Clone for Id<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Id<T> {}

impl<T> PartialEq for Id<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for Id<T> {}

impl<T> PartialOrd for Id<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> Ord for Id<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.cmp(&other.0)
    }
}

impl<T> Hash for Id<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl<T> fmt::Debug for Id<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.index())
    }
}

/// Empties a table that is used again and again, in time that follows its length. Otherwise one
/// large use would slow all the later ones.
pub(super) fn reset<K: Eq + Hash, V>(table: &mut hashbrown::HashMap<K, V>) {
    if table.capacity() > 256 + 16 * table.len() {
        *table = hashbrown::HashMap::new();
    }
    table.clear();
}
