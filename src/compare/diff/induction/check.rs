//! The check of one claim: the inner rule, run through the derivatives of the marked outer rule.
//!
//! This is Earley's algorithm, with derivatives in place of positions. A *call* is a part and the
//! state in which it starts, and finds every state in which the part can end. Calls are shared, so
//! recursion on either side ends as soon as the states repeat.
//!
//! Invariant, when no item is waiting: for each call and each member of its part, some sentential
//! form stands for that member, and leads from the start of the call to one of its ends. A marker in
//! the form stands for a piece of the member, by an assumed claim.
//!
//! A claim can also *widen* a part: the call is made on the claim's outer rule instead. Within that
//! call nothing is assumed, since the outer rule's derivation of a piece may be the larger one.
//!
//! Soundness: the check passes if every end of the first call is nullable. Then each member of the
//! inner rule has a form in the marked outer rule, and by the invariant of [`Forms`] it is in the
//! plain one. Two liberties err on the safe side: a recursive intersection is taken for one of its
//! operands, which has more members, and a derivative that cannot be taken fails the check.
//!
//! [`Forms`]: crate::compare::diff::forms::Forms

use hashbrown::{HashMap, HashSet};

use super::guess::Fit;
use super::{Claim, Prover};
use crate::compare::diff::bisimulation::Combinator;
use crate::compare::diff::budget::{Budget, Spent, TESTS_PER_STEP};
use crate::compare::diff::joint::PartId;
use crate::engine::graph::NodeId;
use crate::numbering::Numbering;

/// The steps that an item is counted as.
const STEPS_PER_ITEM: u64 = 4;

/// The use of a claim to step over its inner rule, in some state.
type Shortcut = (Claim, NodeId);

/// One way to go about a check.
#[derive(Clone, Copy)]
pub(super) struct Tactic {
    /// The layer of the outer rule.
    layer: usize,
    /// How well a claim must fit to be assumed.
    least: Fit,
    /// Whether to widen a rule that has no shortcut. This copes with white space that belongs to a
    /// rule in one grammar, and to its users in the other.
    widens: bool,
}

impl Tactic {
    /// From the cheapest to the most daring.
    pub(super) fn all(layers: usize) -> impl Iterator<Item = Tactic> {
        let deepest = layers - 1;
        let shallow = (0..deepest).map(|layer| Tactic { layer, least: Fit::Tight, widens: false });
        shallow.chain([false, true].map(|widens| Tactic {
            layer: deepest,
            least: Fit::Loose,
            widens,
        }))
    }
}

/// What a call runs through.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct CallTarget {
    part: PartId,
    /// False within a call that widens.
    may_assume: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct CheckItem {
    call: usize,
    progress: Dot,
    state: NodeId,
}

/// How much of its part a call has read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Dot {
    /// This many operands, or rounds of a repetition.
    Count(u32),
    /// Enough of a regular intersection or a complement to leave this derivative.
    Derivative(NodeId),
}

/// How an item was first reached.
#[derive(Clone, Copy, Default)]
struct Provenance {
    /// The item before it in its call or, for the first, the item that made the call.
    before: Option<usize>,
    /// The last item of the call that lies between the two.
    callee: Option<usize>,
    shortcut: Option<Shortcut>,
}

struct PartCall {
    subject: CallTarget,
    /// The items that have made this call, each with the progress that it makes by it.
    callers: Vec<(usize, Dot)>,
    /// The items in which the call ends.
    ends: Vec<usize>,
}

struct ClaimCheck<'r, 'a> {
    prover: &'r mut Prover<'a>,
    budget: &'r mut Budget,
    tactic: Tactic,
    banned: &'r HashSet<Shortcut>,
    /// The items are also the work list.
    items: Numbering<CheckItem>,
    causes: Vec<Provenance>,
    calls: Vec<PartCall>,
    call_numbers: HashMap<(CallTarget, NodeId), usize>,
    ends: HashSet<(usize, NodeId)>,
    assumed: Numbering<Claim>,
}

