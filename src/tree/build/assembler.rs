//! Lays out the nodes of a tree, which are given from right to left.
//!
//! With a lexer, positions come in as numbers of tokens and go out as bytes, and each named token
//! becomes a leaf.
//!
//! The nodes fill an array from its end. The array may start with a log, and they then take the place
//! of what has been read of that. So a large tree touches little fresh memory, which would take a
//! third of the time.
//!
//! Invariant: a node's span runs from its first token to its last, and lies within its parent's.

use std::ops::Range;

use crate::grammar::RuleId;
use crate::lexer::Lexeme;
use crate::limits::LimitError;
use crate::meter::Meter;
use crate::tree::lower::Lowered;
use crate::tree::shape::Record;

/// A few records of the log are still needed after their nodes have been made.
const LEAST_WIDENING: usize = 16;

pub(in crate::tree) struct Assembler<'a> {
    /// For each symbol of a token, the rule of its leaf, if it has one.
    leaves: &'a [Option<RuleId>],
    lexemes: Option<&'a [Lexeme]>,
    /// The tokens from this one on have been given their leaves.
    cursor: u32,
    /// A log, a gap, and the nodes that are closed, in pre-order.
    records: Vec<Record>,
    gap: Range<usize>,
    /// Each open node, with the position at which it starts. Its size is the number of closed nodes
    /// that are not within it.
    open: Vec<(Record, u32)>,
    /// Kept for its memory.
    ancestors: Vec<(Record, u32)>,
}

