//! Rules that a top-down parser such as llama.cpp's can follow: none recurs on the left, and nothing
//! that can be empty is repeated without bound.
//!
//! The non-empty strings of rules that start with each other satisfy left-linear equations, which
//! are solved by Gaussian elimination and Arden's rule: `x = x c | b` gives `x = b c*`.
//!
//! Invariant: the language of each rule is kept.

use std::collections::BTreeMap;

use super::rules::Rules;
use crate::grammar::Grammar;
use crate::grammar::flat::{Expr, ExprId, Flat};
use crate::limits::{LimitError, Limits};
use crate::term::fold::Fold;
use crate::term::{Kind, Term};

/// A term that is used twice gets a rule if it is larger than this, which is about half a line.
const LARGEST_COPIED: u64 = 16;

/// The expressions at which a top-down parser would go round without taking a symbol.
pub(in crate::notation) fn loops(flat: &Flat) -> impl Iterator<Item = ExprId> {
    let (_, is_left_recursive) = flat.cycles(Flat::leading_parts);
    flat.ids().filter(move |&id| match flat[id] {
        Expr::Repeat { max: None, .. } => flat.is_nullable(flat[id].children()[0]),
        _ => is_left_recursive[id.index()],
    })
}

/// `grammar` with no [`loops`]. One that needs a `&` or `~` which `simplify` does not remove cannot
/// be written, and is left as it is.
pub(super) fn without_loops(
    grammar: &Grammar,
    simplify: impl Fn(Term) -> Term,
    limits: Limits,
) -> Result<Grammar, LimitError> {
    let needed = grammar.needed();
    if !loops(grammar.flat()).any(|id| needed[id.index()]) {
        return Ok(grammar.clone());
    }
    let mut rules = Rules::of(grammar, simplify, limits)?;
    let plain = rules.grammar(grammar.start().index())?;
    let (flat, needed) = (plain.flat(), plain.needed());
    if flat.ids().any(|id| needed[id.index()] && matches!(flat[id], Expr::And(_) | Expr::Not(_))) {
        return Ok(plain);
    }
    let (groups, is_left_recursive) = flat.cycles(Flat::leading_parts);
    let piece = |index: usize| {
        let has_empty = flat.is_nullable(ExprId::new(index));
        let solid = if has_empty { rules.declare(index) } else { index };
        (solid, has_empty)
    };
    let solids = (0..plain.rules().len()).map(piece).collect();
    let mut solver = Solver { rules, solids, groups, owner: 0 };
    let mut systems: BTreeMap<u32, Vec<(usize, LeftFactors)>> = BTreeMap::new();
    for (id, rule) in plain.rules().filter(|(id, _)| needed[id.index()]) {
        let index = id.index();
        solver.owner = index;
        let (piece, row) = rule.body().fold(&mut solver);
        solver.rules.spend(0)?;
        if is_left_recursive[index] {
            systems.entry(solver.groups[index]).or_default().push((index, row));
        } else {
            solver.rules.define(solver.solids[index].0, piece.solid);
            solver.rules.define(index, piece.whole);
        }
    }
    systems.into_values().try_for_each(|system| solver.solve(system))?;
    solver.rules.grammar(grammar.start().index())
}

/// A language, with its non-empty strings apart.
#[derive(Clone)]
struct SplitLanguage {
    whole: Term,
    solid: Term,
    has_empty: bool,
}

/// The non-empty strings of a term, by how they start.
#[derive(Clone)]
struct LeftFactors {
    /// For each rule of the group being solved, what follows a non-empty string of it.
    after: BTreeMap<usize, SplitLanguage>,
    rest: Term,
}

impl SplitLanguage {
    fn of(solid: Term, has_empty: bool) -> SplitLanguage {
        let whole = if has_empty { solid.clone().optional() } else { solid.clone() };
        SplitLanguage { whole, solid, has_empty }
    }

