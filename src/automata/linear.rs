//! Mutually recursive rules as an automaton, if they recur at only one end.
//!
//! Invariant: recursion is refused only if it has text on both sides, in one step or in several, or
//! if it passes through `&`.

use hashbrown::HashMap;

use super::arena::{Arena, Id};
use super::expression::READABLE;
use super::system::System;
use crate::grammar::flat::{Expr, ExprId, Flat};
use crate::limits::LimitError;

/// The solution of more equations than this is unlikely to be readable.
const MOST_TRIED: usize = 64;

/// What becomes of recursive rules and of automata, when they are made into expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Recursion {
    /// Expressions without `Ref`, which as trees can be exponentially large.
    Solved,
    /// `Ref`s, unless the solution is short enough to label states with.
    Kept,
}

/// The equations of a group of mutually recursive expressions.
#[derive(Debug)]
pub(super) struct Linear {
    /// A state for each member in order, and then an accepting one. An edge leads from a member to
    /// the one that it uses, and is labelled with the text beside that use.
    system: System,
    recurs_on_left: bool,
    /// The `Ref`s of a right-linear system, which serve all its members.
    references: Vec<Id>,
}

impl Linear {
    /// `values` has every expression that `members` use, apart from themselves. The error is a
    /// member that makes the group self-embedding.
    pub(super) fn new(
        flat: &Flat,
        members: &[usize],
        values: &[Id],
        arena: &mut Arena,
    ) -> Result<Linear, ExprId> {
        let states: HashMap<ExprId, usize> =
            members.iter().copied().map(ExprId::new).zip(0..).collect();
        let exit = members.len();
        let edge = |id: &ExprId| match states.get(id) {
            Some(&state) => (Id::EPS, state),
            None => (values[id.index()], exit),
        };
        let mut sequence = |items: &[ExprId]| {
            arena.sequence(&Vec::from_iter(items.iter().map(|item| values[item.index()])))
        };
        let (mut edges, mut on_left, mut on_right) = (Vec::new(), None, None);
        for id in members.iter().copied().map(ExprId::new) {
            edges.push(match &flat[id] {
                Expr::Rule { body, .. } | Expr::Fix { body } => vec![edge(body)],
                Expr::Alt(items) => items.iter().map(edge).collect(),
                Expr::Repeat { body, min: 0, max: Some(1) } => vec![edge(body), (Id::EPS, exit)],
                Expr::Cat(items) => {
                    let mut recursive =
                        (0..items.len()).filter(|&at| states.contains_key(&items[at]));
                    let (Some(at), None) = (recursive.next(), recursive.next()) else {
                        return Err(id);
                    };
                    let (before, after) = (sequence(&items[..at]), sequence(&items[at + 1..]));
                    match (before, after) {
                        (Id::EPS, Id::EPS) => {}
                        (Id::EPS, _) => on_left = Some(id),
                        (_, Id::EPS) => on_right = Some(id),
                        _ => return Err(id),
                    }
                    vec![(if before == Id::EPS { after } else { before }, states[&items[at]])]
                }
                _ => return Err(id),
            });
        }
        if let Some((left, right)) = on_left.zip(on_right) {
            return Err(left.min(right));
        }
        edges.push(Vec::new());
        let system = System { edges, initial: Vec::new(), accepting: vec![exit] };
        Ok(Linear { system, recurs_on_left: on_left.is_some(), references: Vec::new() })
    }

    /// The language of the member at this position.
    pub(super) fn language(
        &mut self,
        member: usize,
        recursion: Recursion,
        arena: &mut Arena,
    ) -> Result<Id, LimitError> {
        self.system.initial = vec![member];
        // Left recursion reads its text from the innermost use outwards.
        let reversed = self.recurs_on_left.then(|| self.system.reversed());
        let system = reversed.as_ref().unwrap_or(&self.system);
        if recursion == Recursion::Solved || system.edges.len() <= MOST_TRIED {
            let solution = system.solve(arena)?;
            if recursion == Recursion::Solved || arena.size(solution) <= READABLE {
                return Ok(solution);
            }
        }
        if self.recurs_on_left {
            return system.unsolved(arena);
        }
        if self.references.is_empty() {
            self.references = system.references(arena)?;
        }
        Ok(self.references[member])
    }
}
