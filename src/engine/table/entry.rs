//! One cell of the table, packed so that a single comparison picks out the usual case.

use super::StateId;

/// A tag in the top three bits, and a payload. With the tag 0, the entry is just the next state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Entry(u32);

impl Entry {
    pub(super) const PAYLOADS: usize = 1 << 29;

    /// Not worked out yet.
    pub(super) const UNKNOWN: Entry = Entry(u32::MAX);
    pub(super) const DEAD: Entry = Entry(u32::MAX - 1);
    pub(super) const POP: Entry = Entry(u32::MAX - 2);
    pub(super) const JOIN: Entry = Entry(u32::MAX - 3);
    /// The bytes of this tuple must be taken one by one.
    pub(super) const ONE_BY_ONE: Entry = Entry(u32::MAX - 4);

    const SKIP: u32 = 4 << 29;
    const PUSH: u32 = 5 << 29;

    /// [`Table::MAX_MEMORY`](super::Table::MAX_MEMORY) keeps every position within a payload.
    pub(super) fn payload_of(position: usize) -> u32 {
        assert!(position < Entry::PAYLOADS, "the table is within its greatest size");
        position as u32
    }

    pub(super) fn go(state: StateId) -> Entry {
        Entry(state.0)
    }

    pub(super) fn skip(position: usize) -> Entry {
        Entry(Entry::SKIP | Entry::payload_of(position))
    }

    pub(super) fn push(position: usize) -> Entry {
        Entry(Entry::PUSH | Entry::payload_of(position))
    }

    #[inline]
    pub(super) fn as_go(self) -> Option<StateId> {
        (self.0 < Entry::SKIP).then_some(StateId(self.0))
    }

    /// A position in `Table::skips`.
    #[inline]
    pub(super) fn as_skip(self) -> Option<usize> {
        self.payload_under(Entry::SKIP)
    }

    /// A position in `Table::pushes`.
    #[inline]
    pub(super) fn as_push(self) -> Option<usize> {
        self.payload_under(Entry::PUSH)
    }

    #[inline]
    fn payload_under(self, tag: u32) -> Option<usize> {
        Some(self.0.wrapping_sub(tag) as usize).filter(|&payload| payload < Entry::PAYLOADS)
    }
}
