//! The one derivative: by every label at once, on any number of tapes, in any support. It is
//! Demaille's expansion, from *Derived-Term Automata of Multitape Rational Expressions*.
//!
//! Invariant: an expression denotes its constant term plus the sum of `<weight> label target` over
//! its edges. Labels may overlap, except on one tape in the optional support.

use std::sync::Arc;

use hashbrown::HashMap;

use super::arithmetic::footprint;
use super::label::classes;
use super::store::{Constructor, Store, TermId};
use super::support::Monomials;
use super::{Function, Label, Result, Semiring, Support, Tape};
use crate::CharSet;
use crate::meter::cost;

/// One monomial of the derivative by a label.
#[derive(Clone, Debug)]
pub(super) struct Monomial<W> {
    pub label: Label,
    pub weight: W,
    pub target: TermId,
}

/// The proper part of an expansion, in the order of its labels.
pub(super) type Edges<W> = Arc<[Monomial<W>]>;

/// The derivative by `symbol` of an expression on one tape, not yet gathered.
pub(super) fn by_symbol<W: Semiring>(edges: &[Monomial<W>], symbol: char) -> Monomials<W> {
    let matching = edges.iter().filter(|edge| edge.label.set().contains(symbol));
    matching.map(|edge| (edge.weight.clone(), edge.target)).collect()
}

/// The derivative by each label of `edges`, which are in order.
pub(super) fn by_label<W: Semiring>(
    edges: &[Monomial<W>],
) -> impl Iterator<Item = (Label, Monomials<W>)> {
    edges.chunk_by(|left, right| left.label == right.label).map(|group| {
        let monomials = group.iter().map(|edge| (edge.weight.clone(), edge.target));
        (group[0].label.clone(), monomials.collect())
    })
}

#[derive(Clone, Debug)]
pub(super) struct WeightedDeriver<W> {
    pub store: Store<W>,
    pub support: Support,
    known: HashMap<TermId, Edges<W>>,
}

impl<W: Semiring> WeightedDeriver<W> {
    pub(super) fn new(store: Store<W>, support: Support) -> WeightedDeriver<W> {
        WeightedDeriver { store, support, known: HashMap::new() }
    }

