//! Sees at once that an operator behind the frontier cannot lead to a new tree.
//!
//! An operator that an operand could have taken is not offered to the operands around it, since all
//! that follows from it has been tried.
//!
//! Invariant: no memo, and no call that shares its match, loses a match to this.

use super::Descent;
use crate::tree::arena::Id;
use crate::tree::lower::{Effect, Level};
use crate::tree::machine::Callee;

/// Operands that have just ended, with no call since.
#[derive(Clone, Copy, Debug)]
pub(super) struct Closed {
    position: u32,
    /// The loosest operators that any of them could have taken.
    reach: Level,
}

impl Descent<'_> {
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

    /// Whether `operator` ends with an operand that takes every operator of `scope`, as `^` does in
    /// its own right operand. Nothing is then left for the scope to do.
    pub(super) fn exhausts(&self, operator: Id<Callee>, scope: Id<Callee>) -> bool {
        let lowered = &self.machine.plan.lowered;
        let operand = self.machine[operator].shown.and_then(|rule| lowered.part(rule).operand);
        operand.is_some_and(|reach| {
            self.level(scope, &Effect::Scope).is_some_and(|it| reach.admits(it))
        })
    }

    fn level(&self, callee: Id<Callee>, effect: &Effect) -> Option<Level> {
        let part = self.machine.plan.lowered.part(self.machine[callee].shown?);
        part.level.filter(|_| part.effect == *effect)
    }
}
