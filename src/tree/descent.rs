//! The fast way to one tree: a descent that always makes the preferred move, and backs up a little
//! when that fails.
//!
//! It writes the nodes straight into the tree, and holds only its stack and a short log beside them.
//!
//! Invariant: moves are tried in order of preference, so a tree that is found is the preferred one.
//! Where that would take more than linear time, the descent gives up and the chart takes over.

use super::budget::{Budget, Id};
use super::input::Input;
use super::machine::{Callee, Machine, Move, State};
use super::node::Records;
use crate::limits::LimitError;

/// The log forgets its older half when it has this many entries.
const LONGEST_LOG: usize = 1 << 13;
/// The steps that may be taken back before any input is read, and for each byte that is reached.
const WASTE_AT_FIRST: u64 = 1 << 10;
const WASTE_PER_BYTE: u64 = 16;
/// The steps of work that a call counts for.
const CALL_COST: usize = 8;

/// A call that has not returned.
#[derive(Clone, Copy, Debug)]
struct Frame {
    callee: Id<Callee>,
    next: State,
    next_if_empty: State,
    start: u32,
    /// The index of its node, if it has one.
    node: u32,
}

/// What must be known to go back to an earlier choice.
#[derive(Clone, Copy, Debug)]
enum Entry {
    Choice { other: Id<Move>, position: u32, nodes: u32 },
    Called,
    Returned(Frame),
}

/// What came of a move.
enum Outcome {
    Moved(State),
    Failed,
    Finished,
    GaveUp,
}

struct Descent<'a> {
    machine: &'a mut Machine,
    budget: &'a mut Budget,
    input: Input<'a>,
    position: u32,
    records: Records,
    stack: Vec<Frame>,
    /// It is empty while there is no choice to go back to.
    log: Vec<Entry>,
    furthest: u32,
    wasted: u64,
}

/// The preferred tree, or `None` if it cannot be found in this way.
pub(super) fn descend(
    machine: &mut Machine,
    input: Input<'_>,
    budget: &mut Budget,
) -> Result<Option<Records>, LimitError> {
    let root = machine.callee(machine.plan.grammar.root(), budget)?;
    let mut records = Records::default();
    records.open(machine.plan.grammar.start(), 0, budget)?;
    let start = machine[root].start;
    let (stack, log) = Default::default();
    let (position, furthest, wasted) = Default::default();
    Descent { machine, budget, input, position, records, stack, log, furthest, wasted }.run(start)
}

