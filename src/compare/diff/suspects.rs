//! Ranks the expressions of two grammars by how close they are to where the grammars differ.
//!
//! An edit changes every rule that can reach it, which in a recursive grammar is most of them. So
//! expressions are compared only to a small depth, and the least depth that shows a difference is
//! the measure. Rules are compared by name where that seems to mean something, and else by shape.
//!
//! Invariant: this only orders a search, so a clash of hashes does no harm.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use hashbrown::{HashMap, HashSet};

use super::bisimulation::Combinator;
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
    let names = shared_names(grammars, &needed);
    let shared_name =
        |side: usize, id| Some(name(grammars[side], id)).filter(|it| names.contains(it));

    let mut shapes = grammars.map(|grammar| vec![0; grammar.flat().len()]);
    let mut unseen = needed.clone();
    let mut ranked = [Vec::new(), Vec::new()];
    for _ in 0..DEPTH {
        shapes = [0, 1].map(|side| deepened(grammars[side], &shapes[side], &names));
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

/// The names that both grammars give to what seems to be one rule. A name such as `opt3` may be
/// shared by chance: it is left out if its rule is more like some other rule than like its namesake.
fn shared_names<'a>(grammars: [&'a Grammar; 2], needed: &[Vec<ExprId>; 2]) -> HashSet<&'a str> {
    let rules = [0, 1].map(|side| {
        let is_rule = |id: &&ExprId| matches!(grammars[side].flat()[**id], Expr::Rule { .. });
        let rules = needed[side].iter().filter(is_rule);
        HashMap::<_, _>::from_iter(rules.map(|&id| (name(grammars[side], id), id.index())))
    });
    let mut alike = Vec::from_iter(rules[0].keys().copied().filter(|it| rules[1].contains_key(it)));
    let mut names = HashSet::from_iter(alike.clone());
    let mut shapes = grammars.map(|grammar| vec![0; grammar.flat().len()]);
    for _ in 0..DEPTH {
        shapes = [0, 1].map(|side| deepened(grammars[side], &shapes[side], &HashSet::new()));
        let shape = |side: usize, name: &str| shapes[side][rules[side][name]];
        // A rule that has the shape of its own namesake is no other rule's match.
        let is_free = |name: &str| {
            !(rules.iter().all(|rules| rules.contains_key(name))
                && shape(0, name) == shape(1, name))
        };
        let free = [0, 1].map(|side| {
            let names = rules[side].keys().filter(|name| is_free(name));
            HashSet::<_>::from_iter(names.map(|name| shape(side, name)))
        });
        for name in alike.extract_if(.., |name| is_free(name)) {
            if (0..2).any(|side| free[1 - side].contains(&shape(side, name))) {
                names.remove(name);
            }
        }
    }
    names
}

/// The shape of each expression to one more level. A rule with one of `names` is just its name.
fn deepened(grammar: &Grammar, shapes: &[u64], names: &HashSet<&str>) -> Vec<u64> {
    let shape = |id: ExprId| match &grammar.flat()[id] {
        Expr::Rule { .. } if names.contains(name(grammar, id)) => hash(name(grammar, id)),
        expr => {
            let children = expr.children().iter().map(|child| shapes[child.index()]);
            hash((Combinator::of(expr), Combinator::of(expr).arrange(children)))
        }
    };
    grammar.flat().ids().map(shape).collect()
}

/// The name of the rule in which an expression stands.
fn name(grammar: &Grammar, id: ExprId) -> &str {
    grammar[grammar.flat().owner(id)].name()
}

/// The same on every run, unlike the hash of a table.
fn hash(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_are_shared_by_chance_mislead_nobody() {
        let grammar = |shift: usize, last: char| -> Grammar {
            let name = |index: usize| format!("opt{}", (index + shift) % 6);
            let rules = "abcde".chars().chain([last]).enumerate();
            let rules = rules.map(|(index, letter)| format!("{} = '{letter}'?\n", name(index)));
            let start = Vec::from_iter((0..6).map(name)).join(" ");
            format!("s = {start}\n{}", String::from_iter(rules)).parse().unwrap()
        };
        let grammars = [&grammar(0, 'y'), &grammar(1, 'z')];
        let [left, right] = suspects(grammars);
        let owners = |side: usize, ids: &[ExprId]| {
            let mut names = Vec::from_iter(ids.iter().map(|&id| name(grammars[side], id)));
            names.dedup();
            names
        };
        assert_eq!([owners(0, &left), owners(1, &right)], [["opt5", "s"], ["opt0", "s"]]);
    }
}
