//! The nodes that a descent has made, in the order in which they ended.
//!
//! Going back cuts the log short, unless what would be cut may be used again. Then it stays, and a
//! jump leads over it. To use it again is to include it. So the log is read from its end.
//!
//! Invariant: a node comes after its descendants. A range that is kept never changes.

use std::ops::Range;

use super::shape::Record;
use crate::grammar::RuleId;
use crate::limits::LimitError;
use crate::meter::Meter;

/// The three greatest numbers are no rules, since each rule takes several bytes of memory.
const JUMP: usize = u32::MAX as usize;
const INCLUDE: usize = JUMP - 1;
const DOUBT: usize = JUMP - 2;

/// A part of a log.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Slice {
    pub from: u32,
    pub to: u32,
}

/// What a record of a log says.
#[derive(Clone, Copy, Debug)]
pub(super) enum Entry {
    /// A match of a rule, and the part of the log that is within it.
    Node(Record, Slice),
    /// What comes before this is the log up to an earlier length.
    Jump(u32),
    Include(Slice),
    /// The call of this rule at this position may have a match that is preferred to the one taken.
    Doubt(u32, u32),
}

#[derive(Debug, Default)]
pub(super) struct Log {
    /// The size of a node here is the number of records within it, whether or not they are read.
    records: Vec<Record>,
    /// The records before this position may be used again.
    kept: u32,
    /// Whether there has been a record that is not a node.
    is_tangled: bool,
}

impl Slice {
    pub(super) fn is_empty(self) -> bool {
        self.from >= self.to
    }

    /// Its last entry, in a log that has these records. It must not be empty.
    #[inline(always)]
    pub(super) fn last(self, records: &[Record]) -> Entry {
        let record = records[self.to as usize - 1];
        match record.rule.index() {
            JUMP => Entry::Jump(record.end),
            INCLUDE => Entry::Include(Slice { from: record.start, to: record.end }),
            DOUBT => Entry::Doubt(record.start, record.end),
            _ => Entry::Node(record, Slice { from: self.to - record.size, to: self.to - 1 }),
        }
    }
}

impl Log {
    /// An empty log with room for about this many nodes, so that it is seldom copied as it grows.
    pub(super) fn with_room(nodes: usize, meter: &mut Meter) -> Log {
        // The guess may be too high, so it is no error if there is no room for it.
        let nodes = if meter.check_room(8 * size_of::<Record>() as u64 * nodes as u64).is_ok() {
            nodes
        } else {
            0
        };
        meter.count_held::<Record>(nodes);
        Log { records: Vec::with_capacity(nodes), ..Log::default() }
    }

    #[inline]
    pub(super) fn len(&self) -> u32 {
        self.records.len() as u32
    }

    pub(super) fn into_records(self) -> Vec<Record> {
        self.records
    }

    /// Adds a node whose descendants are those from position `first` on.
    #[inline]
    pub(super) fn enclose(
        &mut self,
        first: u32,
        rule: RuleId,
        Range { start, end }: Range<u32>,
        meter: &mut Meter,
    ) -> Result<(), LimitError> {
        debug_assert!(first <= self.len() && start <= end, "a node comes after its descendants");
        let size = self.len() - first + 1;
        meter.push(&mut self.records, Record { rule, start, end, size })
    }

    /// Adds nested nodes, the innermost first, around the byte at `start`.
    #[inline(always)]
    pub(super) fn enclose_symbol(
        &mut self,
        rules: &[RuleId],
        start: u32,
        meter: &mut Meter,
    ) -> Result<(), LimitError> {
        let mut nodes =
            rules.iter().zip(1..).map(|(&rule, size)| Record { rule, start, end: start + 1, size });
        nodes.try_for_each(|node| meter.push(&mut self.records, node))
    }

    /// Keeps all from position `first` on.
    #[inline]
    pub(super) fn keep(&mut self, first: u32) -> Slice {
        if first == self.len() {
            return Slice::default();
        }
        self.kept = self.len();
        Slice { from: first, to: self.len() }
    }

    /// The number of records past `length` that are not kept.
    #[inline]
    pub(super) fn unkept(&self, length: u32) -> u32 {
        self.len().saturating_sub(length.max(self.kept))
    }

    /// Drops what is past `length` and not kept. What is added next must not be read as following it.
    #[inline]
    pub(super) fn trim(&mut self, length: u32) {
        self.records.truncate(length.max(self.kept) as usize);
    }

    /// Makes the log read as it did at `length`.
    #[inline]
    pub(super) fn rewind(&mut self, length: u32, meter: &mut Meter) -> Result<(), LimitError> {
        self.trim(length);
        if self.len() == length { Ok(()) } else { self.note(JUMP, 0, length, meter) }
    }

    /// Makes the log read as it did at `length`, and then as `slice`.
    #[inline]
    pub(super) fn splice(
        &mut self,
        length: u32,
        slice: Slice,
        meter: &mut Meter,
    ) -> Result<(), LimitError> {
        self.trim(length);
        if slice == (Slice { from: length, to: self.len() }) {
            return Ok(());
        }
        self.rewind(length, meter)?;
        if slice.is_empty() { Ok(()) } else { self.note(INCLUDE, slice.from, slice.to, meter) }
    }

    /// Starts afresh with two slices, and gives the position from which the log then reads as those.
    #[inline]
    pub(super) fn begin(
        &mut self,
        slices: [Slice; 2],
        meter: &mut Meter,
    ) -> Result<u32, LimitError> {
        let first = self.len();
        if slices[0].is_empty() && !slices[1].is_empty() && slices[1].to == first {
            return Ok(slices[1].from);
        }
        slices.into_iter().try_for_each(|slice| self.splice(self.len(), slice, meter))?;
        Ok(first)
    }

    pub(super) fn doubt(
        &mut self,
        callee: u32,
        position: u32,
        meter: &mut Meter,
    ) -> Result<(), LimitError> {
        self.note(DOUBT, callee, position, meter)
    }

    /// The positions of the records that are no nodes.
    pub(super) fn notes(&self, meter: &mut Meter) -> Result<Vec<u32>, LimitError> {
        let (mut notes, records) =
            (Vec::new(), if self.is_tangled { &self.records[..] } else { &[] });
        for (_, position) in records.iter().zip(0..).filter(|(it, _)| it.rule.index() >= DOUBT) {
            meter.push(&mut notes, position)?;
        }
        Ok(notes)
    }

    fn note(
        &mut self,
        kind: usize,
        start: u32,
        end: u32,
        meter: &mut Meter,
    ) -> Result<(), LimitError> {
        self.is_tangled = true;
        meter.push(&mut self.records, Record { rule: RuleId::new(kind), start, end, size: 1 })
    }
}