impl Descent<'_> {
    fn run(mut self, mut state: State) -> Result<Option<Records>, LimitError> {
        loop {
            let key = self.input.at(self.position).key;
            let mut step = self.machine.moves(state, key, self.budget)?;
            state = loop {
                match self.attempt(step)? {
                    Outcome::Moved(next) => break next,
                    Outcome::Finished => return Ok(Some(self.records)),
                    Outcome::GaveUp => return Ok(None),
                    Outcome::Failed => match self.back_up() {
                        Some(other) => step = other,
                        None => return Ok(None),
                    },
                }
            };
        }
    }

    #[inline]
    fn attempt(&mut self, step: Id<Move>) -> Result<Outcome, LimitError> {
        let action = self.machine[step];
        if matches!(action, Move::Stop) {
            return Ok(Outcome::Failed);
        }
        let is_last = matches!(self.machine[step.next()], Move::Stop);
        if !is_last {
            let nodes = self.records.len();
            self.write(Entry::Choice { other: step.next(), position: self.position, nodes });
        }
        match action {
            Move::Read { next, only } => {
                let symbol = self.input.at(self.position);
                if !self.machine.reads(only, symbol.value) {
                    return Ok(Outcome::Failed);
                }
                self.position += u32::from(symbol.width);
                if is_last && only.is_none() {
                    self.repeat(step, next);
                }
                Ok(Outcome::Moved(next))
            }
            Move::Call { callee, next, next_if_empty } => {
                let (start, node) = (self.position, self.records.len());
                self.call(Frame { callee, next, next_if_empty, start, node })
            }
            Move::Return => self.finish_call(),
            Move::Stop => Ok(Outcome::Failed),
        }
    }

    /// Reads on for as long as `step` is the only move of the state that it leads to. No load in
    /// this loop depends on another turn of it, which makes it several times faster than the main one.
    #[inline]
    fn repeat(&mut self, step: Id<Move>, state: State) {
        let repeats =
            |byte: &&u8| byte.is_ascii() && self.machine.known_moves(state, **byte) == Some(step);
        let rest = &self.input.bytes[self.position as usize..];
        self.position += rest.iter().take_while(repeats).count() as u32;
    }

    #[inline]
    fn call(&mut self, frame: Frame) -> Result<Outcome, LimitError> {
        let callee = &self.machine[frame.callee];
        if callee.is_left_recursive || !callee.conditions.is_empty() {
            return Ok(Outcome::GaveUp);
        }
        let start = callee.start;
        self.budget.spend(CALL_COST)?;
        if let Some(rule) = callee.shown {
            self.records.open(rule, self.position, self.budget)?;
        }
        self.budget.push(&mut self.stack, frame)?;
        if !self.log.is_empty() {
            self.write(Entry::Called);
        }
        Ok(Outcome::Moved(start))
    }

    #[inline]
    fn finish_call(&mut self) -> Result<Outcome, LimitError> {
        let Some(frame) = self.stack.pop() else {
            self.records.close(0, self.position);
            let is_whole = self.position as usize == self.input.bytes.len();
            return Ok(if is_whole { Outcome::Finished } else { Outcome::Failed });
        };
        if !self.log.is_empty() {
            self.write(Entry::Returned(frame));
        }
        let &Callee { shown, filter, .. } = &self.machine[frame.callee];
        if shown.is_some() {
            self.records.close(frame.node, self.position);
        } else if let Some(filter) = filter {
            // Going back into the span and coming out again would read it once more each time.
            let (filters, span) = (&mut self.machine.filters, frame.start..self.position);
            self.wasted += span.len() as u64;
            let left = filters.after(filter, self.input, span, self.budget)?;
            if !filters.get(left).accepts {
                return Ok(Outcome::Failed);
            } else if self.is_wasteful() {
                return Ok(Outcome::GaveUp);
            }
        }
        Ok(Outcome::Moved(if frame.start < self.position {
            frame.next
        } else {
            frame.next_if_empty
        }))
    }

    #[inline]
    fn write(&mut self, entry: Entry) {
        if self.log.len() == LONGEST_LOG {
            self.forget();
        }
        self.log.push(entry);
    }

    /// Drops the older half of the log, and what is of no use without it.
    #[cold]
    fn forget(&mut self) {
        let is_choice = |entry: &Entry| matches!(entry, Entry::Choice { .. });
        let newer = &self.log[LONGEST_LOG / 2..];
        self.log.drain(..LONGEST_LOG / 2 + newer.iter().position(is_choice).unwrap_or(newer.len()));
    }

    /// Undoes all that followed the latest choice, and gives its next move.
    fn back_up(&mut self) -> Option<Id<Move>> {
        loop {
            self.wasted += 1;
            match self.log.pop()? {
                Entry::Called => drop(self.stack.pop()),
                Entry::Returned(frame) => self.stack.push(frame),
                Entry::Choice { other, position, nodes } => {
                    self.wasted += u64::from(self.position - position);
                    let is_wasteful = self.is_wasteful();
                    self.position = position;
                    self.records.truncate(nodes);
                    return Some(other).filter(|_| !is_wasteful);
                }
            }
        }
    }

    fn is_wasteful(&mut self) -> bool {
        self.furthest = self.furthest.max(self.position);
        self.wasted > WASTE_AT_FIRST + WASTE_PER_BYTE * u64::from(self.furthest)
    }
}
