//! Finds the preferred tree: a descent that makes the moves in order of preference, and backs up to
//! its latest choice when one fails.
//!
//! Plain backtracking is exponential. This remembers, but only behind the *frontier*, which is the
//! furthest that it has come and then had to go back from. There it keeps the matches of each call
//! in a `memo`, and does not try a state twice at one position of one call. So input that needs no
//! second try costs nothing but the stack and the log, and the worst case is cubic. A left-recursive
//! call has no first move, and is matched by a `group` instead.
//!
//! Frames are kept as in Warren's abstract machine: one that has returned is overwritten, unless a
//! choice can still come back to it.
//!
//! Invariant: a move is passed over only if it cannot succeed, so the tree that is found is the
//! preferred one, unless its log has a doubt.

mod group;
mod memo;
mod order;
mod prune;

use hashbrown::HashMap;

use self::group::Group;
use self::memo::{Found, Memo, Memos};
use self::prune::Closed;
use super::arena::Id;
use super::filter::Trails;
use super::input::Input;
use super::log::Log;
use super::machine::{Callee, Chain, Machine, Move, State};
use crate::limits::LimitError;
use crate::meter::Meter;

/// The steps of work that a call counts for, and going back to a choice.
const STEPS_PER_CALL: usize = 8;
/// Where positions are remembered, a run of symbols in one state stops at each multiple of this.
const RUN_INTERVAL: u32 = 32;

/// How much care the left-recursive calls need. With none, their matches are not put in order, in the
/// hope that only one leads to a tree. A flat rule is then matched by its first twin, and with a little
/// more by its second.
#[derive(Debug, Default)]
pub(super) struct Care {
    /// For a callee and a position, the number of descents that have ended in doubt about it.
    pub doubts: HashMap<(u32, u32), usize>,
    /// Whether every call needs the most.
    pub is_utmost: bool,
}

/// A call.
#[derive(Clone, Copy, Debug)]
struct Frame {
    callee: Id<Callee>,
    /// The move that made it. There is none for the outermost frame, or for a task of a group.
    step: Option<Id<Move>>,
    parent: u32,
    start: u32,
    /// The length of the log at its start.
    first: u32,
    /// It has not been behind the frontier at this position or after it.
    fresh: u32,
    /// What stands for it among the visits, or 0 if it has none.
    name: u32,
    /// The outermost frame that must end whenever it does, or 0 if that is not known.
    top: u32,
    memo: Option<Id<Memo>>,
    /// The state of its callee in which nothing is left but to return.
    end: Option<State>,
    has_filter: bool,
    has_matched: bool,
}

/// A place to go back to.
#[derive(Clone, Copy, Debug)]
struct Choice {
    next: Next,
    position: u32,
    frame: u32,
    /// The numbers of frames and of records that it, or a choice before it, needs.
    frames: u32,
    log: u32,
}

#[derive(Clone, Copy, Debug)]
enum Next {
    /// Make this move, and then do the same at each earlier position down to this one.
    Move(Id<Move>, u32),
    /// Go on from a call that has just ended, as if this move had made it.
    Return(Id<Move>),
    /// Take this match for the call that this move makes.
    Replay(Id<Move>, Id<Found>),
    /// Note that a call has no more matches.
    Seal(Id<Memo>),
    /// Go on with the innermost group.
    Group,
}

/// What came of a move.
enum Outcome {
    Moved(State),
    /// This move is to be made next.
    Attempt(Id<Move>),
    /// The current call is to end.
    Ended,
    Failed,
    Finished,
}

struct Descent<'a> {
    machine: &'a mut Machine,
    meter: &'a mut Meter,
    input: Input<'a>,
    care: &'a Care,
    position: u32,
    frame: u32,
    log: Log,
    frames: Vec<Frame>,
    choices: Vec<Choice>,
    furthest: u32,
    /// The positions before this one are behind the frontier.
    frontier: u32,
    closed: Option<Closed>,
    memos: Memos,
    trails: Trails,
    /// The innermost group, or an empty one.
    group: Box<Group>,
    /// The groups around it, and after those some that are kept for their memory.
    #[expect(clippy::vec_box, reason = "groups are large, and trade places with the innermost")]
    groups: Vec<Box<Group>>,
    open_groups: usize,
}

