//! Random edits of a grammar: some that keep its language, and some that seldom do.

use quickcheck::Gen;

use crate::support::model::{Ast, below};

fn cat(left: Ast, right: Ast) -> Ast {
    Ast::Cat(left.into(), right.into())
}

fn alt(left: Ast, right: Ast) -> Ast {
    Ast::Alt(left.into(), right.into())
}

fn and(left: Ast, right: Ast) -> Ast {
    Ast::And(left.into(), right.into())
}

fn not(body: Ast) -> Ast {
    Ast::Not(body.into())
}

/// The direct parts, each with the number of binders that it is under.
fn parts(ast: &mut Ast) -> Vec<(&mut Ast, usize)> {
    match ast {
        Ast::Cat(left, right) | Ast::Alt(left, right) | Ast::And(left, right) => {
            vec![(left, 0), (right, 0)]
        }
        Ast::Let(value, body) => vec![(value, 0), (body, 1)],
        Ast::Not(body) | Ast::Repeat(body, ..) => vec![(body, 0)],
        Ast::Fix(body) => vec![(body, 1)],
        _ => Vec::new(),
    }
}

/// Replaces each free variable by what `value` gives for it, which is seen from outside `ast`.
fn substituted(ast: &Ast, value: &dyn Fn(usize) -> Ast) -> Ast {
    fn under(ast: &mut Ast, depth: usize, value: &dyn Fn(usize) -> Ast) {
        match *ast {
            Ast::Var(index) if index >= depth => {
                *ast = match value(index - depth) {
                    Ast::Var(index) => Ast::Var(index + depth),
                    other => shifted(&other, depth),
                }
            }
            _ => parts(ast).into_iter().for_each(|(part, more)| under(part, depth + more, value)),
        }
    }
    let mut ast = ast.clone();
    under(&mut ast, 0, value);
    ast
}

fn shifted(ast: &Ast, by: usize) -> Ast {
    substituted(ast, &|index| Ast::Var(index + by))
}

/// Where a term stands.
#[derive(Clone, Copy)]
struct Place {
    binders: usize,
    /// Nothing recursive may be put under a complement.
    is_complemented: bool,
}

/// Replaces one random subterm of one rule.
fn edit(g: &mut Gen, rules: &mut [Ast], change: impl FnOnce(&mut Gen, Ast, Place) -> Ast) {
    let mut ast = &mut rules[below(g, rules.len())];
    let mut place = Place { binders: 0, is_complemented: false };
    while !parts(ast).is_empty() && below(g, 4) > 0 {
        place.is_complemented |= matches!(ast, Ast::Not(_));
        let mut parts = parts(ast);
        let (part, binders) = parts.swap_remove(below(g, parts.len()));
        (ast, place.binders) = (part, place.binders + binders);
    }
    *ast = change(g, ast.clone(), place);
}

/// Applies one law, so that the language of the first rule stays as it is.
pub fn rewrite(g: &mut Gen, rules: &mut Vec<Ast>) {
    let before = rules.clone();
    match below(g, 10) {
        0 if rules.len() > 2 => {
            rules.swap(1, 2);
            let swap = |index| Ast::Var(if matches!(index, 1 | 2) { 3 - index } else { index });
            rules.iter_mut().for_each(|body| *body = substituted(body, &swap));
        }
        1 => {
            // One rule uses a copy of another in its place.
            let (copied, user) = (below(g, before.len()), below(g, before.len() + 1));
            rules.push(before[copied].clone());
            let redirect = |index| Ast::Var(if index == copied { before.len() } else { index });
            rules[user] = substituted(&rules[user], &redirect);
        }
        _ => edit(g, rules, |g, ast, place| law(g, ast, place, &before)),
    }
}

