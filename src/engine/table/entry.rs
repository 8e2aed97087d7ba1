//! One cell of the table, packed so that a single comparison picks out the usual case.

use super::StateId;

/// A tag in the top bits, and a payload. If the top bit is clear, the entry is just the next state.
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

    /// The number of sets that a skip can name.
    pub(super) const SETS: usize = 64;

    const SKIP: u32 = 0b10 << 30;
    const SKIP_TARGET_BITS: u32 = 24;
    const PUSH: u32 = 0b110 << 29;

    /// [`Table::MAX_MEMORY`](super::Table::MAX_MEMORY) keeps every position within a payload.
    pub(super) fn payload_of(position: usize) -> u32 {
        assert!(position < Entry::PAYLOADS, "the table is within its greatest size");
        position as u32
    }

    pub(super) fn go(state: StateId) -> Entry {
        Entry(state.0)
    }

    /// Goes to `target`, and skips the bytes of a set. There is none if either does not fit.
    pub(super) fn skip(target: StateId, set: usize) -> Option<Entry> {
        let fits = set < Entry::SETS && target.0 >> Entry::SKIP_TARGET_BITS == 0;
        fits.then_some(Entry(Entry::SKIP | (set as u32) << Entry::SKIP_TARGET_BITS | target.0))
    }

    pub(super) fn push(position: usize) -> Entry {
        Entry(Entry::PUSH | Entry::payload_of(position))
    }

    #[inline]
    pub(super) fn as_go(self) -> Option<StateId> {
        (self.0 < Entry::SKIP).then_some(StateId(self.0))
    }

    /// The target, and a position in `Runs::sets`.
    #[inline]
    pub(super) fn as_skip(self) -> Option<(StateId, usize)> {
        let target = StateId(self.0 % (1 << Entry::SKIP_TARGET_BITS));
        let set = (self.0 >> Entry::SKIP_TARGET_BITS) as usize % Entry::SETS;
        (self.0 >> 30 == Entry::SKIP >> 30).then_some((target, set))
    }

    /// A position in `Table::pushes`.
    #[inline]
    pub(super) fn as_push(self) -> Option<usize> {
        Some(self.0.wrapping_sub(Entry::PUSH) as usize).filter(|&payload| payload < Entry::PAYLOADS)
    }

    /// Where a plain step or a skip goes.
    pub(super) fn target(self) -> Option<StateId> {
        self.as_go().or(self.as_skip().map(|(target, _)| target))
    }

    #[inline]
    pub(super) fn bits(self) -> u32 {
        self.0
    }
}
