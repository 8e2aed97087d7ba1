//! From a grammar to an expression of the arena, in one pass and with its sharing kept.
//!
//! Invariant: only what takes part in some derivation is looked at. So a self-embedding rule that
//! is unused, or that derives nothing, does not stop a grammar from being regular.

use hashbrown::HashMap;

use super::arena::{Arena, Count, Id};
use super::error::AutomatonError;
use super::linear::{Linear, Recursion};
use super::table::reachable;
use crate::charset::CharSet;
use crate::grammar::Grammar;
use crate::grammar::flat::{Expr, ExprId, Flat};
use crate::scc::Components;

/// A grammar, and which of its expressions take part in some derivation.
pub(super) struct Trimmed {
    grammar: Grammar,
    needed: Vec<bool>,
}

impl Trimmed {
    pub(super) fn new(grammar: Grammar) -> Trimmed {
        let (flat, root) = (grammar.flat(), grammar.root());
        let root = flat.is_productive(root).then_some(root.index());
        let needed = reachable(flat.len(), root, |index| productive_children(flat, index));
        Trimmed { grammar, needed }
    }

    /// The character sets, with repeats.
    pub(super) fn sets(&self) -> impl Iterator<Item = &CharSet> {
        let flat = self.grammar.flat();
        flat.ids().filter(|id| self.needed[id.index()]).filter_map(|id| match &flat[id] {
            Expr::Set(set) => Some(set),
            _ => None,
        })
    }

    /// The language of the start rule. The arena's classes must tell the sets apart.
    pub(super) fn lower(
        &self,
        recursion: Recursion,
        arena: &mut Arena,
    ) -> Result<Id, AutomatonError> {
        let Trimmed { grammar, needed } = self;
        let flat = grammar.flat();
        let components = Components::new(flat.len(), |index| productive_children(flat, index));
        let mut numbers = vec![0; flat.len()];
        for (number, members) in components.iter().enumerate() {
            members.iter().for_each(|&member| numbers[member] = number);
        }
        // Only an expression that is used from outside its component needs a value of its own.
        let mut is_entry = vec![false; flat.len()];
        is_entry[grammar.root().index()] = true;
        for parent in (0..flat.len()).filter(|&index| needed[index]) {
            for child in productive_children(flat, parent) {
                is_entry[child] |= numbers[child] != numbers[parent];
            }
        }

        let mut values = vec![Id::NULL; flat.len()];
        let mut sets = HashMap::new();
        for members in components.iter().filter(|members| needed[members[0]]) {
            if let [only] = *members {
                values[only] = lower_one(&flat[ExprId::new(only)], &values, &mut sets, arena);
            } else {
                let mut linear = Linear::new(flat, members, &values, arena).map_err(|culprit| {
                    AutomatonError::NotRegular { rule: grammar[flat.owner(culprit)].name().into() }
                })?;
                for (position, &member) in members.iter().enumerate() {
                    if is_entry[member] {
                        values[member] = linear.language(position, recursion, arena)?;
                    }
                }
            }
            arena.check()?;
        }
        Ok(values[grammar.root().index()])
    }
}

fn productive_children(flat: &Flat, index: usize) -> impl Iterator<Item = usize> {
    let children = flat[ExprId::new(index)].children().iter();
    children.filter(|&&child| flat.is_productive(child)).map(|child| child.index())
}

/// An expression that is on no cycle, from the values of its children.
fn lower_one<'a>(
    expr: &'a Expr,
    values: &[Id],
    sets: &mut HashMap<&'a CharSet, Id>,
    arena: &mut Arena,
) -> Id {
    let children: Vec<Id> = expr.children().iter().map(|child| values[child.index()]).collect();
    match *expr {
        Expr::Null => Id::NULL,
        Expr::Eps => Id::EPS,
        Expr::Set(ref set) => {
            *sets.entry(set).or_insert_with(|| arena.set(arena.alphabet().classes_of(set)))
        }
        Expr::Cat(_) => arena.sequence(&children),
        Expr::Alt(_) => arena.alt(&children),
        Expr::And(_) => arena.and(&children),
        Expr::Not(_) => arena.not(children[0]),
        Expr::Repeat { min, max, .. } => arena.repeat(children[0], Count { min, max }),
        Expr::Rule { .. } | Expr::Fix { .. } => children[0],
    }
}
