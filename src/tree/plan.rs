//! The facts about a grammar that building trees depends on.
//!
//! Invariant: the sets of keys may be too large, but never too small. So pruning by them loses no
//! tree, and changes no choice between trees.

use std::sync::Arc;

use hashbrown::HashMap;

use super::input::{END, keys};
use super::lower::{Lowered, Twins};
use crate::engine::{ByteSet, Classes};
use crate::grammar::Grammar;
use crate::grammar::flat::{Expr, ExprId, Flat};
use crate::least::least_lengths;
use crate::numbering::Numbering;

/// An expression with several uses is called, not copied, if it is larger than this. Copies of
/// copies could be exponentially many.
const LARGEST_COPIED: u32 = 256;

#[derive(Debug)]
pub(super) struct Plan {
    pub lowered: Arc<Lowered>,
    /// The lowered grammar.
    pub grammar: Grammar,
    facts: Vec<Facts>,
    /// The twins of each left-recursive rule that has any.
    pub twins: HashMap<ExprId, Twins>,
    /// The expression for `$`, which is empty and must be at the end of the input.
    pub end: Option<ExprId>,
    /// For each key, its column of the table. Keys that no set tells apart share one.
    pub columns: [u8; 256],
    pub width: usize,
    /// Whether the symbols are tokens, and so few that no two share a key.
    pub has_a_key_for_each_token: bool,
    /// False only if no input has infinitely many derivations.
    pub may_loop: bool,
}

/// What is known of one expression.
#[derive(Clone, Copy, Debug)]
pub(super) struct Facts {
    /// Its FIRST set: the keys that it can start with.
    pub first: ByteSet,
    /// Its FOLLOW set: the keys that can come after it.
    pub follow: ByteSet,
    /// No match has fewer symbols than this.
    pub shortest: u32,
    /// It is at least the rank of anything that the expression can start with.
    pub rank: u32,
    /// It is at least that of anything that can have the span of the expression.
    pub span_rank: u32,
    /// Whether a rule, hidden or not, can be part of its match.
    pub has_nodes: bool,
    /// Whether it can match the empty string with no rule as part of the match.
    pub can_vanish: bool,
    /// Whether it can come back to itself before a symbol is read, through any operand of an `&`.
    pub is_left_recursive: bool,
    /// Whether it can come back to itself over the same span.
    pub derives_itself: bool,
}

impl Plan {
    pub(super) fn new(lowered: Lowered) -> Plan {
        let grammar = lowered.plain.clone();
        let flat = grammar.flat();
        let twins: HashMap<_, _> = lowered.twins.iter().map(|&it| (it.rule.into(), it)).collect();
        let (first, end) = (first(flat), lowered.end.map(ExprId::from));
        let follow = |uses_bodies| follow(flat, grammar.root(), &first, &twins, uses_bodies);
        let mut all_follow = follow(true);
        if !twins.is_empty() {
            // Nothing within the body of a rule calls its twin, so its operators do not follow one.
            let outer_follow = follow(false);
            twins
                .values()
                .flat_map(|it| it.forms())
                .for_each(|it| all_follow[it.index()] = outer_follow[it.index()]);
        }
        let has_nodes = flat.solve(false, |id, known| {
            matches!(flat[id], Expr::Rule { .. }) && Some(id) != end
                || parts(flat, id).iter().any(|p| known[p.index()])
        });
        let can_vanish = flat.solve(false, |id, known| match &flat[id] {
            Expr::Rule { .. } => false,
            Expr::Repeat { min: 0, .. } => true,
            Expr::Alt(items) => items.iter().any(|item| known[item.index()]),
            _ => flat.is_nullable(id) && parts(flat, id).iter().all(|part| known[part.index()]),
        });
        let shortest = shortest(flat);
        let (rank, is_left_recursive) = flat.cycles(Flat::leading_parts);
        let (span_rank, derives_itself) = flat.cycles(spanning_parts);
        let repeats_nothing =
            |id| matches!(flat[id], Expr::Repeat { body, .. } if flat.is_nullable(body));
        let may_loop = derives_itself.contains(&true) || flat.ids().any(repeats_nothing);
        let (columns, width) = columns(&first);
        let facts = (0..flat.len()).map(|index| Facts {
            first: first[index],
            follow: all_follow[index],
            shortest: shortest[index],
            rank: rank[index],
            span_rank: span_rank[index],
            has_nodes: has_nodes[index],
            can_vanish: can_vanish[index],
            is_left_recursive: is_left_recursive[index],
            derives_itself: derives_itself[index],
        });
        let has_a_key_for_each_token =
            lowered.source.lexer().is_some_and(|lexer| lexer.kinds().len() <= END.into());
        let (facts, lowered) = (facts.collect(), Arc::new(lowered));
        Plan {
            lowered,
            grammar,
            facts,
            twins,
            end,
            columns,
            width,
            has_a_key_for_each_token,
            may_loop,
        }
    }

    pub(super) fn flat(&self) -> &Flat {
        self.grammar.flat()
    }

    pub(super) fn facts(&self, id: ExprId) -> &Facts {
        &self.facts[id.index()]
    }

