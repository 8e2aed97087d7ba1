//! Brute-force definitions of the trees of a random grammar, which use nothing of fixre.

use std::cell::Cell;
use std::collections::BTreeSet;

use crate::support::model::{Ast, Model, least};

/// A node: its rule, its span in characters, and the size of its subtree.
pub type Record = (usize, usize, usize, usize);

/// Spans, each with the nodes within it in pre-order. `None` says only that the span matches.
type Matches = BTreeSet<(usize, usize, Option<Vec<Record>>)>;

struct Meaning<'a> {
    text: &'a [char],
    /// Which lists of nodes are worth keeping. Without this there could be no end to them.
    keeps: &'a dyn Fn(&[Record]) -> bool,
}

/// The trees of `text` that have at most `most` nodes.
pub fn small_trees(model: &Model, text: &str, most: usize) -> BTreeSet<Vec<Record>> {
    let text = &Vec::from_iter(text.chars());
    let meaning = Meaning { text, keeps: &|nodes| nodes.len() < most };
    let rules = least(vec![Matches::new(); model.0.len()], |rules| {
        let of_rule = |(rule, body)| {
            let enclose = |(start, end, nodes): (usize, usize, Option<Vec<Record>>)| {
                let own =
                    |nodes: Vec<_>| [vec![(rule, start, end, nodes.len() + 1)], nodes].concat();
                (start, end, nodes.filter(|nodes| nodes.len() < most).map(own))
            };
            meaning.of(body, rules).into_iter().map(enclose).collect()
        };
        model.0.iter().enumerate().map(of_rule).collect()
    });
    let whole = rules[0].iter().filter(|&&(start, end, _)| (start, end) == (0, text.len()));
    whole.filter_map(|(.., nodes)| nodes.clone()).collect()
}

/// Whether the body of each node's rule can match exactly that node's children.
pub fn is_tree(model: &Model, text: &str, tree: &[Record]) -> bool {
    let spans = model.spans(text);
    let text = &Vec::from_iter(text.chars());
    let members = spans.iter().map(|ends| {
        let all = (0..=text.len()).flat_map(|i| (i..=text.len()).map(move |j| (i, j, None)));
        Matches::from_iter(all.filter(|&(i, j, _)| ends[i] >> j & 1 == 1))
    });
    // Children are numbered in place of their sizes, and only runs of neighbours are kept.
    let keeps = &|nodes: &[Record]| nodes.windows(2).all(|pair| pair[0].3 + 1 == pair[1].3);
    tree.iter().enumerate().all(|(index, &(rule, start, end, size))| {
        let (mut rules, mut children) = (Vec::from_iter(members.clone()), Vec::new());
        let mut next = index + 1;
        while next < index + size {
            let (rule, start, end, size) = tree[next];
            children.push((rule, start, end, children.len()));
            rules[rule].insert((start, end, Some(children[children.len() - 1..].to_vec())));
            next += size;
        }
        Meaning { text, keeps }.of(&model.0[rule], &rules).contains(&(start, end, Some(children)))
    })
}

