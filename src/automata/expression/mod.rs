//! Regular expressions over the classes of one alphabet, each stored once.
//!
//! Invariants: equal expressions have the same [`RegexId`], and an expression's parts have lesser ids
//! than it has. Only the body of a [`Regex::Ref`] can close a cycle, and only from its right end.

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

/// An expression in a [`RegexArena`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct RegexId(u32);

impl RegexId {
    pub(crate) const NULL: RegexId = RegexId(0);
    pub(crate) const EPS: RegexId = RegexId(1);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Regex {
    Null,
    Eps,
    /// One character of these classes, which are sorted.
    Set(Box<[Class]>),
    /// Sequences nest to the right, so that a derivative is a short head before a shared tail.
    Cat(RegexId, RegexId),
    /// Two or more, sorted.
    Alt(Box<[RegexId]>),
    /// Two or more, sorted.
    And(Box<[RegexId]>),
    Not(RegexId),
    /// `min` is 0 if the body is nullable.
    Repeat(RegexId, Bounds),
    /// An unknown of right-linear equations: a state of an automaton, or a recursive rule.
    Ref(usize),
}

/// The bounds of a repetition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Bounds {
    pub min: u32,
    pub max: Option<u32>,
}

impl Bounds {
    pub(crate) const NEVER: Bounds = Bounds { min: 0, max: Some(0) };
    pub(crate) const ONCE: Bounds = Bounds { min: 1, max: Some(1) };
    pub(crate) const OPTIONAL: Bounds = Bounds { min: 0, max: Some(1) };
    pub(crate) const STAR: Bounds = Bounds { min: 0, max: None };

    /// What is left after one round.
    pub(crate) fn less_one(self) -> Bounds {
        Bounds { min: self.min.saturating_sub(1), max: self.max.map(|max| max.saturating_sub(1)) }
    }
}

#[derive(Clone, Copy, Debug)]
struct RegexFacts {
    nullable: bool,
    length: u32,
    size: u64,
    /// The last walk that met the expression.
    walk: u64,
}

#[derive(Debug)]
pub(crate) struct RegexArena {
    pub meter: Meter,
    alphabet: Arc<Alphabet>,
    nodes: Numbering<Regex>,
    facts: Vec<RegexFacts>,
    bodies: Vec<RegexId>,
    full: RegexId,
    walk: u64,
}