/// The log of the preferred tree, if the input has a tree.
pub(super) fn descend(
    machine: &mut Machine,
    input: Input<'_>,
    care: &Care,
    meter: &mut Meter,
) -> Result<Option<Log>, LimitError> {
    let root = machine.root(meter)?;
    let (position, frame, furthest, frontier, closed, open_groups) = Default::default();
    let (log, choices, memos, trails, group, groups) = Default::default();
    let frames = vec![Frame::new(machine.called_by(root), None, 0, 0)];
    let mut descent = Descent {
        machine,
        meter,
        input,
        care,
        position,
        frame,
        log,
        frames,
        choices,
        furthest,
        frontier,
        closed,
        memos,
        trails,
        group,
        groups,
        open_groups,
    };
    let mut outcome = Outcome::Attempt(root);
    loop {
        let step = match outcome {
            Outcome::Moved(state) => descent.moves(state, descent.position)?,
            Outcome::Attempt(step) => step,
            Outcome::Failed => {
                let Some(choice) = descent.choices.pop() else { return Ok(None) };
                outcome = descent.back_up(choice)?;
                continue;
            }
            Outcome::Ended => {
                outcome = descent.finish()?;
                continue;
            }
            Outcome::Finished => return Ok(Some(descent.log)),
        };
        outcome = descent.attempt(step)?;
    }
}

impl Frame {
    #[inline]
    fn new(callee: Id<Callee>, step: Option<Id<Move>>, start: u32, first: u32) -> Frame {
        let (parent, fresh, name, top, memo, end, has_filter, has_matched) = Default::default();
        Frame {
            callee,
            step,
            parent,
            start,
            first,
            fresh,
            name,
            top,
            memo,
            end,
            has_filter,
            has_matched,
        }
    }
}

