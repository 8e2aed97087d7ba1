//! Ranks the expressions of two grammars by how close they are to where the grammars differ.
//!
//! An edit changes every rule that can reach it, which in a recursive grammar is most of them. So
//! expressions are compared only to a small depth, and the least depth that shows a difference is
//! the measure. Rules are compared by name if the grammars share their names, and else by shape.
//!
//! Invariant: this only orders a search, so a clash of hashes does no harm.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use hashbrown::HashSet;

use super::twins::Operator;
use crate::grammar::Grammar;
use crate::grammar::flat::{Expr, ExprId};

/// Expressions are compared to this depth.
const DEPTH: usize = 8;

/// For each grammar, the expressions that have no like in the other, the most suspect first.
pub(super) fn suspects(grammars: [&Grammar; 2]) -> [Vec<ExprId>; 2] {
    let needed = grammars.map(|grammar| {
        let needed = grammar.flat().reachable(grammar.root());
        Vec::from_iter(grammar.flat().ids().filter(|id| needed[id.index()]))
    });
    let name = |side: usize, id| grammars[side][grammars[side].flat().owner(id)].name();
    let names =
        [0, 1].map(|side| HashSet::<_>::from_iter(needed[side].iter().map(|&id| name(side, id))));
    let shared_name =
        |side: usize, id| Some(name(side, id)).filter(|name| names[1 - side].contains(name));

    let mut shapes = grammars.map(|grammar| vec![0; grammar.flat().len()]);
    let mut unseen = needed.clone();
    let mut ranked = [Vec::new(), Vec::new()];
    for _ in 0..DEPTH {
        shapes = [0, 1].map(|side| {
            let flat = grammars[side].flat();
            let shape = |id: ExprId| match (&flat[id], shared_name(side, id)) {
                (Expr::Rule { .. }, Some(name)) => hash(name),
                (expr, _) => {
                    let children = expr.children().iter().map(|child| shapes[side][child.index()]);
                    hash((Operator::of(expr), Operator::of(expr).arrange(children)))
                }
            };
            flat.ids().map(shape).collect()
        });
        // A rule is known by its name where it is used, so here it stands for its body.
        let key = |side: usize, id: ExprId| match grammars[side].flat()[id] {
            Expr::Rule { body, .. } => (shared_name(side, id), true, shapes[side][body.index()]),
            _ => (shared_name(side, id), false, shapes[side][id.index()]),
        };
        for side in [0, 1] {
            let others =
                HashSet::<_>::from_iter(needed[1 - side].iter().map(|&id| key(1 - side, id)));
            ranked[side]
                .extend(unseen[side].extract_if(.., |id| !others.contains(&key(side, *id))));
        }
    }
    ranked
}

/// The same on every run, unlike the hash of a table.
fn hash(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}
