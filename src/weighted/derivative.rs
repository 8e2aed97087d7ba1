//! The one derivative: by every label at once, on any number of tapes, in any support.
//!
//! Invariant: an expression denotes its constant term plus the sum of `<weight> label target` over
//! its edges. Labels may overlap, except on one tape in the optional support.

use std::sync::Arc;

use hashbrown::HashMap;

use super::arithmetic::footprint;
use super::label::classes;
use super::pool::{Id, Kind, Pool};
use super::support::Monomials;
use super::{Function, Label, Result, Semiring, Support, Tape};
use crate::CharSet;
use crate::meter::cost;

/// One monomial of the derivative by a label.
#[derive(Clone, Debug)]
pub(super) struct Edge<W> {
    pub label: Label,
    pub weight: W,
    pub target: Id,
}

/// The proper part of an expansion, in the order of its labels.
pub(super) type Edges<W> = Arc<[Edge<W>]>;

/// The derivative by `symbol` of an expression on one tape, not yet gathered.
pub(super) fn by_symbol<W: Semiring>(edges: &[Edge<W>], symbol: char) -> Monomials<W> {
    let matching = edges.iter().filter(|edge| edge.label.set().contains(symbol));
    matching.map(|edge| (edge.weight.clone(), edge.target)).collect()
}

/// The derivative by each label of `edges`, which are in order.
pub(super) fn by_label<W: Semiring>(
    edges: &[Edge<W>],
) -> impl Iterator<Item = (Label, Monomials<W>)> {
    edges.chunk_by(|left, right| left.label == right.label).map(|group| {
        let monomials = group.iter().map(|edge| (edge.weight.clone(), edge.target));
        (group[0].label.clone(), monomials.collect())
    })
}

#[derive(Clone, Debug)]
pub(super) struct Deriver<W> {
    pub pool: Pool<W>,
    pub support: Support,
    known: HashMap<Id, Edges<W>>,
}

impl<W: Semiring> Deriver<W> {
    pub(super) fn new(pool: Pool<W>, support: Support) -> Deriver<W> {
        Deriver { pool, support, known: HashMap::new() }
    }

