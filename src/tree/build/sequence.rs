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

use std::iter::once;
use std::ops::Range;

use crate::limits::LimitError;
use crate::meter::Meter;
use crate::tree::log::{Entry, Log, Slice};
use crate::tree::lower::{Effect, Lowered, Piece};

/// A match of a piece.
#[derive(Clone, Copy, Debug)]
pub(super) struct Item<'a> {
    pub piece: &'a Piece,
    pub within: Slice,
    start: u32,
    end: u32,
}

#[derive(Debug)]
pub(super) struct Sequence<'a> {
    items: Vec<Item<'a>>,
    /// A complete binary tree in heap order, without its leaves, which are the items. Each entry is
    /// the position of the first item beneath it that has the least key.
    winners: Vec<u32>,
    /// The positions along left edges that are still to be built, the outermost last.
    edges: Vec<u32>,
}

impl<'a> Sequence<'a> {
    /// The pieces within `slice`.
    pub(super) fn new(
        log: &Log,
        slice: Slice,
        lowered: &'a Lowered,
        doubts: &mut Vec<(u32, u32)>,
        meter: &mut Meter,
    ) -> Result<Sequence<'a>, LimitError> {
        let (mut items, mut pending, mut slice) = (Vec::new(), Vec::new(), slice);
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
                        meter.push(
                            &mut items,
                            Item { piece, within, start: record.start, end: record.end },
                        )?;
                        slice.to = within.from;
                    }
                }
            }
        }
        items.reverse();
        let winners = meter.array(0, items.len().next_power_of_two())?;
        let mut sequence = Sequence { items, winners, edges: Vec::new() };
        for node in (1..sequence.winners.len()).rev() {
            let [left, right] = [2 * node, 2 * node + 1].map(|child| sequence.winner(child));
            sequence.winners[node] =
                if sequence.key(right).lt(sequence.key(left)) { right } else { left };
        }
        Ok(sequence)
    }

    /// Stops counting the memory of a sequence that is done.
    pub(super) fn release(self, meter: &mut Meter) {
        meter.release::<Item<'_>>(self.items.capacity());
        meter.release::<u32>(self.winners.capacity() + self.edges.capacity());
    }

    pub(super) fn len(&self) -> u32 {
        self.items.len() as u32
    }

    pub(super) fn item(&self, at: u32) -> Item<'a> {
        self.items[at as usize]
    }

    /// What the items from `low` to `high` have matched.
    pub(super) fn span(&self, low: u32, high: u32) -> Range<u32> {
        self.item(low).start..self.item(high).end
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
        let (base, first) = (self.edges.len(), self.item(low).piece);
        meter.push(&mut self.edges, low)?;
        // Only what is earlier than a prefix stands outside it.
        let mut bound = if first.has_right { first.rank } else { u32::MAX };
        let mut infix: Option<u32> = None;
        loop {
            let from = infix.unwrap_or(low) + 1;
            let earlier = self.find(from, high, |this, at| this.rank_if_infix(at) < bound);
            let last = earlier.map_or(high, |at| at - 1);
            if let Some(infix) = infix {
                self.climb(base, infix, last, meter)?;
            }
            self.push_postfixes(last, bound, meter)?;
            let Some(earlier) = earlier else { return Ok(()) };
            (infix, bound) = (Some(earlier), self.item(earlier).piece.rank);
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
        let rank = self.item(first).piece.rank;
        let beats_edge = |this: &Self, at| {
            let edge = this.edges[base..].iter().rev().map(|&at| this.item(at).piece.rank);
            this.key(at).lt(once(rank).chain(edge))
        };
        let mut next = self.find(first + 1, last, beats_edge);
        meter.push(&mut self.edges, first)?;
        while let Some(taken) = next {
            self.push_postfixes(taken - 1, rank, meter)?;
            meter.push(&mut self.edges, taken)?;
            next = self.find(taken + 1, last, |this, at| this.key(at).le(this.key(taken)));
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

    /// The ranks of the postfix operators before `at` that are earlier than `bound`, from the right.
    fn postfixes(&self, at: u32, bound: u32) -> impl Iterator<Item = u32> {
        let before =
            self.items[..self.items.len().min(at as usize)].iter().rev().map(|it| it.piece);
        before.map_while(move |it| {
            (it.has_left && !it.has_right && it.rank < bound).then_some(it.rank)
        })
    }

    fn rank_if_infix(&self, at: u32) -> u32 {
        let piece = self.items.get(at as usize).map(|item| item.piece);
        piece.filter(|it| it.has_left && it.has_right).map_or(u32::MAX, |piece| piece.rank)
    }

    /// The key of an infix operator, after its own rank. Any other item has a greater one.
    fn key(&self, at: u32) -> impl Iterator<Item = u32> {
        let rank = self.rank_if_infix(at);
        once(rank)
            .chain(self.postfixes(at, if rank == u32::MAX { 0 } else { rank }))
            .chain(once(rank))
    }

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
