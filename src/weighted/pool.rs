//! The store of expressions, and the constructors that apply the trivial identities.
//!
//! Invariants:
//! - Equal expressions have the same id, and a part has a lower id than the whole.
//! - A left weight stands as far out as it can: never first in a product, nor in a tuple, nor under
//!   another weight.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::ops::Index;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::arithmetic::footprint;
use super::{Function, Result, Semiring, WeightErrorKind};
use crate::meter::{Meter, cost};
use crate::{CharSet, Limit, Limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Id(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind<W> {
    /// `\z` on this many tapes.
    Zero(usize),
    /// `\e` on this many tapes.
    One(usize),
    Set(CharSet),
    Sum(Box<[Id]>),
    Product([Id; 2]),
    Tuple([Id; 2]),
    /// `<k>E`.
    Left(W, Id),
    /// `E<k>`.
    Right(Id, W),
    Star(Id),
    /// `E{+}`.
    Plus(Id),
    /// `E{=}`: each word of `E`, on two tapes.
    Copy(Id),
    Apply(Function<W>, Box<[Id]>),
}

impl<W> Kind<W> {
    fn parts_mut(&mut self) -> &mut [Id] {
        match self {
            Kind::Zero(_) | Kind::One(_) | Kind::Set(_) => &mut [],
            Kind::Sum(parts) | Kind::Apply(_, parts) => parts,
            Kind::Product(pair) | Kind::Tuple(pair) => pair,
            Kind::Left(_, body) | Kind::Right(body, _) => std::slice::from_mut(body),
            Kind::Star(body) | Kind::Plus(body) | Kind::Copy(body) => std::slice::from_mut(body),
        }
    }
}

/// A constructor, with the facts that are worked out when it is built.
#[derive(Clone, Debug)]
pub(super) struct Node<W> {
    pub kind: Kind<W>,
    pub tapes: usize,
    /// The weight of the empty word.
    pub constant: W,
    /// The number of constructors when written out as a tree. It saturates.
    pub size: u64,
    pub has_function: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Pool<W> {
    nodes: Vec<Node<W>>,
    ids: HashTable<Id>,
    hasher: DefaultHashBuilder,
    pub meter: Meter,
}

impl<W> Index<Id> for Pool<W> {
    type Output = Node<W>;

    fn index(&self, id: Id) -> &Node<W> {
        &self.nodes[id.0 as usize]
    }
}

impl<W: Semiring> Pool<W> {
    pub(super) fn new(limits: Limits) -> Pool<W> {
        let hasher = DefaultHashBuilder::default();
        Pool { nodes: Vec::new(), ids: HashTable::new(), hasher, meter: Meter::new(limits) }
    }

    pub(super) fn nodes(&self) -> &[Node<W>] {
        &self.nodes
    }

    pub(super) fn zero(&mut self, tapes: usize) -> Result<Id> {
        self.intern(Kind::Zero(tapes))
    }

    pub(super) fn one(&mut self, tapes: usize) -> Result<Id> {
        self.intern(Kind::One(tapes))
    }

    pub(super) fn set(&mut self, set: CharSet) -> Result<Id> {
        if set.is_empty() { self.zero(1) } else { self.intern(Kind::Set(set)) }
    }

    /// The sum of one or more parts.
    pub(super) fn sum(&mut self, mut parts: Vec<Id>) -> Result<Id> {
        let first = parts[0];
        parts.iter().try_for_each(|&part| self.check_same_tapes(first, part))?;
        parts.retain(|&part| !self.is_zero(part)); // E + 0 = 0 + E = E
        match *parts {
            [] => Ok(first),
            [only] => Ok(only),
            _ => self.intern(Kind::Sum(parts.into())),
        }
    }

    pub(super) fn product(&mut self, first: Id, second: Id) -> Result<Id> {
        self.check_same_tapes(first, second)?;
        let (weight, first) = self.split(first); // (<k>E)F = <k>(EF)
        let (scale, rest) = self.split(second);
        let product = match (&self[first].kind, &self[rest].kind) {
            (Kind::Zero(_), _) => first,                      // 0E = 0
            (Kind::One(_), _) | (_, Kind::Zero(_)) => second, // 1E = E, E0 = 0
            (_, Kind::One(_)) => self.right(first, &scale)?,  // E(<k>1) = E<k>
            _ => self.intern(Kind::Product([first, second]))?,
        };
        self.left(&weight, product)
    }

    pub(super) fn tuple(&mut self, first: Id, second: Id) -> Result<Id> {
        if !W::COMMUTATIVE {
            return Err(WeightErrorKind::NotCommutative.into());
        }
        let tapes = self[first].tapes + self[second].tapes;
        // A label grows by one tape at each level, so tapes cost what nesting does.
        self.meter.limits().check(Limit::Nesting, tapes as u64)?;
        let ((left, first), (right, second)) = (self.split(first), self.split(second));
        let tuple = match (&self[first].kind, &self[second].kind) {
            (Kind::Zero(_), _) | (_, Kind::Zero(_)) => self.zero(tapes)?,
            (Kind::One(_), Kind::One(_)) => self.one(tapes)?,
            _ => self.intern(Kind::Tuple([first, second]))?,
        };
        let weight = self.meter.times(&left, &right)?; // (<k>E)|(<h>F) = <kh>(E|F)
        self.left(&weight, tuple)
    }

    pub(super) fn left(&mut self, weight: &W, body: Id) -> Result<Id> {
        if *weight == W::one() || self.is_zero(body) {
            return Ok(body); // <1>E = E, <k>0 = 0
        }
        let (inner, body) = self.split(body); // <k><h>E = <kh>E
        let weight = self.meter.times(weight, &inner)?;
        self.weighted(body, weight, |weight| Kind::Left(weight, body))
    }

    pub(super) fn right(&mut self, body: Id, weight: &W) -> Result<Id> {
        if *weight == W::one() {
            return Ok(body); // E<1> = E
        }
        let (outer, body) = self.split(body); // (<h>E)<k> = <h>(E<k>)
        let (body, inner) = self.split_right(body); // E<h><k> = E<hk>
        let weight = self.meter.times(&inner, weight)?;
        let weighted = match self[body].kind {
            Kind::Zero(_) | Kind::One(_) | Kind::Set(_) => self.left(&weight, body)?, // a<k> = <k>a
            _ => self.weighted(body, weight, |weight| Kind::Right(body, weight))?,
        };
        self.left(&outer, weighted)
    }

    pub(super) fn star(&mut self, body: Id) -> Result<Id> {
        match self[body].kind {
            Kind::Zero(tapes) => self.one(tapes), // 0* = 1
            _ => self.intern(Kind::Star(body)),
        }
    }

    pub(super) fn plus(&mut self, body: Id) -> Result<Id> {
        if self.is_zero(body) { Ok(body) } else { self.intern(Kind::Plus(body)) }
    }

    pub(super) fn copy(&mut self, body: Id) -> Result<Id> {
        self.check_one_tape(body)?;
        let (weight, body) = self.split(body);
        let copy = self.intern(match self[body].kind {
            Kind::Zero(_) => Kind::Zero(2),
            Kind::One(_) => Kind::One(2),
            _ => Kind::Copy(body),
        })?;
        self.left(&weight, copy)
    }

    pub(super) fn apply(&mut self, function: &Function<W>, arguments: Vec<Id>) -> Result<Id> {
        // On several tapes a derivative is not a quotient, so it cannot pass through a function.
        arguments.iter().try_for_each(|&argument| self.check_one_tape(argument))?;
        let is_constant = arguments.iter().all(|&argument| self.is_zero(argument));
        let applied = self.intern(Kind::Apply(function.clone(), arguments.into()))?;
        if is_constant && self[applied].constant.is_zero() { self.zero(1) } else { Ok(applied) }
    }

    pub(super) fn is_zero(&self, id: Id) -> bool {
        matches!(self[id].kind, Kind::Zero(_))
    }

    /// The left weight of an expression, which may be one, and the rest of it.
    pub(super) fn split(&self, id: Id) -> (W, Id) {
        match &self[id].kind {
            Kind::Left(weight, body) => (weight.clone(), *body),
            _ => (W::one(), id),
        }
    }

    /// An expression without its right weight, and that weight, which may be one.
    pub(super) fn split_right(&self, id: Id) -> (Id, W) {
        match &self[id].kind {
            Kind::Right(body, weight) => (*body, weight.clone()),
            _ => (id, W::one()),
        }
    }

    pub(super) fn check_same_tapes(&self, first: Id, other: Id) -> Result<()> {
        let (expected, found) = (self[first].tapes, self[other].tapes);
        if expected == found {
            Ok(())
        } else {
            Err(WeightErrorKind::Tapes { expected, found }.into())
        }
    }

    pub(super) fn check_one_tape(&self, id: Id) -> Result<()> {
        match self[id].tapes {
            1 => Ok(()),
            tapes => Err(WeightErrorKind::NotOneTape(tapes).into()),
        }
    }

    /// Copies an expression from another pool into this one.
    pub(super) fn import(&mut self, other: &Pool<W>, root: Id) -> Result<Id> {
        let mut kinds = BTreeMap::new();
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            kinds.entry(id).or_insert_with(|| {
                let mut kind = other[id].kind.clone();
                pending.extend_from_slice(kind.parts_mut());
                kind
            });
        }
        let mut copies = BTreeMap::new();
        for (id, mut kind) in kinds {
            kind.parts_mut().iter_mut().for_each(|part| *part = copies[part]);
            copies.insert(id, self.intern(kind)?);
        }
        Ok(copies[&root])
    }

    /// `body` with a weight on one side, unless that weight is zero or one.
    fn weighted(&mut self, body: Id, weight: W, side: impl FnOnce(W) -> Kind<W>) -> Result<Id> {
        if weight.is_zero() {
            self.zero(self[body].tapes)
        } else if weight == W::one() {
            Ok(body)
        } else {
            self.intern(side(weight))
        }
    }

    fn intern(&mut self, mut kind: Kind<W>) -> Result<Id> {
        self.meter.spend(cost::INSERT + kind.parts_mut().len())?;
        let hash = self.hasher.hash_one(&kind);
        if let Some(&id) = self.ids.find(hash, |&id| self[id].kind == kind) {
            return Ok(id);
        }
        let constant = self.constant(&kind)?;
        let own = match &kind {
            Kind::Left(weight, _) | Kind::Right(_, weight) => weight.heap_size(),
            Kind::Set(set) => 8 * set.ranges().len() as u64,
            _ => size_of_val(kind.parts_mut()) as u64,
        };
        self.meter.hold_bytes(footprint::<Node<W>>(&constant) + own)?;
        let (mut size, mut tapes) = (1_u64, 1);
        let mut has_function = matches!(kind, Kind::Apply(..));
        for &part in &*kind.parts_mut() {
            size = size.saturating_add(self[part].size);
            has_function |= self[part].has_function;
            tapes = self[part].tapes;
        }
        match kind {
            Kind::Zero(count) | Kind::One(count) => tapes = count,
            Kind::Tuple([first, _]) | Kind::Copy(first) => tapes += self[first].tapes,
            _ => {}
        }
        let id = u32::try_from(self.nodes.len());
        let id = Id(id.map_err(|_| self.meter.limits().exceeded(Limit::Memory))?);
        self.nodes.push(Node { kind, tapes, constant, size, has_function });
        let Pool { nodes, ids, hasher, .. } = self;
        ids.insert_unique(hash, id, |id| hasher.hash_one(&nodes[id.0 as usize].kind));
        Ok(id)
    }

    fn constant(&mut self, kind: &Kind<W>) -> Result<W> {
        let Pool { nodes, meter, .. } = self;
        let of = |id: &Id| &nodes[id.0 as usize].constant;
        let star = |id| of(id).star().ok_or_else(|| WeightErrorKind::NoStar(of(id).to_string()));
        match kind {
            Kind::Zero(_) | Kind::Set(_) => Ok(W::zero()),
            Kind::One(_) => Ok(W::one()),
            Kind::Sum(parts) => {
                parts.iter().try_fold(W::zero(), |sum, id| meter.plus(&sum, of(id)))
            }
            Kind::Product([first, second]) | Kind::Tuple([first, second]) => {
                meter.times(of(first), of(second))
            }
            Kind::Left(weight, body) => meter.times(weight, of(body)),
            Kind::Right(body, weight) => meter.times(of(body), weight),
            Kind::Star(body) => Ok(star(body)?),
            Kind::Plus(body) => meter.times(of(body), &star(body)?),
            Kind::Copy(body) => Ok(of(body).clone()),
            Kind::Apply(function, arguments) => {
                function.call(&arguments.iter().map(of).cloned().collect::<Vec<_>>())
            }
        }
    }
}
