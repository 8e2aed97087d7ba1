//! Decides where skipping runs of bytes pays.
//!
//! A state *loops* on the bytes that lead back to it. An entry that goes to such a state also skips
//! the run of them that follows, for as long as the runs there prove long enough. So the indent after
//! a comma is skipped, and the one space after a colon is not.
//!
//! Invariant: a skip's set holds only bytes on which its target loops, but perhaps not all of them.

use hashbrown::HashMap;

use super::entry::Entry;
use super::skip::SkipSet;
use super::{StateId, Table};
use crate::engine::ByteSet;
use crate::engine::graph::{Graph, NodeId, Stuck};
use crate::text::Symbols;

/// An attempt to skip costs about as much as this many plain steps.
const CHARGE: isize = 2;
const FIRST_CREDIT: isize = 64;
/// An entry forgets its past gains beyond this many bytes, so that it notices a change.
const MOST_CREDIT: isize = 1024;

/// An entry that goes to a state, and skips the run that follows.
#[derive(Clone, Debug)]
pub(super) struct Skip {
    source: StateId,
    pub target: StateId,
    /// A position in [`Runs::sets`].
    pub set: u32,
    charge: isize,
    /// Bytes skipped, less the charge for each attempt.
    credit: isize,
}

impl Skip {
    /// Takes note of a run, and says whether skipping still pays.
    #[inline]
    pub(super) fn pays(&mut self, length: usize) -> bool {
        self.credit = MOST_CREDIT.min(self.credit + length as isize - self.charge);
        self.credit >= 0
    }
}

#[derive(Debug, Default)]
pub(super) struct Runs {
    pub skips: Vec<Skip>,
    /// Most grammars have a handful: white space, digits, the inside of a string.
    pub sets: Vec<SkipSet>,
    set_bytes: Vec<ByteSet>,
    set_ids: HashMap<ByteSet, u32>,
    /// The set on which each state is known to loop.
    loops: HashMap<StateId, u32>,
    /// States that have been found to loop since the entries were last revised.
    newly_looping: Vec<StateId>,
    has_stale_sets: bool,
    /// Bytes of input since then.
    read: usize,
}

impl Runs {
    pub(super) fn memory(&self) -> usize {
        size_of_val(&*self.skips) + 5 * size_of_val(&*self.sets) + self.loops.len() * 16
    }

    /// The entry that leads from `source` to `target`.
    pub(super) fn go(&mut self, source: StateId, target: StateId) -> Entry {
        match self.loops.get(&target) {
            Some(&set) => {
                self.skip(Skip { source, target, set, charge: CHARGE, credit: FIRST_CREDIT })
            }
            None => Entry::go(target),
        }
    }

    /// The entry for some ASCII bytes on which `state` has been found to loop.
    pub(super) fn loop_on_ascii(&mut self, state: StateId, bytes: ByteSet) -> Entry {
        self.extend(state, bytes);
        self.go(state, state)
    }

    /// The entry for the high bytes, if `state` loops on every symbol that is made of them. It
    /// starts within a symbol, so it cannot be replaced by a plain step, and is never charged.
    pub(super) fn loop_beyond_ascii(&mut self, state: StateId) -> Entry {
        let set = self.extend(state, !ByteSet::ASCII);
        self.skip(Skip { source: state, target: state, set, charge: 0, credit: 0 })
    }

    fn skip(&mut self, skip: Skip) -> Entry {
        self.skips.push(skip);
        Entry::skip(self.skips.len() - 1)
    }

    fn extend(&mut self, state: StateId, mut bytes: ByteSet) -> u32 {
        bytes |= self.loops.get(&state).map_or(ByteSet::EMPTY, |&id| self.set_bytes[id as usize]);
        let id = *self.set_ids.entry(bytes).or_insert_with(|| {
            self.set_bytes.push(bytes);
            self.sets.push(SkipSet::new(bytes));
            Entry::payload_of(self.sets.len() - 1)
        });
        match self.loops.insert(state, id) {
            Some(_) => self.has_stale_sets = true,
            None => self.newly_looping.push(state),
        }
        id
    }
}

impl Table {
    /// Brings older entries up to date with the loops found since. That goes through the whole
    /// table, so it waits until much more input than that has been read.
    pub(super) fn revise_skips(&mut self, read: usize) {
        let runs = &mut self.runs;
        runs.read += read;
        if runs.read < 4 * self.entries.len()
            || !runs.has_stale_sets && runs.newly_looping.is_empty()
        {
            return;
        }
        (runs.read, runs.has_stale_sets) = (0, false);
        runs.skips.iter_mut().for_each(|skip| skip.set = runs.loops[&skip.target]);
        let mut is_new = vec![false; self.entries.len()];
        runs.newly_looping.drain(..).for_each(|state| is_new[state.row()] = true);
        for &source in self.ids.values() {
            let singles = &mut self.entries[source.row()..][..self.classes.leaders().len()];
            for column in 0..singles.len() {
                let old = singles[column];
                if let Some(target) = old.as_go().filter(|target| is_new[target.row()]) {
                    replace(singles, old, runs.go(source, target));
                }
            }
        }
    }

    #[cold]
    pub(super) fn stop_skipping(&mut self, position: usize) {
        let Skip { source, target, .. } = self.runs.skips[position];
        let row = &mut self.entries[source.row()..][..self.classes.columns()];
        replace(row, Entry::skip(position), Entry::go(target));
    }
}

fn replace(entries: &mut [Entry], old: Entry, new: Entry) {
    entries.iter_mut().for_each(|entry| *entry = if *entry == old { new } else { *entry });
}

/// Whether every symbol beyond ASCII leads from `node` back to it.
pub(super) fn loops_beyond_ascii(
    graph: &mut Graph,
    node: NodeId,
    symbols: Symbols,
) -> Result<bool, Stuck> {
    const MORE: (u8, u8) = (0x80, 0xBF);
    const UTF8: &[&[(u8, u8)]] = &[
        &[(0xC2, 0xDF), MORE],
        &[(0xE0, 0xE0), (0xA0, 0xBF), MORE],
        &[(0xE1, 0xEC), MORE, MORE],
        &[(0xED, 0xED), (0x80, 0x9F), MORE],
        &[(0xEE, 0xEF), MORE, MORE],
        &[(0xF0, 0xF0), (0x90, 0xBF), MORE, MORE],
        &[(0xF1, 0xF3), MORE, MORE, MORE],
        &[(0xF4, 0xF4), (0x80, 0x8F), MORE, MORE],
    ];
    let encodings = if symbols == Symbols::Bytes { &[&[(0x80, 0xFF)][..]] } else { UTF8 };
    encodings
        .iter()
        .try_fold(true, |all, ranges| Ok(all && all_lead_to(graph, node, ranges, node)?))
}

/// Whether every sequence of one byte from each of `ranges` leads from `node` to `goal`.
fn all_lead_to(
    graph: &mut Graph,
    node: NodeId,
    ranges: &[(u8, u8)],
    goal: NodeId,
) -> Result<bool, Stuck> {
    let Some((&(low, high), later)) = ranges.split_first() else { return Ok(node == goal) };
    let mut bytes = ByteSet::range(low, high);
    while let Some(byte) = bytes.first() {
        let derivative = graph.derive(node, byte)?;
        if !all_lead_to(graph, derivative.node, later, goal)? {
            return Ok(false);
        }
        bytes &= !derivative.bytes;
    }
    Ok(true)
}
