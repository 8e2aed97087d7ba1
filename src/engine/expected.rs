//! Says what could come next in the words of the grammar: rule names and whole literals.
//!
//! Nodes carry no names, and the laws dissolve a rule into the sequence or union that uses it. So
//! this looks for the rules' nodes within those that could match the next byte. Whatever it cannot
//! name is given as plain symbols, so the description is always complete.

use std::cmp::Reverse;
use std::fmt;

use hashbrown::{HashMap, HashSet};

use super::graph::{Graph, NodeId, Shape};
use super::{ByteSet, Program, Run};
use crate::charset::CharSet;
use crate::grammar::RuleId;
use crate::grammar::flat::{Expr, ExprId};
use crate::limits::LimitError;
use crate::text::{Escaped, Quoted, Symbols};

/// The search for names looks at this many nodes at most.
const MOST_NODES: usize = 5_000;
/// And it tries this many rules, and this many literals.
const MOST_TRIED: usize = 200;
/// This many stray symbols are listed one by one, and more as a class.
const MOST_LISTED: usize = 4;
/// A message shows this many symbols of a literal.
const LONGEST_SHOWN: usize = 60;

/// Something that could have come next. See [`Rejection::expected`](crate::Rejection::expected).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expected {
    /// The start of the rule with this name.
    Rule(String),
    /// This literal.
    Literal(String),
    /// The rest of this literal, which the input has begun to spell.
    RestOf(String),
    /// One of these symbols.
    Symbols(CharSet),
    /// A space, and at least one of tab, line feed and carriage return.
    WhiteSpace,
    /// The end of the input.
    End,
}

impl fmt::Display for Expected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Expected::Rule(name) => write!(f, "{}", Escaped(name)),
            Expected::Literal(text) => write_literal(f, text),
            Expected::RestOf(text) => {
                f.write_str("the rest of ").and_then(|()| write_literal(f, text))
            }
            Expected::Symbols(set) if set.is_full() => f.write_str("any symbol"),
            Expected::Symbols(set) if set.ranges().len() > 16 => {
                let start = CharSet::from_iter(set.ranges().take(8));
                write!(f, "{start} and {} more symbols", set.len() - start.len())
            }
            Expected::Symbols(set) => write!(f, "{set}"),
            Expected::WhiteSpace => f.write_str("white space"),
            Expected::End => f.write_str("the end of the input"),
        }
    }
}

fn write_literal(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    match text.char_indices().nth(LONGEST_SHOWN) {
        Some((end, _)) => write!(f, "{}…", Quoted(&text[..end])),
        None => write!(f, "{}", Quoted(text)),
    }
}

impl Run {
    /// Describes `next`, the symbols that can follow input which ends in `recent`.
    pub(crate) fn expected(
        &mut self,
        next: &CharSet,
        recent: &[u8],
    ) -> Result<Vec<Expected>, LimitError> {
        let program = self.program.clone();
        let frontier = self.frontier()?;
        let leading = leading_nodes(&self.machine.graph, frontier);
        let is_wide = |node: &&NodeId| {
            let node = &self.machine.graph[**node];
            node.shape == Shape::Set && node.first.len() > 2
        };
        let wide = leading.iter().filter(is_wide);
        let wide = wide.fold(ByteSet::EMPTY, |all, &node| all | self.machine.graph[node].first);

        let mut rules = leading_rules(&program, &self.machine.graph, &leading);
        // "Expected JSON-text" would not help the author of a JSON text.
        rules.retain(|&rule| rule != program.grammar.start() || !recent.is_empty());
        let (mut found, mut left) = (Vec::new(), next.clone());
        for rule in rules.into_iter().take(MOST_TRIED) {
            let starts = self.starts_of(program.nodes[ExprId::from(rule).index()]);
            let rest = left.difference(&starts);
            if rest != left {
                found.push(Expected::Rule(program.grammar[rule].name().into()));
                left = rest;
            }
        }

        let (mut spelled, symbols) = (CharSet::empty(), program.config.symbols);
        let continuing = literals(&program).filter_map(|literal| {
            let (at, symbol) = continuation(&literal, recent, &left, symbols)?;
            let rest = symbols.encode_all(&literal[at..]);
            let expected =
                if at == 0 { Expected::Literal(literal) } else { Expected::RestOf(literal) };
            // Where any letter will do, every keyword could come next, but none is expected.
            (!wide.contains(rest[0])).then_some((expected, symbol, rest))
        });
        for (expected, symbol, rest) in continuing.take(MOST_TRIED) {
            if !found.contains(&expected) && self.after(&rest, Run::is_viable)? {
                found.push(expected);
                spelled = spelled.union(&CharSet::ignoring_case(symbol));
            }
        }

        let mut left = left.difference(&spelled);
        let blank = left.intersection(&" \t\n\r".chars().collect());
        let has_white_space = blank.contains(' ') && blank.len() > 1 && left.len() <= 32;
        if has_white_space {
            left = left.difference(&blank);
        }
        if left.len() > MOST_LISTED {
            found.push(Expected::Symbols(left));
        } else {
            found.extend(left.chars().map(|symbol| Expected::Literal(symbol.into())));
        }
        found.extend(has_white_space.then_some(Expected::WhiteSpace));
        found.extend(self.accepts()?.then_some(Expected::End));
        Ok(found)
    }

