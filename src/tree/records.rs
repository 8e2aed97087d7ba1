//! The nodes of a tree while it is built.
//!
//! Invariant: a node is added after its descendants. So a builder can go back by cutting the array
//! short, and can put a node around what it has already made.

use std::ops::Range;

use crate::grammar::RuleId;
use crate::limits::LimitError;
use crate::meter::Meter;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Record {
    pub rule: RuleId,
    pub start: u32,
    pub end: u32,
    /// The number of nodes in the subtree, this one included.
    pub size: u32,
}

#[derive(Debug, Default)]
pub(super) struct Records(Vec<Record>);

impl Records {
    #[inline]
    pub(super) fn len(&self) -> u32 {
        self.0.len() as u32
    }

    /// Adds a node whose descendants are those from index `first` on.
    #[inline]
    pub(super) fn enclose(
        &mut self,
        first: u32,
        rule: RuleId,
        Range { start, end }: Range<u32>,
        meter: &mut Meter,
    ) -> Result<(), LimitError> {
        let size = self.len() - first + 1;
        meter.push(&mut self.0, Record { rule, start, end, size })
    }

    pub(super) fn truncate(&mut self, length: u32) {
        self.0.truncate(length as usize);
    }

    /// The nodes in pre-order, if they were added from left to right.
    pub(super) fn into_pre_order(mut self, meter: &mut Meter) -> Result<Box<[Record]>, LimitError> {
        // Each node that is still to be placed, with the index at which its subtree starts.
        let mut ancestors: Vec<(Record, u32)> = Vec::new();
        for index in (0..self.len()).rev() {
            let record = self.0[index as usize];
            meter.push(&mut ancestors, (record, index + 1 - record.size))?;
            // A node comes after its ancestors, and after all that ends before its subtree starts.
            // That place is free once the whole subtree has been read.
            while let Some((record, _)) = ancestors.pop_if(|&mut (_, first)| first == index) {
                self.0[index as usize + ancestors.len()] = record;
            }
        }
        Ok(self.0.into())
    }

    /// The nodes in pre-order, if they were added from right to left.
    pub(super) fn reversed(mut self) -> Box<[Record]> {
        self.0.reverse();
        self.0.into()
    }
}