    pub(super) fn expand(&mut self, root: TermId) -> Result<Edges<W>> {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            if self.known.contains_key(&term) {
                pending.pop();
                continue;
            }
            // d(E + F) = d(E) + d(F), d(<k>E) = <k>d(E), and the second half of the product rule.
            // Those are not kept, since a chain of n of them would take room for n² edges.
            let summands = self.store.summands(vec![(W::one(), term)], true)?;
            let operands = summands.iter().flat_map(|&(_, part)| operands(&self.store[part].kind));
            let waiting = pending.len();
            pending.extend(operands.filter(|operand| !self.known.contains_key(*operand)));
            if pending.len() == waiting {
                let mut edges = Vec::new();
                for (weight, part) in &summands {
                    self.derive(weight, *part, &mut edges)?;
                }
                let edges = self.gather(edges, self.store[term].tapes)?;
                self.store.meter.hold_bytes(2 * size_of::<(TermId, Edges<W>)>() as u64)?;
                self.known.insert(term, edges);
            }
        }
        Ok(self.known[&root].clone())
    }

    /// Adds `<weight>d(term)` to `out`. The operands of `term` have been expanded.
    fn derive(&mut self, weight: &W, term: TermId, out: &mut Vec<Monomial<W>>) -> Result<()> {
        match self.store[term].kind.clone() {
            Constructor::Zero(_)
            | Constructor::One(_)
            | Constructor::Sum(_)
            | Constructor::Left(..) => Ok(()),
            Constructor::Set(set) => {
                let target = self.store.one(1)?;
                self.push(out, Label::new(set), weight.clone(), target)
            }
            // d(EF) = d(E)F + …
            Constructor::Product([head, tail]) => {
                self.map(weight, head, out, |store, target| store.product(target, tail))
            }
            // d(E<k>) = d(E)<k>
            Constructor::Right(body, right) => {
                self.map(weight, body, out, |store, target| store.right(target, &right))
            }
            // d(E*) = d(E{+}) = <c*>d(E)E*, where c is the constant term of E
            Constructor::Star(body) | Constructor::Plus(body) => {
                let star = self.store.star(body)?;
                let laps = self.store[star].constant.clone();
                let weight = self.store.meter.times(weight, &laps)?;
                self.map(&weight, body, out, |store, target| store.product(target, star))
            }
            Constructor::Copy(body) => {
                let start = out.len();
                self.map(weight, body, out, Store::copy)?;
                for edge in &mut out[start..] {
                    edge.label = Label::join(edge.label.tapes(), &[Tape::Same]);
                }
                Ok(())
            }
            Constructor::Tuple(pair) => self.tuple(weight, pair, out),
            Constructor::Apply(function, arguments) => {
                self.apply(weight, &function, &arguments, out)
            }
        }
    }

    /// Adds `<weight>d(body)` to `out`, with each target put through `wrap`.
    fn map(
        &mut self,
        weight: &W,
        body: TermId,
        out: &mut Vec<Monomial<W>>,
        wrap: impl Fn(&mut Store<W>, TermId) -> Result<TermId>,
    ) -> Result<()> {
        for edge in &*self.known[&body].clone() {
            let weight = self.store.meter.times(weight, &edge.weight)?;
            let target = wrap(&mut self.store, edge.target)?;
            self.push(out, edge.label.clone(), weight, target)?;
        }
        Ok(())
    }

    /// Either side of a tuple takes a step or ends, and they do not both end.
    fn tuple(&mut self, weight: &W, pair: [TermId; 2], out: &mut Vec<Monomial<W>>) -> Result<()> {
        let (firsts, seconds) = (self.moves(pair[0])?, self.moves(pair[1])?);
        let ends = |edge: &Monomial<W>| edge.label.tapes().iter().all(|tape| *tape == Tape::Empty);
        for first in &firsts {
            let weight = self.store.meter.times(weight, &first.weight)?;
            for second in seconds.iter().filter(|second| !(ends(first) && ends(second))) {
                let label = Label::join(first.label.tapes(), second.label.tapes());
                let weight = self.store.meter.times(&weight, &second.weight)?;
                let target = self.store.tuple(first.target, second.target)?;
                self.push(out, label, weight, target)?;
            }
        }
        Ok(())
    }

    /// The edges of one side of a tuple, and one that reads nothing if it can end.
    fn moves(&mut self, side: TermId) -> Result<Vec<Monomial<W>>> {
        let mut moves = self.known[&side].to_vec();
        let (tapes, weight) = (self.store[side].tapes, self.store[side].constant.clone());
        if !weight.is_zero() {
            let label = Label::join(&vec![Tape::Empty; tapes], &[]);
            moves.push(Monomial { label, weight, target: self.store.one(tapes)? });
        }
        Ok(moves)
    }

    /// d(f(E, F)) = f(d(E), d(F)), even by a symbol that neither reads, since f(0, 0) may not be 0.
    fn apply(
        &mut self,
        weight: &W,
        function: &Function<W>,
        arguments: &[TermId],
        out: &mut Vec<Monomial<W>>,
    ) -> Result<()> {
        let operands: Vec<_> = arguments.iter().map(|term| self.known[term].clone()).collect();
        let sets = operands.iter().flat_map(|edges| edges.iter()).map(|edge| edge.label.set());
        for (symbol, class) in classes(sets.chain([&CharSet::full()]), &mut self.store.meter)? {
            let mut derivatives = Vec::with_capacity(operands.len());
            for edges in &operands {
                self.store.meter.spend(edges.len())?;
                derivatives.push(self.store.expression(by_symbol(edges, symbol))?);
            }
            let target = self.store.apply(function, derivatives)?;
            self.push(out, Label::new(class), weight.clone(), target)?;
        }
        Ok(())
    }

    fn push(
        &mut self,
        out: &mut Vec<Monomial<W>>,
        label: Label,
        weight: W,
        target: TermId,
    ) -> Result<()> {
        self.store.meter.spend(cost::INSERT * (1 + label.tapes().len()))?;
        let edge = Monomial { label, weight, target };
        self.store.meter.check_room(out.len() as u64 * edge.footprint())?;
        out.push(edge);
        Ok(())
    }

    /// Makes the edges of each label one value of the support.
    fn gather(&mut self, mut edges: Vec<Monomial<W>>, tapes: usize) -> Result<Edges<W>> {
        let mut gathered = Vec::new();
        let mut add = |store: &mut Store<W>, label: Label, monomials| -> Result<()> {
            for (weight, target) in self.support.gather(store, monomials)? {
                let edge = Monomial { label: label.clone(), weight, target };
                store.meter.hold_bytes(edge.footprint())?;
                gathered.push(edge);
            }
            Ok(())
        };
        if self.support == Support::Optional && tapes == 1 {
            let sets = edges.iter().map(|edge| edge.label.set());
            for (symbol, class) in classes(sets, &mut self.store.meter)? {
                self.store.meter.spend(edges.len())?;
                add(&mut self.store, Label::new(class), by_symbol(&edges, symbol))?;
            }
        } else {
            edges.sort_by(|left, right| left.label.cmp(&right.label));
            for (label, monomials) in by_label(&edges) {
                add(&mut self.store, label, monomials)?;
            }
        }
        Ok(gathered.into())
    }
}

impl<W: Semiring> Monomial<W> {
    fn footprint(&self) -> u64 {
        footprint::<Monomial<W>>(&self.weight) + 2 * size_of_val(self.label.tapes()) as u64
    }
}

/// The parts whose expansions [`WeightedDeriver::derive`] reads.
fn operands<W>(kind: &Constructor<W>) -> &[TermId] {
    match kind {
        Constructor::Zero(_)
        | Constructor::One(_)
        | Constructor::Set(_)
        | Constructor::Sum(_)
        | Constructor::Left(..) => &[],
        Constructor::Product([body, _])
        | Constructor::Right(body, _)
        | Constructor::Star(body)
        | Constructor::Plus(body)
        | Constructor::Copy(body) => std::slice::from_ref(body),
        Constructor::Tuple(pair) => pair,
        Constructor::Apply(_, arguments) => arguments,
    }
}
