//! Two ways to see at once that a move behind the frontier cannot lead to a new tree.
//!
//! A chain of tail calls ends only where the caller above it can go on, as in Leo's refinement of
//! Earley's method. And an operator that an operand could have taken is not offered to the operands
//! around it, since all that follows from it has been tried.
//!
//! Invariant: no memo, and no call that shares its match, loses a match to either.

use super::{Descent, Frame};
use crate::limits::LimitError;
use crate::tree::arena::Id;
use crate::tree::lower::{Effect, Level};
use crate::tree::machine::{Callee, Move};

/// Operands that have just ended, with no call since.
#[derive(Clone, Copy, Debug)]
pub(super) struct Closed {
    position: u32,
    /// The loosest operators that any of them could have taken.
    reach: Level,
}

impl Descent<'_> {
    /// False only if no one could go on, were the current call to end here.
    #[inline(never)]
    pub(super) fn is_awaited(&mut self) -> Result<bool, LimitError> {
        let mut known = self.frame;
        while self.frames[known as usize].top == 0
            && let Some(caller) = self.tail_caller(known)
        {
            known = caller;
        }
        let top = Some(self.frames[known as usize].top).filter(|&top| top != 0).unwrap_or(known);
        let mut below = self.frame;
        while below != known {
            let frame = &mut self.frames[below as usize];
            (frame.top, below) = (top, frame.parent);
        }
        match self.only_step(top) {
            Some(step) if top != self.frame => {
                self.is_useful(step, self.frames[top as usize].start, self.position)
            }
            _ => Ok(true),
        }
    }

    /// The frame that must end whenever this one does, if the match has no other use.
    fn tail_caller(&self, frame: u32) -> Option<u32> {
        let after = self.machine.after_call(self.only_step(frame)?, false);
        let parent = self.frames[frame as usize].parent;
        (parent != 0 && self.machine[self.frames[parent as usize].callee].end == after)
            .then_some(parent)
    }

    /// The move that made a frame, if the frame's further matches are for that move alone.
    fn only_step(&self, frame: u32) -> Option<Id<Move>> {
        let Frame { callee, step, memo, has_matched, .. } = self.frames[frame as usize];
        step.filter(|step| {
            memo.is_none() && (has_matched || !self.machine.calls(step.next(), callee))
        })
    }

    /// Notes that a call of `callee` has ended here.
    #[inline(never)]
    pub(super) fn note_closed(&mut self, callee: Id<Callee>) {
        let position = self.position;
        if self.machine[callee].filter.is_some() {
            // The filter might not have passed a longer operand.
            self.closed = None;
        } else if let Some(reach) = self.level(callee, &Effect::Scope)
            && !self.closed.is_some_and(|it| it.position == position && it.reach.admits(reach))
        {
            self.closed = Some(Closed { position, reach });
        }
    }

    /// Whether a call of `callee` is of an operator that an operand has had its chance to take.
    #[inline]
    pub(super) fn was_offered(&mut self, callee: Id<Callee>) -> bool {
        let closed = self.closed.take().filter(|closed| closed.position == self.position);
        closed.is_some_and(|closed| {
            self.level(callee, &Effect::Wrap).is_some_and(|level| closed.reach.admits(level))
        })
    }

    fn level(&self, callee: Id<Callee>, effect: &Effect) -> Option<Level> {
        let part = self.machine.plan.lowered.part(self.machine[callee].shown?);
        part.level.filter(|_| part.effect == *effect)
    }
}
