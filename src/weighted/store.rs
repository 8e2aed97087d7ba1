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
pub(super) struct TermId(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Constructor<W> {
    /// `\z` on this many tapes.
    Zero(usize),
    /// `\e` on this many tapes.
    One(usize),
    Set(CharSet),
    Sum(Box<[TermId]>),
    Product([TermId; 2]),
    Tuple([TermId; 2]),
    /// `<k>E`.
    Left(W, TermId),
    /// `E<k>`.
    Right(TermId, W),
    Star(TermId),
    /// `E{+}`.
    Plus(TermId),
    /// `E{=}`: each word of `E`, on two tapes.
    Copy(TermId),
    Apply(Function<W>, Box<[TermId]>),
}

impl<W> Constructor<W> {
    fn parts_mut(&mut self) -> &mut [TermId] {
        match self {
            Constructor::Zero(_) | Constructor::One(_) | Constructor::Set(_) => &mut [],
            Constructor::Sum(parts) | Constructor::Apply(_, parts) => parts,
            Constructor::Product(pair) | Constructor::Tuple(pair) => pair,
            Constructor::Left(_, body) | Constructor::Right(body, _) => std::slice::from_mut(body),
            Constructor::Star(body) | Constructor::Plus(body) | Constructor::Copy(body) => {
                std::slice::from_mut(body)
            }
        }
    }
}

/// A constructor, with the facts that are worked out when it is built.
#[derive(Clone, Debug)]
pub(super) struct Stored<W> {
    pub kind: Constructor<W>,
    pub tapes: usize,
    /// The weight of the empty word.
    pub constant: W,
    /// The number of constructors when written out as a tree. It saturates.
    pub size: u64,
    pub has_function: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Store<W> {
    nodes: Vec<Stored<W>>,
    ids: HashTable<TermId>,
    hasher: DefaultHashBuilder,
    pub meter: Meter,
}

impl<W> Index<TermId> for Store<W> {
    type Output = Stored<W>;

    fn index(&self, id: TermId) -> &Stored<W> {
        &self.nodes[id.0 as usize]
    }
}

impl<W: Semiring> Store<W> {
    pub(super) fn new(limits: Limits) -> Store<W> {
        let hasher = DefaultHashBuilder::default();
        Store { nodes: Vec::new(), ids: HashTable::new(), hasher, meter: Meter::new(limits) }
    }

    pub(super) fn nodes(&self) -> &[Stored<W>] {
        &self.nodes
    }

    pub(super) fn zero(&mut self, tapes: usize) -> Result<TermId> {
        self.intern(Constructor::Zero(tapes))
    }

    pub(super) fn one(&mut self, tapes: usize) -> Result<TermId> {
        self.intern(Constructor::One(tapes))
    }

    pub(super) fn set(&mut self, set: CharSet) -> Result<TermId> {
        if set.is_empty() { self.zero(1) } else { self.intern(Constructor::Set(set)) }
    }

    /// The sum of one or more parts.
    pub(super) fn sum(&mut self, mut parts: Vec<TermId>) -> Result<TermId> {
        let first = parts[0];
        parts.iter().try_for_each(|&part| self.check_same_tapes(first, part))?;
        parts.retain(|&part| !self.is_zero(part)); // E + 0 = 0 + E = E
        match *parts {
            [] => Ok(first),
            [only] => Ok(only),
            _ => self.intern(Constructor::Sum(parts.into())),
        }
    }

    pub(super) fn product(&mut self, first: TermId, second: TermId) -> Result<TermId> {
        self.check_same_tapes(first, second)?;
        let (weight, first) = self.split(first); // (<k>E)F = <k>(EF)
        let (scale, rest) = self.split(second);
        let product = match (&self[first].kind, &self[rest].kind) {
            (Constructor::Zero(_), _) => first, // 0E = 0
            (Constructor::One(_), _) | (_, Constructor::Zero(_)) => second, // 1E = E, E0 = 0
            (_, Constructor::One(_)) => self.right(first, &scale)?, // E(<k>1) = E<k>
            _ => self.intern(Constructor::Product([first, second]))?,
        };
        self.left(&weight, product)
    }

    pub(super) fn tuple(&mut self, first: TermId, second: TermId) -> Result<TermId> {
        if !W::COMMUTATIVE {
            return Err(WeightErrorKind::NotCommutative.into());
        }
        let tapes = self[first].tapes + self[second].tapes;
        // A label grows by one tape at each level, so tapes cost what nesting does.
        self.meter.limits().check(Limit::Nesting, tapes as u64)?;
        let ((left, first), (right, second)) = (self.split(first), self.split(second));
        let tuple = match (&self[first].kind, &self[second].kind) {
            (Constructor::Zero(_), _) | (_, Constructor::Zero(_)) => self.zero(tapes)?,
            (Constructor::One(_), Constructor::One(_)) => self.one(tapes)?,
            _ => self.intern(Constructor::Tuple([first, second]))?,
        };
        let weight = self.meter.times(&left, &right)?; // (<k>E)|(<h>F) = <kh>(E|F)
        self.left(&weight, tuple)
    }

    pub(super) fn left(&mut self, weight: &W, body: TermId) -> Result<TermId> {
        if *weight == W::one() || self.is_zero(body) {
            return Ok(body); // <1>E = E, <k>0 = 0
        }
        let (inner, body) = self.split(body); // <k><h>E = <kh>E
        let weight = self.meter.times(weight, &inner)?;
        self.weighted(body, weight, |weight| Constructor::Left(weight, body))
    }

    pub(super) fn right(&mut self, body: TermId, weight: &W) -> Result<TermId> {
        if *weight == W::one() {
            return Ok(body); // E<1> = E
        }
        let (outer, body) = self.split(body); // (<h>E)<k> = <h>(E<k>)
        let (body, inner) = self.split_right(body); // E<h><k> = E<hk>
        let weight = self.meter.times(&inner, weight)?;
        let weighted = match self[body].kind {
            Constructor::Zero(_) | Constructor::One(_) | Constructor::Set(_) => {
                self.left(&weight, body)?
            } // a<k> = <k>a
            _ => self.weighted(body, weight, |weight| Constructor::Right(body, weight))?,
        };
        self.left(&outer, weighted)
    }

    pub(super) fn star(&mut self, body: TermId) -> Result<TermId> {
        match self[body].kind {
            Constructor::Zero(tapes) => self.one(tapes), // 0* = 1
            _ => self.intern(Constructor::Star(body)),
        }
    }

    pub(super) fn plus(&mut self, body: TermId) -> Result<TermId> {
        if self.is_zero(body) { Ok(body) } else { self.intern(Constructor::Plus(body)) }
    }

    pub(super) fn copy(&mut self, body: TermId) -> Result<TermId> {
        self.check_one_tape(body)?;
        let (weight, body) = self.split(body);
        let copy = self.intern(match self[body].kind {
            Constructor::Zero(_) => Constructor::Zero(2),
            Constructor::One(_) => Constructor::One(2),
            _ => Constructor::Copy(body),
        })?;
        self.left(&weight, copy)
    }

    pub(super) fn apply(
        &mut self,
        function: &Function<W>,
        arguments: Vec<TermId>,
    ) -> Result<TermId> {
        // On several tapes a derivative is not a quotient, so it cannot pass through a function.
        arguments.iter().try_for_each(|&argument| self.check_one_tape(argument))?;
        let is_constant = arguments.iter().all(|&argument| self.is_zero(argument));
        let applied = self.intern(Constructor::Apply(function.clone(), arguments.into()))?;
        if is_constant && self[applied].constant.is_zero() { self.zero(1) } else { Ok(applied) }
    }

    pub(super) fn is_zero(&self, id: TermId) -> bool {
        matches!(self[id].kind, Constructor::Zero(_))
    }

    /// The left weight of an expression, which may be one, and the rest of it.
    pub(super) fn split(&self, id: TermId) -> (W, TermId) {
        match &self[id].kind {
            Constructor::Left(weight, body) => (weight.clone(), *body),
            _ => (W::one(), id),
        }
    }

    /// An expression without its right weight, and that weight, which may be one.
    pub(super) fn split_right(&self, id: TermId) -> (TermId, W) {
        match &self[id].kind {
            Constructor::Right(body, weight) => (*body, weight.clone()),
            _ => (id, W::one()),
        }
    }

    pub(super) fn check_same_tapes(&self, first: TermId, other: TermId) -> Result<()> {
        let (expected, found) = (self[first].tapes, self[other].tapes);
        if expected == found {
            Ok(())
        } else {
            Err(WeightErrorKind::Tapes { expected, found }.into())
        }
    }

    pub(super) fn check_one_tape(&self, id: TermId) -> Result<()> {
        match self[id].tapes {
            1 => Ok(()),
            tapes => Err(WeightErrorKind::NotOneTape(tapes).into()),
        }
    }

    /// Copies an expression from another store into this one.
    pub(super) fn import(&mut self, other: &Store<W>, root: TermId) -> Result<TermId> {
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
    fn weighted(
        &mut self,
        body: TermId,
        weight: W,
        side: impl FnOnce(W) -> Constructor<W>,
    ) -> Result<TermId> {
        if weight.is_zero() {
            self.zero(self[body].tapes)
        } else if weight == W::one() {
            Ok(body)
        } else {
            self.intern(side(weight))
        }
    }

    fn intern(&mut self, mut kind: Constructor<W>) -> Result<TermId> {
        self.meter.spend(cost::INSERT + kind.parts_mut().len())?;
        let hash = self.hasher.hash_one(&kind);
        if let Some(&id) = self.ids.find(hash, |&id| self[id].kind == kind) {
            return Ok(id);
        }
        debug_assert!(match kind {
            Constructor::Product([part, _])
            | Constructor::Left(_, part)
            | Constructor::Right(part, _) => {
                !matches!(self[part].kind, Constructor::Left(..))
            }
            _ => true,
        });
        let constant = self.constant(&kind)?;
        let own = match &kind {
            Constructor::Left(weight, _) | Constructor::Right(_, weight) => weight.heap_size(),
            Constructor::Set(set) => (size_of::<(char, char)>() * set.ranges().len()) as u64,
            _ => size_of_val(kind.parts_mut()) as u64,
        };
        self.meter.hold_bytes(footprint::<Stored<W>>(&constant) + own)?;
        let (mut size, mut tapes) = (1_u64, 1);
        let mut has_function = matches!(kind, Constructor::Apply(..));
        for &part in &*kind.parts_mut() {
            size = size.saturating_add(self[part].size);
            has_function |= self[part].has_function;
            tapes = self[part].tapes;
        }
        match kind {
            Constructor::Zero(count) | Constructor::One(count) => tapes = count,
            Constructor::Tuple([first, _]) | Constructor::Copy(first) => tapes += self[first].tapes,
            _ => {}
        }
        let id = u32::try_from(self.nodes.len());
        let id = TermId(id.map_err(|_| self.meter.limits().exceeded(Limit::Memory))?);
        self.nodes.push(Stored { kind, tapes, constant, size, has_function });
        let Store { nodes, ids, hasher, .. } = self;
        ids.insert_unique(hash, id, |id| hasher.hash_one(&nodes[id.0 as usize].kind));
        Ok(id)
    }

    fn constant(&mut self, kind: &Constructor<W>) -> Result<W> {
        let Store { nodes, meter, .. } = self;
        let of = |id: &TermId| &nodes[id.0 as usize].constant;
        let star = |id| of(id).star().ok_or_else(|| WeightErrorKind::NoStar(of(id).to_string()));
        match kind {
            Constructor::Zero(_) | Constructor::Set(_) => Ok(W::zero()),
            Constructor::One(_) => Ok(W::one()),
            Constructor::Sum(parts) => {
                parts.iter().try_fold(W::zero(), |sum, id| meter.plus(&sum, of(id)))
            }
            Constructor::Product([first, second]) | Constructor::Tuple([first, second]) => {
                meter.times(of(first), of(second))
            }
            Constructor::Left(weight, body) => meter.times(weight, of(body)),
            Constructor::Right(body, weight) => meter.times(of(body), weight),
            Constructor::Star(body) => Ok(star(body)?),
            Constructor::Plus(body) => meter.times(of(body), &star(body)?),
            Constructor::Copy(body) => Ok(of(body).clone()),
            Constructor::Apply(function, arguments) => {
                function.call(&arguments.iter().map(of).cloned().collect::<Vec<_>>())
            }
        }
    }
}
