//! Regular expressions over the classes of one alphabet, each stored once.
//!
//! Invariants: equal expressions have the same [`Id`], and an expression's parts have lesser ids
//! than it has. Only the body of a [`Node::Ref`] can close a cycle, and only from its right end.

pub(super) mod derive;
mod simplify;
pub(super) mod term;

use std::ops::Index;
use std::sync::Arc;

use super::alphabet::{Alphabet, Class};
use crate::limits::{Limit, LimitError};
use crate::meter::{Meter, cost};
use crate::numbering::Numbering;

/// A list longer than this stays nested within another of its kind. Copying it would make a chain
/// of rules quadratic, and rules that double each other exponential.
pub(crate) const LONGEST_FLATTENED: usize = 32;

/// An expression in an [`Arena`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Id(u32);

impl Id {
    pub(crate) const NULL: Id = Id(0);
    pub(crate) const EPS: Id = Id(1);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Null,
    Eps,
    /// One character of these classes, which are sorted.
    Set(Box<[Class]>),
    /// Sequences nest to the right, so that a derivative is a short head before a shared tail.
    Cat(Id, Id),
    /// Two or more, sorted.
    Alt(Box<[Id]>),
    /// Two or more, sorted.
    And(Box<[Id]>),
    Not(Id),
    /// `min` is 0 if the body is nullable.
    Repeat(Id, Count),
    /// An unknown of right-linear equations: a state of an automaton, or a recursive rule.
    Ref(usize),
}

/// The bounds of a repetition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Count {
    pub min: u32,
    pub max: Option<u32>,
}

impl Count {
    pub(crate) const NEVER: Count = Count { min: 0, max: Some(0) };
    pub(crate) const ONCE: Count = Count { min: 1, max: Some(1) };
    pub(crate) const OPTIONAL: Count = Count { min: 0, max: Some(1) };
    pub(crate) const STAR: Count = Count { min: 0, max: None };

    /// What is left after one round.
    pub(crate) fn less_one(self) -> Count {
        Count { min: self.min.saturating_sub(1), max: self.max.map(|max| max.saturating_sub(1)) }
    }
}

#[derive(Clone, Copy, Debug)]
struct Facts {
    nullable: bool,
    length: u32,
    size: u64,
    /// The last walk that met the expression.
    walk: u64,
}

#[derive(Debug)]
pub(crate) struct Arena {
    pub meter: Meter,
    alphabet: Arc<Alphabet>,
    nodes: Numbering<Node>,
    facts: Vec<Facts>,
    bodies: Vec<Id>,
    full: Id,
    walk: u64,
}

impl Arena {
    pub(crate) fn new(alphabet: Arc<Alphabet>, meter: Meter) -> Arena {
        let (nodes, facts, bodies) = Default::default();
        let mut arena = Arena { meter, alphabet, nodes, facts, bodies, full: Id::NULL, walk: 0 };
        // `Id::NULL`, `Id::EPS` and `Arena::single` rely on this order.
        arena.intern(Node::Null, false);
        arena.intern(Node::Eps, true);
        for class in arena.alphabet.classes() {
            arena.set(vec![class]);
        }
        let any = arena.set(arena.alphabet.classes().collect());
        arena.full = arena.repeat(any, Count::STAR);
        arena
    }

    pub(crate) fn alphabet(&self) -> &Arc<Alphabet> {
        &self.alphabet
    }

    pub(crate) fn len(&self) -> usize {
        self.facts.len()
    }

    pub(crate) fn check(&self) -> Result<(), LimitError> {
        self.meter.limits().check(Limit::GrammarSize, self.len() as u64)?;
        self.meter.check()
    }

    pub(crate) fn is_half_spent(&self) -> bool {
        self.len() as u64 > self.meter.limits().get(Limit::GrammarSize) / 2
            || self.meter.is_half_spent()
    }

    pub(crate) fn is_nullable(&self, id: Id) -> bool {
        self.facts[id.index()].nullable
    }

    /// The symbols and operators when written out as a tree. It saturates, and a `Ref` has no end.
    pub(crate) fn size(&self, id: Id) -> u64 {
        self.facts[id.index()].size
    }