    pub(super) fn expand(&mut self, root: Id) -> Result<Edges<W>> {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            if self.known.contains_key(&term) {
                pending.pop();
                continue;
            }
            // d(E + F) = d(E) + d(F), d(<k>E) = <k>d(E), and the second half of the product rule.
            // Those are not kept, since a chain of n of them would take room for n² edges.
            let summands = self.pool.summands(vec![(W::one(), term)], true)?;
            let operands = summands.iter().flat_map(|&(_, part)| operands(&self.pool[part].kind));
            let waiting = pending.len();
            pending.extend(operands.filter(|operand| !self.known.contains_key(*operand)));
            if pending.len() == waiting {
                let mut edges = Vec::new();
                for (weight, part) in &summands {
                    self.derive(weight, *part, &mut edges)?;
                }
                let edges = self.gather(edges, self.pool[term].tapes)?;
                self.pool.meter.hold_bytes(2 * size_of::<(Id, Edges<W>)>() as u64)?;
                self.known.insert(term, edges);
            }
        }
        Ok(self.known[&root].clone())
    }

    /// Adds `<weight>d(term)` to `out`. The operands of `term` have been expanded.
    fn derive(&mut self, weight: &W, term: Id, out: &mut Vec<Edge<W>>) -> Result<()> {
        match self.pool[term].kind.clone() {
            Kind::Zero(_) | Kind::One(_) | Kind::Sum(_) | Kind::Left(..) => Ok(()),
            Kind::Set(set) => {
                let target = self.pool.one(1)?;
                self.push(out, Label::new(set), weight.clone(), target)
            }
            // d(EF) = d(E)F + …
            Kind::Product([head, tail]) => {
                self.map(weight, head, out, |pool, target| pool.product(target, tail))
            }
            // d(E<k>) = d(E)<k>
            Kind::Right(body, right) => {
                self.map(weight, body, out, |pool, target| pool.right(target, &right))
            }
            // d(E*) = d(E{+}) = <c*>d(E)E*, where c is the constant term of E
            Kind::Star(body) | Kind::Plus(body) => {
                let star = self.pool.star(body)?;
                let laps = self.pool[star].constant.clone();
                let weight = self.pool.meter.times(weight, &laps)?;
                self.map(&weight, body, out, |pool, target| pool.product(target, star))
            }
            Kind::Copy(body) => {
                let start = out.len();
                self.map(weight, body, out, Pool::copy)?;
                for edge in &mut out[start..] {
                    edge.label = Label::join(edge.label.tapes(), &[Tape::Same]);
                }
                Ok(())
            }
            Kind::Tuple(pair) => self.tuple(weight, pair, out),
            Kind::Apply(function, arguments) => self.apply(weight, &function, &arguments, out),
        }
    }

    /// Adds `<weight>d(body)` to `out`, with each target put through `wrap`.
    fn map(
        &mut self,
        weight: &W,
        body: Id,
        out: &mut Vec<Edge<W>>,
        wrap: impl Fn(&mut Pool<W>, Id) -> Result<Id>,
    ) -> Result<()> {
        for edge in &*self.known[&body].clone() {
            let weight = self.pool.meter.times(weight, &edge.weight)?;
            let target = wrap(&mut self.pool, edge.target)?;
            self.push(out, edge.label.clone(), weight, target)?;
        }
        Ok(())
    }

    /// Either side of a tuple takes a step or ends, and they do not both end.
    fn tuple(&mut self, weight: &W, pair: [Id; 2], out: &mut Vec<Edge<W>>) -> Result<()> {
        let (firsts, seconds) = (self.moves(pair[0])?, self.moves(pair[1])?);
        let ends = |edge: &Edge<W>| edge.label.tapes().iter().all(|tape| *tape == Tape::Empty);
        for first in &firsts {
            let weight = self.pool.meter.times(weight, &first.weight)?;
            for second in seconds.iter().filter(|second| !(ends(first) && ends(second))) {
                let label = Label::join(first.label.tapes(), second.label.tapes());
                let weight = self.pool.meter.times(&weight, &second.weight)?;
                let target = self.pool.tuple(first.target, second.target)?;
                self.push(out, label, weight, target)?;
            }
        }
        Ok(())
    }

    /// The edges of one side of a tuple, and one that reads nothing if it can end.
    fn moves(&mut self, side: Id) -> Result<Vec<Edge<W>>> {
        let mut moves = self.known[&side].to_vec();
        let (tapes, weight) = (self.pool[side].tapes, self.pool[side].constant.clone());
        if !weight.is_zero() {
            let label = Label::join(&vec![Tape::Empty; tapes], &[]);
            moves.push(Edge { label, weight, target: self.pool.one(tapes)? });
        }
        Ok(moves)
    }

    /// d(f(E, F)) = f(d(E), d(F)), even by a symbol that neither reads, since f(0, 0) may not be 0.
    fn apply(
        &mut self,
        weight: &W,
        function: &Function<W>,
        arguments: &[Id],
        out: &mut Vec<Edge<W>>,
    ) -> Result<()> {
        let operands: Vec<_> = arguments.iter().map(|term| self.known[term].clone()).collect();
        let sets = operands.iter().flat_map(|edges| edges.iter()).map(|edge| edge.label.set());
        for (symbol, class) in classes(sets.chain([&CharSet::full()]), &mut self.pool.meter)? {
            let mut derivatives = Vec::with_capacity(operands.len());
            for edges in &operands {
                self.pool.meter.spend(edges.len())?;
                derivatives.push(self.pool.expression(by_symbol(edges, symbol))?);
            }
            let target = self.pool.apply(function, derivatives)?;
            self.push(out, Label::new(class), weight.clone(), target)?;
        }
        Ok(())
    }

    fn push(&mut self, out: &mut Vec<Edge<W>>, label: Label, weight: W, target: Id) -> Result<()> {
        self.pool.meter.spend(cost::INSERT * (1 + label.tapes().len()))?;
        let edge = Edge { label, weight, target };
        self.pool.meter.check_room(out.len() as u64 * edge.footprint())?;
        out.push(edge);
        Ok(())
    }

    /// Makes the edges of each label one value of the support.
    fn gather(&mut self, mut edges: Vec<Edge<W>>, tapes: usize) -> Result<Edges<W>> {
        let mut gathered = Vec::new();
        let mut add = |pool: &mut Pool<W>, label: Label, monomials| -> Result<()> {
            for (weight, target) in self.support.gather(pool, monomials)? {
                let edge = Edge { label: label.clone(), weight, target };
                pool.meter.hold_bytes(edge.footprint())?;
                gathered.push(edge);
            }
            Ok(())
        };
        if self.support == Support::Optional && tapes == 1 {
            let sets = edges.iter().map(|edge| edge.label.set());
            for (symbol, class) in classes(sets, &mut self.pool.meter)? {
                self.pool.meter.spend(edges.len())?;
                add(&mut self.pool, Label::new(class), by_symbol(&edges, symbol))?;
            }
        } else {
            edges.sort_by(|left, right| left.label.cmp(&right.label));
            for (label, monomials) in by_label(&edges) {
                add(&mut self.pool, label, monomials)?;
            }
        }
        Ok(gathered.into())
    }
}

impl<W: Semiring> Edge<W> {
    fn footprint(&self) -> u64 {
        footprint::<Edge<W>>(&self.weight) + 2 * size_of_val(self.label.tapes()) as u64
    }
}

/// The parts whose expansions [`Deriver::derive`] reads.
fn operands<W>(kind: &Kind<W>) -> &[Id] {
    match kind {
        Kind::Zero(_) | Kind::One(_) | Kind::Set(_) | Kind::Sum(_) | Kind::Left(..) => &[],
        Kind::Product([body, _])
        | Kind::Right(body, _)
        | Kind::Star(body)
        | Kind::Plus(body)
        | Kind::Copy(body) => std::slice::from_ref(body),
        Kind::Tuple(pair) => pair,
        Kind::Apply(_, arguments) => arguments,
    }
}
