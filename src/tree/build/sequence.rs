//! The preferred tree of a flat list of operators and primaries.
//!
//! Each choice takes the earliest alternative that leads to a tree, from the outside in. So the
//! alternatives along the *left edge* of a tree, read from the root down, make the least word that
//! they can. Each right operand is then a list of its own.
//!
//! Let `c` be the earliest infix alternative in the list. Going down the edge from a `c`, the postfix
//! operators just before it that are earlier than `c` are taken, and then a further `c` if there is
//! one. Call that word its *key*. The least word takes the first `c`, and after it those whose keys are
//! running minima, starting below the word of all that comes before the first.
//!
//! Invariant: each operator is found in logarithmic time, by a tournament tree of the keys.

use std::cmp::Ordering;
use std::iter::once;

use crate::limits::LimitError;
use crate::meter::Meter;
use crate::tree::log::{Entry, Log, Slice};
use crate::tree::lower::{Effect, Lowered};
use crate::tree::shape::Record;

/// A match of a piece.
#[derive(Clone, Copy, Debug)]
struct Item {
    /// The length of the log after its record.
    to: u32,
    /// Its rank, and then a bit for having a left operand and one for having a right one.
    kind: u32,
}

const LEFT: u32 = 2;
const RIGHT: u32 = 1;
const INFIX: u32 = LEFT | RIGHT;

#[derive(Debug, Default)]
pub(super) struct Sequence {
    items: Vec<Item>,
    /// A complete binary tree in heap order, without its leaves, which are the items. Each entry is
    /// the position of the first item beneath it that has the least key.
    winners: Vec<u32>,
    /// The positions along left edges that are still to be built, the outermost last.
    edges: Vec<u32>,
}

impl Item {
    /// Its kind if it has just these operands, and else one that is later than any.
    #[inline]
    fn kind_if(self, operands: u32) -> u32 {
        if self.kind & INFIX == operands { self.kind } else { u32::MAX }
    }
}

impl Sequence {
    /// Becomes the pieces within `slice`.
    pub(super) fn fill(
        &mut self,
        log: &Log,
        mut slice: Slice,
        lowered: &Lowered,
        doubts: &mut Vec<(u32, u32)>,
        meter: &mut Meter,
    ) -> Result<(), LimitError> {
        let mut pending = Vec::new();
        self.items.clear();
        while let Some(rest) = Some(slice).filter(|it| !it.is_empty()).or_else(|| pending.pop()) {
            slice = Slice { to: rest.to - 1, ..rest };
            match log.last(rest) {
                Entry::Jump(to) => slice.to = to,
                Entry::Doubt(callee, position) => meter.push(doubts, (callee, position))?,
                Entry::Include(included) => {
                    pending.extend(Some(slice).filter(|it| !it.is_empty()));
                    slice = included;
                }
                Entry::Node(record, within) => {
                    if let Effect::Piece(piece) = &lowered.part(record.rule).effect {
                        let operands =
                            u32::from(piece.has_left) * LEFT + u32::from(piece.has_right);
                        meter.push(
                            &mut self.items,
                            Item { to: rest.to, kind: piece.rank << 2 | operands },
                        )?;
                        slice.to = within.from;
                    }
                }
            }
        }
        self.items.reverse();
        let leaves = self.items.len().next_power_of_two();
        meter.hold::<u32>(leaves.saturating_sub(self.winners.capacity()))?;
        self.winners.resize(leaves, 0);
        for node in (1..leaves).rev() {
            let [left, right] = [2 * node, 2 * node + 1].map(|child| self.winner(child));
            self.winners[node] = if self.compare(right, left).is_lt() { right } else { left };
        }
        Ok(())
    }

    pub(super) fn len(&self) -> u32 {
        self.items.len() as u32
    }

    /// The record of an item, and what is within that.
    #[inline]
    pub(super) fn record(&self, log: &Log, at: u32) -> (Record, Slice) {
        match log.last(Slice { from: 0, to: self.item(at).to }) {
            Entry::Node(record, within) => (record, within),
            _ => unreachable!("an item is a node"),
        }
    }

    /// The outermost item of the latest edge that has any left.
    pub(super) fn pop_edge(&mut self) -> u32 {
        self.edges.pop().expect("an edge ends with a primary or a prefix")
    }