impl RegexArena {
    pub(crate) fn new(alphabet: Arc<Alphabet>, meter: Meter) -> RegexArena {
        let (nodes, facts, bodies) = Default::default();
        let mut arena =
            RegexArena { meter, alphabet, nodes, facts, bodies, full: RegexId::NULL, walk: 0 };
        // `RegexId::NULL`, `RegexId::EPS` and `RegexArena::single` rely on this order.
        arena.intern(Regex::Null, false);
        arena.intern(Regex::Eps, true);
        for class in arena.alphabet.classes() {
            arena.set(vec![class]);
        }
        let any = arena.set(arena.alphabet.classes().collect());
        arena.full = arena.repeat(any, Bounds::STAR);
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

    pub(crate) fn is_nullable(&self, id: RegexId) -> bool {
        self.facts[id.index()].nullable
    }

    /// The symbols and operators when written out as a tree. It saturates, and a `Ref` has no end.
    pub(crate) fn size(&self, id: RegexId) -> u64 {
        self.facts[id.index()].size
    }

    /// Whether the expression is a sequence of few enough items to be taken apart.
    pub(crate) fn is_short(&self, id: RegexId) -> bool {
        self.facts[id.index()].length as usize <= LONGEST_FLATTENED
    }

    /// Forgets every visit, in constant time.
    pub(crate) fn begin_walk(&mut self) {
        self.walk += 1;
    }

    /// Whether this is the current walk's first visit to `id`.
    pub(crate) fn visit(&mut self, id: RegexId) -> bool {
        std::mem::replace(&mut self.facts[id.index()].walk, self.walk) != self.walk
    }

    /// `.*`
    pub(crate) fn full(&self) -> RegexId {
        self.full
    }

    /// The set of one class.
    pub(crate) fn single(class: Class) -> RegexId {
        RegexId(2 + class.index() as u32)
    }

    /// The classes of a set, and none for any other expression.
    pub(crate) fn classes(&self, id: RegexId) -> &[Class] {
        if let Regex::Set(classes) = &self[id] { classes } else { &[] }
    }

    /// The alternatives of an expression, sorted.
    pub(crate) fn members<'a>(&'a self, id: &'a RegexId) -> &'a [RegexId] {
        match &self[*id] {
            Regex::Null => &[],
            Regex::Alt(members) => members,
            _ => std::slice::from_ref(id),
        }
    }

    /// The first item of a sequence, and the rest.
    pub(crate) fn split(&self, id: RegexId) -> (RegexId, RegexId) {
        if let Regex::Cat(head, tail) = self[id] { (head, tail) } else { (id, RegexId::EPS) }
    }

    /// The items of a sequence.
    pub(crate) fn factors(&self, mut id: RegexId) -> impl Iterator<Item = RegexId> {
        std::iter::from_fn(move || {
            let (head, tail) = self.split(id);
            id = tail;
            (head != RegexId::EPS).then_some(head)
        })
    }

    /// The direct parts, from left to right. A `Ref` has none.
    pub(crate) fn children(&self, id: RegexId) -> impl DoubleEndedIterator<Item = RegexId> {
        let (items, pair): (&[RegexId], _) = match self[id] {
            Regex::Null | Regex::Eps | Regex::Set(_) | Regex::Ref(_) => (&[], [None, None]),
            Regex::Cat(head, tail) => (&[], [Some(head), Some(tail)]),
            Regex::Alt(ref items) | Regex::And(ref items) => (items, [None, None]),
            Regex::Not(body) | Regex::Repeat(body, _) => (&[], [Some(body), None]),
        };
        items.iter().copied().chain(pair.into_iter().flatten())
    }

    pub(crate) fn set(&mut self, mut classes: Vec<Class>) -> RegexId {
        classes.sort_unstable();
        classes.dedup();
        if classes.is_empty() {
            RegexId::NULL
        } else {
            self.intern(Regex::Set(classes.into()), false)
        }
    }

    pub(crate) fn cat(&mut self, left: RegexId, right: RegexId) -> RegexId {
        match (left, right) {
            (RegexId::NULL, _) | (_, RegexId::NULL) => RegexId::NULL,
            (RegexId::EPS, other) | (other, RegexId::EPS) => other,
            _ => {
                let (head, tail) = match self[left] {
                    // (a b) c = a (b c). The recursion is only as deep as `left` is long.
                    Regex::Cat(head, tail) if self.is_short(left) => (head, self.cat(tail, right)),
                    _ => (left, right),
                };
                self.intern(
                    Regex::Cat(head, tail),
                    self.is_nullable(head) && self.is_nullable(tail),
                )
            }
        }
    }

    /// The items in sequence.
    pub(crate) fn sequence(&mut self, items: &[RegexId]) -> RegexId {
        items.iter().rfold(RegexId::EPS, |tail, &head| self.cat(head, tail))
    }

    pub(crate) fn alt(&mut self, items: &[RegexId]) -> RegexId {
        if let [only] = *items {
            return only;
        }
        let items = self.flattened(items, RegexId::NULL, |node| matches!(node, Regex::Alt(_)));
        match items[..] {
            [] => RegexId::NULL,
            [only] => only,
            _ if items.contains(&self.full) => self.full, // .* | r = .*
            _ => {
                let nullable = items.iter().any(|&item| self.is_nullable(item));
                self.intern(Regex::Alt(items.into()), nullable)
            }
        }
    }

    pub(crate) fn and(&mut self, items: &[RegexId]) -> RegexId {
        let items = self.flattened(items, self.full, |node| matches!(node, Regex::And(_)));
        let nullable = items.iter().all(|&item| self.is_nullable(item));
        let contradicts = |&item: &RegexId| matches!(self[item], Regex::Not(body) if items.binary_search(&body).is_ok());
        match items[..] {
            [] => self.full,
            [only] => only,
            [RegexId::EPS, ..] if nullable => RegexId::EPS, // ε & r is ε or ∅.
            [RegexId::NULL | RegexId::EPS, ..] => RegexId::NULL,
            _ if items.iter().any(contradicts) => RegexId::NULL, // r & ~r = ∅
            _ => self.intern(Regex::And(items.into()), nullable),
        }
    }

    pub(crate) fn not(&mut self, body: RegexId) -> RegexId {
        match self[body] {
            Regex::Null => self.full,
            Regex::Not(inner) => inner,
            _ if body == self.full => RegexId::NULL,
            _ => self.intern(Regex::Not(body), !self.is_nullable(body)),
        }
    }

    pub(crate) fn repeat(&mut self, body: RegexId, mut count: Bounds) -> RegexId {
        if self.is_nullable(body) {
            count.min = 0;
        }
        match (&self[body], count) {
            (_, Bounds::NEVER) | (Regex::Null, Bounds { min: 0, .. }) => RegexId::EPS,
            (_, Bounds::ONCE) | (Regex::Null | Regex::Eps | Regex::Repeat(_, Bounds::STAR), _) => {
                body
            }
            (_, Bounds::OPTIONAL) if self.is_nullable(body) => body,
            _ => self.intern(Regex::Repeat(body, count), count.min == 0),
        }
    }

    /// A new `Ref`, whose body is `∅` until it is defined.
    pub(crate) fn declare(&mut self, nullable: bool) -> RegexId {
        self.bodies.push(RegexId::NULL);
        self.intern(Regex::Ref(self.bodies.len() - 1), nullable)
    }

    pub(crate) fn define(&mut self, reference: RegexId, body: RegexId) {
        let Regex::Ref(number) = self[reference] else { unreachable!("only a `Ref` has a body") };
        debug_assert_eq!(self.is_nullable(reference), self.is_nullable(body));
        self.bodies[number] = body;
    }

    /// What `Regex::Ref(number)` stands for.
    pub(crate) fn body(&self, number: usize) -> RegexId {
        self.bodies[number]
    }

    /// The items as a sorted set without `unit`, with the short lists of the same kind opened.
    fn flattened(
        &self,
        items: &[RegexId],
        unit: RegexId,
        is_same_kind: fn(&Regex) -> bool,
    ) -> Vec<RegexId> {
        let mut flat = Vec::with_capacity(items.len());
        for &item in items.iter().filter(|&&item| item != unit) {
            match &self[item] {
                node @ (Regex::Alt(inner) | Regex::And(inner))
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

    fn intern(&mut self, node: Regex, nullable: bool) -> RegexId {
        let width = match &node {
            Regex::Set(classes) => classes.len(),
            Regex::Alt(items) | Regex::And(items) => items.len(),
            _ => 0,
        };
        self.meter.count(cost::LOOKUP + width);
        let id = RegexId(self.nodes.number(node) as u32);
        if id.index() == self.facts.len() {
            debug_assert!(self.children(id).all(|child| child < id));
            let (length, own_size) = match self[id] {
                Regex::Cat(_, tail) => (self.facts[tail.index()].length + 1, 0),
                Regex::Ref(_) => (1, u64::MAX),
                _ => (1, 1),
            };
            let size =
                self.children(id).map(|child| self.size(child)).fold(own_size, u64::saturating_add);
            self.facts.push(RegexFacts { nullable, length, size, walk: 0 });
            self.meter.count_written::<(Regex, RegexFacts, RegexId)>(1);
            self.meter.count_written::<RegexId>(width);
        }
        id
    }
}

impl Index<RegexId> for RegexArena {
    type Output = Regex;

    fn index(&self, id: RegexId) -> &Regex {
        &self.nodes.keys()[id.index()]
    }
}
