//! The outputs that a transducer relates to its inputs, in order and on demand.
//!
//! Invariant: the outputs come in the order that [`Outputs::order`] names, which is never a guess.

mod heuristic;
mod lattice;
mod search;

use std::cmp::Ordering;
use std::iter::FusedIterator;

use self::heuristic::Heuristic;
use self::search::{AStar, Space};
use super::arithmetic::footprint;
use super::states::LazyStates;
use super::{Result, Semiring};

/// A search that needs no more steps than this for each node is not worth sharpening.
const FIRST_PATIENCE: usize = 4;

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
    space: Space<W>,
    search: AStar<W>,
    /// The steps for each node that one output may take before the estimates are sharpened.
    patience: usize,
    /// All the outputs, the best last, if they had to be sorted.
    sorted: Option<Vec<(String, W)>>,
}

impl<W: Semiring> Outputs<W> {
    /// The order in which the outputs come, which may not be the one that was asked for.
    pub fn order(&self) -> Order {
        let is_ranked = self.space.estimates.is_weighted || self.sorted.is_some();
        if is_ranked { Order::Best } else { Order::Shortest }
    }

    pub(super) fn new(
        states: &mut LazyStates<W>,
        inputs: &[&str],
        order: Order,
    ) -> Result<Outputs<W>> {
        let (nodes, held) = lattice::build(states, inputs)?;
        let mut meter = states.deriver.store.meter.clone();
        meter.hold_bytes(held)?;

        let is_ranked = order == Order::Best && W::one().rank(&W::zero()).is_some();
        let is_negative = |weight: &W| weight.rank(&W::zero()) == Some(Ordering::Less);
        let is_signed = nodes.iter().any(|node| {
            is_negative(&node.last) || node.arcs.iter().any(|arc| is_negative(&arc.weight))
        });
        let estimates = match Heuristic::new(&nodes, is_ranked && !is_signed, &mut meter)? {
            Some(estimates) => estimates,
            None => Heuristic::new(&nodes, false, &mut meter)?.expect("lengths always settle"),
        };
        let mut space = Space { nodes, estimates, meter };
        let search = AStar::new(0, &mut space)?;
        let mut outputs = Outputs { space, search, patience: FIRST_PATIENCE, sorted: None };

        // With negative weights a prefix says little about its outputs, but they can all be listed.
        if is_ranked && is_signed && !outputs.space.estimates.is_infinite {
            let mut all = Vec::new();
            while let Some((output, weight)) = outputs.find()? {
                outputs
                    .space
                    .meter
                    .hold_bytes(footprint::<(String, W)>(&weight) + output.len() as u64)?;
                all.push((output, weight));
            }
            all.reverse();
            all.sort_by(|(_, left), (_, right)| left.rank(right).unwrap_or(Ordering::Equal));
            outputs.sorted = Some(all);
        }
        Ok(outputs)
    }

    fn find(&mut self) -> Result<Option<(String, W)>> {
        // Where a sum picks one of its terms, the estimates are exact from the start.
        let can_sharpen =
            self.space.estimates.is_weighted && W::one().plus(&W::one()) != Some(W::one());
        let mut steps = 0;
        while !self.search.is_over() {
            if let Some(output) = self.search.step(&mut self.space)? {
                return Ok(Some(output));
            }
            steps += 1;
            // Sharpening takes no more steps than the search has, so little is lost if it fails.
            if can_sharpen && steps / self.space.nodes.len() >= self.patience {
                self.search.sharpen(self.patience, &mut self.space)?;
                self.patience *= 2;
            }
        }
        Ok(None)
    }
}

impl<W: Semiring> Iterator for Outputs<W> {
    type Item = Result<(String, W)>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(sorted) = &mut self.sorted {
            return sorted.pop().map(Ok);
        }
        self.space.meter.renew();
        self.find().inspect_err(|_| self.search.abandon()).transpose()
    }
}

impl<W: Semiring> FusedIterator for Outputs<W> {}
