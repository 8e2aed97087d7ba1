//! Picks the preferred tree from a chart.
//!
//! The preferred move is the first that leads to a whole tree. So each call is told the ends from
//! which its caller could go on, follows the links back from those to learn which moves lead to one,
//! and then walks forward. Where it ends is its own choice.
//!
//! Invariant: the chart has no cycle, and no walk meets a dead end.

use std::ops::Range;

use super::{Chart, Item};
use crate::grammar::Grammar;
use crate::limits::LimitError;
use crate::meter::Meter;
use crate::tree::arena::{Id, LOOKUP};
use crate::tree::machine::Move;
use crate::tree::records::Records;

/// A link, turned round. Edges sort by where they start, and then by preference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Edge {
    from: Id<Item>,
    step: Option<Id<Move>>,
    child: Option<Id<Item>>,
    to: Id<Item>,
}

/// A call that is being walked.
#[derive(Clone, Copy, Debug)]
struct Walk {
    at: Id<Item>,
    /// Where its edges start. They end where those of the next walk start.
    edges: usize,
    /// The number of nodes at its start.
    nodes: u32,
}

struct Picker<'a> {
    chart: &'a Chart,
    grammar: &'a Grammar,
    meter: &'a mut Meter,
    records: Records,
    walks: Vec<Walk>,
    edges: Vec<Edge>,
    /// The ends of the call that is to be entered, and then all the items that lead to those.
    reached: Vec<Id<Item>>,
    is_reached: Vec<bool>,
}

impl Chart {
    /// The preferred tree among those that end with `root`.
    pub(in crate::tree) fn pick(
        &self,
        root: Id<Item>,
        grammar: &Grammar,
        meter: &mut Meter,
    ) -> Result<Records, LimitError> {
        let is_reached = meter.array(false, self.len())?;
        let (records, walks, edges) = Default::default();
        let reached = vec![root];
        Picker { chart: self, grammar, meter, records, walks, edges, reached, is_reached }.run()
    }
}

impl Picker<'_> {
    fn run(mut self) -> Result<Records, LimitError> {
        self.enter()?;
        // The end of the call that has just been walked.
        let mut finished = None;
        while let Some(&walk) = self.walks.last() {
            let preferred = &self.edges[self.preferred(walk)];
            let Some(first) = preferred.first() else {
                self.leave(walk)?;
                finished = Some(walk.at);
                continue;
            };
            if first.child.is_some() && finished.is_none() {
                self.reached.extend(preferred.iter().filter_map(|edge| edge.child));
                self.enter()?;
            } else {
                let child = finished.take();
                let edge = preferred[preferred.partition_point(|edge| edge.child < child)];
                let innermost = self.walks.len() - 1;
                self.walks[innermost].at = edge.to;
            }
        }
        Ok(self.records)
    }

    /// The edges of the preferred move: one, or one for each end of a call.
    fn preferred(&self, walk: Walk) -> Range<usize> {
        let start = walk.edges + self.edges[walk.edges..].partition_point(|e| e.from < walk.at);
        let rest = &self.edges[start..];
        start..start + rest.partition_point(|e| e.from == walk.at && e.step == rest[0].step)
    }

    /// Starts to walk the call whose allowed ends are in `reached`.
    fn enter(&mut self) -> Result<(), LimitError> {
        let (edges, mut start, mut done) = (self.edges.len(), self.reached[0], 0);
        while let Some(&to) = self.reached.get(done) {
            done += 1;
            if self.chart.items[to].links.is_none() {
                start = to;
            }
            for link in self.chart.links(to) {
                self.meter.spend(LOOKUP)?;
                let edge = Edge { from: link.previous, step: link.step, child: link.child, to };
                self.meter.push(&mut self.edges, edge)?;
                if !std::mem::replace(&mut self.is_reached[link.previous.index()], true) {
                    self.meter.push(&mut self.reached, link.previous)?;
                }
            }
        }
        self.reached.drain(..).for_each(|item| self.is_reached[item.index()] = false);
        self.edges[edges..].sort_unstable();

        self.meter.push(&mut self.walks, Walk { at: start, edges, nodes: self.records.len() })
    }

    fn leave(&mut self, walk: Walk) -> Result<(), LimitError> {
        self.edges.truncate(walk.edges);
        self.walks.pop();
        match self.chart.rule(walk.at) {
            Some(rule) if self.walks.is_empty() || !self.grammar[rule].is_hidden() => {
                self.records.enclose(walk.nodes, rule, self.chart.span(walk.at), self.meter)
            }
            _ => Ok(()),
        }
    }
}
