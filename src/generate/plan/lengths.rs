//! Which lengths each part of a grammar can have, in a form where every sequence is a pair.
//!
//! Lengths are stored as *slack* over a node's least length, so a long literal costs nothing.
//!
//! Invariant: the form derives every member. It derives more only where the plan has an `And`, of
//! which it keeps one operand.

use super::{DraftPlan, PlanNode};
use crate::grammar::flat::ExprId;
use crate::limits::LimitError;
use crate::meter::Meter;

/// The steps that one node costs at each length, its splits apart.
const STEPS_PER_NODE: usize = 4;

#[derive(Debug)]
pub(crate) struct LengthTable {
    /// It has no `Repeat` and no `And`, each `Cat` has two items, and each `Text` is empty.
    pub pairs: DraftPlan,
    /// For each node and each slack up to `known`, whether the node can take up exactly that.
    table: Vec<Vec<bool>>,
    known: u64,
    /// The nodes that can take up more slack than is known.
    growing: Vec<ExprId>,
    /// For each node, the parents that can take up any slack that it can.
    heirs: Vec<Vec<ExprId>>,
    cells: u64,
}

impl LengthTable {
    pub(crate) fn new(plan: &DraftPlan) -> LengthTable {
        let pairs = DraftPlan::new(paired(plan));
        let growing: Vec<ExprId> = pairs.ids().filter(|&id| pairs.is_live(id)).collect();
        let mut heirs = vec![Vec::new(); pairs.nodes().len()];
        for &id in &growing {
            for child in pairs.live_children(id) {
                let is_pair = matches!(pairs[id], PlanNode::Cat(_));
                if is_pair || pairs.facts(child).min == pairs.facts(id).min {
                    heirs[child.index()].push(id);
                }
            }
        }
        let table = vec![vec![true]; heirs.len()];
        LengthTable { pairs, table, known: 0, growing, heirs, cells: 0 }
    }

    /// Whether the node derives a text of `length`. The table must have been extended that far.
    pub(crate) fn has(&self, id: ExprId, length: u64) -> bool {
        self.pairs.is_live(id)
            && length
                .checked_sub(self.pairs.facts(id).min)
                .is_some_and(|slack| self.takes(id, slack))
    }

    /// The lengths that `left` might have in a pair of `length`, from the bounds alone.
    pub(crate) fn splits(&self, left: ExprId, right: ExprId, length: u64) -> std::ops::Range<u64> {
        let (left, right) = (self.pairs.facts(left), self.pairs.facts(right));
        left.min.max(length.saturating_sub(right.max))..left.max.min(length - right.min) + 1
    }

    /// The bytes that the table holds. A row has up to as much room again as it uses.
    pub(crate) fn memory(&self) -> u64 {
        2 * self.cells
    }

    /// Extends the table to all that a derivation of `length` from `root` can ask about.
    pub(crate) fn extend(
        &mut self,
        root: ExprId,
        length: u64,
        meter: &mut Meter,
    ) -> Result<(), LimitError> {
        while self.known < length.saturating_sub(self.pairs.facts(root).min) {
            let slack = self.known + 1;
            self.growing.retain(|&id| self.pairs.facts(id).spread() >= slack);
            self.cells += self.growing.len() as u64;
            meter.count(STEPS_PER_NODE * (self.growing.len() + 1));
            let mut found = Vec::new();
            for &id in &self.growing {
                self.table[id.index()].push(false);
                found.extend(self.follows_from_less(id, slack, meter).then_some(id));
            }
            while let Some(id) = found.pop() {
                let cell = self.table[id.index()].get_mut(slack as usize);
                if cell.is_some_and(|cell| !std::mem::replace(cell, true)) {
                    found.extend(&self.heirs[id.index()]);
                }
            }
            self.known = slack;
            meter.check()?;
            meter.check_room(self.memory())?;
        }
        Ok(())
    }

    fn takes(&self, id: ExprId, slack: u64) -> bool {
        usize::try_from(slack).is_ok_and(|slack| self.table[id.index()].get(slack) == Some(&true))
    }

    /// Whether the node can take up `slack` with each of its children taking less.
    fn follows_from_less(&self, id: ExprId, slack: u64, meter: &mut Meter) -> bool {
        let length = self.pairs.facts(id).min + slack;
        match self.pairs[id] {
            PlanNode::Cat(ref pair) => self.splits(pair[0], pair[1], length).any(|split| {
                meter.count(1);
                self.has(pair[0], split) && self.has(pair[1], length - split)
            }),
            ref node => node.children().iter().any(|&child| {
                meter.count(1);
                self.has(child, length)
            }),
        }
    }
}

/// The nodes of `plan` under the same ids, and further ones for the pairs.
fn paired(plan: &DraftPlan) -> Vec<PlanNode> {
    let mut pairing = Pairing(vec![PlanNode::Dead; plan.nodes().len()]);
    let empty = pairing.push(PlanNode::Text("".into()));
    for id in plan.ids().filter(|&id| plan.is_live(id)) {
        pairing.0[id.index()] = match plan[id] {
            PlanNode::Cat(ref items) => PlanNode::Link(pairing.sequence(items)),
            PlanNode::Repeat { body, min, max } => {
                let more = match max {
                    Some(max) => {
                        let optional = pairing.push(PlanNode::Alt([empty, body].into()));
                        pairing.power(optional, max - min)
                    }
                    None => {
                        let star = pairing.push(PlanNode::Dead);
                        let again = pairing.sequence(&[body, star]);
                        pairing.0[star.index()] = PlanNode::Alt([empty, again].into());
                        vec![star]
                    }
                };
                let items = [pairing.power(body, min), more].concat();
                PlanNode::Link(if items.is_empty() { empty } else { pairing.sequence(&items) })
            }
            PlanNode::And { ref operands, .. } => {
                // The narrowest operand wastes the fewest tries.
                let width = |&id: &ExprId| (plan.facts(id).max, !plan.facts(id).min);
                PlanNode::Link(
                    operands.iter().copied().min_by_key(width).expect("there is an operand"),
                )
            }
            ref node => node.clone(),
        };
    }
    pairing.0
}

struct Pairing(Vec<PlanNode>);

impl Pairing {
    fn push(&mut self, node: PlanNode) -> ExprId {
        self.0.push(node);
        ExprId::new(self.0.len() - 1)
    }

    /// A balanced tree of pairs over `items`, which are at least one.
    fn sequence(&mut self, items: &[ExprId]) -> ExprId {
        if let [only] = *items {
            return only;
        }
        let (left, right) = items.split_at(items.len() / 2);
        let pair = [self.sequence(left), self.sequence(right)];
        self.push(PlanNode::Cat(pair.into()))
    }

    /// Items that come to `count` times `body`: one for each bit of the count.
    fn power(&mut self, mut body: ExprId, mut count: u32) -> Vec<ExprId> {
        let mut items = Vec::new();
        while count > 0 {
            items.extend((count & 1 == 1).then_some(body));
            count /= 2;
            if count > 0 {
                body = self.sequence(&[body, body]);
            }
        }
        items
    }
}
