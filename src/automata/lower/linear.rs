//! Mutually recursive rules that recur at only one end, as an automaton.
//!
//! Invariant: a path between two members spells the text that stands beside the one within the other.

use hashbrown::HashMap;

use crate::automata::equations::System;
use crate::automata::expression::term::READABLE;
use crate::automata::expression::{RegexArena, RegexId};
use crate::grammar::flat::{Expr, ExprId, Flat};
use crate::grammar::regular::Stratum;
use crate::limits::LimitError;

/// The solution of more equations than this is unlikely to be readable.
const MOST_TRIED: usize = 64;

/// What becomes of recursive rules and of automata, when they are made into expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Recursion {
    /// Expressions without `Ref`, which as trees can be exponentially large.
    Solved,
    /// `Ref`s, unless the solution is short enough to label states with.
    Kept,
}

/// The equations of a group of mutually recursive expressions.
#[derive(Debug)]
pub(crate) struct LinearGroup {
    /// A state for each member in order, and then an accepting one. An edge leads from a member to
    /// the one that it uses, and is labelled with the text beside that use.
    system: System,
    recurs_on_left: bool,
    /// The `Ref`s of a right-linear system, which serve all its members.
    references: Vec<RegexId>,
}

impl LinearGroup {
    /// `values` has every expression that the members use, apart from themselves.
    pub(crate) fn new(
        flat: &Flat,
        stratum: Stratum<'_>,
        values: &[RegexId],
        arena: &mut RegexArena,
    ) -> LinearGroup {
        let Stratum { members, recurs_on_left } = stratum;
        let members = members.iter().copied().map(ExprId::new);
        let states: HashMap<ExprId, usize> = members.clone().zip(0..).collect();
        let exit = members.len();
        let edge = |id: &ExprId| match states.get(id) {
            Some(&state) => (RegexId::EPS, state),
            None => (values[id.index()], exit),
        };
        let rows = members.map(|id| match &flat[id] {
            Expr::Repeat { body, .. } => vec![edge(body), (RegexId::EPS, exit)],
            // One item recurs, and those on one side of it read nothing.
            Expr::Cat(items) => {
                let (labels, targets): (Vec<_>, Vec<_>) = items.iter().map(edge).unzip();
                vec![(arena.sequence(&labels), targets.into_iter().fold(exit, usize::min))]
            }
            expr => expr.children().iter().map(edge).collect(),
        });
        let edges = rows.chain([Vec::new()]).collect();
        let system = System { edges, initial: Vec::new(), accepting: vec![exit] };
        LinearGroup { system, recurs_on_left, references: Vec::new() }
    }

    /// The language of the member at this position.
    pub(crate) fn language(
        &mut self,
        member: usize,
        recursion: Recursion,
        arena: &mut RegexArena,
    ) -> Result<RegexId, LimitError> {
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
