//! Semilinear sets of vectors of counts, and whether one is within another.
//!
//! Inclusion is decided on binary digits, lowest first, as for all of Presburger arithmetic (Büchi,
//! 1960): a linear set is an automaton whose state is the carry of its sum.
//!
//! Invariant: no period is zero. So a vector's multiples of the periods have no more digits than it
//! has, and an automaton that accepts it does so as soon as those are read.

use std::collections::{BTreeMap, BTreeSet};

use crate::compare::diff::budget::{Budget, Spent, TESTS_PER_STEP};
use crate::numbering::Numbering;

type Vector = Vec<u64>;

/// A base, plus any multiple of each period.
#[derive(Clone, Debug, PartialEq, Eq)]
struct LinearSet {
    base: Vector,
    periods: Vec<Vector>,
}

/// A union of linear sets, which is empty by default.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Semilinear(Vec<LinearSet>);

impl Semilinear {
    pub(super) fn zero(dimension: usize) -> Semilinear {
        Semilinear(vec![LinearSet { base: vec![0; dimension], periods: Vec::new() }])
    }

    pub(super) fn unit(dimension: usize, axis: usize) -> Semilinear {
        let mut unit = Semilinear::zero(dimension);
        unit.0[0].base[axis] = 1;
        unit
    }

    /// Makes this the union of the two.
    pub(super) fn add(&mut self, other: &Semilinear, budget: &mut Budget) -> Result<(), Spent> {
        other.0.iter().try_for_each(|linear| self.insert(linear.clone(), budget))
    }

    /// The sums of a member of each.
    pub(super) fn times(
        &self,
        other: &Semilinear,
        budget: &mut Budget,
    ) -> Result<Semilinear, Spent> {
        let mut product = Semilinear::default();
        for left in &self.0 {
            for right in &other.0 {
                let periods = [&left.periods[..], &right.periods].concat();
                product.insert(
                    LinearSet::new(sum(&left.base, &right.base)?, periods, budget)?,
                    budget,
                )?;
            }
        }
        Ok(product)
    }

    /// The sums of any number of members.
    pub(super) fn star(&self, dimension: usize, budget: &mut Budget) -> Result<Semilinear, Spent> {
        let mut star = Semilinear::zero(dimension);
        for LinearSet { base, periods } in &self.0 {
            let mut rounds = Semilinear::zero(dimension);
            let start = if periods.is_empty() { vec![0; dimension] } else { base.clone() };
            let periods = periods.iter().chain([base]).cloned().collect();
            rounds.insert(LinearSet::new(start, periods, budget)?, budget)?;
            star = star.times(&rounds, budget)?;
        }
        Ok(star)
    }

    pub(super) fn is_within(&self, other: &Semilinear, budget: &mut Budget) -> Result<bool, Spent> {
        let all: Vec<&LinearSet> = other.0.iter().chain(&self.0).collect();
        let addends: Vec<_> = all.iter().map(|it| it.addends(budget)).collect::<Result<_, _>>()?;
        let start = |index: usize| (index, all[index].base.clone());
        let is_zero = |(_, carry): &(usize, Vector)| carry.iter().all(|&count| count == 0);
        // For each digit, the carries after it.
        let mut advance = |carries: &mut dyn Iterator<Item = &(usize, Vector)>| {
            let mut next = BTreeMap::<Vector, BTreeSet<(usize, Vector)>>::new();
            for (index, carry) in carries {
                for addend in &addends[*index] {
                    budget.spend(1 + addend.len())?;
                    let (digit, carry) =
                        sum(carry, addend)?.iter().map(|it| (it % 2, it / 2)).unzip();
                    next.entry(digit).or_default().insert((*index, carry));
                }
            }
            Ok(next)
        };
        let mut states = Numbering::default();
        for index in other.0.len()..all.len() {
            states.number((start(index), BTreeSet::from_iter((0..other.0.len()).map(start))));
        }
        let mut next = 0;
        while let Some((inner, outers)) = states.get(next) {
            if is_zero(inner) && !outers.iter().any(is_zero) {
                return Ok(false);
            }
            let mut outers = advance(&mut outers.iter())?;
            let inners = advance(&mut [inner].into_iter())?;
            for (digit, inners) in inners {
                let outers = outers.remove(&digit).unwrap_or_default();
                inners.into_iter().for_each(|inner| _ = states.number((inner, outers.clone())));
            }
            next += 1;
        }
        Ok(true)
    }

    /// Adds a linear set, and keeps none that is plainly within another.
    fn insert(&mut self, new: LinearSet, budget: &mut Budget) -> Result<(), Spent> {
        for old in &self.0 {
            if new.is_plainly_within(old, budget)? {
                return Ok(());
            }
        }
        for old in std::mem::take(&mut self.0) {
            if !old.is_plainly_within(&new, budget)? {
                self.0.push(old);
            }
        }
        self.0.push(new);
        Ok(())
    }
}

impl LinearSet {
    /// The set, without periods that are sums of others.
    fn new(base: Vector, mut all: Vec<Vector>, budget: &mut Budget) -> Result<LinearSet, Spent> {
        budget.spend(base.len())?;
        // A sum comes after its terms.
        all.sort_unstable();
        let mut periods = Vec::new();
        for period in all {
            if !is_sum(&period, &periods, budget)? {
                periods.push(period);
            }
        }
        Ok(LinearSet { base, periods })
    }

    fn is_plainly_within(&self, other: &LinearSet, budget: &mut Budget) -> Result<bool, Spent> {
        budget.spend(1 + self.base.len() / TESTS_PER_STEP)?;
        let Some(offset) = difference(&self.base, &other.base) else { return Ok(false) };
        for vector in self.periods.iter().chain([&offset]) {
            if !is_sum(vector, &other.periods, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The sum of each subset of the periods.
    fn addends(&self, budget: &mut Budget) -> Result<BTreeSet<Vector>, Spent> {
        let mut sums = BTreeSet::from([vec![0; self.base.len()]]);
        for period in &self.periods {
            budget.spend(sums.len() as u64 * period.len() as u64)?;
            sums.append(&mut sums.iter().map(|it| sum(it, period)).collect::<Result<_, _>>()?);
        }
        Ok(sums)
    }
}

/// Whether a vector is a sum of multiples of the periods.
fn is_sum(vector: &Vector, periods: &[Vector], budget: &mut Budget) -> Result<bool, Spent> {
    let (mut rests, mut next) = (Numbering::default(), 0);
    rests.number(vector.clone());
    while let Some(rest) = rests.get(next).cloned() {
        budget.spend(periods.len() + rest.len())?;
        // Some period must make up the first count that is left.
        let Some(axis) = rest.iter().position(|&count| count > 0) else { return Ok(true) };
        let smaller =
            periods.iter().filter(|it| it[axis] > 0).filter_map(|it| difference(&rest, it));
        smaller.for_each(|smaller| _ = rests.number(smaller));
        next += 1;
    }
    Ok(false)
}

/// A count that overflows is beyond any budget.
fn sum(left: &[u64], right: &[u64]) -> Result<Vector, Spent> {
    left.iter().zip(right).map(|(left, &right)| left.checked_add(right).ok_or(Spent)).collect()
}

fn difference(left: &[u64], right: &[u64]) -> Option<Vector> {
    left.iter().zip(right).map(|(left, &right)| left.checked_sub(right)).collect()
}
