//! Dovetailing: turns for methods, with twice the steps in each round, and the time at which all must
//! stop.
//!
//! Invariant: turns are measured in steps, and the clock only ever stops a search. So a search that
//! ends in time ends the same way on every machine. With no deadline the clock is never read, since
//! some targets have none.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::limits::{Limit, LimitError};
use crate::meter::Meter;

/// The steps of a turn in the first round.
const FIRST_TURN: u64 = 20_000;
/// The clock is read once in this many steps.
const STEPS_PER_READING: u64 = 2_000;
/// This many simple comparisons in a loop count as one step.
pub(super) const TESTS_PER_STEP: usize = 8;

/// The steps or the time ran out.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spent;

/// The methods that have yet to end, each with the steps of its next turn. The first is next.
#[derive(Debug)]
pub(super) struct Schedule<M>(VecDeque<(M, u64)>);

impl<M> Schedule<M> {
    /// Each method comes with the number of turns that it takes as one.
    pub(super) fn new(methods: impl IntoIterator<Item = (M, u64)>) -> Schedule<M> {
        Schedule(methods.into_iter().map(|(method, share)| (method, share * FIRST_TURN)).collect())
    }

    pub(super) fn retain(&mut self, keeps: impl Fn(&M) -> bool) {
        self.0.retain(|(method, _)| keeps(method));
    }
}

/// A [`Meter`] that also heeds the clock, and shares its steps out in turns.
#[derive(Debug)]
pub(super) struct Budget {
    meter: Meter,
    next_reading: u64,
    deadline: Option<Instant>,
    /// Once this is set, the time is up.
    stop: Option<Arc<AtomicBool>>,
}

/// The end of a search that starts now and may take this long.
pub(super) fn deadline(time: Duration) -> Option<Instant> {
    if time == Duration::MAX { None } else { Instant::now().checked_add(time) }
}

impl Budget {
    pub(super) fn new(meter: Meter, deadline: Option<Instant>) -> Budget {
        Budget { meter, next_reading: 0, deadline, stop: None }
    }

    pub(super) fn stop_on(self, flag: &Option<Arc<AtomicBool>>) -> Budget {
        Budget { stop: flag.clone(), ..self }
    }

    /// Whether the deadline is at least this far off.
    pub(super) fn has_time(&self, time: Duration) -> bool {
        self.stop.as_ref().is_none_or(|flag| !flag.load(Ordering::Relaxed))
            && self.deadline.is_none_or(|deadline| deadline.duration_since(Instant::now()) > time)
    }

    /// The time, if there is a deadline.
    pub(super) fn now(&self) -> Option<Instant> {
        self.deadline.map(|_| Instant::now())
    }

    pub(super) fn left(&self) -> u64 {
        self.meter.left()
    }

    /// Counts steps that have been taken, and fails if no more may be.
    #[inline]
    pub(super) fn spend(&mut self, steps: impl TryInto<u64>) -> Result<(), Spent> {
        self.meter.count(steps);
        if self.meter.work() >= self.next_reading {
            self.next_reading = self.meter.work().saturating_add(STEPS_PER_READING);
            if !self.has_time(Duration::ZERO) {
                self.meter.stop();
            }
        }
        self.meter.check().map_err(|_| Spent)
    }

    /// Counts steps that are about to be taken, unless there are not so many left.
    pub(super) fn reserve(&mut self, steps: u64) -> Result<(), Spent> {
        self.spend(steps.min(self.left().saturating_add(1)))
    }

    /// Runs a task that may take only some of the steps. It gives `None` if it runs out of those.
    pub(super) fn within<T>(
        &mut self,
        steps: u64,
        task: impl FnOnce(&mut Budget) -> Result<T, Spent>,
    ) -> Result<Option<T>, Spent> {
        let mut share = Budget::new(self.meter.share(steps), self.deadline).stop_on(&self.stop);
        let result = task(&mut share);
        let spent = self.spend(share.meter.work());
        // An answer is good however late it comes.
        result.map(Some).or(spent.map(|()| None))
    }

    /// Gives the methods their turns until one ends, which then has no more. It gives `None` if there
    /// is no method left, or no step or time.
    pub(super) fn take_turns<M: Copy, T>(
        &mut self,
        Schedule(turns): &mut Schedule<M>,
        mut turn: impl FnMut(M, &mut Budget) -> Result<T, Spent>,
    ) -> Option<T> {
        loop {
            let (method, steps) = turns.pop_front()?;
            match self.within(steps, |budget| turn(method, budget)).ok()? {
                None => turns.push_back((method, steps.saturating_mul(2))),
                outcome => return outcome,
            }
        }
    }

    /// The error of the limit on work, if it is the steps that have run out and not the time.
    pub(super) fn exceeded(&self) -> Option<LimitError> {
        let limits = self.meter.limits();
        (self.left() == 0 && self.has_time(Duration::ZERO)).then(|| limits.exceeded(Limit::Work))
    }
}
