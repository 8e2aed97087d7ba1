//! The three ways to reduce a goal to others, and the choice among them.
//!
//! - To *fold* is to cut both forms into as many pieces, and to assume each inner piece to be within
//!   its outer one. One outer symbol may first be replaced by one of its foldings.
//! - To *widen* is to replace a piece of the inner form by outer symbols that are assumed to
//!   include it.
//! - To *unfold* is to take one inner symbol apart by cases.
//!
//! Soundness: sequence is monotone, and a symbol includes its foldings and is included in the union
//! of each unfolding. So a counterexample of the goal gives one of an assumed goal. A piece has a
//! shorter text if what is beside it cannot be empty. Neither a widening nor the unfolding of an outer
//! symbol brings in a symbol of the inner grammar alone.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Attempt, Decrease, GoalId, Inference, ProofGoal, runs};
use crate::compare::diff::bnf::{BnfSymbol, SententialForm};
use crate::compare::diff::budget::Spent;

/// The most outer symbols that one inner symbol is tried against.
const LONGEST_PIECE: usize = 6;

/// A step, and a guess at the work of proving what it assumes.
type Offer = (u64, Inference);

impl Attempt<'_, '_> {
    /// The most promising step that keeps the invariant.
    pub(super) fn step(&mut self, id: GoalId) -> Result<Option<Inference>, Spent> {
        let goal = self.trials.goal(id).clone();
        if let Some((_, step)) = self.fold(id, &goal)? {
            return Ok(Some(step));
        } else if let Some(step) = self.widen(id, &goal)? {
            return Ok(Some(step));
        }
        let is_simple = goal.inner.len() == 1 && goal.outer.len() == 1;
        if !is_simple && self.size_of(&goal) > self.size {
            return Ok(None);
        } else if let Some(step) = self.unfold(id, &goal)? {
            return Ok(Some(step));
        }
        self.narrow(id, &goal)
    }

    /// Folds with one piece: a narrower claim may be what an induction needs.
    fn narrow(&mut self, id: GoalId, goal: &ProofGoal) -> Result<Option<Inference>, Spent> {
        let (bnf, mut best) = (self.bnf, None);
        for (at, &symbol) in goal.outer.iter().enumerate() {
            for folding in &bnf[symbol].foldings {
                let outer = replaced(&goal.outer, at..at + 1, folding);
                best = cheaper(best, self.assume(id, &goal.inner, &outer, Decrease::Level)?);
            }
        }
        Ok(best.map(|(_, step)| step))
    }

    fn fold(&mut self, id: GoalId, goal: &ProofGoal) -> Result<Option<Offer>, Spent> {
        let (bnf, ProofGoal { inner, outer }) = (self.bnf, goal);
        let mut best = self.cut(id, inner, outer)?;
        let may_grow = outer.len() == 1 || self.size_of(goal) <= self.size;
        for (at, &symbol) in outer.iter().enumerate().filter(|_| may_grow) {
            for folding in &bnf[symbol].foldings {
                if best.as_ref().is_some_and(|&(cost, _)| cost == 0) {
                    return Ok(best);
                }
                let outer = replaced(outer, at..at + 1, folding);
                if self.trials.may_start(inner, &outer, self.budget)? {
                    best = cheaper(best, self.cut(id, inner, &outer)?);
                }
            }
        }
        Ok(best)
    }

