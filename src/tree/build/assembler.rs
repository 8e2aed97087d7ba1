//! Lays out the nodes of a tree, which are given from right to left.
//!
//! With a lexer, positions come in as numbers of tokens and go out as bytes, and each named token
//! becomes a leaf.
//!
//! Invariant: a node's span runs from its first token to its last, and lies within its parent's.

use std::ops::Range;

use crate::grammar::RuleId;
use crate::lexer::Lexeme;
use crate::limits::LimitError;
use crate::meter::Meter;
use crate::tree::lower::Lowered;
use crate::tree::shape::Record;

pub(in crate::tree) struct Assembler<'a> {
    /// For each symbol of a token, the rule of its leaf, if it has one.
    leaves: &'a [Option<RuleId>],
    lexemes: Option<&'a [Lexeme]>,
    /// The tokens from this one on have been given their leaves.
    cursor: u32,
    /// The nodes that are closed, in reverse pre-order.
    records: Vec<Record>,
    /// Each open node, with the position at which it starts. Its size is the number of closed nodes
    /// that are not within it.
    open: Vec<(Record, u32)>,
}

impl<'a> Assembler<'a> {
    pub(in crate::tree) fn new(
        lowered: &'a Lowered,
        lexemes: Option<&'a [Lexeme]>,
    ) -> Assembler<'a> {
        let cursor = lexemes.map_or(0, |lexemes| lexemes.len() as u32);
        Assembler {
            leaves: &lowered.leaves,
            lexemes,
            cursor,
            records: Vec::new(),
            open: Vec::new(),
        }
    }

    /// Makes room for about this many nodes, so that a large array is not copied as it grows.
    pub(in crate::tree) fn reserve(&mut self, nodes: usize, meter: &mut Meter) {
        // The guess may be too high, so it is no error if there is no room for it.
        if meter.hold::<[Record; 2]>(nodes).is_ok() {
            meter.release::<Record>(nodes);
            self.records.reserve_exact(nodes);
        }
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
        meter.push(
            &mut self.open,
            (Record { rule, start, end, size: self.records.len() as u32 }, span.start),
        )
    }

    /// Opens and closes a node that has no other within it, but for the leaves of tokens.
    #[inline(always)]
    pub(in crate::tree) fn add(
        &mut self,
        record: Record,
        meter: &mut Meter,
    ) -> Result<(), LimitError> {
        if self.lexemes.is_none() {
            return meter.push(&mut self.records, Record { size: 1, ..record });
        }
        self.open(record.rule, record.start..record.end, meter)?;
        self.close_to(self.depth() - 1, meter)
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
            let size = self.records.len() as u32 - record.size + 1;
            meter.push(&mut self.records, Record { size, ..record })?;
        }
        Ok(())
    }

    /// The nodes in pre-order.
    pub(in crate::tree) fn finish(
        mut self,
        meter: &mut Meter,
    ) -> Result<Box<[Record]>, LimitError> {
        self.close_to(0, meter)?;
        if self.records.is_empty() {
            // The start rule is itself a token.
            self.add_leaves(0, meter)?;
        }
        self.records.reverse();
        Ok(self.records.into())
    }

    /// Adds the leaves of the tokens from position `from` on.
    #[inline(always)]
    fn add_leaves(&mut self, from: u32, meter: &mut Meter) -> Result<(), LimitError> {
        let Some(lexemes) = self.lexemes else { return Ok(()) };
        while self.cursor > from {
            self.cursor -= 1;
            let Lexeme { symbol, start, end } = lexemes[self.cursor as usize];
            if let Some(rule) = self.leaves[symbol as usize] {
                meter.push(&mut self.records, Record { rule, start, end, size: 1 })?;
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
