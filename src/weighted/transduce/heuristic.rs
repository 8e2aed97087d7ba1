//! The heuristic of the A* search for outputs: an estimate of the best output from each node.
//!
//! Invariant: it is admissible, so no one output from a node weighs better than the estimate. Where a
//! sum picks the better of its terms, as for costs, some output has just that weight.

use std::cmp::Ordering;

use super::lattice::LatticeNode;
use crate::meter::{Meter, cost};
use crate::scc::Components;
use crate::weighted::arithmetic::footprint;
use crate::weighted::label::classes;
use crate::weighted::{Result, Semiring};

/// A bound on the weight of an output, and the length of the shortest that may come up to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Estimate<W> {
    pub weight: W,
    pub length: usize,
}

impl<W> Estimate<W> {
    /// The same estimate, counting `length` symbols that come before it.
    pub(super) fn after(self, length: usize) -> Estimate<W> {
        Estimate { length: length + self.length, ..self }
    }
}

impl<W: Semiring> Ord for Estimate<W> {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_weight = self.weight.rank(&other.weight).unwrap_or(Ordering::Equal);
        by_weight.then(other.length.cmp(&self.length))
    }
}

impl<W: Semiring> PartialOrd for Estimate<W> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The estimate of each node, or `None` where no output can end.
#[derive(Debug)]
pub(super) struct Heuristic<W> {
    of: Vec<Option<Estimate<W>>>,
    last_first: Vec<usize>,
    /// If not, every weight counts as one, so that only lengths differ.
    pub is_weighted: bool,
    /// Whether a cycle leads to an end.
    pub is_infinite: bool,
}

impl<W: Semiring> Heuristic<W> {
    /// The estimates, unless there is no telling that the weights have a bound.
    pub(super) fn new(
        nodes: &[LatticeNode<W>],
        is_weighted: bool,
        meter: &mut Meter,
    ) -> Result<Option<Self>> {
        let (of, last_first) = (vec![None; nodes.len()], Vec::new());
        let mut estimates = Heuristic { of, last_first, is_weighted, is_infinite: false };
        let targets = |node: usize| nodes[node].arcs.iter().map(|arc| arc.target);
        for members in Components::new(nodes.len(), targets).iter() {
            let is_cycle = members.len() > 1 || targets(members[0]).any(|node| node == members[0]);
            let mut is_settled = false;
            // A best path meets no node twice, so these rounds find it, and the last confirms it.
            for _ in 0..=members.len() {
                is_settled = true;
                for &member in members {
                    let estimate = estimates.estimate(&nodes[member], meter)?;
                    is_settled &= !is_cycle || estimate == estimates.of[member];
                    estimates.of[member] = estimate;
                }
                if is_settled {
                    break;
                }
            }
            estimates.last_first.extend(members);
            estimates.is_infinite |= is_cycle && estimates.is_live(members[0]);
            if !is_settled && !estimates.solve(nodes, members, meter)? {
                return Ok(None);
            }
        }
        Ok(Some(estimates))
    }

    /// The nodes, each after those that it reaches, except within a cycle.
    pub(super) fn last_first(&self) -> &[usize] {
        &self.last_first
    }

    pub(super) fn set(&mut self, node: usize, estimate: Estimate<W>) {
        self.of[node] = Some(estimate);
    }

    pub(super) fn is_live(&self, node: usize) -> bool {
        self.of[node].is_some()
    }

    /// The estimate of a linear combination of nodes.
    pub(super) fn of<'a>(
        &self,
        monomials: impl Iterator<Item = (&'a W, usize)>,
        meter: &mut Meter,
    ) -> Result<Option<Estimate<W>>> {
        let mut sum = None;
        for (factor, node) in monomials {
            let Some(Estimate { weight, length }) = &self.of[node] else { continue };
            let weight = if self.is_weighted { meter.times(factor, weight)? } else { W::one() };
            sum = self.add(sum, Some(Estimate { weight, length: *length }), meter)?;
        }
        Ok(sum)
    }

    /// The estimate of ending at once with `weight`.
    pub(super) fn ending(&self, weight: &W) -> Option<Estimate<W>> {
        let counted = if self.is_weighted { weight.clone() } else { W::one() };
        (!weight.is_zero()).then_some(Estimate { weight: counted, length: 0 })
    }

    /// An output ends or starts with some one symbol, so only the best of those cases counts.
    fn estimate(&self, node: &LatticeNode<W>, meter: &mut Meter) -> Result<Option<Estimate<W>>> {
        let mut best = self.ending(&node.last);
        for (symbol, _) in classes(node.arcs.iter().filter_map(|arc| arc.output.as_ref()), meter)? {
            meter.spend(cost::LOOKUP + node.arcs.len())?;
            let arcs = node.arcs.iter().filter(|arc| arc.writes(symbol));
            let rest = self.of(arcs.map(|arc| (&arc.weight, arc.target)), meter)?;
            best = best.max(rest.map(|rest| rest.after(1)));
        }
        let silent = node.arcs.iter().filter(|arc| arc.output.is_none());
        let silent = self.of(silent.map(|arc| (&arc.weight, arc.target)), meter)?;
        self.add(best, silent, meter)
    }

    fn add(
        &self,
        left: Option<Estimate<W>>,
        right: Option<Estimate<W>>,
        meter: &mut Meter,
    ) -> Result<Option<Estimate<W>>> {
        let (Some(first), Some(second)) = (&left, &right) else { return Ok(left.or(right)) };
        let weight =
            if self.is_weighted { meter.plus(&first.weight, &second.weight)? } else { W::one() };
        Ok(Some(Estimate { weight, length: first.max(second).length }))
    }

    /// Bounds a cycle whose weights keep growing by the total of all its outputs, through
    /// Gauss-Jordan elimination. Returns whether that total exists.
    fn solve(
        &mut self,
        nodes: &[LatticeNode<W>],
        members: &[usize],
        meter: &mut Meter,
    ) -> Result<bool> {
        let size = members.len();
        meter.check_room((size as u64).pow(2) * footprint::<W>(&W::zero()))?;
        // A row holds the weight of going to each member, and then that of leaving the cycle.
        let mut rows = vec![vec![W::zero(); size + 1]; size];
        for (row, &member) in rows.iter_mut().zip(members) {
            row[size] = nodes[member].last.clone();
            meter.spend(size * nodes[member].arcs.len())?;
            for arc in &nodes[member].arcs {
                let column = members.iter().position(|&member| member == arc.target);
                match (column, &self.of[arc.target]) {
                    (Some(column), _) => row[column] = meter.plus(&row[column], &arc.weight)?,
                    (None, Some(after)) => {
                        meter.add_product(&mut row[size], &arc.weight, &after.weight)?
                    }
                    (None, None) => {}
                }
            }
        }
        for pivot in 0..size {
            let Some(laps) = rows[pivot][pivot].star() else { return Ok(false) };
            let mut solved = std::mem::replace(&mut rows[pivot], vec![W::zero(); size + 1]);
            solved[pivot] = W::zero();
            rows[pivot][pivot] = W::one();
            for row in &mut rows {
                let factor = meter.times(&std::mem::replace(&mut row[pivot], W::zero()), &laps)?;
                if !factor.is_zero() {
                    for (cell, term) in row.iter_mut().zip(&solved) {
                        meter.add_product(cell, &factor, term)?;
                    }
                }
            }
        }
        for (mut row, &member) in rows.into_iter().zip(members) {
            if let Some(estimate) = &mut self.of[member] {
                estimate.weight = row.swap_remove(size);
            }
        }
        Ok(true)
    }
}