    /// Finds the left edge of the tree of the items from `low` to `high`, from the bottom up.
    pub(super) fn find_edge(
        &mut self,
        low: u32,
        high: u32,
        meter: &mut Meter,
    ) -> Result<(), LimitError> {
        let base = self.edges.len();
        meter.push(&mut self.edges, low)?;
        // Only what is earlier than a prefix stands outside it.
        let mut bound = self.item(low).kind_if(RIGHT);
        let mut infix: Option<u32> = None;
        loop {
            let from = infix.unwrap_or(low) + 1;
            let earlier = self.find(from, high, |this, at| this.item(at).kind_if(INFIX) < bound);
            let last = earlier.map_or(high, |at| at - 1);
            if let Some(infix) = infix {
                self.climb(base, infix, last, meter)?;
            }
            self.push_postfixes(last, bound, meter)?;
            let Some(earlier) = earlier else { return Ok(()) };
            (infix, bound) = (Some(earlier), self.item(earlier).kind);
        }
    }

    /// Adds the first infix operator of its kind, and those up to `last` that stand outside it.
    fn climb(
        &mut self,
        base: usize,
        first: u32,
        last: u32,
        meter: &mut Meter,
    ) -> Result<(), LimitError> {
        let kind = self.item(first).kind;
        let beats_edge = |this: &Self, at| {
            let edge = this.edges[base..].iter().rev().map(|&at| this.item(at).kind);
            let own = this.item(at).kind_if(INFIX);
            own < kind || own == kind && this.key(at).lt(edge)
        };
        let mut next = self.find(first + 1, last, beats_edge);
        meter.push(&mut self.edges, first)?;
        while let Some(taken) = next {
            self.push_postfixes(taken - 1, kind, meter)?;
            meter.push(&mut self.edges, taken)?;
            next = self.find(taken + 1, last, |this, at| this.compare(at, taken).is_le());
        }
        Ok(())
    }

    /// Adds the postfix operators that end at `last` and are earlier than `bound`.
    fn push_postfixes(
        &mut self,
        last: u32,
        bound: u32,
        meter: &mut Meter,
    ) -> Result<(), LimitError> {
        let count = self.postfixes(last + 1, bound).count() as u32;
        (last + 1 - count..=last).try_for_each(|at| meter.push(&mut self.edges, at))
    }

    /// The kinds of the postfix operators before `at` that are earlier than `bound`, from the right.
    #[inline]
    fn postfixes(&self, at: u32, bound: u32) -> impl Iterator<Item = u32> {
        let kinds = self.items[..at as usize].iter().rev().map(|item| item.kind_if(LEFT));
        kinds.take_while(move |&kind| kind < bound)
    }

    /// What lies past the last item is no operator.
    #[inline]
    fn item(&self, at: u32) -> Item {
        self.items.get(at as usize).copied().unwrap_or(Item { to: 0, kind: 0 })
    }

    /// The key of an infix operator.
    #[inline]
    fn key(&self, at: u32) -> impl Iterator<Item = u32> {
        self.postfixes(at, self.item(at).kind).chain(once(self.item(at).kind))
    }

    /// Infix operators by kind and then by key, and after them all other items alike.
    #[inline]
    fn compare(&self, left: u32, right: u32) -> Ordering {
        let [left_kind, right_kind] = [left, right].map(|at| self.item(at).kind_if(INFIX));
        let has_run = |at: u32| self.item(at - 1).kind_if(LEFT) < left_kind;
        match left_kind == right_kind && left_kind != u32::MAX && (has_run(left) || has_run(right))
        {
            true => self.key(left).cmp(self.key(right)),
            false => left_kind.cmp(&right_kind),
        }
    }

    #[inline]
    fn winner(&self, node: usize) -> u32 {
        self.winners.get(node).copied().unwrap_or_else(|| (node - self.winners.len()) as u32)
    }

    /// The first item from `from` to `last` that passes a test which every lesser key passes too.
    fn find(&self, from: u32, last: u32, test: impl Fn(&Self, u32) -> bool) -> Option<u32> {
        let leaves = self.winners.len();
        let (mut node, mut height) = (leaves + from as usize, 0);
        loop {
            if (node << height) - leaves > last as usize {
                return None;
            } else if test(self, self.winner(node)) {
                break;
            }
            node += 1;
            let climbed = node.trailing_zeros();
            (node, height) = (node >> climbed, height + climbed);
        }
        while node < leaves {
            node = 2 * node + usize::from(!test(self, self.winner(2 * node)));
        }
        Some((node - leaves) as u32).filter(|&at| at <= last)
    }
}