impl Meaning<'_> {
    fn of(&self, ast: &Ast, variables: &[Matches]) -> Matches {
        let length = self.text.len();
        let of = |ast: &Ast| self.of(ast, variables);
        let under = |first: &Matches, body| {
            self.of(body, &[std::slice::from_ref(first), variables].concat())
        };
        let plain = |test: &dyn Fn(usize, usize) -> bool| {
            let all =
                (0..=length).flat_map(|i| (i..=length).map(move |j| (i, j, Some(Vec::new()))));
            all.filter(|&(i, j, _)| test(i, j)).collect()
        };
        let has = |matches: &Matches, i, j| matches.iter().any(|it| (it.0, it.1) == (i, j));
        match ast {
            Ast::Null => Matches::new(),
            Ast::Full => plain(&|_, _| true),
            Ast::Eps => plain(&|i, j| i == j),
            Ast::Set(members, negated) => {
                plain(&|i, j| j == i + 1 && members.contains(self.text[i]) != *negated)
            }
            Ast::Cat(left, right) => self.cat(&of(left), &of(right)),
            Ast::Alt(left, right) => &of(left) | &of(right),
            Ast::And(left, right) => {
                let right = of(right);
                of(left).into_iter().filter(|&(i, j, _)| has(&right, i, j)).collect()
            }
            Ast::Not(body) => {
                let body = of(body);
                plain(&|i, j| !has(&body, i, j))
            }
            Ast::Repeat(body, min, max) => {
                let body = of(body);
                let required = (0..*min).fold(of(&Ast::Eps), |all, _| self.cat(&all, &body));
                let more = |all: &Matches| all | &self.cat(all, &body);
                match max {
                    Some(max) => (*min..*max).fold(required, |all, _| more(&all)),
                    None => least(required, more),
                }
            }
            Ast::Var(index) => variables[*index].clone(),
            Ast::Let(value, body) => under(&of(value), body),
            Ast::Fix(body) => least(Matches::new(), |own| under(own, body)),
        }
    }

    fn cat(&self, left: &Matches, right: &Matches) -> Matches {
        let mut joined = Matches::new();
        for (start, middle, first) in left {
            for (_, end, second) in right.range((*middle, 0, None)..(middle + 1, 0, None)) {
                let nodes = first.as_ref().zip(second.as_ref()).map(|(a, b)| [&a[..], b].concat());
                joined.insert((*start, *end, nodes.filter(|nodes| (self.keeps)(nodes))));
            }
        }
        joined
    }
}

/// The first tree that plain backtracking finds. It is `None` where that is no guide: for a loop
/// that reads nothing, and for binders and Boolean operators.
pub fn first_tree(model: &Model, text: &str) -> Option<Vec<Record>> {
    let text = &Vec::from_iter(text.chars());
    let backtracker = Backtracker { rules: &model.0, text, fuel: Cell::new(300) };
    let whole = &|end, nodes| (end == text.len()).then_some(nodes);
    backtracker.run(&Ast::Var(0), 0, Vec::new(), whole).filter(|_| backtracker.fuel.get() > 0)
}

struct Backtracker<'a> {
    rules: &'a [Ast],
    text: &'a [char],
    fuel: Cell<usize>,
}

type Then<'a> = &'a dyn Fn(usize, Vec<Record>) -> Option<Vec<Record>>;

impl Backtracker<'_> {
    fn run(
        &self,
        ast: &Ast,
        at: usize,
        mut nodes: Vec<Record>,
        then: Then<'_>,
    ) -> Option<Vec<Record>> {
        self.fuel.set(self.fuel.get().checked_sub(1)?);
        match ast {
            Ast::Null => None,
            Ast::Eps => then(at, nodes),
            Ast::Set(members, negated) => {
                self.text.get(at).filter(|&&symbol| members.contains(symbol) != *negated)?;
                then(at + 1, nodes)
            }
            Ast::Cat(left, right) => {
                self.run(left, at, nodes, &|at, nodes| self.run(right, at, nodes, then))
            }
            Ast::Alt(left, right) => {
                self.run(left, at, nodes.clone(), then).or_else(|| self.run(right, at, nodes, then))
            }
            Ast::Repeat(_, _, Some(0)) => then(at, nodes),
            Ast::Repeat(body, min, max) => {
                let others =
                    Ast::Repeat(body.clone(), min.saturating_sub(1), max.map(|max| max - 1));
                self.run(body, at, nodes.clone(), &|end, _| (end == at).then(|| self.give_up())?);
                let more = self.run(body, at, nodes.clone(), &|end, nodes| {
                    self.run(&others, end, nodes, then)
                });
                more.or_else(|| (*min == 0).then(|| then(at, nodes))?)
            }
            Ast::Var(rule) => {
                let index = nodes.len();
                nodes.push((*rule, at, at, 0));
                self.run(&self.rules[*rule], at, nodes, &|end, mut nodes| {
                    nodes[index] = (*rule, at, end, nodes.len() - index);
                    then(end, nodes)
                })
            }
            _ => self.give_up(),
        }
    }

    fn give_up(&self) -> Option<Vec<Record>> {
        self.fuel.set(0);
        None
    }
}