    fn repeated(&self, min: u32, max: Option<u32>) -> SplitLanguage {
        let min = if self.has_empty { 0 } else { min };
        let solid = match max {
            Some(0) => Term::null(),
            _ => self.solid.clone().repeat(min.max(1), max),
        };
        SplitLanguage { whole: self.solid.clone().repeat(min, max), solid, has_empty: min == 0 }
    }

    fn any_of<'a>(pieces: impl Iterator<Item = &'a SplitLanguage> + Clone) -> SplitLanguage {
        SplitLanguage {
            whole: Term::alt(pieces.clone().map(|it| it.whole.clone())),
            solid: Term::alt(pieces.clone().map(|it| it.solid.clone())),
            has_empty: pieces.into_iter().any(|it| it.has_empty),
        }
    }
}

impl LeftFactors {
    fn of(rest: Term) -> LeftFactors {
        LeftFactors { after: BTreeMap::new(), rest }
    }

    fn sum<'a>(rows: impl Iterator<Item = &'a LeftFactors> + Clone) -> LeftFactors {
        let mut all: BTreeMap<usize, Vec<&SplitLanguage>> = BTreeMap::new();
        for (&rule, piece) in rows.clone().flat_map(|row| &row.after) {
            all.entry(rule).or_default().push(piece);
        }
        let after =
            all.into_iter().map(|(rule, all)| (rule, SplitLanguage::any_of(all.into_iter())));
        LeftFactors { after: after.collect(), rest: Term::alt(rows.map(|row| row.rest.clone())) }
    }
}

struct Solver {
    rules: Rules,
    /// For each rule, the rule of its non-empty strings, and whether it has the empty one.
    solids: Vec<(usize, bool)>,
    /// Rules that can start with each other are of one group.
    groups: Vec<u32>,
    /// The rule being rewritten.
    owner: usize,
}

impl Solver {
    fn solve(&mut self, mut system: Vec<(usize, LeftFactors)>) -> Result<(), LimitError> {
        while let Some((index, mut row)) = system.pop() {
            self.owner = index;
            let own =
                row.after.remove(&index).unwrap_or_else(|| SplitLanguage::of(Term::null(), false));
            let mut again = own.repeated(0, None);
            if !system.is_empty() {
                again = self.shared_piece(&again);
                row.rest = self.shared(&row.rest);
                row.after.values_mut().for_each(|piece| *piece = self.shared_piece(piece));
            }
            let others = row.after.iter().map(|(&it, then)| self.solid(it) + &then.whole);
            let body = (Term::alt(others) | row.rest.clone()) + &again.whole;
            self.rules.define(index, self.solid(index).optional());
            self.rules.define(self.solids[index].0, body);
            self.rules.spend(system.len())?;
            for (_, other) in &mut system {
                let Some(then) = other.after.remove(&index) else { continue };
                self.rules.spend(row.after.len() + other.after.len())?;
                let then = self.then(&again, &then);
                let through = self.row_then(&row, &then);
                *other = LeftFactors::sum([&*other, &through].into_iter());
            }
        }
        Ok(())
    }

    fn solid(&self, rule: usize) -> Term {
        Term::var(self.solids[rule].0)
    }

    fn shared(&mut self, term: &Term) -> Term {
        if term.size() <= LARGEST_COPIED {
            return term.clone();
        }
        let index = self.rules.declare(self.owner);
        self.rules.define(index, term.clone());
        Term::var(index)
    }

    fn shared_piece(&mut self, piece: &SplitLanguage) -> SplitLanguage {
        let solid = self.shared(&piece.solid);
        let whole = if piece.has_empty { self.shared(&piece.whole) } else { solid.clone() };
        SplitLanguage { whole, solid, has_empty: piece.has_empty }
    }

    fn then(&mut self, first: &SplitLanguage, second: &SplitLanguage) -> SplitLanguage {
        if !(first.has_empty && second.has_empty) {
            return SplitLanguage::of(&first.whole + &second.whole, false);
        }
        let second = self.shared_piece(second);
        let solid = (&first.solid + &second.whole) | second.solid;
        SplitLanguage { whole: &first.whole + &second.whole, solid, has_empty: true }
    }

