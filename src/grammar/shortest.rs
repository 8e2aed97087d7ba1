//! A shortest member of a grammar that has no lexer.
//!
//! Without `&` and `~` this is Knuth's form of Dijkstra's algorithm: expressions are settled in order
//! of length, each from parts that were settled before it. Lengths say nothing about an intersection,
//! so there the derivatives are searched, breadth first.
//!
//! Invariant: the answer is exact. A search that does not end gives an error.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use super::Grammar;
use super::flat::{Expr, ExprId, Flat};
use crate::charset::{CharSet, Partition};
use crate::limits::{Limit, LimitError, Limits};
use crate::term::Term;

/// Taking a derivative costs about this many steps of [`Limit::Work`] for each constructor.
const STEPS_PER_CONSTRUCTOR: u64 = 256;

impl Grammar {
    /// [`Grammar::shortest_member`], for a grammar with no lexer.
    pub(crate) fn shortest_derivation(&self, limits: Limits) -> Result<Option<String>, LimitError> {
        let flat = self.flat();
        if self.is_nullable() || !flat.is_productive(self.root()) {
            return Ok(self.is_nullable().then(String::new));
        }
        let mut search = Search { flat, limits, work: 0 };
        let needed = flat.reachable(self.root());
        let is_hard =
            |id: ExprId| needed[id.index()] && is_boolean(&flat[id]) && flat.is_recursive(id);
        if flat.ids().any(is_hard) {
            return search.run(self.to_term(limits)?, self.root());
        }
        let mut lengths = Lengths::new(flat);
        let mut terms = Vec::new();
        for id in lengths.leaves(self.root()) {
            let member = match &flat[id] {
                _ if flat.is_nullable(id) => Some(String::new()),
                Expr::Set(set) => set.representative().map(String::from),
                Expr::Null => None,
                _ => {
                    if terms.is_empty() {
                        terms = regular_terms(flat);
                    }
                    search.run(terms[id.index()].clone(), id)?
                }
            };
            lengths.members.extend(member.map(|member| (id, member)));
        }
        let Some(length) = lengths.settle(self.root()) else { return Ok(None) };
        limits.check(Limit::GrammarSize, length)?;
        Ok(Some(lengths.spell(self.root())))
    }
}

fn is_boolean(expr: &Expr) -> bool {
    matches!(expr, Expr::And(_) | Expr::Not(_))
}

/// A closed term for each expression that is free of recursion.
fn regular_terms(flat: &Flat) -> Vec<Term> {
    flat.solve(Term::null(), |id, known| {
        let parts = flat[id].children().iter().map(|child| known[child.index()].clone());
        if flat.is_recursive(id) { Term::null() } else { flat[id].term(parts) }
    })
}

struct Search<'a> {
    flat: &'a Flat,
    limits: Limits,
    work: u64,
}

impl Search<'_> {
    fn spend(&mut self, constructors: u64) -> Result<(), LimitError> {
        self.work = self.work.saturating_add(constructors.saturating_mul(STEPS_PER_CONSTRUCTOR));
        self.limits.check(Limit::Work, self.work)
    }

    /// One symbol of each class that the sets beneath `root` tell apart.
    fn symbols(&mut self, root: ExprId) -> Result<Vec<String>, LimitError> {
        let (mut seen, mut pending, mut sets) = (HashSet::new(), vec![root], Vec::new());
        while let Some(id) = pending.pop() {
            self.spend(1)?;
            match &self.flat[id] {
                _ if !seen.insert(id) => {}
                Expr::Set(set) => sets.push(set),
                expr => pending.extend(expr.children()),
            }
        }
        let partition = Partition::new(sets);
        Ok(partition.classes().iter().flat_map(CharSet::representative).map(String::from).collect())
    }

    /// A shortest member of `term`, which has the language of `root`.
    fn run(&mut self, term: Term, root: ExprId) -> Result<Option<String>, LimitError> {
        let symbols = self.symbols(root)?;
        // For each derivative, the one that it was taken of, and by which symbol.
        let mut steps: Vec<Option<(usize, &str)>> = vec![None];
        let mut seen: HashSet<Term> = HashSet::from([term.clone()]);
        let mut queue = VecDeque::from([(0, term)]);
        while let Some((index, term)) = queue.pop_front() {
            if term.is_nullable() {
                let path = std::iter::successors(steps[index], |&(earlier, _)| steps[earlier]);
                let backwards: String = path.map(|(_, symbol)| symbol).collect();
                return Ok(Some(backwards.chars().rev().collect()));
            }
            for symbol in &symbols {
                self.spend(term.size())?;
                for step in term.trace(symbol, self.limits) {
                    let (_, derivative) = step?;
                    if seen.insert(derivative.clone()) {
                        queue.push_back((steps.len(), derivative));
                        steps.push(Some((index, symbol)));
                    }
                }
            }
        }
        Ok(None)
    }
}

