//! The inner loop of a descent, for the time when nothing has to be remembered.
//!
//! It keeps the position and the frame in registers, and hands all that is rare back to its caller.
//!
//! Invariant: it runs only past the frontier, and in frames that have no filter.

use super::{Choice, Descent, Frame, Next, Outcome, STEPS_PER_CALL};
use crate::limits::LimitError;
use crate::tree::machine::{Action, State};

impl Descent<'_> {
    /// Goes on from `state`, for at most about as many calls and choices as the window has.
    #[inline(never)]
    pub(super) fn run(&mut self, mut state: State) -> Result<Outcome, LimitError> {
        debug_assert!(!self.is_watched(), "nothing has to be remembered");
        let (machine, meter, bytes) = (&*self.machine, &mut *self.meter, self.input.bytes);
        let (frames, choices, log) = (&mut self.frames, &mut self.choices, &mut self.log);
        let (mut position, mut frame) = (self.position, self.frame);
        let mut pinned = choices.last().map_or(0, |choice| choice.frames);
        let (mut fuel, mut returns) = (self.window, 0);
        let outcome = 'run: loop {
            let (mut step, width) = match machine.follow(&mut state, bytes, &mut position) {
                Some(step) => (step, 1),
                None => {
                    let symbol = self.input.at(position);
                    let Some(step) = machine.known_moves(state, symbol.key) else { break None };
                    (step, u32::from(symbol.width))
                }
            };
            let mut instruction = machine.instruction(step);
            if instruction.is_choice && instruction.lookahead.is_some() {
                step = machine.first_unrefuted(step, &self.input, position);
                instruction = machine.instruction(step);
            }
            if instruction.is_choice {
                let (start, is_rare) = (position, fuel == 0 || instruction.scout.is_some());
                if is_rare || matches!(instruction.action, Action::Other) {
                    break Some(Outcome::Attempt(step));
                } else if let Action::Read(next) = instruction.action {
                    // One choice serves a whole run of symbols that have these same moves.
                    position += machine.repeats(next, step, &bytes[start as usize + 1..]);
                }
                (pinned, fuel) = (pinned.max(frame + 1), fuel - 1);
                let next = Next::Move(step.next(), start);
                let choice = Choice { next, position, frame, frames: pinned, log: log.len() };
                meter.push(choices, choice)?;
            }
            match instruction.action {
                Action::Read(next) => (state, position) = (next, position + width),
                Action::Chain(next, chain) => {
                    log.enclose_symbol(&machine.chains[chain].0, position, meter)?;
                    (state, position) = (next, position + 1);
                }
                Action::Call(call) => {
                    let entered = Frame::new(call.callee, Some(step), frame, position, log.len());
                    let entered = Frame { is_plain: call.returns_plainly, ..entered };
                    (state, frame) = (call.start, pinned.max(frame + 1));
                    match frames.get_mut(frame as usize) {
                        Some(free) => *free = entered,
                        None => meter.push(frames, entered)?,
                    }
                    let Some(less) = fuel.checked_sub(1) else { break Some(Outcome::Moved(state)) };
                    fuel = less;
                }
                Action::Return => loop {
                    let Frame { step, parent, start, first, is_plain, .. } = frames[frame as usize];
                    let call = match step.map(|step| &machine.instruction(step).action) {
                        Some(Action::Call(call)) if is_plain => call,
                        _ => break 'run Some(Outcome::Ended),
                    };
                    if let Some(rule) = call.shown {
                        log.enclose(first, rule, start..position, meter)?;
                    }
                    (frame, returns) = (parent, returns + 1);
                    // After a tail call, whether the next symbol can follow is left for the caller to see.
                    if !call.is_tail {
                        state = if start == position { call.next_if_empty } else { call.next };
                        break;
                    }
                },
                Action::Stop => break Some(Outcome::Failed),
                Action::Other => break Some(Outcome::Attempt(step)),
            }
        };
        (self.position, self.frame) = (position, frame);
        self.meter.spend(STEPS_PER_CALL * (self.window - fuel) + returns)?;
        outcome.map_or_else(|| self.moves(state, position).map(Outcome::Attempt), Ok)
    }
}