    /// The symbols that a member of `node` can start with.
    fn starts_of(&mut self, node: NodeId) -> CharSet {
        let graph = &mut self.machine.graph;
        graph.allow(MOST_NODES as u64 * 10);
        let can_start = |class: &&CharSet| {
            class.chars().next().is_some_and(|symbol| {
                match self.program.config.symbols.encode(symbol, &mut [0; 4]) {
                    &[byte] => graph[node].first.contains(byte),
                    bytes => graph.derive_all(node, bytes).is_ok_and(|rest| rest != NodeId::NULL),
                }
            })
        };
        self.program.alphabet().iter().filter(can_start).flat_map(CharSet::ranges).collect()
    }
}

/// The nodes in which the first byte of one of `roots` can lie, wholes before their parts.
fn leading_nodes(graph: &Graph, mut roots: Vec<NodeId>) -> Vec<NodeId> {
    let mut seen = HashSet::new();
    roots.retain(|&root| seen.insert(root));
    for index in 0..MOST_NODES {
        let Some(&node) = roots.get(index) else { break };
        let parts = graph.leading(node).filter(|&part| !matches!(graph[part].shape, Shape::Not(_)));
        roots.extend(parts.filter(|&part| seen.insert(part)));
    }
    roots.truncate(MOST_NODES);
    roots
}

/// The rules worth naming that lie at the start of a `leading` node, the broadest first.
fn leading_rules(program: &Program, graph: &Graph, leading: &[NodeId]) -> Vec<RuleId> {
    let node_of = |rule: RuleId| program.nodes[ExprId::from(rule).index()];
    let mut by_head: HashMap<NodeId, Vec<(usize, NodeId)>> = HashMap::new();
    for (rank, &node) in leading.iter().enumerate() {
        by_head.entry(graph.split_first(node).0).or_default().push((rank, node));
    }
    let rank_of = |part: NodeId| {
        let starts_with_part = |&&(_, node): &&(usize, NodeId)| {
            let mut items = graph.items(node);
            graph.items(part).all(|item| items.next() == Some(item))
        };
        by_head
            .get(&graph.split_first(part).0)?
            .iter()
            .find(starts_with_part)
            .map(|&(rank, _)| rank)
    };
    let mut rules: Vec<(RuleId, usize)> = Vec::new();
    for (id, rule) in program.grammar.rules() {
        let node = node_of(id);
        if rule.name().starts_with('_') || !is_worth_naming(graph, node) {
            continue;
        }
        let dissolved = || match graph[node].shape {
            Shape::Alt(_) => {
                graph.children(node).map(rank_of).try_fold(0, |last, rank| Some(rank?.max(last)))
            }
            _ => None,
        };
        rules.extend(rank_of(node).or_else(dissolved).map(|rank| (id, rank)));
    }
    rules.sort_by_key(|&(rule, rank)| (Reverse(graph[node_of(rule)].first.len()), rank));
    rules.into_iter().map(|(rule, _)| rule).collect()
}

/// False for a rule that its first symbol or literal describes better than its name would.
fn is_worth_naming(graph: &Graph, node: NodeId) -> bool {
    let is_one_symbol = |node: NodeId| match graph[node].first.iter().take(3).collect::<Vec<_>>()[..]
    {
        [] | [_] => true,
        [upper, lower] => upper.eq_ignore_ascii_case(&lower),
        _ => false,
    };
    if !graph[node].regular {
        return !is_one_symbol(node);
    }
    // A literal may be padded, as JSON's `value-separator` is with white space.
    let mut core = graph.items(node).skip_while(|&item| graph[item].nullable).peekable();
    let is_spelled = |&item: &NodeId| graph[item].shape == Shape::Set && is_one_symbol(item);
    if core.next_if(is_spelled).is_none() {
        return !is_one_symbol(node) || !graph[node].nullable && node != NodeId::NULL;
    }
    core.skip_while(is_spelled).any(|item| !graph[item].nullable)
}

/// The literals of two or more symbols that the start rule can reach.
fn literals(program: &Program) -> impl Iterator<Item = String> {
    let flat = program.grammar.flat();
    let symbol = |item: &ExprId| match &flat[*item] {
        Expr::Set(set) => set.single().or_else(|| set.caseless_letter()),
        _ => None,
    };
    let sequences = flat.ids().filter_map(|id| match &flat[id] {
        Expr::Cat(items) if program.nodes[id.index()] != NodeId::NULL => Some(items),
        _ => None,
    });
    let runs = sequences.flat_map(move |items| items.split(move |item| symbol(item).is_none()));
    runs.filter(|run| run.len() > 1).map(move |run| run.iter().filter_map(symbol).collect())
}

/// The last place in `literal` that has an `allowed` symbol, and follows text that `recent` ends with.
fn continuation(
    literal: &str,
    recent: &[u8],
    allowed: &CharSet,
    symbols: Symbols,
) -> Option<(usize, char)> {
    let is_spelled = |start: Vec<u8>| {
        recent[recent.len().saturating_sub(start.len())..].eq_ignore_ascii_case(&start)
    };
    let places = literal.char_indices().take(recent.len() + 1);
    places
        .filter(|&(at, symbol)| {
            allowed.contains(symbol) && is_spelled(symbols.encode_all(&literal[..at]))
        })
        .last()
}
