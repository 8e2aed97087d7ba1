//! Matches a call that a descent cannot: one that is left-recursive, or an `&` of recursive operands.
//!
//! This is Earley's method at one origin. The callee and those like it that it calls there are the
//! *members*. The descent runs the body of each to exhaustion, and a call of a member at the origin
//! does not descend but waits. The matches are then settled from the shortest to the longest, the
//! preferred one for each member and end, and each lets its waiters grow.
//!
//! Invariant: a group is over before its caller goes on, so groups nest as calls do.

use std::cmp::{Ordering, Reverse};
use std::collections::BTreeMap;

use super::memo::{Found, Memo};
use super::order::{Derivation, Derivations, Rest};
use super::{Choice, Descent, Frame, Next, Outcome};
use crate::limits::LimitError;
use crate::tree::arena::{Arena, Id, LOOKUP};
use crate::tree::log::Slice;
use crate::tree::machine::{Callee, Move};

#[derive(Debug, Default)]
pub(super) struct Group {
    /// The move that called the first member, whose matches are what the group is for.
    step: Option<Id<Move>>,
    origin: u32,
    /// Whether those are to be put in order.
    is_exact: bool,
    /// Whether they are to be kept for other callers.
    is_shared: bool,
    /// Whether the first member is a flat list of operators.
    is_sequence: bool,
    /// Whether the group is within a rule that could not be matched as such a list.
    avoids_sequences: bool,
    members: Vec<Member>,
    waiters: Arena<Waiter>,
    derivations: Derivations,
    /// The best match so far for each end and member. Of one end, parts come before wholes.
    pending: BTreeMap<(u32, u32, Reverse<u32>), Derivation>,
    /// Matches of an `&` whose other operands have not all been settled at the same end.
    undecided: Vec<Derivation>,
    tasks: Vec<Task>,
    /// The start of the matches that the running task finds.
    running: Option<Derivation>,
    ranks: u32,
    found: u32,
    results: Vec<Id<Derivation>>,
}

#[derive(Clone, Copy, Debug)]
struct Member {
    callee: Id<Callee>,
    waiters: Option<Id<Waiter>>,
    /// Its longest match so far.
    settled: Option<Id<Derivation>>,
}

/// A member that has called another at the origin.
#[derive(Clone, Copy, Debug)]
struct Waiter {
    member: u32,
    step: Id<Move>,
    rank: u32,
    /// The nodes that it has made before the call, which are all empty.
    nodes: Slice,
    /// If it waits for the rest of its own body, the empty match that came before that.
    after: Option<Id<Derivation>>,
    next: Option<Id<Waiter>>,
}

#[derive(Clone, Copy, Debug)]
enum Task {
    Start(u32),
    Grow(Id<Waiter>, Id<Derivation>),
}

impl Group {
    /// Notes that the running task has gone on to a later move.
    pub(super) fn next_rank(&mut self) {
        if let Some(running) = self.running.as_mut().filter(|running| running.child.is_none()) {
            self.ranks += 1;
            running.rank = self.ranks;
        }
    }
}

