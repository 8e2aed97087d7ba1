//! The outputs for an input, by an A* search over their prefixes.
//!
//! Invariant: a prefix is in the queue once, with all the paths that write it. So each output comes
//! once, with its whole weight, and only when nothing in the queue can beat it.

mod lattice;
mod prospect;

use std::cmp::Ordering;
use std::collections::{BTreeMap, BinaryHeap};
use std::iter::{self, FusedIterator};

use self::lattice::Node;
use self::prospect::{Prospect, Prospects};
use super::budget::{Budget, ITEM, footprint};
use super::label::classes;
use super::lazy::States;
use super::support::Monomials;
use super::{Result, Semiring};
use crate::CharSet;

/// The order of [`Outputs`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Order {
    /// The best weight first, by [`Semiring::rank`].
    ///
    /// This gives way to `Shortest` if weights have no order, or if there is no end to the outputs
    /// and their weights may be negative or have no bound. Where matches add up, as in counts and
    /// probabilities, the best output can take exponential work to find.
    Best,
    /// The shortest output first.
    Shortest,
}

/// Each output whose weight is not zero, once, with that weight. There may be no end to them.
///
/// The work limit applies to each output afresh. After an error there are no more.
#[derive(Debug)]
pub struct Outputs<W: Semiring> {
    nodes: Vec<Node<W>>,
    prospects: Prospects<W>,
    /// The prefixes that have been reached: the last symbol of each, and the prefix before it.
    prefixes: Vec<(char, Prefix)>,
    /// Of equal prospects the newest comes first, so the search goes straight through ties.
    queue: BinaryHeap<(Prospect<W>, usize)>,
    tasks: Vec<Option<Task<W>>>,
    /// All the outputs, the best last, if they had to be sorted.
    sorted: Option<Vec<(String, W)>>,
    budget: Budget,
}

/// An index into [`Outputs::prefixes`], or `None` for the empty prefix.
type Prefix = Option<usize>;

#[derive(Debug)]
enum Task<W> {
    /// Yield a prefix as an output with this weight.
    Yield(Prefix, W),
    /// Go on from a prefix with each of some symbols, any of which leads to the same nodes.
    Extend { prefix: Prefix, length: usize, symbols: CharSet, nodes: Monomials<W, usize> },
}

impl<W: Semiring> Outputs<W> {
    /// The order in which the outputs come, which may not be the one that was asked for.
    pub fn order(&self) -> Order {
        if self.prospects.is_weighted || self.sorted.is_some() {
            Order::Best
        } else {
            Order::Shortest
        }
    }

    pub(super) fn new(states: &mut States<W>, inputs: &[&str], order: Order) -> Result<Outputs<W>> {
        let (nodes, held) = lattice::build(states, inputs)?;
        let mut budget = states.deriver.pool.budget.clone();
        budget.hold(held)?;

        let is_ranked = order == Order::Best && W::one().rank(&W::zero()).is_some();
        let is_negative = |weight: &W| weight.rank(&W::zero()) == Some(Ordering::Less);
        let is_signed = nodes.iter().any(|node| {
            is_negative(&node.last) || node.arcs.iter().any(|arc| is_negative(&arc.weight))
        });
        let prospects = match Prospects::new(&nodes, is_ranked && !is_signed, &mut budget)? {
            Some(prospects) => prospects,
            None => Prospects::new(&nodes, false, &mut budget)?.expect("lengths always settle"),
        };
        let (prefixes, queue, tasks, sorted) = Default::default();
        let mut outputs = Outputs { nodes, prospects, prefixes, queue, tasks, sorted, budget };
        let start = vec![(W::one(), 0)];
        if let Some(prospect) = outputs.prospect(&start)? {
            outputs.visit(None, 0, start, &prospect.weight)?;
        }

        // With negative weights a prefix says little about its outputs, but they can all be listed.
        if is_ranked && is_signed && !outputs.prospects.is_infinite {
            let mut all = Vec::new();
            while let Some(output) = outputs.search()? {
                outputs.budget.hold(footprint::<(String, W)>(&output.1) + output.0.len() as u64)?;
                all.push(output);
            }
            all.reverse();
            all.sort_by(|(_, left), (_, right)| left.rank(right).unwrap_or(Ordering::Equal));
            outputs.sorted = Some(all);
        }
        Ok(outputs)
    }

    fn search(&mut self) -> Result<Option<(String, W)>> {
        while let Some((prospect, task)) = self.queue.pop() {
            match self.tasks[task].take().expect("a task is queued once") {
                Task::Yield(prefix, weight) => {
                    let chain = iter::successors(prefix, |&prefix| self.prefixes[prefix].1);
                    let symbols: Vec<char> = chain.map(|prefix| self.prefixes[prefix].0).collect();
                    self.budget.spend(symbols.len() as u64)?;
                    return Ok(Some((symbols.into_iter().rev().collect(), weight)));
                }
                Task::Extend { prefix, length, symbols, nodes } => {
                    let symbol = symbols.chars().next().expect("a class has a member");
                    let bound = prospect.weight.clone();
                    if symbols.single().is_none() {
                        let (symbols, nodes) = (symbols.difference(&symbol.into()), nodes.clone());
                        self.enqueue(prospect, Task::Extend { prefix, length, symbols, nodes })?;
                    }
                    self.prefixes.push((symbol, prefix));
                    self.visit(Some(self.prefixes.len() - 1), length + 1, nodes, &bound)?;
                }
            }
        }
        Ok(None)
    }

