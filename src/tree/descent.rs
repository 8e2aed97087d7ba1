//! The fast way to one tree: a descent that always makes the preferred move, and backs up a little
//! when that fails. It holds only its stack and a short log beside the nodes.
//!
//! Two shapes would defeat it, and are dealt with when the call in question has had no choice to
//! make, so that the next symbol settles what follows it. In `t "+" e | t` the one match of `t` then
//! serves both alternatives. And `e = e "+" t | t` is matched from a `t` that grows to the right.
//!
//! Invariant: a move is passed over only if it cannot succeed, so a tree that is found is the
//! preferred one. Where that would take more than linear time, the descent gives up.

use super::arena::Id;
use super::input::{END, Input};
use super::machine::{Callee, Machine, Move, State};
use super::records::Records;
use crate::limits::LimitError;
use crate::meter::Meter;

/// The log forgets its older half when it has this many entries.
const LONGEST_LOG: usize = 1 << 13;
/// The steps that may be wasted before any input is read, and for each byte that is reached.
const WASTE_AT_FIRST: u64 = 1 << 10;
const WASTE_PER_BYTE: u64 = 16;
/// The steps of work that a call counts for.
const CALL_COST: usize = 8;

/// A call that has not returned.
#[derive(Clone, Copy, Debug)]
struct Frame {
    callee: Id<Callee>,
    /// The move that made the call, unless it is the outermost.
    step: Option<Id<Move>>,
    start: u32,
    /// The numbers of nodes and of open choices at its start.
    nodes: u32,
    choices: usize,
    /// Whether it has already matched in another way.
    has_matched: bool,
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
    meter: &'a mut Meter,
    input: Input<'a>,
    position: u32,
    records: Records,
    stack: Vec<Frame>,
    /// It is empty while there is no choice to go back to.
    log: Vec<Entry>,
    /// The number of choices with a move left to try, including those that the log has forgotten.
    choices: usize,
    furthest: u32,
    wasted: u64,
}

/// The nodes of the preferred tree, or `None` if they cannot be found in this way.
pub(super) fn descend(
    machine: &mut Machine,
    input: Input<'_>,
    meter: &mut Meter,
) -> Result<Option<Records>, LimitError> {
    let root = machine.callee(machine.plan.grammar.root(), meter)?;
    let (records, stack, log) = Default::default();
    let (position, choices, furthest, wasted) = Default::default();
    let mut descent =
        Descent { machine, meter, input, position, records, stack, log, choices, furthest, wasted };
    let mut outcome = descent.call(root, None)?;
    loop {
        let step = match outcome {
            Outcome::Moved(state) => Some(descent.moves(state)?),
            Outcome::Failed => descent.back_up(),
            Outcome::Finished => return Ok(Some(descent.records)),
            Outcome::GaveUp => None,
        };
        let Some(step) = step else { return Ok(None) };
        outcome = descent.attempt(step)?;
    }
}

