//! Derivatives by every class at once: Antimirov's partial ones (1996), and Brzozowski's (1964) as
//! their unions. The moves of an expression are what Antimirov calls its linear form.
//!
//! `&` and `~` do not distribute over unions, so each has one partial derivative by a class, made
//! from the whole derivatives of its operands.
//!
//! Invariant: an attempt that needs such a derivative before it is known notes that in `missing`,
//! stores nothing, and is made again. That is what keeps nested operators off the call stack.

use std::mem;
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use super::{Regex, RegexArena, RegexId};
use crate::automata::alphabet::{Buckets, Class, lookup};
use crate::automata::table::Transitions;
use crate::limits::{Limit, LimitError, Limits};
use crate::meter::cost;
use crate::numbering::Numbering;

/// The derivatives that are not `∅`, sorted by class.
pub(crate) type Derivatives = Rc<[(Class, RegexId)]>;

/// `target` is a partial derivative by each class of `set`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Partial {
    pub target: RegexId,
    pub set: RegexId,
}

/// Expressions, each with its moves, whose targets are among the expressions.
pub(crate) type Equations = Vec<(RegexId, Vec<Partial>)>;

/// Takes derivatives, and remembers them.
#[derive(Debug)]
pub(crate) struct Deriver<'a> {
    pub arena: &'a mut RegexArena,
    rows: HashMap<RegexId, Derivatives>,
    /// For a sequence, the moves that read a symbol of its first item.
    head_moves: HashMap<RegexId, Box<[Partial]>>,
    missing: Vec<RegexId>,
    buckets: Buckets<RegexId>,
}