struct Lengths<'a> {
    flat: &'a Flat,
    parents: Vec<Vec<ExprId>>,
    /// A shortest member of each leaf that has one.
    members: HashMap<ExprId, String>,
    /// The length of each settled expression, and the part that settled it.
    settled: Vec<Option<(u64, ExprId)>>,
}

enum Task {
    Spell(ExprId),
    /// The expression has been spelled from this offset on.
    Done(ExprId, usize),
}

impl<'a> Lengths<'a> {
    fn new(flat: &'a Flat) -> Lengths<'a> {
        let (parents, settled) = (vec![Vec::new(); flat.len()], vec![None; flat.len()]);
        Lengths { flat, parents, members: HashMap::new(), settled }
    }

    /// The expressions beneath `root` whose length does not follow from that of their parts.
    fn leaves(&mut self, root: ExprId) -> Vec<ExprId> {
        let (mut pending, mut leaves) = (vec![root], Vec::new());
        while let Some(id) = pending.pop() {
            let expr = &self.flat[id];
            if self.flat.is_nullable(id) || is_boolean(expr) || expr.children().is_empty() {
                leaves.push(id);
                continue;
            }
            for &child in expr.children() {
                pending.extend(
                    (child != root && self.parents[child.index()].is_empty()).then_some(child),
                );
                self.parents[child.index()].push(id);
            }
        }
        leaves
    }

    /// The length of `root`. It saturates.
    fn settle(&mut self, root: ExprId) -> Option<u64> {
        let leaf =
            |(&id, member): (&ExprId, &String)| Reverse((member.chars().count() as u64, id, id));
        let mut queue: BinaryHeap<_> = self.members.iter().map(leaf).collect();
        // For each sequence, how many items are settled, and their total length.
        let mut sums = vec![(0, 0_u64); self.flat.len()];
        while let Some(Reverse((length, id, part))) = queue.pop() {
            if self.settled[id.index()].is_some() {
                continue;
            }
            self.settled[id.index()] = Some((length, part));
            for &parent in &self.parents[id.index()] {
                let length = match &self.flat[parent] {
                    Expr::Cat(items) => {
                        let (count, sum) = &mut sums[parent.index()];
                        (*count, *sum) = (*count + 1, sum.saturating_add(length));
                        (*count == items.len()).then_some(*sum)
                    }
                    &Expr::Repeat { min, .. } => Some(length.saturating_mul(min.into())),
                    _ => Some(length),
                };
                queue.extend(length.map(|length| Reverse((length, parent, id))));
            }
        }
        self.settled[root.index()].map(|(length, _)| length)
    }

    /// Each expression is spelled once and then copied, so the time is linear.
    fn spell(&self, root: ExprId) -> String {
        let mut text = String::new();
        let mut spelled: HashMap<ExprId, Range<usize>> = HashMap::new();
        let mut tasks = vec![Task::Spell(root)];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Spell(id) if self.members.contains_key(&id) => text += &self.members[&id],
                Task::Spell(id) if spelled.contains_key(&id) => {
                    text.extend_from_within(spelled[&id].clone())
                }
                Task::Spell(id) => {
                    tasks.push(Task::Done(id, text.len()));
                    match &self.flat[id] {
                        Expr::Cat(items) => {
                            tasks.extend(items.iter().rev().copied().map(Task::Spell))
                        }
                        _ => tasks
                            .extend(self.settled[id.index()].map(|(_, part)| Task::Spell(part))),
                    }
                }
                Task::Done(id, start) => {
                    if let Expr::Repeat { min, .. } = self.flat[id] {
                        let once = start..text.len();
                        (1..min).for_each(|_| text.extend_from_within(once.clone()));
                    }
                    spelled.insert(id, start..text.len());
                }
            }
        }
        text
    }
}
