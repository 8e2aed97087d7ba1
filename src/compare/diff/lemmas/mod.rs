//! Proves an inclusion with lemmas on sentential forms, such as `e "+" e ⊆ e`, that it finds itself.
//!
//! A *goal* says that one form is included in another, which has only symbols of the outer grammar.
//! A step from [`steps`] reduces it to other goals, which may be ones already under test: this is a
//! cyclic proof (Brotherston and Simpson, 2011). Goals that no step bears out are dropped, until
//! those that are left bear each other out. Only small forms are taken apart, so that ends.
//!
//! Invariant: each goal that has been assumed is dropped, is waiting, or has a step that assumes no
//! dropped goal. Every cycle of assumptions either has a [`Decrease::Text`], or has a
//! [`Decrease::Derivation`] and no [`Decrease::Widening`].
//!
//! Soundness: suppose that none is waiting, and that a goal that stands has a counterexample: a
//! derivation from its inner form, of a text that the outer lacks. Its step turns that into a
//! counterexample of a goal that it assumes, and so on for ever. Measure each by the length of its
//! text, then by how much of that comes from symbols of the inner grammar alone, and then by the
//! size of its derivation. No assumption raises the first two, and only a widening raises the
//! third. So each turn round a cycle lowers the measure, which cannot go on for ever.

mod steps;
mod trials;

use hashbrown::{HashMap, HashSet};

use self::trials::Trials;
use super::Side;
use super::bnf::{Bnf, BnfSymbol, SententialForm};
use super::budget::{Budget, Spent};
use super::forms::Forms;
use super::joint::Joint;
use crate::limits::LimitError;

/// The greatest sizes of a goal that is taken apart, in the attempts of one turn. The first admits
/// `e "+" e ⊆ e`. A greater one proves more, but has many more ways to go astray.
const SIZES: [usize; 5] = [8, 11, 15, 22, 34];

/// That every member of one form is a member of another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct ProofGoal {
    inner: SententialForm,
    outer: SententialForm,
}

/// The number that [`Trials`] has given to a goal.
type GoalId = usize;

/// How the counterexample of an assumed goal compares with that of the goal that assumes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Decrease {
    /// Its text is shorter, or less of it comes from the inner grammar.
    Text,
    /// Its derivation is smaller.
    Derivation,
    /// It is no greater.
    Level,
    /// Its derivation may be larger.
    Widening,
}

/// Goals from which another follows.
type Inference = Vec<(GoalId, Decrease)>;

#[derive(Debug)]
pub(super) struct Lemmas<'a> {
    bnf: &'a Bnf,
    trials: Trials<'a>,
    /// The [`runs`] of every production.
    phrases: HashSet<&'a [BnfSymbol]>,
    /// For each side, how many of [`SIZES`] have proved too small.
    exhausted: [usize; 2],
}

impl<'a> Lemmas<'a> {
    pub(super) fn new(
        joint: &'a Joint<'a>,
        bnf: &'a Bnf,
        forms: Forms,
    ) -> Result<Lemmas<'a>, LimitError> {
        let productions = bnf.symbols().flat_map(|(_, definition)| definition.productions());
        let phrases = productions.flat_map(|production| runs(bnf, production)).collect();
        Ok(Lemmas { bnf, trials: Trials::new(joint, bnf, forms)?, phrases, exhausted: [0; 2] })
    }

    /// Whether one side is proved to be included in the other. If not, more steps will not help.
    pub(super) fn proves(&mut self, side: Side, budget: &mut Budget) -> Result<bool, Spent> {
        let Lemmas { bnf, trials, phrases, exhausted } = self;
        let [inner, outer] = [side, side.other()].map(|side| [bnf.roots[side.index()]]);
        if inner == outer {
            return Ok(true);
        }
        let Some(root) = trials.plausible(&inner, &outer, budget)? else { return Ok(false) };
        let exhausted = &mut exhausted[side.index()];
        for (index, &size) in SIZES.iter().enumerate().skip(*exhausted) {
            let attempt = |budget: &mut Budget| {
                let (steps, users, dropped, known) = Default::default();
                Attempt { bnf, phrases, trials, budget, side, size, steps, users, dropped, known }
                    .proves(root)
            };
            match budget.within(budget.left() / 2, attempt)? {
                Some(true) => return Ok(true),
                Some(false) if *exhausted == index => *exhausted += 1,
                _ => {}
            }
        }
        if *exhausted == SIZES.len() { Ok(false) } else { Err(Spent) }
    }
}