    /// The best way to cut two forms into pieces. A piece has one symbol on one side or the other,
    /// unless it is all that lies between their common ends.
    fn cut(
        &mut self,
        id: GoalId,
        inner: &[BnfSymbol],
        outer: &[BnfSymbol],
    ) -> Result<Option<Offer>, Spent> {
        let is_same = |(left, right): &(&BnfSymbol, &BnfSymbol)| left == right;
        let head = inner.iter().zip(outer).take_while(is_same).count();
        let tails = inner[head..].iter().rev().zip(outer[head..].iter().rev());
        let tail = tails.take_while(is_same).count();
        let (whole, middle) =
            ((inner.len(), outer.len()), (inner.len() - tail, outer.len() - tail));

        // For the lengths of two prefixes, the best way to cut them.
        let mut ways = BTreeMap::from([((0, 0), (0, Inference::new()))]);
        while let Some(((i, o), (cost, step))) = ways.pop_first() {
            if (i, o) == whole {
                return Ok(Some((cost, step)));
            }
            let mut ends = Vec::new();
            if let Some(&symbol) = outer.get(o) {
                let lengths = self.trials.prefixes(&inner[i..], symbol, self.budget)?;
                ends.extend(lengths.into_iter().map(|length| (i + length, o + 1)));
            }
            if inner.get(i).is_some_and(|&symbol| !self.bnf[symbol].is_class()) {
                ends.extend((o + 2..=outer.len().min(o + LONGEST_PIECE)).map(|end| (i + 1, end)));
            }
            if (i, o) == (head, head) && head + tail > 0 && middle.0.min(middle.1) > head + 1 {
                ends.push(middle);
            }
            for end in ends {
                self.budget.spend(1 + step.len())?;
                if let Some((more, assumed)) = self.piece(id, inner, i..end.0, &outer[o..end.1])? {
                    let way = (cost + more, [&step[..], &assumed].concat());
                    let best = cheaper(ways.remove(&end), Some(way));
                    ways.extend(best.map(|best| (end, best)));
                }
            }
        }
        Ok(None)
    }

    /// The assumption that a piece of an inner form is within `outer`, if it may be made.
    fn piece(
        &mut self,
        id: GoalId,
        inner: &[BnfSymbol],
        piece: Range<usize>,
        outer: &[BnfSymbol],
    ) -> Result<Option<Offer>, Spent> {
        let is_all = self.bnf.is_nullable(&inner[..piece.start])
            && self.bnf.is_nullable(&inner[piece.end..]);
        self.assume(id, &inner[piece], outer, if is_all { Decrease::Level } else { Decrease::Text })
    }

    fn assume(
        &mut self,
        id: GoalId,
        inner: &[BnfSymbol],
        outer: &[BnfSymbol],
        descent: Decrease,
    ) -> Result<Option<Offer>, Spent> {
        if inner == outer || inner.is_empty() {
            return Ok((inner == outer || self.bnf.is_nullable(outer)).then(Offer::default));
        }
        let Some(assumed) = self.trials.plausible(inner, outer, self.budget)? else {
            return Ok(None);
        };
        let cost = match self.users.contains_key(&assumed) {
            true => 1,
            false => (self.size_of(self.trials.goal(assumed)) as u64).pow(2),
        };
        Ok(self.may_assume(id, (assumed, descent))?.then(|| (cost, vec![(assumed, descent)])))
    }

    /// Widens an inner symbol to its counterpart, or else a piece as an earlier goal says, or else
    /// a piece to a least symbol that seems to include it.
    fn widen(&mut self, id: GoalId, goal: &ProofGoal) -> Result<Option<Inference>, Spent> {
        let (inner, outer_side) = (&goal.inner, self.side.other());
        if inner.len() == 1 || self.size_of(goal) > 2 * self.size {
            return Ok(None);
        }
        for (at, &symbol) in inner.iter().enumerate() {
            if self.is_inner(symbol)
                && let Some(wider) = self.trials.counterpart(symbol, outer_side, self.budget)?
                && let Some((_, step)) = self.widening(id, goal, at..at + 1, &[wider])?
            {
                return Ok(Some(step));
            }
        }
        let pieces = (1..inner.len())
            .rev()
            .flat_map(|length| (0..=inner.len() - length).map(move |at| at..at + length));
        let mut best = None;
        for piece in pieces.clone() {
            self.budget.spend(piece.len())?;
            let shrinks = inner[piece.clone()].iter().any(|&symbol| self.is_inner(symbol));
            for known in self.known.get(&inner[piece.clone()]).cloned().unwrap_or_default() {
                let wider = self.trials.goal(known).outer.clone();
                if shrinks || wider.len() < piece.len() {
                    best = cheaper(best, self.widening(id, goal, piece.clone(), &wider)?);
                }
            }
        }
        if best.is_none() && self.size_of(goal) > self.size {
            for piece in pieces.filter(|piece| piece.len() > 1) {
                for wider in self.trials.least(&inner[piece.clone()], outer_side, self.budget)? {
                    best = cheaper(best, self.widening(id, goal, piece.clone(), &[wider])?);
                }
            }
        }
        Ok(best.map(|(_, step)| step))
    }

