//! An A* search (Hart, Nilsson and Raphael, 1968) over the prefixes of outputs. It determinises the
//! lattice on the fly, as Mohri and Riley (2002) do for the n best strings.
//!
//! Invariant: a prefix is in the queue once, with all the paths that write it. So each output comes
//! once, with its whole weight, and only when nothing in the queue can beat it.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BinaryHeap};
use std::{iter, mem};

use super::heuristic::{Estimate, Heuristic};
use super::lattice::LatticeNode;
use crate::CharSet;
use crate::meter::{Meter, cost};
use crate::weighted::arithmetic::footprint;
use crate::weighted::label::classes;
use crate::weighted::support::Monomials;
use crate::weighted::{Result, Semiring};

/// Building a task, sifting it into the queue and taking it out cost about as much as this.
const STEPS_PER_TASK: usize = 8 * cost::INSERT;

/// What is searched, and what may be spent on it.
#[derive(Debug)]
pub(super) struct Space<W> {
    pub nodes: Vec<LatticeNode<W>>,
    pub estimates: Heuristic<W>,
    pub meter: Meter,
}

#[derive(Debug)]
pub(super) struct AStar<W: Semiring> {
    /// The prefixes that have been reached: the last symbol of each, and the prefix before it.
    prefixes: Vec<(char, PrefixId)>,
    /// Of equal estimates the newest comes first, so the search goes straight through ties.
    queue: BinaryHeap<(Estimate<W>, usize)>,
    tasks: Vec<Option<Queued<W>>>,
    held: u64,
}

/// An index into [`AStar::prefixes`], or `None` for the empty prefix.
type PrefixId = Option<usize>;

#[derive(Debug)]
enum Queued<W> {
    /// Yield a prefix as an output with this weight.
    Yield(PrefixId, W),
    /// Go on from a prefix with each of some symbols, which make it `length` long and lead to `nodes`.
    Extend { prefix: PrefixId, symbols: CharSet, length: usize, nodes: Monomials<W, usize> },
}

impl<W: Semiring> AStar<W> {
    pub(super) fn new(start: usize, space: &mut Space<W>) -> Result<AStar<W>> {
        let (prefixes, queue, tasks, held) = Default::default();
        let mut search = AStar { prefixes, queue, tasks, held };
        let nodes = vec![(W::one(), start)];
        search.visit(None, 0, nodes, None, space)?;
        Ok(search)
    }

    pub(super) fn is_over(&self) -> bool {
        self.queue.is_empty()
    }

    pub(super) fn abandon(&mut self) {
        self.queue.clear();
    }

    /// Does the most promising task, which may give an output.
    pub(super) fn step(&mut self, space: &mut Space<W>) -> Result<Option<(String, W)>> {
        let Some((estimate, task)) = self.queue.pop() else { return Ok(None) };
        match self.tasks[task].take().expect("a task is queued once") {
            Queued::Yield(prefix, weight) => {
                let chain = iter::successors(prefix, |&prefix| self.prefixes[prefix].1);
                let symbols: Vec<char> = chain.map(|prefix| self.prefixes[prefix].0).collect();
                space.meter.spend(symbols.len())?;
                Ok(Some((symbols.into_iter().rev().collect(), weight)))
            }
            Queued::Extend { prefix, symbols, length, nodes } => {
                let symbol = symbols.chars().next().expect("a class has a member");
                let bound = estimate.weight.clone();
                if symbols.single().is_none() {
                    let (symbols, nodes) = (symbols.difference(&symbol.into()), nodes.clone());
                    let task = Queued::Extend { prefix, symbols, length, nodes };
                    self.enqueue(estimate, task, &mut space.meter)?;
                }
                self.prefixes.push((symbol, prefix));
                self.visit(Some(self.prefixes.len() - 1), length, nodes, Some(bound), space)?;
                Ok(None)
            }
        }
    }

    /// Lowers each node's estimate to what a search of up to `steps` from it leaves possible.
    ///
    /// Where matches add up, an estimate adds the weights of what may be different outputs, and that
    /// error compounds along the input. Working back from the end takes it out a stretch at a time.
    pub(super) fn sharpen(&mut self, steps: usize, space: &mut Space<W>) -> Result<()> {
        for node in space.estimates.last_first().to_vec() {
            let mut search = AStar::new(node, space)?;
            for _ in 0..steps {
                if search.is_decided() {
                    break;
                }
                search.step(space)?;
            }
            if let Some((estimate, _)) = search.queue.pop() {
                space.estimates.set(node, estimate);
            }
        }
        for (mut estimate, task) in mem::take(&mut self.queue) {
            if let Some(Queued::Extend { length, nodes, .. }) = &self.tasks[task] {
                let sharper = space.estimate(nodes, *length)?.expect("a queued task is live");
                if is_worse(&sharper.weight, &estimate.weight) {
                    estimate = sharper;
                } else {
                    estimate.length = sharper.length;
                }
            }
            self.queue.push((estimate, task));
        }
        Ok(())
    }