impl Prover<'_> {
    /// The claims that are assumed, if the check passes.
    pub(super) fn check(
        &mut self,
        claim: Claim,
        tactic: Tactic,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Claim>>, Spent> {
        let start = self.layers[tactic.layer][self.joint.rule(claim.outer)];
        let mut banned = HashSet::new();
        loop {
            let mut run = ClaimCheck {
                prover: self,
                budget,
                tactic,
                banned: &banned,
                items: Numbering::default(),
                causes: Vec::new(),
                calls: Vec::new(),
                call_numbers: HashMap::new(),
                ends: HashSet::new(),
                assumed: Numbering::default(),
            };
            run.open(
                CallTarget { part: claim.inner, may_assume: true },
                start,
                Provenance::default(),
            );
            let Some(failure) = run.first_failure()? else {
                return Ok(Some(run.assumed.into_keys()));
            };
            // A shortcut loses the forms that spell its rule out, so it may be what went wrong.
            let Some(suspect) = run.last_shortcut(failure) else { return Ok(None) };
            banned.insert(suspect);
        }
    }
}

impl ClaimCheck<'_, '_> {
    /// An item from which the outer rule cannot go on, or at which it cannot end.
    fn first_failure(&mut self) -> Result<Option<usize>, Spent> {
        let mut index = 0;
        while let Some(&item) = self.items.get(index) {
            // The derivative of an intersection may be empty without showing it.
            let is_live = matches!(item.progress, Dot::Count(_));
            if is_live && item.state == NodeId::NULL {
                return Ok(Some(index));
            }
            if self.expand(index, item)? && self.ends.insert((item.call, item.state)) {
                if item.call == 0 && !self.prover.forms.graph[item.state].nullable {
                    return Ok(Some(index));
                }
                self.calls[item.call].ends.push(index);
                for caller in self.calls[item.call].callers.clone() {
                    self.resume(caller, index)?;
                }
            }
            index += 1;
        }
        Ok(None)
    }

    /// Adds all that follows from an item within its call, and says whether the call may end there.
    fn expand(&mut self, index: usize, item: CheckItem) -> Result<bool, Spent> {
        let joint = self.prover.joint;
        let part = &joint[self.calls[item.call].subject.part];
        let count = match item.progress {
            Dot::Count(count) => count,
            Dot::Derivative(rest) => return self.expand_derivative(index, rest),
        };
        let next = Dot::Count(count.saturating_add(1));
        match part.operator {
            Combinator::Eps => return Ok(true),
            Combinator::Cat => match part.children.get(count as usize) {
                Some(&child) => self.enter(index, child, next)?,
                None => return Ok(true),
            },
            Combinator::Repeat { min, max } => {
                if max.is_none_or(|max| count < max) {
                    // With no upper bound, all counts from the lower one on are alike.
                    let next = if max.is_none() && count == min { item.progress } else { next };
                    self.enter(index, part.children[0], next)?;
                }
                return Ok(count >= min);
            }
            _ if count > 0 => return Ok(true),
            Combinator::Set(set) => {
                self.budget.spend(self.prover.forms.class_count() / TESTS_PER_STEP)?;
                for class in Vec::from_iter(self.prover.forms.classes(set)) {
                    self.read(index, class, next, None)?;
                }
            }
            Combinator::Alt => {
                part.children.iter().try_for_each(|&child| self.enter(index, child, next))?;
            }
            Combinator::And | Combinator::Not => {
                let recursive = part.children.iter().find(|&&child| joint[child].is_recursive);
                let operand = recursive.expect("only a recursive intersection has a count");
                self.enter(index, *operand, next)?;
            }
        }
        Ok(false)
    }

    fn expand_derivative(&mut self, index: usize, rest: NodeId) -> Result<bool, Spent> {
        for class in 0..self.prover.forms.class_count() {
            // To leave a derivative out would be to leave members out.
            let derived = self.prover.forms.derive(rest, class, self.budget)?.ok_or(Spent)?;
            if derived != NodeId::NULL {
                self.read(index, class, Dot::Derivative(derived), None)?;
            }
        }
        Ok(self.prover.forms.graph[rest].nullable)
    }