    /// Whether the expression is a sequence of few enough items to be taken apart.
    pub(crate) fn is_short(&self, id: Id) -> bool {
        self.facts[id.index()].length as usize <= LONGEST_FLATTENED
    }

    /// Forgets every visit, in constant time.
    pub(crate) fn begin_walk(&mut self) {
        self.walk += 1;
    }

    /// Whether this is the current walk's first visit to `id`.
    pub(crate) fn visit(&mut self, id: Id) -> bool {
        std::mem::replace(&mut self.facts[id.index()].walk, self.walk) != self.walk
    }

    /// `.*`
    pub(crate) fn full(&self) -> Id {
        self.full
    }

    /// The set of one class.
    pub(crate) fn single(class: Class) -> Id {
        Id(2 + class.index() as u32)
    }

    /// The classes of a set, and none for any other expression.
    pub(crate) fn classes(&self, id: Id) -> &[Class] {
        if let Node::Set(classes) = &self[id] { classes } else { &[] }
    }

    /// The alternatives of an expression, sorted.
    pub(crate) fn members<'a>(&'a self, id: &'a Id) -> &'a [Id] {
        match &self[*id] {
            Node::Null => &[],
            Node::Alt(members) => members,
            _ => std::slice::from_ref(id),
        }
    }

    /// The first item of a sequence, and the rest.
    pub(crate) fn split(&self, id: Id) -> (Id, Id) {
        if let Node::Cat(head, tail) = self[id] { (head, tail) } else { (id, Id::EPS) }
    }

    /// The items of a sequence.
    pub(crate) fn factors(&self, mut id: Id) -> impl Iterator<Item = Id> {
        std::iter::from_fn(move || {
            let (head, tail) = self.split(id);
            id = tail;
            (head != Id::EPS).then_some(head)
        })
    }

    /// The direct parts, from left to right. A `Ref` has none.
    pub(crate) fn children(&self, id: Id) -> impl DoubleEndedIterator<Item = Id> {
        let (items, pair): (&[Id], _) = match self[id] {
            Node::Null | Node::Eps | Node::Set(_) | Node::Ref(_) => (&[], [None, None]),
            Node::Cat(head, tail) => (&[], [Some(head), Some(tail)]),
            Node::Alt(ref items) | Node::And(ref items) => (items, [None, None]),
            Node::Not(body) | Node::Repeat(body, _) => (&[], [Some(body), None]),
        };
        items.iter().copied().chain(pair.into_iter().flatten())
    }

    pub(crate) fn set(&mut self, mut classes: Vec<Class>) -> Id {
        classes.sort_unstable();
        classes.dedup();
        if classes.is_empty() { Id::NULL } else { self.intern(Node::Set(classes.into()), false) }
    }

    pub(crate) fn cat(&mut self, left: Id, right: Id) -> Id {
        match (left, right) {
            (Id::NULL, _) | (_, Id::NULL) => Id::NULL,
            (Id::EPS, other) | (other, Id::EPS) => other,
            _ => {
                let (head, tail) = match self[left] {
                    // (a b) c = a (b c). The recursion is only as deep as `left` is long.
                    Node::Cat(head, tail) if self.is_short(left) => (head, self.cat(tail, right)),
                    _ => (left, right),
                };
                self.intern(Node::Cat(head, tail), self.is_nullable(head) && self.is_nullable(tail))
            }
        }
    }

    /// The items in sequence.
    pub(crate) fn sequence(&mut self, items: &[Id]) -> Id {
        items.iter().rfold(Id::EPS, |tail, &head| self.cat(head, tail))
    }

    pub(crate) fn alt(&mut self, items: &[Id]) -> Id {
        if let [only] = *items {
            return only;
        }
        let items = self.flattened(items, Id::NULL, |node| matches!(node, Node::Alt(_)));
        match items[..] {
            [] => Id::NULL,
            [only] => only,
            _ if items.contains(&self.full) => self.full, // .* | r = .*
            _ => {
                let nullable = items.iter().any(|&item| self.is_nullable(item));
                self.intern(Node::Alt(items.into()), nullable)
            }
        }
    }

