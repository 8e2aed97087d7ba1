//! The places that a descent can go back to, and what it learns when it does.
//!
//! Invariant: the frontier moves only once the allowance for waste is used up, so the work that is
//! repeated for want of memos is linear.

use super::memo::{Found, Memo};
use super::{Descent, Outcome, STEPS_PER_CALL};
use crate::limits::LimitError;
use crate::tree::arena::Id;
use crate::tree::machine::Move;

/// For each symbol of progress, going back may waste this many symbols and nodes before anything is
/// remembered. A step that is remembered costs about ten plain ones, and a symbol takes about three.
const WASTE_PER_SYMBOL: usize = 32;
/// What can be saved up for one bad stretch is this many times the window of choices.
const WASTE_PER_CHOICE: usize = 4;

/// A place to go back to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub next: Next,
    pub position: u32,
    pub frame: u32,
    /// The numbers of frames and of records that it, or a choice before it, needs.
    pub frames: u32,
    pub log: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Next {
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

impl Descent<'_> {
    #[inline(always)]
    pub(super) fn choose(&mut self, next: Next) -> Result<(), LimitError> {
        self.choose_at(next, self.log.len())
    }

    #[inline(always)]
    pub(super) fn choose_at(&mut self, next: Next, log: u32) -> Result<(), LimitError> {
        let (position, frame, frames) = (self.position, self.frame, self.needed_frames());
        self.meter.push(&mut self.choices, Choice { next, position, frame, frames, log })
    }

    /// Goes back to a choice that has just been taken off the stack.
    #[inline(never)]
    pub(super) fn back_up(&mut self, choice: Choice) -> Result<Outcome, LimitError> {
        self.meter.spend(STEPS_PER_CALL)?;
        let progress = self.position.saturating_sub(self.furthest) as usize;
        let reached = std::mem::replace(&mut self.position, choice.position);
        let earned = self.allowance.saturating_add(progress.saturating_mul(WASTE_PER_SYMBOL));
        self.allowance = earned.min(WASTE_PER_CHOICE * self.window);
        (self.furthest, self.frame, self.closed) = (self.furthest.max(reached), choice.frame, None);
        let symbols = reached.saturating_sub(choice.position);
        let waste = symbols.saturating_add(self.log.unkept(choice.log)).saturating_add(1);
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
                self.waste(waste);
                self.note_vain_return();
                self.log.rewind(choice.log, self.meter)?;
                self.return_to(step)
            }
            Next::Move(step, start) => {
                self.waste(waste);
                self.note_vain_return();
                if start < choice.position {
                    self.choices.push(Choice { position: choice.position - 1, ..choice });
                } else {
                    let failed = step.previous();
                    if self.machine.learn(failed, &self.input, start, waste, self.meter)? {
                        self.machine.note_far_failure(failed, self.furthest - start, *self.config);
                    }
                }
                if self.is_in_task() {
                    self.group.next_rank();
                }
                self.log.rewind(choice.log, self.meter)?;
                Ok(Outcome::Attempt(step))
            }
        }
    }

    /// Counts symbols and nodes that have been in vain, and moves the frontier if they are too many.
    fn waste(&mut self, amount: u32) {
        match self.allowance.checked_sub(amount as usize) {
            Some(left) => self.allowance = left,
            None => (self.allowance, self.frontier) = (0, self.furthest.saturating_add(1)),
        }
    }
}
