//! A grammar with no complement in it, and the lengths that each of its parts can have.
//!
//! Invariant: node `i` has the language of expression `i` of the flat grammar, wherever generation
//! can reach it. Only an `And` may derive more than that, so what it derives must be checked.

pub(super) mod lengths;
pub(super) mod lower;

use std::ops::Index;

use crate::charset::CharSet;
use crate::grammar::flat::ExprId;
use crate::least::{Least, Measure, least_lengths};
use crate::scc::Components;

/// Lengths stop here, so that a few of them can be added without overflow.
const HUGE: u64 = 1 << 56;
/// The greatest length of an infinite language.
pub(crate) const UNBOUNDED: u64 = HUGE + 1;
/// A part gets twice the slack for each [`Extent::rank`] up to this. With more it would crowd
/// out the rest.
pub(crate) const HIGHEST_RANK: u8 = 4;

#[derive(Clone, Debug)]
pub(crate) enum PlanNode {
    Dead,
    Text(Box<str>),
    /// The set is not empty.
    Set(CharSet),
    Link(ExprId),
    Cat(Box<[ExprId]>),
    Alt(Box<[ExprId]>),
    Repeat {
        body: ExprId,
        min: u32,
        max: Option<u32>,
    },
    /// Some of the strings that every operand derives. `witness` is one of them, once it is known.
    And {
        operands: Box<[ExprId]>,
        witness: Option<Box<str>>,
    },
}

impl PlanNode {
    pub(crate) fn children(&self) -> &[ExprId] {
        match self {
            PlanNode::Dead | PlanNode::Text(_) | PlanNode::Set(_) => &[],
            PlanNode::Link(body) | PlanNode::Repeat { body, .. } => std::slice::from_ref(body),
            PlanNode::Cat(items) | PlanNode::Alt(items) | PlanNode::And { operands: items, .. } => {
                items
            }
        }
    }
}

/// What is known of a node that derives something.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    /// The least length.
    pub min: u64,
    /// No length is greater.
    pub max: u64,
    /// The child that a shortest derivation goes to. Following these never leads round a cycle.
    pub best: ExprId,
    /// How deeply loops and recursion nest within the node. It is 0 for a finite language.
    pub rank: u8,
    /// The group of mutually recursive nodes.
    pub component: usize,
}

impl Extent {
    /// How much longer than the least a length can be.
    pub(crate) fn spread(&self) -> u64 {
        self.max.saturating_sub(self.min)
    }
}

#[derive(Debug)]
pub(crate) struct DraftPlan {
    nodes: Vec<PlanNode>,
    facts: Vec<Option<Extent>>,
}

impl DraftPlan {
    pub(crate) fn new(nodes: Vec<PlanNode>) -> DraftPlan {
        let mut plan = DraftPlan { facts: vec![None; nodes.len()], nodes };
        plan.find_least_lengths();
        plan.find_greatest_lengths();
        debug_assert!(plan.facts.iter().flatten().all(|facts| facts.min <= facts.max));
        plan
    }