    /// For each expression, whether it is called rather than matched in place. A hidden rule is
    /// matched in place where it can be, unless `keeps_hidden`.
    pub(super) fn called(&self, keeps_hidden: bool) -> Vec<bool> {
        let flat = self.flat();
        let mut uses = vec![0_u32; flat.len()];
        flat.ids().flat_map(|id| flat[id].children()).for_each(|child| uses[child.index()] += 1);
        // The size of an expression when it is written out in place, or `None` if it is called.
        let sizes = flat.solve(None, |id, sizes: &[Option<u32>]| match flat[id] {
            _ if Some(id) == self.end => Some(1),
            Expr::Rule { rule, .. } if keeps_hidden || !self.grammar[rule].is_hidden() => None,
            Expr::Rule { .. } | Expr::Fix { .. } if flat.is_cyclic(id) => None,
            Expr::And(_) | Expr::Not(_) => None,
            ref expr => {
                let parts = expr.children().iter().map(|part| sizes[part.index()].unwrap_or(1));
                let size = parts.fold(1, u32::saturating_add);
                Some(size).filter(|_| size <= LARGEST_COPIED || uses[id.index()] <= 1)
            }
        });
        sizes.iter().map(Option::is_none).collect()
    }
}

/// The children whose nodes are part of a tree.
fn parts(flat: &Flat, id: ExprId) -> &[ExprId] {
    match &flat[id] {
        Expr::And(operands) => &operands[..1],
        Expr::Not(_) => &[],
        expr => expr.children(),
    }
}

/// The parts that can have the span of the whole.
fn spanning_parts(flat: &Flat, id: ExprId) -> &[ExprId] {
    let parts = parts(flat, id);
    let mut solid = parts.iter().filter(|&&part| !flat.is_nullable(part));
    match (&flat[id], solid.next(), solid.next()) {
        (Expr::Cat(_), Some(only), None) => std::slice::from_ref(only),
        (Expr::Cat(_) | Expr::Repeat { min: 2.., .. }, Some(_), _) => &[],
        _ => parts,
    }
}

fn shortest(flat: &Flat) -> Vec<u32> {
    let measure = |index| flat[ExprId::new(index)].measure();
    let parts = |index| parts(flat, ExprId::new(index)).iter().map(|part| part.index());
    let mut lengths = vec![u32::MAX; flat.len()];
    for (index, least) in least_lengths(flat.len(), measure, parts) {
        lengths[index] = least.length.try_into().unwrap_or(u32::MAX);
    }
    lengths
}

fn first(flat: &Flat) -> Vec<ByteSet> {
    flat.solve(ByteSet::EMPTY, |id, first| match &flat[id] {
        _ if !flat.is_productive(id) => ByteSet::EMPTY,
        Expr::Set(set) => keys(set),
        Expr::Not(_) => ByteSet::range(0, END - 1),
        Expr::And(operands) => first[operands[0].index()],
        _ => flat.leading_parts(id).iter().fold(ByteSet::EMPTY, |all, p| all | first[p.index()]),
    })
}

/// Unless `uses_bodies`, a rule with twins is always matched by those.
fn follow(
    flat: &Flat,
    root: ExprId,
    first: &[ByteSet],
    twins: &HashMap<ExprId, Twins>,
    uses_bodies: bool,
) -> Vec<ByteSet> {
    let mut follow = vec![ByteSet::EMPTY; flat.len()];
    follow[root.index()] = ByteSet::range(END, END);
    let mut queue = std::collections::VecDeque::from([root]);
    let mut queued = vec![false; flat.len()];
    while let Some(id) = queue.pop_front() {
        queued[id.index()] = false;
        let mut after = follow[id.index()];
        let mut add = |child: ExprId, keys: ByteSet| {
            let known = &mut follow[child.index()];
            if *known | keys != *known {
                *known |= keys;
                queue.extend(
                    (!std::mem::replace(&mut queued[child.index()], true)).then_some(child),
                );
            }
        };
        match flat[id] {
            Expr::Cat(ref items) => {
                for &item in items.iter().rev() {
                    add(item, after);
                    let beyond = if flat.is_nullable(item) { after } else { ByteSet::EMPTY };
                    after = first[item.index()] | beyond;
                }
            }
            Expr::Repeat { body, max: None | Some(2..), .. } => {
                add(body, after | first[body.index()]);
            }
            Expr::Rule { body, .. } if twins.contains_key(&id) => {
                let ways = twins[&id].forms().chain(uses_bodies.then_some(body));
                ways.for_each(|child| add(child, after));
            }
            ref expr => expr.children().iter().for_each(|&child| add(child, after)),
        }
    }
    follow
}

/// The column of each key, and the number of columns.
fn columns(first: &[ByteSet]) -> ([u8; 256], usize) {
    let fixed = [ByteSet::ASCII, ByteSet::range(END, END)];
    let mut sets = Numbering::default();
    first.iter().copied().chain(fixed).for_each(|set| _ = sets.number(set));
    let classes = Classes::new(sets.keys());
    (classes.columns_by_byte(), classes.leaders().len())
}
