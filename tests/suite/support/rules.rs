//! Plain grammars in the notation of textbooks, such as `S=|aSb`, and their members by brute force.

use std::collections::{BTreeMap, BTreeSet};
use std::str::FromStr;

use fixre::Grammar;
use quickcheck::{Arbitrary, Gen};

use super::model::below;

/// Rules named by capital letters, the start first.
#[derive(Clone, Debug)]
pub struct Rules(pub Vec<(char, Vec<String>)>);

impl Rules {
    pub fn new(text: &str) -> Rules {
        let rule = |rule: &str| {
            (rule.chars().next().unwrap(), rule[2..].split('|').map(String::from).collect())
        };
        Rules(text.split(' ').map(rule).collect())
    }

    /// The grammar, with `start` before its start rule and `each` before every letter.
    pub fn behind(&self, start: &str, each: &str) -> Grammar {
        Grammar::from_str(&self.text(start, each)).unwrap()
    }

    /// The same in the native notation.
    pub fn text(&self, start: &str, each: &str) -> String {
        let symbol =
            |c: char| if c.is_uppercase() { format!(" {c}") } else { format!(" {each} '{c}'") };
        let body = |body: &String| format!("''{}", String::from_iter(body.chars().map(symbol)));
        let rule = |(name, bodies): &(char, Vec<String>)| {
            format!("{name} = {}\n", Vec::from_iter(bodies.iter().map(body)).join(" | "))
        };
        format!("top = {start} {}\n{}", self.0[0].0, String::from_iter(self.0.iter().map(rule)))
    }

    pub fn grammar(&self) -> Grammar {
        self.behind("", "")
    }

    /// By brute force, the members of up to `longest` letters.
    pub fn members(&self, longest: usize) -> BTreeSet<String> {
        self.trees(longest).into_keys().collect()
    }

    /// The same, each with its number of trees, or 2 if it has more.
    pub fn trees(&self, longest: usize) -> BTreeMap<String, u8> {
        let add = |all: &mut BTreeMap<String, u8>, text, count| {
            let sum = all.entry(text).or_default();
            *sum = u8::min(*sum + count, 2);
        };
        let mut known = BTreeMap::from_iter(self.0.iter().map(|rule| (rule.0, BTreeMap::new())));
        loop {
            let before = known.clone();
            for (name, bodies) in &self.0 {
                let mut all = BTreeMap::new();
                for body in BTreeSet::from_iter(bodies) {
                    let mut heads = BTreeMap::from([(String::new(), 1)]);
                    for symbol in body.chars() {
                        let letter = BTreeMap::from([(symbol.to_string(), 1)]);
                        for (head, ways) in std::mem::take(&mut heads) {
                            for (tail, more) in known.get(&symbol).unwrap_or(&letter) {
                                if head.len() + tail.len() <= longest {
                                    add(&mut heads, format!("{head}{tail}"), ways * more);
                                }
                            }
                        }
                    }
                    heads.into_iter().for_each(|(text, count)| add(&mut all, text, count));
                }
                known.insert(*name, all);
            }
            if known == before {
                return known.remove(&self.0[0].0).unwrap();
            }
        }
    }

    /// Drops, doubles or replaces a symbol, or adds an alternative.
    pub fn mutate(&mut self, g: &mut Gen) {
        let symbols = Vec::from_iter(self.0.iter().flat_map(|rule| rule.1.concat().into_bytes()));
        let (rule, symbol) = (below(g, self.0.len()), char::from(*g.choose(&symbols).unwrap()));
        let bodies = &mut self.0[rule].1;
        let index = below(g, bodies.len());
        if below(g, 3) == 0 {
            bodies.push(bodies[index].clone());
        }
        let at = below(g, bodies[index].len() + 1);
        let end = (at + below(g, 2)).min(bodies[index].len());
        let new = if end > at && bool::arbitrary(g) { String::new() } else { symbol.into() };
        bodies[index].replace_range(at..end, &new);
    }
}
