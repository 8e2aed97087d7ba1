//! What a descent remembers behind its frontier: the matches of calls, and where calls have been.
//!
//! A second call of one callee at one position comes only after the first has run out of matches,
//! unless the first has matched the empty string. So the second just replays a list.
//!
//! Invariant: a list has each end once, with its preferred match. Those that are not marked as
//! unordered come last, in order of preference.

use std::ops::{Index, IndexMut};

use hashbrown::HashSet;

use super::{Descent, Next, Outcome};
use crate::limits::{Limit, LimitError};
use crate::meter::Meter;
use crate::meter::cost::LOOKUP;
use crate::tree::arena::{Arena, Id};
use crate::tree::log::Slice;
use crate::tree::machine::{Callee, Move, State};

/// A hash table has up to about this much room for each entry, while it grows.
const ROOM_PER_ENTRY: usize = 3;

/// The matches of a callee at a position.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Memo {
    pub first: Option<Id<Found>>,
    last: Option<Id<Found>>,
    /// Whether there are no more.
    pub is_sealed: bool,
}

/// A match of a call.
#[derive(Clone, Copy, Debug)]
pub(super) struct Found {
    pub end: u32,
    pub nodes: Slice,
    pub next: Option<Id<Found>>,
    /// Whether a later one in its list may be preferred.
    pub is_unordered: bool,
    /// Whether another match with the same end may be.
    pub is_doubtful: bool,
}

#[derive(Debug, Default)]
pub(super) struct Memos {
    memos: Arena<Memo>,
    /// For each memo, its callee and the memo before it at the same position.
    chains: Vec<(Id<Callee>, Option<Id<Memo>>)>,
    /// For each position, its latest memo, and a Bloom filter of the callees that have one. Calls
    /// come at nearby positions, so this stays in the cache where a hash table would not.
    latest: Vec<(Option<Id<Memo>>, u32)>,
    found: Arena<Found>,
    /// The name of a frame, a state or `None` for returning, and a position.
    visits: HashSet<(u32, Option<State>, u32)>,
    /// The number of visits that were left when some were last forgotten.
    recent_visits: usize,
    names: u32,
}

impl Memos {
    /// The memo of a call, as `Err` if it is new.
    #[inline]
    pub(super) fn find_or_add(
        &mut self,
        callee: Id<Callee>,
        position: u32,
        meter: &mut Meter,
    ) -> Result<Result<Id<Memo>, Id<Memo>>, LimitError> {
        if let Some(missing) = (position as usize).checked_sub(self.latest.len()) {
            meter.extend(&mut self.latest, (None, 0), missing + 1)?;
        }
        let ((latest, callees), bit) =
            (&mut self.latest[position as usize], 1 << (callee.index() % u32::BITS as usize));
        let mut next = latest.filter(|_| *callees & bit != 0);
        while let Some(memo) = next {
            meter.spend(1)?;
            let (other, earlier) = self.chains[memo.index()];
            if other == callee {
                return Ok(Ok(memo));
            }
            next = earlier;
        }
        let memo = self.memos.push(Memo::default(), meter)?;
        *callees |= bit;
        meter.push(&mut self.chains, (callee, latest.replace(memo)))?;
        Ok(Err(memo))
    }

    /// Notes a visit of the frame with this name, and says whether it is the first.
    #[inline]
    pub(super) fn visit(
        &mut self,
        name: &mut u32,
        state: Option<State>,
        position: u32,
        meter: &mut Meter,
    ) -> Result<bool, LimitError> {
        if *name == 0 {
            self.names = self.names.checked_add(1).ok_or(meter.limits().exceeded(Limit::Work))?;
            *name = self.names;
        }
        meter.spend(LOOKUP)?;
        let is_first = self.visits.insert((*name, state, position));
        meter.hold::<[u32; 4]>(ROOM_PER_ENTRY * usize::from(is_first))?;
        Ok(is_first)
    }

    /// Whether there are enough new visits to pay for looking through them all.
    #[inline]
    pub(super) fn is_crowded(&self, window: usize) -> bool {
        self.visits.len() > 2 * self.recent_visits + 4 * window
    }