    fn row_then(&mut self, row: &LeftFactors, then: &SplitLanguage) -> LeftFactors {
        let is_copied = row.after.len() + usize::from(!row.rest.is_null()) > 1;
        let then = if is_copied { self.shared_piece(then) } else { then.clone() };
        let after = row.after.iter().map(|(&rule, piece)| (rule, self.then(piece, &then)));
        LeftFactors { after: after.collect(), rest: &row.rest + &then.whole }
    }

    fn sequence(&mut self, items: &[(SplitLanguage, LeftFactors)]) -> (SplitLanguage, LeftFactors) {
        let whole = |items: &[(SplitLanguage, LeftFactors)]| {
            Term::cat(items.iter().map(|it| it.0.whole.clone()))
        };
        let last_solid = items.iter().rposition(|(piece, _)| !piece.has_empty);
        let leading = items.iter().position(|it| !it.0.has_empty).map_or(items.len(), |it| it + 1);
        if last_solid.is_some() && items[..leading].iter().all(|(_, row)| row.after.is_empty()) {
            return (SplitLanguage::of(whole(items), false), LeftFactors::of(whole(items)));
        }
        let (mut tail, mut rows) = (SplitLanguage::of(Term::null(), true), Vec::new());
        let mut end = items.len();
        if last_solid >= Some(leading) {
            (tail, end) = (SplitLanguage::of(whole(&items[leading..]), false), leading);
        }
        for (index, (piece, row)) in items[..end].iter().enumerate().rev() {
            if leading > 1 {
                tail = self.shared_piece(&tail);
            }
            if index < leading {
                rows.push(self.row_then(row, &tail));
            }
            tail = self.then(piece, &tail);
        }
        let solid = if tail.has_empty { tail.solid } else { whole(items) };
        (
            SplitLanguage { whole: whole(items), solid, has_empty: tail.has_empty },
            LeftFactors::sum(rows.iter().rev()),
        )
    }

    fn repetition(
        &mut self,
        (item, row): &(SplitLanguage, LeftFactors),
        min: u32,
        max: Option<u32>,
    ) -> (SplitLanguage, LeftFactors) {
        let piece = item.repeated(min, max);
        if row.after.is_empty() {
            return (piece.clone(), LeftFactors::of(piece.solid));
        }
        let more = self.shared_piece(item).repeated(min.saturating_sub(1), max.map(|it| it - 1));
        (piece, self.row_then(row, &more))
    }
}

impl Fold for Solver {
    type Output = (SplitLanguage, LeftFactors);

    fn bind(
        &mut self,
        _: &Term,
        _: Option<&(SplitLanguage, LeftFactors)>,
    ) -> (SplitLanguage, LeftFactors) {
        unreachable!("binders have become rules")
    }

    fn combine(
        &mut self,
        term: &Term,
        parts: &[(SplitLanguage, LeftFactors)],
        _: &[(SplitLanguage, LeftFactors)],
    ) -> (SplitLanguage, LeftFactors) {
        let leaf = |solid: Term, has_empty| {
            (
                SplitLanguage { whole: term.clone(), solid: solid.clone(), has_empty },
                LeftFactors::of(solid),
            )
        };
        match *term.kind() {
            Kind::Var(var) => {
                let rule = var.index();
                let (piece, mut row) = leaf(self.solid(rule), self.solids[rule].1);
                if self.groups[rule] == self.groups[self.owner] {
                    row.after.insert(rule, SplitLanguage::of(Term::null(), true));
                    row.rest = Term::null();
                }
                (piece, row)
            }
            Kind::Cat(_) => self.sequence(parts),
            Kind::Alt(_) => (
                SplitLanguage::any_of(parts.iter().map(|it| &it.0)),
                LeftFactors::sum(parts.iter().map(|it| &it.1)),
            ),
            Kind::Star(_) => self.repetition(&parts[0], 0, None),
            Kind::Repeat { min, max, .. } => self.repetition(&parts[0], min, max),
            Kind::Eps => leaf(Term::null(), true),
            Kind::Full => leaf(Term::any().plus(), true),
            _ => leaf(term.clone(), false),
        }
    }
}