    fn widening(
        &mut self,
        id: GoalId,
        ProofGoal { inner, outer }: &ProofGoal,
        piece: Range<usize>,
        wider: &[BnfSymbol],
    ) -> Result<Option<Offer>, Spent> {
        let is_lost =
            |&symbol: &BnfSymbol| self.is_inner(symbol) && !self.bnf[symbol].is_optional();
        let descent = match inner[piece.clone()].iter().any(is_lost) {
            true => Decrease::Text,
            false => Decrease::Widening,
        };
        let widened = replaced(inner, piece.clone(), wider);
        let Some(whole) = self.assume(id, &widened, outer, descent)? else { return Ok(None) };
        let piece = self.piece(id, inner, piece, wider)?;
        Ok(piece.map(|piece| (whole.0 + piece.0, [whole.1, piece.1].concat())))
    }

    /// Unfolds the symbol whose cases are the nearest to being folded.
    fn unfold(&mut self, id: GoalId, goal: &ProofGoal) -> Result<Option<Inference>, Spent> {
        let (bnf, ProofGoal { inner, outer }) = (self.bnf, goal);
        let mut best: Option<Offer> = None;
        for (at, &symbol) in inner.iter().enumerate() {
            'unfolding: for cases in &bnf[symbol].unfoldings {
                let (mut cost, mut step) = (0, Inference::new());
                for case in cases {
                    let form = replaced(inner, at..at + 1, case);
                    let Some((_, assumed)) = self.assume(id, &form, outer, Decrease::Derivation)?
                    else {
                        continue 'unfolding;
                    };
                    for &(case, _) in assumed.iter().filter(|_| inner.len() > 1) {
                        cost += self.distance(case)?;
                    }
                    if best.as_ref().is_some_and(|best| best.0 <= cost) {
                        continue 'unfolding;
                    }
                    step.extend(assumed);
                }
                best = Some((cost, step));
            }
        }
        Ok(best.map(|(_, step)| step))
    }

    /// A guess at the work of proving a goal.
    fn distance(&mut self, id: GoalId) -> Result<u64, Spent> {
        if self.users.contains_key(&id) {
            return Ok(0);
        }
        let goal = self.trials.goal(id).clone();
        Ok(self.fold(id, &goal)?.map_or((self.size_of(&goal) as u64).pow(3), |(cost, _)| cost))
    }

    /// Whether only the inner grammar has a symbol.
    fn is_inner(&self, symbol: BnfSymbol) -> bool {
        !self.bnf[symbol].sides[self.side.other().index()]
    }

    /// A recursive symbol counts as two, and any other as one. So does a whole phrase, since
    /// keywords are long and do no harm.
    fn size_of(&self, ProofGoal { inner, outer }: &ProofGoal) -> usize {
        let size = |run: &[BnfSymbol]| match self.bnf[run[0]].is_recursive {
            true => 2 * run.len(),
            false if self.phrases.contains(run) => 1,
            false => run.len(),
        };
        runs(self.bnf, inner).chain(runs(self.bnf, outer)).map(size).sum()
    }
}

fn replaced(form: &[BnfSymbol], piece: Range<usize>, by: &[BnfSymbol]) -> SententialForm {
    [&form[..piece.start], by, &form[piece.end..]].concat()
}

fn cheaper(first: Option<Offer>, second: Option<Offer>) -> Option<Offer> {
    first.into_iter().chain(second).min_by_key(|&(cost, _)| cost)
}
