//! How a descent makes a call and ends it, in all the cases that the inner loop leaves out.
//!
//! Frames are kept as in Warren's abstract machine: one that has returned is overwritten, unless a
//! choice can still come back to it.
//!
//! Invariant: a frame comes after that of its caller.

use super::memo::Memo;
use super::{Choice, Descent, Next, Outcome, STEPS_PER_CALL};
use crate::limits::LimitError;
use crate::tree::arena::Id;
use crate::tree::machine::{Callee, Move};

/// A descent stops once loops have left choices this often, since it will have to start again.
const MOST_SUSPECTS: usize = 64;

/// A call.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub callee: Id<Callee>,
    /// The move that made it. There is none for the outermost frame, or for a task of a group.
    pub step: Option<Id<Move>>,
    pub parent: u32,
    pub start: u32,
    /// The length of the log at its start.
    pub first: u32,
    /// It has not been behind the frontier at this position or after it.
    pub fresh: u32,
    /// What stands for it among the visits, or 0 if it has none.
    pub name: u32,
    /// The outermost frame that must end whenever it does, or 0 if that is not known.
    pub top: u32,
    pub memo: Option<Id<Memo>>,
    pub has_filter: bool,
    /// Whether the inner loop has made it, and can end it too.
    pub is_plain: bool,
    pub has_matched: bool,
}

impl Frame {
    #[inline]
    pub(super) fn new(
        callee: Id<Callee>,
        step: Option<Id<Move>>,
        parent: u32,
        start: u32,
        first: u32,
    ) -> Frame {
        let (fresh, name, top, memo, has_filter, is_plain, has_matched) = Default::default();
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
            has_filter,
            is_plain,
            has_matched,
        }
    }
}

impl Descent<'_> {
    #[inline(always)]
    pub(super) fn call(
        &mut self,
        callee: Id<Callee>,
        step: Id<Move>,
    ) -> Result<Outcome, LimitError> {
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
        let frame = Frame::new(callee, Some(step), self.frame, self.position, self.log.len());
        self.enter(Frame { memo, ..frame })?;
        Ok(Outcome::Moved(start))
    }

    #[inline(always)]
    pub(super) fn enter(&mut self, frame: Frame) -> Result<(), LimitError> {
        let has_filter = self.machine[frame.callee].filter.is_some();
        self.frame = self.needed_frames();
        debug_assert!(frame.parent < self.frame, "a frame comes after that of its caller");
        self.frames.truncate(self.frame as usize);
        self.meter.push(&mut self.frames, Frame { has_filter, ..frame })
    }

    #[inline(always)]
    pub(super) fn needed_frames(&self) -> u32 {
        self.choices.last().map_or(0, |choice| choice.frames).max(self.frame + 1)
    }

    /// Ends the current call.
    #[inline(always)]
    pub(super) fn finish(&mut self) -> Result<Outcome, LimitError> {
        let Frame { callee, step, parent, start, first, memo, .. } =
            self.frames[self.frame as usize];
        self.meter.spend(1)?;
        if self.frame == 0 {
            return Ok(Outcome::Finished);
        } else if self.position < self.frontier {
            if !self.is_awaited()? {
                return Ok(Outcome::Failed);
            }
            self.note_closed(callee);
        }
        if step.is_some_and(|step| self.machine.instruction(step).is_wary) && !self.may_return()? {
            return Ok(Outcome::Failed);
        }
        if !self.close(callee, start, first)? {
            return Ok(Outcome::Failed);
        }
        let Some(step) = step else { return self.finish_task(first) };
        if let Some(rule) = self.machine[callee].stands_for
            && self.may_match_again()
        {
            self.suspects.push(rule);
            if self.suspects.len() == MOST_SUSPECTS {
                return Ok(Outcome::Finished);
            }
        }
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

    /// Whether a choice has been left within the current call.
    fn may_match_again(&self) -> bool {
        self.choices.last().map_or(self.has_cut, |choice| choice.frames > self.frame)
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
    pub(super) fn return_to(&mut self, mut step: Id<Move>) -> Result<Outcome, LimitError> {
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
    pub(super) fn close(
        &mut self,
        callee: Id<Callee>,
        start: u32,
        first: u32,
    ) -> Result<bool, LimitError> {
        match self.machine[callee] {
            Callee { shown: Some(rule), .. } => {
                self.log.enclose(first, rule, start..self.position, self.meter).map(|()| true)
            }
            Callee { filter: Some(_), .. } => Ok(self.filter(callee, start)? == Some(true)),
            _ => Ok(true),
        }
    }
}