impl Descent<'_> {
    /// The innermost group.
    #[inline]
    pub(super) fn group(&mut self) -> &mut Group {
        &mut self.groups[self.open_groups - 1]
    }

    /// Whether the current frame is that of a task.
    #[inline]
    pub(super) fn is_in_task(&self) -> bool {
        self.frame > 0 && self.frames[self.frame as usize].step.is_none()
    }

    pub(super) fn call_group(
        &mut self,
        mut callee: Id<Callee>,
        step: Id<Move>,
    ) -> Result<Outcome, LimitError> {
        let (origin, frame) = (self.position, self.frames[self.frame as usize]);
        let mut is_exact =
            self.exact.is_all || self.exact.calls.contains(&(callee.index() as u32, origin));
        let mut avoids_sequences = self.open_groups > 0 && self.group().avoids_sequences;
        let mut is_sequence = false;
        if let Some(sequence) = self.machine[callee].sequence {
            (is_exact, avoids_sequences) =
                (is_exact || avoids_sequences, is_exact || avoids_sequences);
            if !is_exact {
                (callee, is_sequence) = (self.machine.callee(sequence, self.meter)?, true);
            }
        }
        if !is_sequence && self.is_in_task() && frame.start == origin {
            self.group().next_rank();
            let Derivation { member, rank, .. } = self.group().running.expect("a task is running");
            let nodes = self.log.keep(frame.first);
            self.wait(callee, Waiter { member, step, rank, nodes, after: None, next: None })?;
            self.group().next_rank();
            return Ok(Outcome::Failed);
        }
        let is_shared = origin < self.frontier;
        if is_shared && let Some(memo) = self.memos.find(callee, origin) {
            return self.replay(step, self.memos[memo].first, self.log.len());
        }
        if self.open_groups == self.groups.len() {
            self.meter.push(&mut self.groups, Group::default())?;
        }
        self.open_groups += 1;
        let group = &mut self.groups[self.open_groups - 1];
        group.members.clear();
        group.waiters.clear();
        group.derivations.clear(self.meter);
        (group.step, group.origin, group.ranks, group.found) = (Some(step), origin, 0, 0);
        (group.is_exact, group.is_shared) = (is_exact, is_shared);
        (group.is_sequence, group.avoids_sequences) = (is_sequence, avoids_sequences);
        self.member(callee)?;
        self.choose(Next::Group)?;
        Ok(Outcome::Failed)
    }

    /// Starts the next task of the innermost group, which `choice` stands for, or else ends the group.
    pub(super) fn resume_group(&mut self, choice: Choice) -> Result<Outcome, LimitError> {
        loop {
            self.meter.spend(LOOKUP)?;
            self.log.trim(choice.log);
            if let Some(task) = self.group().tasks.pop() {
                self.choices.push(choice);
                match self.start_task(task)? {
                    Outcome::Failed => _ = self.choices.pop(),
                    outcome => return Ok(outcome),
                }
            } else if let Some((_, derivation)) = self.group().pending.pop_first() {
                self.settle(derivation)?;
            } else {
                return self.end_group(choice.log);
            }
        }
    }

    /// Offers the match that the running task has found, whose nodes start at `first`.
    pub(super) fn finish_task(&mut self, first: u32) -> Result<Outcome, LimitError> {
        let (end, group) = (self.position, self.group());
        let running = group.running.expect("a task is running");
        group.found += 1;
        let rest = Rest::Found(group.found);
        self.offer(Derivation { end, rest, ..running }, Some(first));
        self.meter.check().map(|()| Outcome::Failed)
    }

    /// The position of a callee among the members, which it joins if it is new.
    fn member(&mut self, callee: Id<Callee>) -> Result<u32, LimitError> {
        let group = &mut self.groups[self.open_groups - 1];
        self.meter.spend(group.members.len())?;
        if let Some(known) = group.members.iter().position(|member| member.callee == callee) {
            return Ok(known as u32);
        }
        let member = group.members.len() as u32;
        self.meter.push(&mut group.members, Member { callee, waiters: None, settled: None })?;
        self.meter.push(&mut group.tasks, Task::Start(member))?;
        Ok(member)
    }

    fn wait(&mut self, callee: Id<Callee>, waiter: Waiter) -> Result<(), LimitError> {
        let member = self.member(callee)?;
        let group = &mut self.groups[self.open_groups - 1];
        let Member { waiters, settled, .. } = &mut group.members[member as usize];
        let waiter = group.waiters.push(Waiter { next: *waiters, ..waiter }, self.meter)?;
        *waiters = Some(waiter);
        settled.map_or(Ok(()), |empty| self.meter.push(&mut group.tasks, Task::Grow(waiter, empty)))
    }

    /// Sets the descent to work on a task. It fails at once if the task has been done without it.
    fn start_task(&mut self, task: Task) -> Result<Outcome, LimitError> {
        let group = &mut self.groups[self.open_groups - 1];
        let origin = group.origin;
        let (waiter, child) = match task {
            Task::Grow(waiter, child) => (group.waiters[waiter], child),
            Task::Start(member) => {
                let (end, nodes, rest) = (origin, Slice::default(), Rest::Found(0));
                let running = Derivation {
                    member,
                    end,
                    nodes,
                    rank: 0,
                    child: None,
                    rest,
                    is_doubtful: false,
                };
                let callee = group.members[member as usize].callee;
                for index in 0..self.machine[callee].conditions.len() {
                    let condition =
                        self.machine.callee(self.machine[callee].conditions[index], self.meter)?;
                    self.member(condition)?;
                }
                self.run_task(running, self.log.len())?;
                self.group().next_rank();
                return Ok(Outcome::Moved(self.machine[callee].start));
            }
        };
        let Derivation { end, nodes, is_doubtful, .. } = group.derivations.all[child];
        let Waiter { member, rank, .. } = waiter;
        let (child, rest) = match waiter.after {
            Some(empty) => (Some(empty), Rest::Member(child)),
            None => (Some(child), Rest::Found(0)),
        };
        let grown = Derivation { member, end, nodes, rank, child, rest, is_doubtful };
        let callee = group.members[member as usize].callee;
        let state = self.machine.after_call(waiter.step, end == origin);
        let first = self.log.begin([waiter.nodes, nodes], self.meter)?;
        if state == self.machine[callee].end {
            self.position = end;
            if self.close(callee, origin, first)? {
                self.offer(grown, Some(first));
            }
        } else if end == origin {
            let (step, nodes) =
                (self.machine.call_rest(callee, state, self.meter)?, self.log.keep(first));
            self.wait(
                self.machine.called_by(step),
                Waiter { step, nodes, after: child, ..waiter },
            )?;
        } else {
            self.run_task(grown, first)?;
            // Groups at many origins can grow from one position, and then share what they find there.
            return Ok(match end < self.frontier {
                true => Outcome::Attempt(self.machine.call_rest(callee, state, self.meter)?),
                false => Outcome::Moved(state),
            });
        }
        Ok(Outcome::Failed)
    }

    fn run_task(&mut self, running: Derivation, first: u32) -> Result<(), LimitError> {
        self.position = running.end;
        if self.position < self.furthest {
            self.frontier = self.furthest.saturating_add(1);
        }
        let group = self.group();
        group.running = Some(running);
        let (callee, origin) = (group.members[running.member as usize].callee, group.origin);
        self.enter(Frame::new(callee, None, origin, first))
    }

    /// Keeps a match if it is the best so far. Its nodes are the log from `first` on, or are kept.
    fn offer(&mut self, mut new: Derivation, first: Option<u32>) {
        let group = &mut self.groups[self.open_groups - 1];
        let depth = self.machine[group.members[new.member as usize].callee].span_rank;
        let mut is_new = false;
        let best =
            group.pending.entry((new.end, depth, Reverse(new.member))).or_insert_with(|| {
                is_new = true;
                new
            });
        if !is_new {
            let (order, differs) = group.derivations.compare(new, *best, self.meter);
            best.is_doubtful |= new.is_doubtful || differs && group.is_sequence;
            new.is_doubtful = best.is_doubtful;
            if order != Ordering::Less {
                return;
            }
        }
        *best = Derivation { nodes: first.map_or(new.nodes, |first| self.log.keep(first)), ..new };
    }

    /// Takes a match as the preferred one of its member and end, and sets its waiters to grow.
    fn settle(&mut self, derivation: Derivation) -> Result<(), LimitError> {
        let Derivation { member, end, .. } = derivation;
        let Member { callee, waiters: mut next, settled } = self.group().members[member as usize];
        let is_decided = self.conditions_hold(callee, end)?;
        let group = &mut self.groups[self.open_groups - 1];
        group.undecided.retain(|undecided| undecided.end == end);
        if !is_decided {
            return self.meter.push(&mut group.undecided, derivation);
        } else if let Some(earlier) =
            settled.filter(|&earlier| group.derivations.all[earlier].end == end)
        {
            // Only on a cycle, or under `&`, can a better one come so late.
            let earlier = group.derivations.all[earlier];
            if group.derivations.compare(derivation, earlier, self.meter).0 != Ordering::Less
                || group.derivations.is_cyclic(derivation, self.meter)
            {
                return Ok(());
            }
            group.results.pop_if(|&mut last| member == 0 && group.derivations.all[last].end == end);
        }
        let id = group.derivations.all.push(derivation, self.meter)?;
        group.members[member as usize].settled = Some(id);
        let (origin, step, is_shared) =
            (group.origin, group.step.expect("a group has a caller"), group.is_shared);
        while let Some(undecided) = self.group().undecided.pop() {
            self.offer(undecided, None);
        }
        if member == 0 && (is_shared || self.is_useful(step, origin, end)?) {
            self.meter.push(&mut self.groups[self.open_groups - 1].results, id)?;
        }
        while let Some(waiter) = next {
            let Waiter { step, next: later, .. } = self.group().waiters[waiter];
            self.meter.spend(1)?;
            if self.is_useful(step, origin, end)? {
                self.meter
                    .push(&mut self.groups[self.open_groups - 1].tasks, Task::Grow(waiter, id))?;
            }
            next = later;
        }
        Ok(())
    }

    /// Whether each recursive operand of an `&`, after the first, has been settled at `end`.
    fn conditions_hold(&mut self, callee: Id<Callee>, end: u32) -> Result<bool, LimitError> {
        for index in 0..self.machine[callee].conditions.len() {
            let condition =
                self.machine.callee(self.machine[callee].conditions[index], self.meter)?;
            let (member, group) = (self.member(condition)?, self.group());
            let settled = group.members[member as usize].settled;
            if settled.is_none_or(|settled| group.derivations.all[settled].end != end) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Hands the matches of the first member to the caller, who left the log at this length.
    fn end_group(&mut self, length: u32) -> Result<Outcome, LimitError> {
        self.open_groups -= 1;
        let group = &mut self.groups[self.open_groups];
        let derivations = &mut group.derivations;
        if group.is_exact {
            group.results.sort_by(|&left, &right| {
                derivations.compare(derivations.all[left], derivations.all[right], self.meter).0
            });
        }
        let mut list = Memo::default();
        for Derivation { end, nodes, is_doubtful, .. } in
            group.results.drain(..).map(|it| derivations.all[it])
        {
            let found =
                Found { end, nodes, next: None, is_unordered: !group.is_exact, is_doubtful };
            self.memos.append(&mut list, found, self.meter)?;
        }
        group.undecided.clear();
        if group.is_shared {
            let (Ok(memo) | Err(memo)) =
                self.memos.find_or_add(group.members[0].callee, group.origin, self.meter)?;
            self.memos[memo] = list;
        }
        self.furthest = self.furthest.max(self.position);
        self.position = group.origin;
        let step = group.step.expect("a group has a caller");
        self.replay(step, list.first, length)
    }
}
