//! Earley items, whose origins are the bits of a word.

use std::hash::{Hash, Hasher};

use crate::engine::byteset::ones;
use crate::engine::graph::{Graph, NodeId};

/// The number of origins that one mask holds.
const BLOCK: u64 = u64::BITS as u64;

/// What a call is a call of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Callee {
    /// The whole match, which has no waiter.
    Root,
    /// A frame of the table's stack.
    Frame,
    Node(NodeId),
}

impl Callee {
    pub(super) fn node(self) -> Option<NodeId> {
        match self {
            Callee::Root | Callee::Frame => None,
            Callee::Node(node) => Some(node),
        }
    }
}

impl Hash for Callee {
    /// Leaves out the variant, so that the key of an item is hashed in one multiplication.
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.node().unwrap_or(NodeId::NULL).hash(state);
    }
}

/// Some calls of one callee: those whose origins are `BLOCK * block` plus a bit of a mask.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Calls {
    pub callee: Callee,
    pub block: u64,
}

impl Calls {
    pub(super) const ROOT: Calls = Calls { callee: Callee::Root, block: 0 };

    /// The origins that `mask` stands for.
    pub(super) fn origins(self, mask: u64) -> impl Iterator<Item = u64> {
        ones(mask).map(move |bit| self.block * BLOCK + u64::from(bit))
    }
}

/// A node that is left to match, and the calls that it completes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Item {
    pub(super) node: NodeId,
    pub(super) calls: Calls,
    pub(super) mask: u64,
}

impl Item {
    pub(super) fn new(node: NodeId, callee: Callee, origin: u64) -> Item {
        Item { node, calls: Calls { callee, block: origin / BLOCK }, mask: 1 << (origin % BLOCK) }
    }

    /// The item with which a call of `node` starts.
    pub(super) fn called(node: NodeId, origin: u64) -> Item {
        Item::new(node, Callee::Node(node), origin)
    }

    pub(super) fn origins(&self) -> impl Iterator<Item = u64> + use<> {
        self.calls.origins(self.mask)
    }
}

/// What waits for a call to be complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Waiter {
    Item(Item),
    /// A call of an `And`, which is complete once those of all its operands are.
    Intersection {
        and: NodeId,
        origin: u64,
    },
}

impl Waiter {
    /// The item that goes on.
    #[inline]
    pub(super) fn item(self) -> Item {
        match self {
            Waiter::Item(item) => item,
            Waiter::Intersection { and, origin } => {
                Item::new(NodeId::EPS, Callee::Node(and), origin)
            }
        }
    }

    /// Whether this waits for no other calls than those of which `mask_of` has the origins.
    #[inline]
    pub(super) fn is_ready<'a>(
        self,
        graph: &Graph,
        mask_of: impl Fn(Calls) -> Option<&'a u64>,
    ) -> bool {
        let Waiter::Intersection { and, origin } = self else { return true };
        let mut calls = graph.children(and).map(|operand| Item::called(operand, origin));
        calls.all(|call| mask_of(call.calls).is_some_and(|mask| mask & call.mask != 0))
    }

    /// Takes over the origins of `other`, if the two differ in nothing else.
    pub(super) fn absorb(&mut self, other: Waiter) -> bool {
        match (self, other) {
            (Waiter::Item(own), Waiter::Item(other))
                if (own.node, own.calls) == (other.node, other.calls) =>
            {
                own.mask |= other.mask;
                true
            }
            (own, other) => *own == other,
        }
    }
}