    pub(crate) fn and(&mut self, items: &[Id]) -> Id {
        let items = self.flattened(items, self.full, |node| matches!(node, Node::And(_)));
        let nullable = items.iter().all(|&item| self.is_nullable(item));
        let contradicts = |&item: &Id| matches!(self[item], Node::Not(body) if items.binary_search(&body).is_ok());
        match items[..] {
            [] => self.full,
            [only] => only,
            [Id::EPS, ..] if nullable => Id::EPS, // ε & r is ε or ∅.
            [Id::NULL | Id::EPS, ..] => Id::NULL,
            _ if items.iter().any(contradicts) => Id::NULL, // r & ~r = ∅
            _ => self.intern(Node::And(items.into()), nullable),
        }
    }

    pub(crate) fn not(&mut self, body: Id) -> Id {
        match self[body] {
            Node::Null => self.full,
            Node::Not(inner) => inner,
            _ if body == self.full => Id::NULL,
            _ => self.intern(Node::Not(body), !self.is_nullable(body)),
        }
    }

    pub(crate) fn repeat(&mut self, body: Id, mut count: Count) -> Id {
        if self.is_nullable(body) {
            count.min = 0;
        }
        match (&self[body], count) {
            (_, Count::NEVER) | (Node::Null, Count { min: 0, .. }) => Id::EPS,
            (_, Count::ONCE) | (Node::Null | Node::Eps | Node::Repeat(_, Count::STAR), _) => body,
            (_, Count::OPTIONAL) if self.is_nullable(body) => body,
            _ => self.intern(Node::Repeat(body, count), count.min == 0),
        }
    }

    /// A new `Ref`, whose body is `∅` until it is defined.
    pub(crate) fn declare(&mut self, nullable: bool) -> Id {
        self.bodies.push(Id::NULL);
        self.intern(Node::Ref(self.bodies.len() - 1), nullable)
    }

    pub(crate) fn define(&mut self, reference: Id, body: Id) {
        let Node::Ref(number) = self[reference] else { unreachable!("only a `Ref` has a body") };
        debug_assert_eq!(self.is_nullable(reference), self.is_nullable(body));
        self.bodies[number] = body;
    }

    /// What `Node::Ref(number)` stands for.
    pub(crate) fn body(&self, number: usize) -> Id {
        self.bodies[number]
    }

    /// The items as a sorted set without `unit`, with the short lists of the same kind opened.
    fn flattened(&self, items: &[Id], unit: Id, is_same_kind: fn(&Node) -> bool) -> Vec<Id> {
        let mut flat = Vec::with_capacity(items.len());
        for &item in items.iter().filter(|&&item| item != unit) {
            match &self[item] {
                node @ (Node::Alt(inner) | Node::And(inner))
                    if is_same_kind(node) && inner.len() <= LONGEST_FLATTENED =>
                {
                    flat.extend_from_slice(inner);
                }
                _ => flat.push(item),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        flat
    }

    fn intern(&mut self, node: Node, nullable: bool) -> Id {
        let width = match &node {
            Node::Set(classes) => classes.len(),
            Node::Alt(items) | Node::And(items) => items.len(),
            _ => 0,
        };
        self.meter.count(cost::LOOKUP + width);
        let id = Id(self.nodes.number(node) as u32);
        if id.index() == self.facts.len() {
            let (length, own_size) = match self[id] {
                Node::Cat(_, tail) => (self.facts[tail.index()].length + 1, 0),
                Node::Ref(_) => (1, u64::MAX),
                _ => (1, 1),
            };
            let size =
                self.children(id).map(|child| self.size(child)).fold(own_size, u64::saturating_add);
            self.facts.push(Facts { nullable, length, size, walk: 0 });
            self.meter.count_written::<(Node, Facts, Id)>(1);
            self.meter.count_written::<Id>(width);
        }
        id
    }
}

impl Index<Id> for Arena {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes.keys()[id.index()]
    }
}