impl<'a> Assembler<'a> {
    /// Keeps the records of `log` until they are released.
    pub(in crate::tree) fn new(
        lowered: &'a Lowered,
        lexemes: Option<&'a [Lexeme]>,
        log: Vec<Record>,
        meter: &mut Meter,
    ) -> Result<Assembler<'a>, LimitError> {
        let (cursor, gap) =
            (lexemes.map_or(0, |lexemes| lexemes.len() as u32), log.len()..log.len());
        let (leaves, open, ancestors) = (&lowered.leaves, Vec::new(), Vec::new());
        let mut assembler =
            Assembler { leaves, lexemes, cursor, records: log, gap, open, ancestors };
        if let Some(lexemes) = lexemes {
            let has_leaf = |lexeme: &&Lexeme| leaves[lexeme.symbol as usize].is_some();
            assembler.widen(lexemes.iter().filter(has_leaf).count(), meter)?;
        }
        Ok(assembler)
    }

    /// The log, as far as it has not been released.
    #[inline(always)]
    pub(in crate::tree) fn log(&self) -> &[Record] {
        debug_assert!(self.gap.start <= self.gap.end, "what is released stays so");
        &self.records[..self.gap.start]
    }

    /// Gives up the records of the log from position `from` on.
    #[inline(always)]
    pub(in crate::tree) fn release(&mut self, from: u32) {
        self.gap.start = from as usize;
    }

    /// Leaves out the tokens from this position on, which are after the root.
    pub(in crate::tree) fn end_at(&mut self, position: u32) {
        self.cursor = self.cursor.min(position);
    }

    /// The number of open nodes.
    #[inline(always)]
    pub(in crate::tree) fn depth(&self) -> u32 {
        self.open.len() as u32
    }

    /// Starts on a node within the innermost open one, to the left of all that are there so far.
    #[inline(always)]
    pub(in crate::tree) fn open(
        &mut self,
        rule: RuleId,
        span: Range<u32>,
        meter: &mut Meter,
    ) -> Result<(), LimitError> {
        self.add_leaves(span.end, meter)?;
        let Range { start, end } = self.bytes(span.clone());
        let size = self.closed();
        meter.push(&mut self.open, (Record { rule, start, end, size }, span.start))
    }

    /// Opens and closes a node that has no other within it, but for the leaves of tokens.
    #[inline(always)]
    pub(in crate::tree) fn add(
        &mut self,
        record: Record,
        meter: &mut Meter,
    ) -> Result<(), LimitError> {
        if self.lexemes.is_none() {
            return self.put(Record { size: 1, ..record }, meter);
        }
        self.add_leaves(record.end, meter)?;
        let (Range { start, end }, outside) = (self.bytes(record.start..record.end), self.closed());
        self.add_leaves(record.start, meter)?;
        self.put(Record { start, end, size: self.closed() - outside + 1, ..record }, meter)
    }

    /// Adds a whole subtree, without tokens, from the end of the log. It starts at position `from`
    /// and has only nodes, in post-order. They are put in order where they lie, and then released.
    pub(in crate::tree) fn add_subtree(
        &mut self,
        from: u32,
        meter: &mut Meter,
    ) -> Result<(), LimitError> {
        let subtree = from as usize..self.gap.start;
        let records = &mut self.records[subtree.clone()];
        // Each node that is still to be placed, with the index at which its subtree starts.
        let ancestors = &mut self.ancestors;
        for index in (0..records.len()).rev() {
            let record = records[index];
            if record.size > 1 {
                meter.push(ancestors, (record, index as u32 + 1 - record.size))?;
                continue;
            }
            // A node comes after its ancestors, and after all that ends before its subtree starts.
            // That place is free once the whole subtree has been read.
            records[index + ancestors.len()] = record;
            while let Some((record, _)) =
                ancestors.pop_if(|&mut (_, first)| first as usize == index)
            {
                records[index + ancestors.len()] = record;
            }
        }
        self.gap = subtree.start..self.gap.end - subtree.len();
        if !self.gap.is_empty() {
            self.records.copy_within(subtree, self.gap.end);
        }
        Ok(())
    }

    /// Closes nodes until at most `depth` are open.
    #[inline(always)]
    pub(in crate::tree) fn close_to(
        &mut self,
        depth: u32,
        meter: &mut Meter,
    ) -> Result<(), LimitError> {
        while self.depth() > depth
            && let Some((record, start)) = self.open.pop()
        {
            self.add_leaves(start, meter)?;
            self.put(Record { size: self.closed() - record.size + 1, ..record }, meter)?;
        }
        Ok(())
    }

    /// The nodes in pre-order.
    pub(in crate::tree) fn finish(
        mut self,
        meter: &mut Meter,
    ) -> Result<Box<[Record]>, LimitError> {
        self.close_to(0, meter)?;
        if self.closed() == 0 {
            // The start rule is itself a token.
            self.add_leaves(0, meter)?;
        }
        self.records.drain(..self.gap.end);
        Ok(self.records.into())
    }

    /// The number of nodes that are closed.
    #[inline(always)]
    fn closed(&self) -> u32 {
        (self.records.len() - self.gap.end) as u32
    }

    #[inline(always)]
    fn put(&mut self, record: Record, meter: &mut Meter) -> Result<(), LimitError> {
        if self.gap.is_empty() {
            self.widen(self.closed() as usize / 2, meter)?;
        }
        self.gap.end -= 1;
        self.records[self.gap.end] = record;
        Ok(())
    }

    /// Makes the gap wider by a little more than `count`.
    #[cold]
    fn widen(&mut self, count: usize, meter: &mut Meter) -> Result<(), LimitError> {
        let (closed, count) = (self.gap.end..self.records.len(), count + LEAST_WIDENING);
        let blank = Record { rule: RuleId::new(0), start: 0, end: 0, size: 0 };
        meter.extend(&mut self.records, blank, count)?;
        self.gap.end += count;
        self.records.copy_within(closed, self.gap.end);
        Ok(())
    }

    /// Adds the leaves of the tokens from position `from` on.
    #[inline(always)]
    fn add_leaves(&mut self, from: u32, meter: &mut Meter) -> Result<(), LimitError> {
        let Some(lexemes) = self.lexemes else { return Ok(()) };
        while self.cursor > from {
            self.cursor -= 1;
            let Lexeme { symbol, start, end } = lexemes[self.cursor as usize];
            if let Some(rule) = self.leaves[symbol as usize] {
                self.put(Record { rule, start, end, size: 1 }, meter)?;
            }
        }
        Ok(())
    }

    /// A node with no token stands after the token before it, or else where its parent starts.
    #[inline(always)]
    fn bytes(&self, span: Range<u32>) -> Range<u32> {
        let Some(lexemes) = self.lexemes else { return span };
        let before = &lexemes[..span.end as usize];
        let end = before.last().map_or(0, |last| last.end);
        match (before.get(span.start as usize), self.open.last()) {
            (Some(first), _) => first.start..end,
            (None, parent) => {
                let at = parent.map_or(end, |(parent, _)| end.clamp(parent.start, parent.end));
                at..at
            }
        }
    }
}
