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
}

impl Log {
    #[inline]
    pub(super) fn len(&self) -> u32 {
        self.records.len() as u32
    }

    /// The last entry of a slice that is not empty.
    #[inline]
    pub(super) fn last(&self, slice: Slice) -> Entry {
        let record = self.records[slice.to as usize - 1];
        match record.rule.index() {
            JUMP => Entry::Jump(record.end),
            INCLUDE => Entry::Include(Slice { from: record.start, to: record.end }),
            DOUBT => Entry::Doubt(record.start, record.end),
            _ => Entry::Node(record, Slice { from: slice.to - record.size, to: slice.to - 1 }),
        }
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
        let size = self.len() - first + 1;
        meter.push(&mut self.records, Record { rule, start, end, size })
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

    /// Whether it holds just nodes, all of which are read.
    pub(super) fn is_plain(&self) -> bool {
        !self.is_tangled
    }

    /// The nodes of a plain log in pre-order, in the same memory.
    pub(super) fn into_pre_order(mut self, meter: &mut Meter) -> Result<Box<[Record]>, LimitError> {
        // Each node that is still to be placed, with the index at which its subtree starts.
        let mut ancestors: Vec<(Record, u32)> = Vec::new();
        for index in (0..self.len()).rev() {
            let record = self.records[index as usize];
            meter.push(&mut ancestors, (record, index + 1 - record.size))?;
            // A node comes after its ancestors, and after all that ends before its subtree starts.
            // That place is free once the whole subtree has been read.
            while let Some((record, _)) = ancestors.pop_if(|&mut (_, first)| first == index) {
                self.records[index as usize + ancestors.len()] = record;
            }
        }
        Ok(self.records.into())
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