    pub(crate) fn nodes(&self) -> &[PlanNode] {
        &self.nodes
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = ExprId> + use<> {
        (0..self.nodes.len()).map(ExprId::new)
    }

    /// Whether the node derives anything.
    pub(crate) fn is_live(&self, id: ExprId) -> bool {
        self.facts[id.index()].is_some()
    }

    /// The facts of a live node.
    pub(crate) fn facts(&self, id: ExprId) -> &Extent {
        self.facts[id.index()].as_ref().expect("the node is live")
    }

    /// The children that take part in some derivation of the node.
    pub(crate) fn live_children(&self, id: ExprId) -> impl Iterator<Item = ExprId> {
        let children = if self.is_live(id) { self[id].children() } else { &[] };
        children.iter().copied().filter(|&child| self.is_live(child))
    }

    fn find_least_lengths(&mut self) {
        let measure = |index: usize| match &self.nodes[index] {
            PlanNode::Text(text) | PlanNode::And { witness: Some(text), .. } => {
                Measure::Fixed(text.chars().count() as u64)
            }
            PlanNode::Set(_) => Measure::Fixed(1),
            PlanNode::Link(_) | PlanNode::Cat(_) => Measure::Sum,
            PlanNode::Dead | PlanNode::Alt(_) => Measure::Min,
            PlanNode::And { .. } => Measure::Max,
            &PlanNode::Repeat { min, .. } => Measure::Times(min),
        };
        let children = |index: usize| self.nodes[index].children().iter().map(|it| it.index());
        for (index, Least { length, best }) in least_lengths(self.nodes.len(), measure, children) {
            let (min, best) = (length.min(HUGE), ExprId::new(best));
            self.facts[index] = Some(Extent { min, max: 0, best, rank: 0, component: 0 });
        }
    }

    fn find_greatest_lengths(&mut self) {
        let children = |index| self.live_children(ExprId::new(index)).map(ExprId::index);
        let components = Components::new(self.nodes.len(), children);
        for (component, members) in components.iter().enumerate() {
            let ids = || members.iter().copied().map(ExprId::new);
            if !ids().all(|id| self.is_live(id)) {
                continue;
            }
            self.update(members, |facts| facts.component = component + 1);
            // Within the group every greatest length is still 0, so this is what enters it.
            let mut max = ids().map(|id| self.greatest_length(id)).fold(0, u64::max);
            let mut loops = ids().any(|id| matches!(self[id], PlanNode::Repeat { max: None, .. }));
            self.update(members, |facts| facts.max = max);
            if max > 0 && ids().any(|id| self.grows_round_a_cycle(id)) {
                (max, loops) = (UNBOUNDED, true);
            }
            let below = ids().flat_map(|id| self.live_children(id));
            let below = below.map(|child| self.facts(child).rank).fold(0, u8::max);
            let rank = if max == UNBOUNDED { below.saturating_add(loops.into()) } else { 0 };
            self.update(members, |facts| (facts.max, facts.rank) = (max, rank));
        }
    }

    fn update(&mut self, members: &[usize], change: impl Fn(&mut Extent)) {
        for &member in members {
            self.facts[member].iter_mut().for_each(&change);
        }
    }

    fn greatest_length(&self, id: ExprId) -> u64 {
        let lengths = self.live_children(id).map(|child| self.facts(child).max);
        let is_outside = |child| self.facts(child).component != self.facts(id).component;
        let max = match self[id] {
            PlanNode::Cat(_) => lengths.fold(0, add),
            PlanNode::Repeat { max: Some(count), .. } => times(lengths.sum(), count),
            PlanNode::Repeat { max: None, .. } => UNBOUNDED * lengths.sum::<u64>().min(1),
            PlanNode::And { .. } if self.live_children(id).all(is_outside) => {
                lengths.min().unwrap_or(0)
            }
            _ => lengths.fold(0, u64::max),
        };
        max.max(self.facts(id).min)
    }

    /// Whether the node can derive itself with more symbols around it.
    fn grows_round_a_cycle(&self, id: ExprId) -> bool {
        let children = || self.live_children(id).map(|child| self.facts(child));
        let grows = match self[id] {
            PlanNode::Cat(_) => children().filter(|child| child.max > 0).count() > 1,
            PlanNode::Repeat { max, .. } => max != Some(1),
            _ => false,
        };
        grows && children().any(|child| child.component == self.facts(id).component)
    }
}

impl Index<ExprId> for DraftPlan {
    type Output = PlanNode;

    fn index(&self, id: ExprId) -> &PlanNode {
        &self.nodes[id.index()]
    }
}

/// The sum of two lengths.
pub(crate) fn add(left: u64, right: u64) -> u64 {
    (left + right).min(HUGE).max(left).max(right)
}

/// The length of `count` strings.
pub(crate) fn times(length: u64, count: u32) -> u64 {
    length.saturating_mul(count.into()).min(HUGE.max(length))
}