    /// Forgets the visits before a position. That keeps their table in the processor's cache.
    #[cold]
    pub(super) fn forget_visits(&mut self, before: u32, meter: &mut Meter) {
        let count = self.visits.len();
        self.visits = self.visits.drain().filter(|&(.., position)| position >= before).collect();
        self.recent_visits = self.visits.len();
        meter.release::<[u32; 4]>(ROOM_PER_ENTRY * (count - self.recent_visits));
    }

    /// Adds a match to the end of a list, in place of the last if that has the same end.
    #[inline]
    pub(super) fn append(
        &mut self,
        list: &mut Memo,
        found: Found,
        meter: &mut Meter,
    ) -> Result<(), LimitError> {
        if let Some(last) = list.last.filter(|&last| self.found[last].end == found.end) {
            self.found[last] = found;
            return Ok(());
        }
        let id = Some(self.found.push(found, meter)?);
        match std::mem::replace(&mut list.last, id) {
            Some(last) => self.found[last].next = id,
            None => list.first = id,
        }
        Ok(())
    }
}

impl Index<Id<Memo>> for Memos {
    type Output = Memo;

    fn index(&self, id: Id<Memo>) -> &Memo {
        &self.memos[id]
    }
}

impl IndexMut<Id<Memo>> for Memos {
    fn index_mut(&mut self, id: Id<Memo>) -> &mut Memo {
        &mut self.memos[id]
    }
}

impl Descent<'_> {
    /// Adds the match of the current call, whose nodes start at `first`, unless it has ended here before.
    pub(super) fn remember(&mut self, id: Id<Memo>, first: u32) -> Result<bool, LimitError> {
        let (mut memo, end) = (self.memos[id], self.position);
        let name = &mut self.frames[self.frame as usize].name;
        if let Some(earliest) = memo.first
            && (self.memos.found[earliest].end == end
                || !self.memos.visit(name, None, end, self.meter)?)
        {
            return Ok(false);
        }
        let nodes = self.log.keep(first);
        let found = Found { end, nodes, next: None, is_unordered: false, is_doubtful: false };
        self.memos.append(&mut memo, found, self.meter)?;
        // If the call has left no choice, it has no other match.
        memo.is_sealed =
            self.choices.pop_if(|last| matches!(last.next, Next::Seal(it) if it == id)).is_some();
        self.memos[id] = memo;
        Ok(true)
    }

    /// Takes the first useful match from `list` on for the call that `step` makes here, when the log
    /// had this length. It leaves a choice for the others.
    pub(super) fn replay(
        &mut self,
        step: Id<Move>,
        list: Option<Id<Found>>,
        length: u32,
    ) -> Result<Outcome, LimitError> {
        let Some(found) = self.first_useful(step, list)? else { return Ok(Outcome::Failed) };
        let found = self.memos.found[found];
        let later = self.first_useful(step, found.next)?;
        if let Some(later) = later {
            self.choose_at(Next::Replay(step, later), length)?;
        }
        self.log.splice(length, found.nodes, self.meter)?;
        // If the last of an unordered list leads to a tree, all the others have failed to.
        if found.is_doubtful || found.is_unordered && later.is_some() {
            self.log.doubt(
                self.machine.called_by(step).index() as u32,
                self.position,
                self.meter,
            )?;
        }
        let start = std::mem::replace(&mut self.position, found.end);
        self.arrive(self.machine.after_call(step, start == found.end))
    }

    /// Whether the caller could go on, if the call that `step` makes at `start` ended at `end`.
    #[inline(always)]
    pub(super) fn is_useful(
        &mut self,
        step: Id<Move>,
        start: u32,
        end: u32,
    ) -> Result<bool, LimitError> {
        self.can_go_on(self.machine.after_call(step, start == end), end)
    }

    fn first_useful(
        &mut self,
        step: Id<Move>,
        mut list: Option<Id<Found>>,
    ) -> Result<Option<Id<Found>>, LimitError> {
        while let Some(Found { end, next, .. }) = list.map(|id| self.memos.found[id])
            && !self.is_useful(step, self.position, end)?
        {
            self.meter.spend(1)?;
            list = next;
        }
        Ok(list)
    }
}