fn law(g: &mut Gen, ast: Ast, place: Place, rules: &[Ast]) -> Ast {
    let may_recur = !place.is_complemented;
    match (ast, below(g, 4)) {
        (Ast::Var(index), _) if index >= place.binders => {
            shifted(&rules[index - place.binders], place.binders)
        }
        (Ast::Repeat(body, min @ 0..=1, None), side @ 0..=2) if may_recur => {
            let (body, own) = (shifted(&body, 1), Ast::Var(0));
            let base = if min == 0 { Ast::Eps } else { body.clone() };
            Ast::Fix(Box::new(match side {
                0 => alt(base, cat(body, own)),
                1 => alt(cat(own, body), base),
                _ => alt(alt(cat(own.clone(), own), body), base),
            }))
        }
        (Ast::Repeat(body, min, max), _) if min > 0 => {
            cat(*body.clone(), Ast::Repeat(body, min - 1, max.map(|max| max - 1)))
        }
        (Ast::Repeat(body, 0, Some(1)), _) => alt(Ast::Eps, *body),
        (Ast::Fix(body), 0..3) => substituted(&body, &|index| match index {
            0 => Ast::Fix(body.clone()),
            _ => Ast::Var(index - 1),
        }),
        (Ast::Cat(left, right), _) => match (*left, *right) {
            (Ast::Alt(a, b), c) => alt(cat(*a, c.clone()), cat(*b, c)),
            (a, Ast::Alt(b, c)) => alt(cat(a.clone(), *b), cat(a, *c)),
            (Ast::Repeat(a, 0, None), b) if may_recur => {
                Ast::Fix(alt(cat(shifted(&a, 1), Ast::Var(0)), shifted(&b, 1)).into())
            }
            (a, Ast::Repeat(b, 0, None)) if may_recur => {
                Ast::Fix(alt(shifted(&a, 1), cat(Ast::Var(0), shifted(&b, 1))).into())
            }
            (a, b) => Ast::Let(a.into(), cat(Ast::Var(0), shifted(&b, 1)).into()),
        },
        (Ast::Alt(left, right), 0..3) => Ast::Alt(right, left),
        (Ast::And(left, right), _) => match *left {
            Ast::Alt(a, b) => alt(and(*a, *right.clone()), and(*b, *right)),
            left => and(*right, left),
        },
        (Ast::Not(body), _) => match *body {
            Ast::Alt(a, b) => and(not(*a), not(*b)),
            Ast::And(a, b) => alt(not(*a), not(*b)),
            body => and(not(body), Ast::Full),
        },
        (Ast::Set("ab", false), _) => alt(Ast::Set("a", false), Ast::Set("b", false)),
        (ast, 0) => {
            let test = Ast::random(g, 3, 0, true, false);
            alt(and(ast.clone(), test.clone()), and(ast, not(test)))
        }
        (ast, 1) if may_recur => Ast::Fix(alt(Ast::Var(0), shifted(&ast, 1)).into()),
        (ast, _) => alt(ast.clone(), and(ast, Ast::random(g, 2, 0, true, false))),
    }
}

/// Makes one small mistake.
pub fn mutate(g: &mut Gen, rules: &mut [Ast]) {
    let count = rules.len();
    edit(g, rules, |g, ast, place| {
        let scope = if place.is_complemented { 0 } else { place.binders + count };
        let leaf = Ast::random(g, 1, scope, false, false);
        match (ast, below(g, 8)) {
            (Ast::Repeat(body, min, None), 0..4) => Ast::Repeat(body, min, Some(min + 2)),
            (Ast::Repeat(body, min, max), _) => Ast::Repeat(body, (min + 1) % 2, max),
            (Ast::Cat(left, right), 0..3) => Ast::Cat(right, left),
            (Ast::Alt(left, right), 0) => Ast::And(left, right),
            (Ast::And(left, right), 0) => Ast::Alt(left, right),
            (Ast::Alt(left, _) | Ast::And(left, _) | Ast::Not(left), 1..4) => *left,
            (ast, 0 | 1) => Ast::Repeat(ast.into(), 1, Some(2)),
            (ast, 2) => Ast::Repeat(ast.into(), 0, Some(1)),
            (ast, 3) => alt(ast, leaf),
            (ast, 4) => and(ast, not(Ast::random(g, 3, 0, false, false))),
            (ast, 5) => cat(ast, leaf),
            _ => leaf,
        }
    });
}
