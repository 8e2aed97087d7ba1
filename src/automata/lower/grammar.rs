//! From a grammar to an expression of the arena, in one pass and with its sharing kept.
//!
//! Invariant: an expression has its value before any other stratum uses it. One that derives nothing
//! is in no stratum, and keeps `∅`.

use hashbrown::HashMap;

use super::linear::{LinearGroup, Recursion};
use crate::automata::error::AutomatonError;
use crate::automata::expression::{Bounds, RegexArena, RegexId};
use crate::charset::CharSet;
use crate::grammar::Grammar;
use crate::grammar::flat::{Expr, ExprId};
use crate::grammar::regular::Strata;
use crate::limits::LimitError;

/// A grammar that is regular by construction, and has no lexer.
pub(crate) struct Regular {
    grammar: Grammar,
    strata: Strata,
}

impl Regular {
    pub(crate) fn new(grammar: Grammar) -> Result<Regular, AutomatonError> {
        grammar.require_no_lexer()?;
        let embeds = |rule| AutomatonError::NotRegular { rule: grammar[rule].name().into() };
        Ok(Regular { strata: grammar.strata().map_err(embeds)?, grammar })
    }

    /// The character sets, with repeats.
    pub(crate) fn sets(&self) -> impl Iterator<Item = &CharSet> {
        let members = self.strata.iter().flat_map(|stratum| stratum.members);
        members.filter_map(|&index| match &self.grammar.flat()[ExprId::new(index)] {
            Expr::Set(set) => Some(set),
            _ => None,
        })
    }

    /// The language of the start rule. The arena's classes must tell the sets apart.
    pub(crate) fn lower(
        &self,
        recursion: Recursion,
        arena: &mut RegexArena,
    ) -> Result<RegexId, LimitError> {
        let flat = self.grammar.flat();
        let mut values = vec![RegexId::NULL; flat.len()];
        let mut sets = HashMap::new();
        for stratum in self.strata.iter() {
            if let [only] = *stratum.members {
                values[only] = lower_one(&flat[ExprId::new(only)], &values, &mut sets, arena);
            } else {
                let mut linear = LinearGroup::new(flat, stratum, &values, arena);
                for (at, &member) in stratum.members.iter().enumerate() {
                    if self.strata.is_entry(member) {
                        values[member] = linear.language(at, recursion, arena)?;
                    }
                }
            }
            arena.check()?;
        }
        Ok(values[self.grammar.root().index()])
    }
}

/// An expression that is on no cycle, from the values of its children.
fn lower_one<'a>(
    expr: &'a Expr,
    values: &[RegexId],
    sets: &mut HashMap<&'a CharSet, RegexId>,
    arena: &mut RegexArena,
) -> RegexId {
    let children: Vec<RegexId> =
        expr.children().iter().map(|child| values[child.index()]).collect();
    match *expr {
        Expr::Null => RegexId::NULL,
        Expr::Eps => RegexId::EPS,
        Expr::Set(ref set) => {
            *sets.entry(set).or_insert_with(|| arena.set(arena.alphabet().classes_of(set)))
        }
        Expr::Cat(_) => arena.sequence(&children),
        Expr::Alt(_) => arena.alt(&children),
        Expr::And(_) => arena.and(&children),
        Expr::Not(_) => arena.not(children[0]),
        Expr::Repeat { min, max, .. } => arena.repeat(children[0], Bounds { min, max }),
        Expr::Rule { .. } | Expr::Fix { .. } => children[0],
    }
}