    /// Goes on from an item through an operand: by a shortcut if there is one, or else by a call.
    fn enter(&mut self, index: usize, child: PartId, next: Dot) -> Result<(), Spent> {
        self.budget.spend(STEPS_PER_ITEM)?;
        let CheckItem { call, state, .. } = self.items.keys()[index];
        let Prover { joint, forms, guesses, dropped, .. } = &mut *self.prover;
        if !joint[child].is_productive {
            return Ok(());
        }
        let mut subject = CallTarget { part: child, ..self.calls[call].subject };
        let is_allowed = |claim: Claim| {
            (subject.may_assume || claim.inner == claim.outer)
                && !dropped.contains(&claim)
                && !self.banned.contains(&(claim, state))
        };
        let Tactic { least, widens, .. } = self.tactic;
        if let Some(claim) = guesses.best(child, state, least, &is_allowed, forms, self.budget)? {
            if claim.inner != claim.outer {
                self.assumed.number(claim);
            }
            let marker = forms.marker(joint.rule(claim.outer));
            return self.read(index, marker, next, Some((claim, state)));
        }
        let mut cause = Provenance { before: Some(index), ..Provenance::default() };
        if widens && let Some(claim) = guesses.wider(child, &is_allowed, forms, self.budget)? {
            self.assumed.number(claim);
            subject = CallTarget { part: claim.outer, may_assume: false };
            cause.shortcut = Some((claim, state));
        }
        let call = self.open(subject, state, cause);
        self.calls[call].callers.push((index, next));
        let ends = self.calls[call].ends.clone();
        ends.into_iter().try_for_each(|end| self.resume((index, next), end))
    }

    /// The number of a call, which is started if it is new.
    fn open(&mut self, subject: CallTarget, state: NodeId, cause: Provenance) -> usize {
        let call = *self.call_numbers.entry((subject, state)).or_insert(self.calls.len());
        if call == self.calls.len() {
            self.calls.push(PartCall { subject, callers: Vec::new(), ends: Vec::new() });
            let (Prover { joint, forms, .. }, part) = (&*self.prover, subject.part);
            let progress = match joint[part].operator {
                Combinator::And if joint[part].is_recursive => Dot::Count(0),
                Combinator::And | Combinator::Not => Dot::Derivative(forms.plain(joint.rule(part))),
                _ => Dot::Count(0),
            };
            self.add(CheckItem { call, progress, state }, cause);
        }
        call
    }

    /// Goes on from an item by one symbol.
    fn read(
        &mut self,
        index: usize,
        symbol: usize,
        progress: Dot,
        shortcut: Option<Shortcut>,
    ) -> Result<(), Spent> {
        let CheckItem { call, state, .. } = self.items.keys()[index];
        let state = self.prover.forms.derive(state, symbol, self.budget)?.unwrap_or(NodeId::NULL);
        let cause = Provenance { before: Some(index), callee: None, shortcut };
        self.add(CheckItem { call, progress, state }, cause);
        self.budget.spend(STEPS_PER_ITEM)
    }

    /// Goes on from a caller, in the state in which its call has ended.
    fn resume(&mut self, (caller, progress): (usize, Dot), end: usize) -> Result<(), Spent> {
        let items = self.items.keys();
        let item = CheckItem { call: items[caller].call, progress, state: items[end].state };
        self.add(item, Provenance { before: Some(caller), callee: Some(end), shortcut: None });
        self.budget.spend(STEPS_PER_ITEM)
    }

    fn add(&mut self, item: CheckItem, cause: Provenance) {
        if self.items.number(item) == self.causes.len() {
            self.causes.push(cause);
        }
    }

    /// The last shortcut that was taken on the way to an item.
    fn last_shortcut(&self, index: usize) -> Option<Shortcut> {
        let (mut seen, mut pending) = (HashSet::new(), vec![index]);
        while let Some(index) = pending.pop() {
            let Provenance { before, callee, shortcut } = self.causes[index];
            if shortcut.is_some() {
                return shortcut;
            } else if seen.insert(index) {
                pending.extend(before.into_iter().chain(callee));
            }
        }
        None
    }
}