impl Descent<'_> {
    #[inline]
    fn moves(&mut self, state: State) -> Result<Id<Move>, LimitError> {
        self.machine.moves(state, self.input.at(self.position).key, self.meter)
    }

    #[inline]
    fn attempt(&mut self, step: Id<Move>) -> Result<Outcome, LimitError> {
        let action = self.machine[step];
        let is_choice = !matches!(action, Move::Stop) && !self.machine.is_stop(step.next());
        if is_choice {
            self.choose(step.next(), self.position, self.records.len());
        }
        match action {
            Move::Read { next, only } => {
                let symbol = self.input.at(self.position);
                if !self.machine.reads(only, symbol.value) {
                    return Ok(Outcome::Failed);
                }
                self.position += u32::from(symbol.width);
                if !is_choice && only.is_none() {
                    self.repeat(step, next);
                }
                Ok(Outcome::Moved(next))
            }
            Move::Call { callee, .. } => self.call(callee, Some(step)),
            Move::Return => self.finish(),
            Move::Stop => Ok(Outcome::Failed),
        }
    }

    /// Reads on for as long as `step` is the only move of the state that it leads to. No load in
    /// this loop depends on another turn of it, as those of the main loop do.
    #[inline]
    fn repeat(&mut self, step: Id<Move>, state: State) {
        let repeats =
            |&&byte: &&u8| byte.is_ascii() && self.machine.known_moves(state, byte) == Some(step);
        let rest = &self.input.bytes[self.position as usize..];
        self.position += rest.iter().take_while(repeats).count() as u32;
    }

    #[inline(always)]
    fn call(&mut self, callee: Id<Callee>, step: Option<Id<Move>>) -> Result<Outcome, LimitError> {
        let Callee { start, seed, ref conditions, .. } = self.machine[callee];
        if !conditions.is_empty() || seed.is_some() && !self.can_grow(callee) {
            return Ok(Outcome::GaveUp);
        }
        self.meter.spend(CALL_COST)?;
        let (nodes, choices) = (self.records.len(), self.choices);
        let frame =
            Frame { callee, step, start: self.position, nodes, choices, has_matched: false };
        self.meter.push(&mut self.stack, frame)?;
        self.note(Entry::Called);
        Ok(Outcome::Moved(seed.unwrap_or(start)))
    }

    /// Whether a left-recursive callee can be matched here by growing a seed, as far as is known.
    fn can_grow(&mut self, callee: Id<Callee>) -> bool {
        let Callee { expr, filter, derives_itself, .. } = self.machine[callee];
        let here = self.stack.iter().rev().take_while(|frame| frame.start == self.position);
        let is_indirect = here.inspect(|_| self.wasted += 1).any(|frame| frame.callee == callee);
        let is_plain =
            filter.is_none() && !derives_itself && !self.machine.plan.flat().is_nullable(expr);
        is_plain && !is_indirect && !self.is_wasteful()
    }

    /// Ends the innermost call, or lets it grow.
    #[inline]
    fn finish(&mut self) -> Result<Outcome, LimitError> {
        let frame = self.stack[self.stack.len() - 1];
        let Callee { rule, shown, filter, seed, .. } = self.machine[frame.callee];
        let span = frame.start..self.position;
        if let Some(rule) = if frame.step.is_some() { shown } else { rule } {
            self.records.enclose(frame.nodes, rule, span, self.meter)?;
        } else if let Some(filter) = filter {
            // Going back into the span and coming out again would read it once more each time.
            self.wasted += span.len() as u64;
            let left = self.machine.filters.after(filter, self.input, span, self.meter)?;
            if self.is_wasteful() {
                return Ok(Outcome::GaveUp);
            } else if !self.machine.filters.get(left).accepts {
                return Ok(Outcome::Failed);
            }
        }
        if seed.is_some()
            && let Some(outcome) = self.grow(frame)?
        {
            return Ok(outcome);
        }
        self.stack.pop();
        self.note(Entry::Returned(Frame { has_matched: true, ..frame }));
        let Some(step) = frame.step else {
            let is_whole = self.input.at(self.position).key == END;
            return Ok(if is_whole { Outcome::Finished } else { Outcome::Failed });
        };
        if self.calls(step.next(), frame) && self.choices == frame.choices && !frame.has_matched {
            return self.share(frame, step).map(Outcome::Moved);
        }
        Ok(Outcome::Moved(self.after(step, frame)))
    }

    /// What comes of a left-recursive call that has matched up to here, unless it is to return.
    fn grow(&mut self, frame: Frame) -> Result<Option<Outcome>, LimitError> {
        if self.choices != frame.choices {
            return Ok(Some(Outcome::GaveUp));
        }
        let (start, key) = (self.machine[frame.callee].start, self.input.at(frame.start).key);
        let mut step = self.machine.moves(start, key, self.meter)?;
        let mut grown = None;
        while !self.machine.is_stop(step) {
            self.meter.spend(1)?;
            if self.calls(step, frame)
                && self.can_go_on(step, frame)?
                && grown.replace(step).is_some()
            {
                return Ok(Some(Outcome::GaveUp));
            }
            step = step.next();
        }
        let Some(grown) = grown else { return Ok(None) };
        if let Some(step) = frame.step
            && self.can_go_on(step, frame)?
        {
            return Ok(Some(Outcome::GaveUp));
        } else if frame.step.is_none() && self.machine[frame.callee].shown.is_none() {
            // A hidden rule has a node only as the root, which this match has turned out not to be.
            self.records.truncate(self.records.len() - 1);
        }
        let innermost = self.stack.len() - 1;
        self.stack[innermost].has_matched = true;
        Ok(Some(Outcome::Moved(self.after(grown, frame))))
    }

    /// The state after a call that has only one match, and that `step` and the moves after it all
    /// make. If just one of those can go on, the others need never be tried.
    fn share(&mut self, frame: Frame, step: Id<Move>) -> Result<State, LimitError> {
        let (mut other, mut taken) = (step, None);
        while self.calls(other, frame) {
            self.meter.spend(1)?;
            if self.can_go_on(other, frame)? && taken.replace(other).is_some() {
                return Ok(self.after(step, frame));
            }
            other = other.next();
        }
        // The latest choice is the one that made the call. Since then the stack has come full circle.
        self.log.truncate(self.log.iter().rposition(Entry::is_choice).unwrap_or(0));
        self.choices -= 1;
        if !self.machine.is_stop(other) {
            self.choose(other, frame.start, frame.nodes);
        }
        Ok(self.after(taken.unwrap_or(step), frame))
    }

    /// Whether `step` calls the callee of `frame`.
    #[inline]
    fn calls(&self, step: Id<Move>, frame: Frame) -> bool {
        matches!(self.machine[step], Move::Call { callee, .. } if callee == frame.callee)
    }

    /// The state that `step` leads to, if its call is that of `frame` and ends here.
    #[inline]
    fn after(&self, step: Id<Move>, frame: Frame) -> State {
        self.machine.after_call(step, frame.start == self.position)
    }

    fn can_go_on(&mut self, step: Id<Move>, frame: Frame) -> Result<bool, LimitError> {
        let first = self.moves(self.after(step, frame))?;
        Ok(!self.machine.is_stop(first))
    }

    #[inline]
    fn choose(&mut self, other: Id<Move>, position: u32, nodes: u32) {
        self.choices += 1;
        self.write(Entry::Choice { other, position, nodes });
    }

    /// Logs a change to the stack, if it may have to be undone.
    #[inline]
    fn note(&mut self, entry: Entry) {
        if !self.log.is_empty() {
            self.write(entry);
        }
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
        let newer = &self.log[LONGEST_LOG / 2..];
        let useless = newer.iter().position(Entry::is_choice).unwrap_or(newer.len());
        self.log.drain(..LONGEST_LOG / 2 + useless);
    }

    /// Undoes all that followed the latest choice, and gives its next move.
    fn back_up(&mut self) -> Option<Id<Move>> {
        loop {
            self.wasted += 1;
            match self.log.pop()? {
                Entry::Called => self.stack.truncate(self.stack.len() - 1),
                Entry::Returned(frame) => self.stack.push(frame),
                Entry::Choice { other, position, nodes } => {
                    self.wasted += u64::from(self.position - position);
                    let is_wasteful = self.is_wasteful();
                    (self.position, self.choices) = (position, self.choices - 1);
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

impl Entry {
    fn is_choice(&self) -> bool {
        matches!(self, Entry::Choice { .. })
    }
}