    /// Whether the best task is an output, or rests on the estimate of just one node.
    fn is_decided(&self) -> bool {
        match self.queue.peek().and_then(|(_, task)| self.tasks[*task].as_ref()) {
            Some(Queued::Extend { nodes, .. }) => nodes.iter().all(|&(_, node)| node == nodes[0].1),
            _ => true,
        }
    }

    /// Queues what can follow a prefix, which leads to `nodes` and may have been `queued` with a bound.
    fn visit(
        &mut self,
        prefix: PrefixId,
        length: usize,
        nodes: Monomials<W, usize>,
        queued: Option<W>,
        space: &mut Space<W>,
    ) -> Result<()> {
        let Some(own) = space.estimate(&nodes, length)? else { return Ok(()) };
        let bound = queued.as_ref().unwrap_or(&own.weight);
        // What only rounding tells from the prefix inherits its place. Otherwise a loop that costs
        // nothing could always seem better than the way out, and ties would take turns for ever.
        let inherit = |next: Estimate<W>| {
            let is_tied = next.weight.is_near(&own.weight) || !is_worse(&next.weight, bound);
            if is_tied { Estimate { weight: bound.clone(), ..next } } else { next }
        };
        let reached = space.close(nodes)?;
        let Space { nodes, estimates, meter } = space;
        let (mut total, mut arcs) = (W::zero(), Vec::new());
        for (weight, node) in &reached {
            meter.add_product(&mut total, weight, &nodes[*node].last)?;
            let live = nodes[*node].arcs.iter().filter(|arc| estimates.is_live(arc.target));
            arcs.extend(live.map(|arc| (weight, arc)));
        }
        let branches = classes(arcs.iter().filter_map(|(_, arc)| arc.output.as_ref()), meter)?;
        for (symbol, symbols) in branches.into_iter().rev() {
            meter.spend(arcs.len())?;
            let mut nodes = Vec::new();
            for (weight, arc) in arcs.iter().filter(|(_, arc)| arc.writes(symbol)) {
                nodes.push((meter.times(*weight, &arc.weight)?, arc.target));
            }
            let monomials = nodes.iter().map(|(weight, node)| (weight, *node));
            if let Some(estimate) = estimates.of(monomials, meter)? {
                let task = Queued::Extend { prefix, symbols, length: length + 1, nodes };
                self.enqueue(inherit(estimate.after(length + 1)), task, meter)?;
            }
        }
        if let Some(estimate) = estimates.ending(&total) {
            self.enqueue(inherit(estimate.after(length)), Queued::Yield(prefix, total), meter)?;
        }
        Ok(())
    }

    fn enqueue(&mut self, estimate: Estimate<W>, task: Queued<W>, meter: &mut Meter) -> Result<()> {
        self.held += footprint::<(Estimate<W>, Queued<W>)>(&estimate.weight);
        self.held += match &task {
            Queued::Yield(_, weight) => weight.heap_size(),
            Queued::Extend { nodes, .. } => {
                nodes.iter().map(|(weight, _)| footprint::<(W, usize)>(weight)).sum()
            }
        };
        meter.spend(STEPS_PER_TASK)?;
        meter.check_room(self.held)?;
        self.queue.push((estimate, self.tasks.len()));
        self.tasks.push(Some(task));
        Ok(())
    }
}

fn is_worse<W: Semiring>(weight: &W, bound: &W) -> bool {
    weight.rank(bound) == Some(Ordering::Less) && !weight.is_near(bound)
}

impl<W: Semiring> Space<W> {
    /// The estimate of a prefix of `length` symbols that leads to `nodes`.
    fn estimate(&mut self, nodes: &[(W, usize)], length: usize) -> Result<Option<Estimate<W>>> {
        let monomials = nodes.iter().map(|(weight, node)| (weight, *node));
        Ok(self.estimates.of(monomials, &mut self.meter)?.map(|estimate| estimate.after(length)))
    }

    /// Adds to `start` all that it reaches without writing.
    fn close(&mut self, start: Monomials<W, usize>) -> Result<Monomials<W, usize>> {
        let Space { nodes, estimates, meter } = self;
        let mut pending = BTreeMap::new();
        for (weight, node) in start {
            let sum = pending.entry((nodes[node].progress, node)).or_insert_with(W::zero);
            *sum = meter.plus(sum, &weight)?;
        }
        let mut reached = Vec::new();
        while let Some(((_, node), weight)) = pending.pop_first() {
            meter.spend(cost::INSERT + nodes[node].arcs.len())?;
            if weight.is_zero() {
                continue;
            }
            let silent = nodes[node].arcs.iter().filter(|arc| arc.output.is_none());
            for arc in silent.filter(|arc| estimates.is_live(arc.target)) {
                let sum = pending.entry((nodes[arc.target].progress, arc.target));
                meter.add_product(sum.or_insert_with(W::zero), &weight, &arc.weight)?;
            }
            reached.push((weight, node));
        }
        Ok(reached)
    }
}
