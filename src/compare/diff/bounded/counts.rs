//! How often the members of a symbol take each edge of a bound.
//!
//! There is one unknown for each form and pair of states, as in the product of Bar-Hillel, Perles and
//! Shamir. Their equations are solved by Newton's method, which for sets of counts is exact after as
//! many rounds as there are unknowns (Esparza, Kiefer and Luttenberger, 2007), and after one if the
//! equations are linear.
//!
//! Invariant: the value of an unknown only ever has counts of texts that its form derives, and that
//! lead from its first state to its second.

use std::collections::BTreeMap;

use super::BoundingDfa;
use super::semilinear::Semilinear;
use crate::compare::diff::bnf::{Bnf, BnfSymbol, Denotation};
use crate::compare::diff::budget::{Budget, Spent};
use crate::numbering::Numbering;
use crate::scc::Components;

/// A set of states.
type StateSet = u128;

/// An unknown is the union of a constant and of products of other unknowns.
struct CountEquation {
    constant: Semilinear,
    products: Vec<Vec<usize>>,
}

/// The counts of the members of `root` that the bound accepts.
pub(super) fn of(
    bnf: &Bnf,
    root: BnfSymbol,
    bound: &BoundingDfa,
    budget: &mut Budget,
) -> Result<Semilinear, Spent> {
    let equations = equations(bnf, &[root], bound, budget)?;
    let mut values = vec![Semilinear::default(); equations.len()];
    let mentions = |unknown: usize| equations[unknown].products.iter().flatten().copied();
    for group in Components::new(equations.len(), mentions).iter() {
        budget.spend((group.len()).pow(2))?;
        let mut products = group.iter().flat_map(|&unknown| &equations[unknown].products);
        let is_linear = products.all(|it| it.iter().filter(|it| group.contains(it)).count() < 2);
        for _ in 0..if is_linear { 1 } else { group.len() + 1 } {
            if !improve(&equations, group, &mut values, bound.edges.len(), budget)? {
                break;
            }
        }
    }
    let mut all = Semilinear::default();
    values[..bound.accepting.len()].iter().try_for_each(|value| all.add(value, budget))?;
    Ok(all)
}

/// The equations, of which the first are for `root` from the start to each accepting state.
fn equations(
    bnf: &Bnf,
    root: &[BnfSymbol],
    bound: &BoundingDfa,
    budget: &mut Budget,
) -> Result<Vec<CountEquation>, Spent> {
    let ends = ends(bnf, bound, budget)?;
    let leads =
        |form: &[BnfSymbol], from: usize, to: usize| after(form, from, &ends) >> to & 1 == 1;
    let mut unknowns = Numbering::default();
    bound.accepting.iter().for_each(|&end| _ = unknowns.number((root, bound.start, end)));
    let mut equations = Vec::new();
    while let Some(&(form, from, to)) = unknowns.get(equations.len()) {
        budget.spend(form.len() * bound.state_count + bound.edges.len())?;
        let (mut constant, mut products) = (Semilinear::default(), Vec::new());
        match *form {
            [] => constant = Semilinear::zero(bound.edges.len()),
            [symbol] => {
                if let Denotation::Class(class) = bnf[symbol].meaning
                    && let Some(edge) = bound.edges.iter().position(|&it| it == (from, class, to))
                {
                    constant = Semilinear::unit(bound.edges.len(), edge);
                }
                for production in bnf[symbol].productions().iter().filter(|it| leads(it, from, to))
                {
                    products.push(vec![unknowns.number((production, from, to))]);
                }
            }
            _ => {
                let (head, tail) = form.split_at(1);
                for via in members(after(head, from, &ends)).filter(|&via| leads(tail, via, to)) {
                    let factors = [(head, from, via), (tail, via, to)];
                    products.push(factors.map(|factor| unknowns.number(factor)).into());
                }
            }
        }
        equations.push(CountEquation { constant, products });
    }
    Ok(equations)
}

/// For each symbol and state, the states to which its members lead.
fn ends(bnf: &Bnf, bound: &BoundingDfa, budget: &mut Budget) -> Result<Vec<Vec<StateSet>>, Spent> {
    budget.reserve((bnf.symbols().len() * bound.state_count) as u64)?;
    let mut ends = vec![vec![0; bound.state_count]; bnf.symbols().len()];
    bound.edges.iter().for_each(|&(from, class, to)| ends[class][from] |= 1 << to);
    let mut is_stable = false;
    while !std::mem::replace(&mut is_stable, true) {
        for (symbol, definition) in bnf.symbols() {
            for production in definition.productions() {
                budget.spend((1 + production.len()) * bound.state_count)?;
                for from in 0..bound.state_count {
                    let more = after(production, from, &ends) & !ends[symbol.index()][from];
                    ends[symbol.index()][from] |= more;
                    is_stable &= more == 0;
                }
            }
        }
    }
    Ok(ends)
}

fn after(form: &[BnfSymbol], from: usize, ends: &[Vec<StateSet>]) -> StateSet {
    form.iter().fold(1 << from, |states, symbol| {
        members(states).fold(0, |all, state| all | ends[symbol.index()][state])
    })
}

fn members(states: StateSet) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(states), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

/// One round of Newton's method on a group of unknowns. It says whether a value has changed.
fn improve(
    equations: &[CountEquation],
    group: &[usize],
    values: &mut [Semilinear],
    dimension: usize,
    budget: &mut Budget,
) -> Result<bool, Spent> {
    // Each row has the coefficient of each unknown of the group, and under `None` its constant.
    let mut rows: Vec<BTreeMap<Option<usize>, Semilinear>> = Vec::new();
    for &unknown in group {
        let mut row = BTreeMap::from([(None, equations[unknown].constant.clone())]);
        for factors in &equations[unknown].products {
            let variables = (0..factors.len()).filter(|&at| group.contains(&factors[at]));
            for omitted in variables.map(Some).chain([None]) {
                let mut term = Semilinear::zero(dimension);
                for at in (0..factors.len()).filter(|&at| Some(at) != omitted) {
                    term = term.times(&values[factors[at]], budget)?;
                }
                row.entry(omitted.map(|at| factors[at])).or_default().add(&term, budget)?;
            }
        }
        rows.push(row);
    }
    // Gauss–Jordan elimination, with Arden's rule for the pivot.
    for (index, &pivot) in group.iter().enumerate() {
        let mut solved = std::mem::take(&mut rows[index]);
        if let Some(own) = solved.remove(&Some(pivot)) {
            let star = own.star(dimension, budget)?;
            for value in solved.values_mut() {
                *value = value.times(&star, budget)?;
            }
        }
        for row in &mut rows {
            let Some(factor) = row.remove(&Some(pivot)) else { continue };
            for (&column, value) in &solved {
                row.entry(column).or_default().add(&factor.times(value, budget)?, budget)?;
            }
        }
        rows[index] = solved;
    }
    let mut has_changed = false;
    for (&unknown, row) in group.iter().zip(&rows) {
        let before = values[unknown].clone();
        values[unknown].add(&row[&None], budget)?;
        has_changed |= values[unknown] != before;
    }
    Ok(has_changed)
}