impl<'a> Deriver<'a> {
    pub(crate) fn new(arena: &'a mut RegexArena) -> Deriver<'a> {
        let buckets = Buckets::new(arena.alphabet());
        arena.meter.count(cost::LOOKUP * arena.alphabet().classes().len());
        let (rows, head_moves, missing) = Default::default();
        Deriver { arena, rows, head_moves, missing, buckets }
    }

    /// Brzozowski's automaton, and the expression of each state.
    pub(crate) fn table(
        &mut self,
        root: RegexId,
        limits: Limits,
    ) -> Result<(Transitions, Vec<RegexId>), LimitError> {
        Transitions::explore(root, limits, |&id, row| {
            row.extend_from_slice(&self.row(id)?);
            Ok(self.arena.is_nullable(id))
        })
    }

    /// Brzozowski's automaton, unless it has more than `most` states.
    pub(crate) fn small_table(
        &mut self,
        root: RegexId,
        most: u64,
    ) -> Result<Option<Transitions>, LimitError> {
        match self.table(root, self.arena.meter.limits().with(Limit::States, most)) {
            Ok((table, _)) => Ok(Some(table)),
            Err(error) if error.limit() == Limit::States => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// Antimirov's automaton: `root` and then its partial derivatives by every word.
    pub(crate) fn equations(&mut self, root: RegexId) -> Result<Equations, LimitError> {
        let limits = self.arena.meter.limits();
        let mut states = Numbering::default();
        states.state(root, limits)?;
        let mut equations = Vec::new();
        while let Some(&id) = states.get(equations.len()) {
            let moves = self.moves(id)?;
            for step in &moves {
                states.state(step.target, limits)?;
            }
            hold_edges(&moves, self.arena)?;
            equations.push((id, moves));
        }
        Ok(equations)
    }

    /// Brzozowski's derivatives.
    pub(crate) fn row(&mut self, root: RegexId) -> Result<Derivatives, LimitError> {
        let (mut id, mut waiting) = (root, Vec::new());
        loop {
            let row = match self.rows.get(&id) {
                Some(row) => Some(row.clone()),
                None => self.attempt_row(id)?,
            };
            if row.is_none() {
                waiting.push(id);
                waiting.append(&mut self.missing);
            }
            match waiting.pop() {
                Some(next) => id = next,
                None => return Ok(row.expect("nothing is missing")),
            }
        }
    }

    /// Antimirov's partial derivatives, sorted.
    pub(crate) fn moves(&mut self, id: RegexId) -> Result<Vec<Partial>, LimitError> {
        loop {
            let moves = self.attempt_moves(id)?;
            if self.missing.is_empty() {
                return Ok(moves);
            }
            for operator in mem::take(&mut self.missing) {
                self.row(operator)?;
            }
        }
    }

    fn attempt_row(&mut self, id: RegexId) -> Result<Option<Derivatives>, LimitError> {
        let row = match self.arena[id] {
            Regex::And(_) | Regex::Not(_) => self.boolean_row(id)?,
            _ => {
                let moves = self.attempt_moves(id)?;
                self.united(&moves)?
            }
        };
        if !self.missing.is_empty() {
            return Ok(None);
        }
        self.arena.meter.count_written::<(Class, RegexId)>(row.len());
        self.arena.meter.count_written::<(RegexId, Derivatives)>(1);
        self.arena.check()?;
        Ok(Some(self.rows.entry(id).or_insert(row.into()).clone()))
    }

    /// For each class, the union of the targets.
    fn united(&mut self, moves: &[Partial]) -> Result<Vec<(Class, RegexId)>, LimitError> {
        self.buckets.clear();
        for step in moves {
            let classes = self.arena.classes(step.set);
            classes.iter().for_each(|&class| self.buckets.push(class, step.target));
            let count = classes.len();
            self.arena.meter.count(size_of::<RegexId>() * count);
            self.arena.meter.check()?;
        }
        let mut last: (&[RegexId], RegexId) = (&[], RegexId::NULL);
        let row = self.buckets.groups().map(|(class, targets)| {
            // Neighbouring classes often go the same way.
            if targets != last.0 {
                last = (targets, self.arena.alt(targets));
            }
            (class, last.1)
        });
        Ok(row.collect())
    }

    fn boolean_row(&mut self, id: RegexId) -> Result<Vec<(Class, RegexId)>, LimitError> {
        // A complement among the operands is left out of the search for classes, which keeps the
        // row of a difference as sparse as that of its left side.
        let operand =
            |id| if let Regex::Not(body) = self.arena[id] { (body, true) } else { (id, false) };
        let operands: Vec<(RegexId, bool)> = match &self.arena[id] {
            Regex::And(items) => items.iter().copied().map(operand).collect(),
            _ => vec![operand(id)],
        };
        let mut rows = Vec::new();
        for (operand, negated) in operands {
            match self.rows.get(&operand) {
                Some(row) => rows.push((row, negated)),
                None => self.missing.push(operand),
            }
        }
        let classes: Vec<Class> = match rows.iter().find(|&&(_, negated)| !negated) {
            _ if !self.missing.is_empty() => Vec::new(),
            Some((row, _)) => row.iter().map(|&(class, _)| class).collect(),
            None => self.arena.alphabet().classes().collect(),
        };
        let (mut result, mut parts) = (Vec::new(), Vec::new());
        for class in classes {
            parts.clear();
            for &(row, negated) in &rows {
                let part = lookup(row, class).unwrap_or(RegexId::NULL);
                parts.push(if negated { self.arena.not(part) } else { part });
            }
            self.arena.meter.count(cost::SORT * parts.len());
            self.arena.check()?;
            result.extend(
                Some((class, self.arena.and(&parts))).filter(|&(_, id)| id != RegexId::NULL),
            );
        }
        Ok(result)
    }

    /// Walks the unions and the tails of nullable heads, which the members of a state often share.
    fn attempt_moves(&mut self, root: RegexId) -> Result<Vec<Partial>, LimitError> {
        self.arena.begin_walk();
        let (mut moves, mut pending) = (Vec::new(), vec![root]);
        while let Some(id) = pending.pop() {
            self.arena.meter.count(cost::LOOKUP);
            if !self.arena.visit(id) {
                continue;
            }
            let (head, tail) = self.arena.split(id);
            match (&self.arena[head], tail) {
                (Regex::Null | Regex::Eps, _) => {}
                (Regex::Set(_), target) => moves.push(Partial { target, set: head }),
                (Regex::Alt(members), RegexId::EPS) => pending.extend_from_slice(members),
                (&Regex::Ref(number), RegexId::EPS) => pending.push(self.arena.body(number)),
                _ => {
                    let before = moves.len();
                    match self.head_moves.get(&id) {
                        Some(known) => moves.extend_from_slice(known),
                        None => moves.extend(self.attempt_head_moves(id)?),
                    }
                    self.arena.meter.count(cost::SORT * (moves.len() - before));
                    self.arena.meter.check()?;
                    pending.extend(self.arena.is_nullable(head).then_some(tail));
                }
            }
        }
        sort(&mut moves);
        self.arena.check()?;
        Ok(moves)
    }

    fn attempt_head_moves(&mut self, sequence: RegexId) -> Result<Vec<Partial>, LimitError> {
        let (arena, missing_before) = (&mut *self.arena, self.missing.len());
        let (mut moves, mut seen) = (Vec::new(), HashSet::new());
        // Each entry is a part that is to read the symbol, and what follows that part.
        let mut pending = vec![arena.split(sequence)];
        while let Some((id, rest)) = pending.pop() {
            arena.meter.count(cost::LOOKUP + cost::INSERT);
            arena.check()?;
            match arena[id] {
                Regex::Null | Regex::Eps => {}
                Regex::Set(_) => moves.push(Partial { target: rest, set: id }),
                _ if !seen.insert((id, rest)) => {}
                Regex::Cat(head, tail) => {
                    pending.extend(arena.is_nullable(head).then_some((tail, rest)));
                    pending.push((head, arena.cat(tail, rest)));
                }
                Regex::Alt(ref members) => pending.extend(members.iter().map(|&id| (id, rest))),
                Regex::Repeat(body, count) => {
                    let again = arena.repeat(body, count.less_one());
                    pending.push((body, arena.cat(again, rest)));
                }
                Regex::Ref(number) => pending.push((arena.body(number), rest)),
                Regex::And(_) | Regex::Not(_) => match self.rows.get(&id) {
                    Some(row) => moves.extend(row.iter().map(|&(class, derivative)| Partial {
                        target: arena.cat(derivative, rest),
                        set: RegexArena::single(class),
                    })),
                    None => self.missing.push(id),
                },
            }
        }
        if self.missing.len() == missing_before {
            sort(&mut moves);
            arena.meter.count_written::<Partial>(moves.len());
            self.head_moves.insert(sequence, moves[..].into());
        }
        Ok(moves)
    }
}

/// Counts what `moves` will cost as edges of an automaton.
pub(crate) fn hold_edges(moves: &[Partial], arena: &mut RegexArena) -> Result<(), LimitError> {
    let classes = moves.iter().map(|step| arena.classes(step.set).len()).sum::<usize>();
    arena.meter.count(cost::SORT * classes + (cost::SORT + 2 * cost::INSERT) * moves.len());
    arena.meter.count_written::<(Partial, Option<usize>, RegexId)>(moves.len());
    arena.check()
}

/// Sorts by target, and drops repeats.
pub(crate) fn sort(moves: &mut Vec<Partial>) {
    // Comparing one word needs no branch, and this sort is the hottest loop of a large automaton.
    moves.sort_unstable_by_key(|step| (step.target.index() as u64) << 32 | step.set.index() as u64);
    moves.dedup();
}