/// The longest pieces of a form in which all symbols are recursive, or none is.
fn runs<'f>(bnf: &Bnf, form: &'f [BnfSymbol]) -> impl Iterator<Item = &'f [BnfSymbol]> {
    form.chunk_by(|&left, &right| bnf[left].is_recursive == bnf[right].is_recursive)
}

/// A search for a proof in which no goal over a certain size is taken apart.
struct Attempt<'r, 'a> {
    bnf: &'a Bnf,
    phrases: &'r HashSet<&'a [BnfSymbol]>,
    trials: &'r mut Trials<'a>,
    budget: &'r mut Budget,
    /// The inner grammar.
    side: Side,
    size: usize,
    steps: HashMap<GoalId, Inference>,
    /// For each goal that has been met and not dropped, those whose steps have assumed it.
    users: HashMap<GoalId, Vec<GoalId>>,
    dropped: HashSet<GoalId>,
    /// The goals that have been met, by their inner forms.
    known: HashMap<SententialForm, Vec<GoalId>>,
}

impl Attempt<'_, '_> {
    fn proves(&mut self, root: GoalId) -> Result<bool, Spent> {
        self.meet(root);
        let mut waiting = vec![root];
        while let Some(goal) = waiting.pop() {
            if self.steps.contains_key(&goal) || self.dropped.contains(&goal) {
                continue;
            } else if goal != root && !self.users[&goal].iter().any(|&it| self.assumes(it, goal)) {
                // It waits again as soon as a step assumes it.
                continue;
            }
            let Some(step) = self.step(goal)? else {
                if goal == root {
                    return Ok(false);
                }
                self.dropped.insert(goal);
                for user in self.users.remove(&goal).unwrap_or_default() {
                    if self.assumes(user, goal) {
                        self.steps.remove(&user);
                        waiting.push(user);
                    }
                }
                continue;
            };
            for &(assumed, _) in &step {
                self.meet(assumed).push(goal);
                waiting.push(assumed);
            }
            self.steps.insert(goal, step);
        }
        Ok(true)
    }

    /// The users of a goal, which may be new.
    fn meet(&mut self, goal: GoalId) -> &mut Vec<GoalId> {
        self.users.entry(goal).or_insert_with(|| {
            self.known.entry_ref(&self.trials.goal(goal).inner).or_default().push(goal);
            Vec::new()
        })
    }

    fn assumes(&self, user: GoalId, goal: GoalId) -> bool {
        self.steps.get(&user).is_some_and(|step| step.iter().any(|&(it, _)| it == goal))
    }

    /// Whether `goal` may assume another without breaking the invariant.
    fn may_assume(&mut self, goal: GoalId, assumed: (GoalId, Decrease)) -> Result<bool, Spent> {
        if self.dropped.contains(&assumed.0) {
            return Ok(false);
        }
        // Each way has the worst of its descents, where a smaller derivation makes up for a level.
        let (mut pending, mut seen) = (vec![assumed], HashSet::new());
        while let Some((next, way)) = pending.pop() {
            self.budget.spend(1)?;
            if way == Decrease::Text || !seen.insert((next, way as u8)) {
                continue;
            } else if next == goal && way != Decrease::Derivation {
                return Ok(false);
            }
            let onward = self.steps.get(&next).into_iter().flatten();
            pending.extend(onward.map(|&(further, descent)| match (way, descent) {
                (_, Decrease::Text) => (further, descent),
                (Decrease::Widening, _) | (_, Decrease::Level) => (further, way),
                _ => (further, descent),
            }));
        }
        Ok(true)
    }
}
