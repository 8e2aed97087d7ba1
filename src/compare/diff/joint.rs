//! Two grammars as one set of parts, in which what they have in common occurs once.
//!
//! Invariants:
//! - A part has the language of each expression that it stands for.
//! - Every cycle passes through a rule. A part that is not a rule comes before its parents.
//! - Intersections, complements and their operands are rules.

use std::ops::Index;

use super::bisimulation::{self, Combinator, Vertex};
use crate::charset::CharSet;
use crate::grammar::Grammar;
use crate::grammar::flat::{Expr, ExprId};
use crate::numbering::Numbering;

/// A repetition with a greater count becomes a rule, so that a proof can step over it.
pub(super) const GREATEST_PLAIN_COUNT: u32 = 16;

/// The position of a part in its [`Joint`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct PartId(usize);

impl PartId {
    pub(super) fn index(self) -> usize {
        self.0
    }
}

/// Expressions, of either grammar, that are the same up to renaming and order.
#[derive(Debug)]
pub(super) struct JointPart<'a> {
    pub operator: Combinator<'a>,
    pub children: Vec<PartId>,
    /// The position in [`Joint::rules`], if this is a rule.
    pub rule: Option<usize>,
    /// The name of a rule whose body this is.
    pub name: Option<&'a str>,
    /// Whether the left grammar has this part, and whether the right has.
    pub sides: [bool; 2],
    pub is_recursive: bool,
    pub is_nullable: bool,
    /// False only if the language is empty.
    pub is_productive: bool,
}

#[derive(Debug)]
pub(super) struct Joint<'a> {
    parts: Vec<JointPart<'a>>,
    /// The parts that are referred to, rather than written in place.
    pub rules: Vec<PartId>,
    /// The start rules, left and right.
    pub roots: [PartId; 2],
    /// Whether the start rules are the same up to renaming, order and inlining.
    pub are_bisimilar: bool,
}

/// What is known of a vertex from the grammar that it comes from.
struct VertexFacts<'a> {
    side: usize,
    expr: ExprId,
    name: Option<&'a str>,
    is_recursive: bool,
    is_nullable: bool,
    is_rule: bool,
}

impl<'a> Joint<'a> {
    pub(super) fn new(grammars: [&'a Grammar; 2]) -> Joint<'a> {
        let (mut vertices, mut origins) = (Vec::new(), Vec::new());
        let roots = [0, 1].map(|side| add(grammars[side], side, &mut vertices, &mut origins));
        let mut numbers = Numbering::default();
        let blocks = bisimulation::blocks(&vertices).into_iter();
        let ids: Vec<PartId> = blocks.map(|block| PartId(numbers.number(block))).collect();

        let (mut parts, mut rules) = (Vec::new(), Vec::new());
        for ((vertex, origin), &id) in vertices.iter().zip(&origins).zip(&ids) {
            if id.index() == parts.len() {
                parts.push(JointPart {
                    operator: vertex.operator,
                    children: vertex.operator.arrange(vertex.children.iter().map(|&at| ids[at])),
                    rule: None,
                    name: None,
                    sides: [false; 2],
                    is_recursive: origin.is_recursive,
                    is_nullable: origin.is_nullable,
                    is_productive: vertex.is_productive,
                });
            }
            let part = &mut parts[id.index()];
            part.sides[origin.side] = true;
            part.name = part.name.or(origin.name);
            if origin.is_rule && part.rule.is_none() {
                part.rule = Some(rules.len());
                rules.push(id);
            }
        }
        debug_assert!(parts.iter().enumerate().all(|(index, part)| {
            part.children.iter().all(|it| it.index() < index || parts[it.index()].rule.is_some())
        }));
        let are_bisimilar = ids[roots[0]] == ids[roots[1]]
            || bisimulation::inlined(&vertices).is_some_and(|inlined| {
                let blocks = bisimulation::blocks(&inlined);
                blocks[roots[0]] == blocks[roots[1]]
            });
        Joint { parts, rules, roots: roots.map(|root| ids[root]), are_bisimilar }
    }

    pub(super) fn parts(&self) -> impl ExactSizeIterator<Item = (PartId, &JointPart<'a>)> {
        self.parts.iter().enumerate().map(|(index, part)| (PartId(index), part))
    }

    pub(super) fn sets(&self) -> impl Iterator<Item = &'a CharSet> {
        self.parts.iter().filter_map(|part| match part.operator {
            Combinator::Set(set) => Some(set),
            _ => None,
        })
    }

    /// The position in [`Joint::rules`] of a part that is a rule.
    pub(super) fn rule(&self, part: PartId) -> usize {
        self[part].rule.expect("the part is a rule")
    }
}

impl<'a> Index<PartId> for Joint<'a> {
    type Output = JointPart<'a>;

    fn index(&self, id: PartId) -> &JointPart<'a> {
        &self.parts[id.index()]
    }
}

/// Adds a vertex for each expression that the start rule needs, and gives that of the start rule.
/// A rule has no vertex but its body's, so that naming an expression changes nothing.
fn add<'a>(
    grammar: &'a Grammar,
    side: usize,
    vertices: &mut Vec<Vertex<'a>>,
    origins: &mut Vec<VertexFacts<'a>>,
) -> usize {
    let flat = grammar.flat();
    let bodies = flat.solve(None, |id, known| match flat[id] {
        Expr::Rule { body, .. } | Expr::Fix { body } => known[body.index()],
        _ => Some(id),
    });
    // Rules that only name each other have no body, and stand for themselves.
    let target = |id: ExprId| bodies[id.index()].unwrap_or(id);
    let needed = flat.reachable(grammar.root());
    let needed = || flat.ids().filter(|id| needed[id.index()]);

    let first = vertices.len();
    let mut positions = vec![usize::MAX; flat.len()];
    for expr in needed().filter(|&id| target(id) == id) {
        positions[expr.index()] = origins.len();
        origins.push(VertexFacts {
            side,
            expr,
            name: None,
            is_recursive: flat.is_recursive(expr),
            is_nullable: flat.is_nullable(expr),
            is_rule: false,
        });
    }
    let position = |id: ExprId| positions[target(id).index()];
    vertices.extend(origins[first..].iter().map(|origin| Vertex {
        operator: Combinator::of(&flat[origin.expr]),
        children: flat[origin.expr].children().iter().map(|&child| position(child)).collect(),
        is_productive: flat.is_productive(origin.expr),
    }));

    let mut has_parent = vec![false; flat.len()];
    for id in needed() {
        let is_boolean = matches!(flat[id], Expr::And(_) | Expr::Not(_));
        for &child in flat[id].children() {
            let is_shared = std::mem::replace(&mut has_parent[child.index()], true);
            origins[position(child)].is_rule |= is_shared || is_boolean;
        }
        let origin = &mut origins[position(id)];
        origin.is_rule |= match flat[id] {
            Expr::Rule { .. } | Expr::Fix { .. } => true,
            Expr::Repeat { min, max, .. } => max.unwrap_or(min) > GREATEST_PLAIN_COUNT,
            _ => is_boolean,
        };
        if let Expr::Rule { rule, .. } = flat[id] {
            origin.name.get_or_insert(grammar[rule].name());
        }
    }
    position(grammar.root())
}