    /// Queues what can follow a prefix, which leads to `nodes` and was queued with `bound`.
    fn visit(
        &mut self,
        prefix: Prefix,
        length: usize,
        nodes: Monomials<W, usize>,
        bound: &W,
    ) -> Result<()> {
        let reached = self.close(nodes)?;
        let mut total = W::zero();
        for (weight, node) in &reached {
            self.budget.add_product(&mut total, weight, &self.nodes[*node].last)?;
        }
        let arcs = reached
            .iter()
            .flat_map(|(weight, node)| self.nodes[*node].arcs.iter().map(move |arc| (weight, arc)));
        let arcs: Vec<_> = arcs.filter(|(_, arc)| self.prospects.is_live(arc.target)).collect();
        let mut branches = Vec::new();
        for (symbol, symbols) in classes(arcs.iter().filter_map(|(_, arc)| arc.output.as_ref())) {
            self.budget.spend(arcs.len() as u64)?;
            let mut nodes = Vec::new();
            for (weight, arc) in arcs.iter().filter(|(_, arc)| arc.writes(symbol)) {
                nodes.push((self.budget.times(*weight, &arc.weight)?, arc.target));
            }
            branches.push((symbols, nodes));
        }

        // Rounding must not break a tie with the prefix, or a free loop could always seem better.
        let adjust = |Prospect { weight, length: more }: Prospect<W>, length: usize| {
            let is_tied = weight.is_near(bound) || weight.rank(bound) == Some(Ordering::Greater);
            Prospect { weight: if is_tied { bound.clone() } else { weight }, length: length + more }
        };
        for (symbols, nodes) in branches.into_iter().rev() {
            if let Some(prospect) = self.prospect(&nodes)? {
                let task = Task::Extend { prefix, length, symbols, nodes };
                self.enqueue(adjust(prospect, length + 1), task)?;
            }
        }
        match self.prospects.ending(&total) {
            Some(prospect) => self.enqueue(adjust(prospect, length), Task::Yield(prefix, total)),
            None => Ok(()),
        }
    }

    /// Adds to `nodes` all that they reach without writing.
    fn close(&mut self, nodes: Monomials<W, usize>) -> Result<Monomials<W, usize>> {
        let mut pending = BTreeMap::new();
        for (weight, node) in nodes {
            let sum = pending.entry((self.nodes[node].progress, node)).or_insert_with(W::zero);
            *sum = self.budget.plus(sum, &weight)?;
        }
        let mut reached = Vec::new();
        while let Some(((_, node), weight)) = pending.pop_first() {
            self.budget.spend(ITEM + self.nodes[node].arcs.len() as u64)?;
            if weight.is_zero() {
                continue;
            }
            let silent = self.nodes[node].arcs.iter().filter(|arc| arc.output.is_none());
            for arc in silent.filter(|arc| self.prospects.is_live(arc.target)) {
                let key = (self.nodes[arc.target].progress, arc.target);
                self.budget.add_product(
                    pending.entry(key).or_insert_with(W::zero),
                    &weight,
                    &arc.weight,
                )?;
            }
            reached.push((weight, node));
        }
        Ok(reached)
    }

    fn prospect(&mut self, nodes: &[(W, usize)]) -> Result<Option<Prospect<W>>> {
        self.prospects.of(nodes.iter().map(|(weight, node)| (weight, *node)), &mut self.budget)
    }

    fn enqueue(&mut self, prospect: Prospect<W>, task: Task<W>) -> Result<()> {
        let held = match &task {
            Task::Yield(_, weight) => weight.heap_size(),
            Task::Extend { nodes, .. } => {
                nodes.iter().map(|(weight, _)| footprint::<(W, usize)>(weight)).sum()
            }
        };
        self.budget.spend(4 * ITEM)?;
        self.budget.hold(held + footprint::<(Prospect<W>, Task<W>)>(&prospect.weight))?;
        self.queue.push((prospect, self.tasks.len()));
        self.tasks.push(Some(task));
        Ok(())
    }
}

impl<W: Semiring> Iterator for Outputs<W> {
    type Item = Result<(String, W)>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(sorted) = &mut self.sorted {
            return sorted.pop().map(Ok);
        }
        self.budget.refill();
        self.search().inspect_err(|_| self.queue.clear()).transpose()
    }
}

impl<W: Semiring> FusedIterator for Outputs<W> {}