impl Descent<'_> {
    #[inline(always)]
    fn moves(&mut self, state: State, position: u32) -> Result<Id<Move>, LimitError> {
        self.machine.moves(state, self.input.key(position), self.meter)
    }

    /// Whether some move of `state` can be made at `position`.
    #[inline(always)]
    fn can_go_on(&mut self, state: State, position: u32) -> Result<bool, LimitError> {
        let first = self.moves(state, position)?;
        Ok(!self.machine.is_stop(first))
    }

    /// Makes a move, and leaves a choice for those after it.
    #[inline(always)]
    fn attempt(&mut self, step: Id<Move>) -> Result<Outcome, LimitError> {
        let action = self.machine[step];
        let is_choice = !matches!(action, Move::Stop) && !self.machine.is_stop(step.next());
        if is_choice {
            self.choose(Next::Move(step.next(), self.position))?;
        }
        match action {
            Move::Read { next, only: None } => {
                self.position += self.input.width(self.position);
                if is_choice && self.is_next(next, step) {
                    self.repeat(step, next)?;
                }
                self.arrive(next)
            }
            Move::Read { next, only } => {
                let symbol = self.input.at(self.position);
                if !self.machine.reads(only, symbol.value) {
                    return Ok(Outcome::Failed);
                }
                self.position += u32::from(symbol.width);
                self.arrive(next)
            }
            Move::Call { chain: Some(chain), next, .. } => {
                self.read_chain(chain)?;
                while !is_choice && !self.is_watched() && self.is_next(next, step) {
                    self.read_chain(chain)?;
                }
                self.arrive(next)
            }
            Move::Call { callee, .. } => self.call(callee, step),
            Move::Return => Ok(Outcome::Ended),
            Move::Stop => Ok(Outcome::Failed),
        }
    }

    /// Reads an ASCII symbol, and adds the nodes that calls would have made around it.
    #[inline(always)]
    fn read_chain(&mut self, chain: Id<Chain>) -> Result<(), LimitError> {
        let (start, first) = (self.position, self.log.len());
        self.position += 1;
        let mut rules = self.machine.chains[chain].0.iter();
        rules.try_for_each(|&rule| self.log.enclose(first, rule, start..start + 1, self.meter))
    }

    /// Whether the moves of `state` before the next symbol are known to be those from `step` on.
    #[inline(always)]
    fn is_next(&self, state: State, step: Id<Move>) -> bool {
        self.machine.known_moves(state, self.input.key(self.position)) == Some(step)
    }

    /// Reads on for as long as the moves of `state` are those from `step` on, of which there are
    /// several. One choice serves the whole run.
    #[inline(never)]
    fn repeat(&mut self, step: Id<Move>, state: State) -> Result<(), LimitError> {
        let start = self.position;
        let most = if self.is_watched() { start.wrapping_neg() % RUN_INTERVAL } else { u32::MAX };
        let repeats =
            |&&byte: &&u8| byte.is_ascii() && self.machine.known_moves(state, byte) == Some(step);
        let rest = self.input.bytes[start as usize..].iter().take(most as usize);
        if let Some(last) = (rest.take_while(repeats).count() as u32).checked_sub(1) {
            self.position = start + last;
            self.choose(Next::Move(step.next(), start))?;
            self.position += 1;
        }
        Ok(())
    }

    #[inline(always)]
    fn is_watched(&self) -> bool {
        self.position < self.frontier || self.frames[self.frame as usize].has_filter
    }

    /// Goes to `state`, unless the call has been there at this position, or its filter has failed.
    #[inline(always)]
    fn arrive(&mut self, state: State) -> Result<Outcome, LimitError> {
        if self.is_watched() { self.arrive_watched(state) } else { Ok(self.read_on(state)) }
    }

    /// Reads what leaves no choice, where nothing has to be remembered.
    #[inline(always)]
    fn read_on(&mut self, state: State) -> Outcome {
        let state = self.machine.follow(state, self.input.bytes, &mut self.position);
        // Whether the next symbol can follow the call is left for its caller to see.
        if self.frames[self.frame as usize].end == Some(state) {
            Outcome::Ended
        } else {
            Outcome::Moved(state)
        }
    }

    #[inline(never)]
    fn arrive_watched(&mut self, state: State) -> Result<Outcome, LimitError> {
        if !self.may_arrive(state)? {
            return Ok(Outcome::Failed);
        }
        // Two ways that meet within this stretch are found to have met at the next multiple.
        let end = self.position.saturating_add(RUN_INTERVAL - self.position % RUN_INTERVAL);
        let (start, bytes) = (self.position, self.input.bytes);
        let state = self.machine.follow(
            state,
            &bytes[..bytes.len().min(end as usize - 1)],
            &mut self.position,
        );
        self.meter.spend((self.position - start) as usize)?;
        Ok(Outcome::Moved(state))
    }

    #[inline]
    fn may_arrive(&mut self, state: State) -> Result<bool, LimitError> {
        let Frame { callee, start, has_filter, .. } = self.frames[self.frame as usize];
        if has_filter && self.filter(callee, start)?.is_none() {
            return Ok(false);
        }
        let frame = &mut self.frames[self.frame as usize];
        self.meter.spend(1)?;
        // The first visit goes unrecorded if it is the call's furthest, so a state may be tried thrice.
        if self.position >= self.frontier || self.position >= frame.fresh {
            frame.fresh = frame.fresh.max(self.position.saturating_add(1));
            return Ok(true);
        } else if !self.can_go_on(state, self.position)? {
            return Ok(false);
        }
        let name = &mut self.frames[self.frame as usize].name;
        let is_first = self.memos.visit(name, Some(state), self.position, self.meter)?;
        if !is_first && self.is_in_task() {
            self.group.has_merged = true;
        }
        Ok(is_first)
    }

    /// Whether the filter of a call passes what has been read of it, or `None` if it never will again.
    fn filter(&mut self, callee: Id<Callee>, start: u32) -> Result<Option<bool>, LimitError> {
        let Some(filter) = self.machine[callee].filter else { return Ok(Some(true)) };
        let (filters, span) = (&mut self.machine.filters, start..self.position);
        let left = self.trails.after(filters, filter, self.input, span, self.meter)?;
        Ok(Some(filters.get(left)).filter(|left| !left.is_dead).map(|left| left.accepts))
    }

    #[inline(always)]
    fn call(&mut self, callee: Id<Callee>, step: Id<Move>) -> Result<Outcome, LimitError> {
        self.meter.spend(STEPS_PER_CALL)?;
        let Callee { start, needs_group, .. } = self.machine[callee];
        let mut memo = None;
        if self.position < self.frontier && self.was_offered(callee) {
            return Ok(Outcome::Failed);
        } else if needs_group {
            return self.call_group(callee, step);
        } else if self.position < self.frontier {
            match self.memos.find_or_add(callee, self.position, self.meter)? {
                Ok(known) if self.memos[known].is_sealed => {
                    return self.replay(step, self.memos[known].first, self.log.len());
                }
                // It has matched nothing but the empty string so far, and can be tried once more.
                Ok(_) => {}
                Err(new) => {
                    memo = Some(new);
                    self.choose(Next::Seal(new))?;
                }
            }
        }
        self.enter(Frame {
            memo,
            ..Frame::new(callee, Some(step), self.position, self.log.len())
        })?;
        Ok(if self.is_watched() { Outcome::Moved(start) } else { self.read_on(start) })
    }

    #[inline(always)]
    fn enter(&mut self, frame: Frame) -> Result<(), LimitError> {
        let Callee { end, filter, .. } = self.machine[frame.callee];
        let frame =
            Frame { parent: self.frame, end: Some(end), has_filter: filter.is_some(), ..frame };
        self.frame = self.needed_frames();
        self.frames.truncate(self.frame as usize);
        self.meter.push(&mut self.frames, frame)
    }

    #[inline(always)]
    fn needed_frames(&self) -> u32 {
        self.choices.last().map_or(0, |choice| choice.frames).max(self.frame + 1)
    }

    /// Ends the current call.
    #[inline(always)]
    fn finish(&mut self) -> Result<Outcome, LimitError> {
        let Frame { callee, step, parent, start, first, memo, .. } =
            self.frames[self.frame as usize];
        if self.frame == 0 {
            return Ok(Outcome::Finished);
        } else if self.position < self.frontier {
            if !self.is_awaited()? {
                return Ok(Outcome::Failed);
            }
            self.note_closed(callee);
        }
        if !self.close(callee, start, first)? {
            return Ok(Outcome::Failed);
        }
        let Some(step) = step else { return self.finish_task(first) };
        if let Some(memo) = memo
            && !self.remember(memo, first)?
        {
            return Ok(Outcome::Failed);
        }
        if self.machine.calls(step.next(), callee)
            && self.is_only_match(step)
            && start < self.position
        {
            return self.share(step);
        }
        self.frame = parent;
        self.arrive(self.machine.after_call(step, start == self.position))
    }

    /// Whether the current call, which `step` has made, has no match but the one that ends here.
    fn is_only_match(&mut self, step: Id<Move>) -> bool {
        let frame = &mut self.frames[self.frame as usize];
        let is_last = |choice: &Choice| {
            choice.frame == frame.parent
                && choice.position == frame.start
                && matches!(choice.next, Next::Move(next, start) if next == step.next() && start == frame.start)
        };
        let is_last = self.choices.last().is_some_and(is_last);
        !std::mem::replace(&mut frame.has_matched, true) && is_last
    }

    /// Lets the one match of a call serve all the moves from `step` on that make it, as those of
    /// `t "+" e | t` do. So it is not matched again.
    fn share(&mut self, step: Id<Move>) -> Result<Outcome, LimitError> {
        let Frame { callee, parent, .. } = self.frames[self.frame as usize];
        let mut other = step.next();
        while self.machine.calls(other, callee) {
            other = other.next();
        }
        let choice = self.choices.pop().expect("the call has left a choice");
        if !self.machine.is_stop(other) {
            self.choices.push(Choice { next: Next::Move(other, choice.position), ..choice });
        }
        self.frame = parent;
        self.return_to(step)
    }

    /// Goes on with the first of the moves from `step` on that make its call and can go on from here.
    fn return_to(&mut self, mut step: Id<Move>) -> Result<Outcome, LimitError> {
        let (callee, mut taken) = (self.machine.called_by(step), None);
        while self.machine.calls(step, callee) {
            let state = self.machine.after_call(step, false);
            if self.can_go_on(state, self.position)? && *taken.get_or_insert(state) != state {
                self.choose(Next::Return(step))?;
                break;
            }
            step = step.next();
        }
        taken.map_or(Ok(Outcome::Failed), |state| self.arrive(state))
    }

    /// Adds the node of a call that ends here, unless its filter rules that out.
    #[inline(always)]
    fn close(&mut self, callee: Id<Callee>, start: u32, first: u32) -> Result<bool, LimitError> {
        match self.machine[callee] {
            Callee { shown: Some(rule), .. } => {
                self.log.enclose(first, rule, start..self.position, self.meter).map(|()| true)
            }
            Callee { filter: Some(_), .. } => Ok(self.filter(callee, start)? == Some(true)),
            _ => Ok(true),
        }
    }

    #[inline(always)]
    fn choose(&mut self, next: Next) -> Result<(), LimitError> {
        self.choose_at(next, self.log.len())
    }

    #[inline(always)]
    fn choose_at(&mut self, next: Next, log: u32) -> Result<(), LimitError> {
        let (position, frame, frames) = (self.position, self.frame, self.needed_frames());
        self.meter.push(&mut self.choices, Choice { next, position, frame, frames, log })
    }

    /// Goes back to a choice that has just been taken off the stack.
    #[inline(never)]
    fn back_up(&mut self, choice: Choice) -> Result<Outcome, LimitError> {
        self.meter.spend(STEPS_PER_CALL)?;
        self.furthest = self.furthest.max(self.position);
        (self.position, self.frame, self.closed) = (choice.position, choice.frame, None);
        match choice.next {
            Next::Seal(memo) => {
                self.memos[memo].is_sealed = true;
                Ok(Outcome::Failed)
            }
            Next::Group => self.resume_group(choice),
            Next::Replay(step, found) => {
                self.frontier = self.furthest.saturating_add(1);
                self.replay(step, Some(found), choice.log)
            }
            Next::Return(step) => {
                self.frontier = self.furthest.saturating_add(1);
                self.log.rewind(choice.log, self.meter)?;
                self.return_to(step)
            }
            Next::Move(step, start) => {
                self.frontier = self.furthest.saturating_add(1);
                if start < choice.position {
                    self.choices.push(Choice { position: choice.position - 1, ..choice });
                }
                if self.is_in_task() {
                    self.group.next_rank();
                }
                self.log.rewind(choice.log, self.meter)?;
                Ok(Outcome::Attempt(step))
            }
        }
    }
}
