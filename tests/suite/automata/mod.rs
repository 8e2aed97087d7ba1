//! Finite automata, against the brute-force model and textbook definitions.

mod command;
mod constructions;
mod decisions;
mod kleene;
mod limits;
mod operations;
mod prebase;
mod saved;

use std::sync::LazyLock;

use fixre::automata::{AutomatonBuilder, Dfa, Nfa};
use fixre::{CharSet, Grammar, Limits, Term};
use quickcheck::{Arbitrary, Gen};

use crate::support::model::{Ast, Model, below};
use crate::support::strings;

/// A term with `&` and `~`, and no recursion.
type Extended = Model<true, false>;

/// A term with none of those.
type Plain = Model<false, false>;

/// Short texts, shortest first. No random expression names `z`.
static TEXTS: LazyLock<Vec<String>> = LazyLock::new(|| strings("abéz", 4));

fn limits() -> Limits {
    Limits::default()
}

fn term(text: &str) -> Term {
    text.parse().unwrap()
}

fn grammar(text: &str) -> Grammar {
    text.parse().unwrap()
}

fn dfa(text: &str) -> Dfa {
    Dfa::new(&grammar(text), limits()).unwrap()
}

/// The members among [`TEXTS`].
fn members(accepts: impl Fn(&str) -> bool) -> Vec<&'static str> {
    TEXTS.iter().map(String::as_str).filter(|text| accepts(text)).collect()
}

/// Rules whose recursion is all at one end.
#[derive(Clone, Debug)]
struct Linear(Model);

impl Arbitrary for Linear {
    fn arbitrary(g: &mut Gen) -> Linear {
        let (count, on_left) = (1 + below(g, 6), bool::arbitrary(g));
        let alternative = |g: &mut Gen| {
            let size = 1 + below(g, 3);
            let text = Box::new(Ast::random(g, size, 0, true, false));
            let rule = Box::new(Ast::Var(below(g, count)));
            let rule =
                if below(g, 6) == 0 { Box::new(Ast::Repeat(rule, 0, Some(1))) } else { rule };
            match below(g, 4) {
                0 => *text,
                _ if on_left => Ast::Cat(rule, text),
                _ => Ast::Cat(text, rule),
            }
        };
        let body = |_| {
            let first = alternative(g);
            (0..2).fold(first, |body, _| Ast::Alt(Box::new(body), Box::new(alternative(g))))
        };
        Linear(Model((0..count).map(body).collect()))
    }
}

/// An automaton as plain lists. An edge with no characters is an ε-move.
#[derive(Clone, Debug)]
struct Machine {
    initial: Vec<bool>,
    accepting: Vec<bool>,
    edges: Vec<(usize, &'static str, usize)>,
}

impl Machine {
    fn nfa(&self) -> Nfa {
        let mut builder = AutomatonBuilder::new();
        let states: Vec<_> = self.initial.iter().map(|_| builder.state()).collect();
        for (index, &state) in states.iter().enumerate() {
            if self.initial[index] {
                builder.initial(state);
            }
            if self.accepting[index] {
                builder.accepting(state);
            }
        }
        for &(from, symbols, to) in &self.edges {
            match symbols {
                "" => builder.epsilon(states[from], states[to]),
                _ => builder.edge(states[from], CharSet::from_iter(symbols.chars()), states[to]),
            };
        }
        builder.build_nfa()
    }

    /// For each state, whether some path that spells `text` ends there.
    fn after(&self, text: &str) -> Vec<bool> {
        let closed = |mut states: Vec<bool>| {
            for _ in 0..states.len() {
                let free = self.edges.iter().filter(|edge| edge.1.is_empty());
                free.for_each(|&(from, _, to)| states[to] |= states[from]);
            }
            states
        };
        text.chars().fold(closed(self.initial.clone()), |states, symbol| {
            let mut next = vec![false; states.len()];
            let fitting = self.edges.iter().filter(|edge| edge.1.contains(symbol));
            fitting.for_each(|&(from, _, to)| next[to] |= states[from]);
            closed(next)
        })
    }

    fn accepts(&self, text: &str) -> bool {
        self.after(text).iter().zip(&self.accepting).any(|(&reached, &accepts)| reached && accepts)
    }
}

impl Arbitrary for Machine {
    fn arbitrary(g: &mut Gen) -> Machine {
        let count = 1 + below(g, 6);
        let mut flags = || (0..count).map(|_| below(g, 5) < 2).collect();
        let (initial, accepting) = (flags(), flags());
        let labels = ["", "a", "a", "b", "b", "é", "ab"];
        let edges = (0..below(g, 4 * count))
            .map(|_| (below(g, count), *g.choose(&labels).unwrap(), below(g, count)));
        Machine { initial, accepting, edges: edges.collect() }
    }
}

/// A complete automaton over `alphabet`, with random edges and accepting states.
fn random_dfa(g: &mut Gen, count: usize, alphabet: &str) -> Dfa {
    let mut builder = AutomatonBuilder::new();
    let states: Vec<_> = (0..count).map(|_| builder.state()).collect();
    builder.initial(states[0]);
    for &state in &states {
        for symbol in alphabet.chars() {
            builder.edge(state, symbol, *g.choose(&states).unwrap());
        }
        if bool::arbitrary(g) {
            builder.accepting(state);
        }
    }
    builder.build_dfa(limits()).unwrap()
}
