//! Levels of precedence and labels, against a table-driven parser.

use fixre::tree::AmbiguitySearch;

use super::{outline, parser};
use crate::support::{check, strings};

const INFIX: &str = "+*^";
const PREFIX: &str = "-~";
const POSTFIX: &str = "!?";

/// For each operator its level, of which 0 is the tightest, and for each level whether it groups to
/// the right.
#[derive(Debug)]
struct Table {
    levels: Vec<(char, usize)>,
    is_right: [bool; 4],
}

impl Table {
    fn new(levels: u16, sides: u8) -> Table {
        let operators = [INFIX, PREFIX, POSTFIX].concat();
        let level =
            |(operator, place): (char, u16)| (operator, usize::from(levels >> (2 * place) & 3));
        Table {
            levels: operators.chars().zip(0..).map(level).collect(),
            is_right: [0, 1, 2, 3].map(|it| sides >> it & 1 == 1),
        }
    }

    fn level(&self, operator: char) -> usize {
        self.levels.iter().find(|it| it.0 == operator).unwrap().1
    }

    /// With `separator` in place of `>`, the levels say nothing.
    fn grammar(&self, separator: &str) -> String {
        let mut grammar = String::from("e = 'n' | '(' e ')'");
        for level in 0..4 {
            let operators = self.levels.iter().filter(|it| it.1 == level).map(|&(operator, _)| {
                let left = if PREFIX.contains(operator) { "" } else { "e" };
                format!("{left} '{operator}' {}", if POSTFIX.contains(operator) { "" } else { "e" })
            });
            let side = if self.is_right[level] && separator == ">" { "@right" } else { "" };
            match Vec::from_iter(operators).join(" | ") {
                operators if operators.is_empty() => {}
                operators => grammar += &format!(" {separator} {side} {operators}"),
            }
        }
        grammar
    }

    /// Dijkstra's shunting yard.
    fn outline(&self, text: &str) -> String {
        let (mut operands, mut operators) = (Vec::<String>::new(), Vec::<char>::new());
        for symbol in format!("({text})").chars() {
            let is_done = |&mut open: &mut char| match symbol {
                _ if open == '(' || symbol == 'n' || symbol == '(' || PREFIX.contains(symbol) => {
                    false
                }
                ')' => true,
                _ if self.level(open) == self.level(symbol) => !self.is_right[self.level(open)],
                _ => self.level(open) < self.level(symbol),
            };
            while let Some(open) = operators.pop_if(is_done) {
                let right = operands.pop().unwrap();
                let left =
                    if INFIX.contains(open) { operands.pop().unwrap() } else { String::new() };
                operands.push(format!("e({left}{open}{right})"));
            }
            let operand = match symbol {
                'n' => "e(n)".into(),
                ')' => format!("e({}{}))", operators.pop().unwrap(), operands.pop().unwrap()),
                _ if POSTFIX.contains(symbol) => format!("e({}{symbol})", operands.pop().unwrap()),
                _ => {
                    operators.push(symbol);
                    continue;
                }
            };
            operands.push(operand);
        }
        operands[0]["e((".len()..operands[0].len() - "))".len()].into()
    }
}

/// An expression that grows by one operator for each byte of `seed`.
fn expression(seed: &[u8]) -> String {
    const SHAPES: [&str; 8] = ["n+n", "n*n", "n^n", "-n", "~n", "n!", "n?", "(n)"];
    seed.iter().fold("n".into(), |text: String, &pick| {
        let places = Vec::from_iter(text.match_indices('n').map(|(place, _)| place));
        let place = places[usize::from(pick / 8) % places.len()];
        [&text[..place], SHAPES[usize::from(pick % 8)], &text[place + 1..]].concat()
    })
}

#[test]
fn the_tree_and_the_only_tree_of_the_forest_are_those_of_the_table() {
    fn property(levels: u16, sides: u8, seeds: Vec<Vec<u8>>) {
        let table = Table::new(levels, sides);
        let parser = parser(&table.grammar(">"));
        for text in seeds.iter().map(|seed| expression(seed)) {
            let (expected, forest) = (table.outline(&text), parser.forest(&text).unwrap());
            assert_eq!(outline(&parser.parse(&text).unwrap()), expected, "{}", table.grammar(">"));
            let trees = Vec::from_iter(forest.trees().map(|tree| outline(&tree.unwrap())));
            assert_eq!(trees, [expected], "{}", table.grammar(">"));
            assert_eq!(forest.count().unwrap().to_u64(), Some(1));
        }
    }
    check(150, property as fn(u16, u8, Vec<Vec<u8>>));
}

#[test]
fn precedence_never_changes_a_verdict() {
    fn property(levels: u16, sides: u8) {
        let table = Table::new(levels, sides);
        let (with, without) = (parser(&table.grammar(">")), parser(&table.grammar("|")));
        for text in strings("n+^-!", 4) {
            let verdict = without.is_match(&text).unwrap();
            assert_eq!((with.parse(&text).is_ok(), with.forest(&text).is_ok()), (verdict, verdict));
        }
    }
    check(10, property as fn(u16, u8));
}

#[test]
fn the_search_for_ambiguity_obeys_the_levels() {
    let search = |grammar| parser(grammar).find_ambiguity(7).unwrap();
    assert!(!matches!(
        search("e = 'n' > e '*' e > '-' e > e '+' e"),
        AmbiguitySearch::Ambiguous(_)
    ));
    let AmbiguitySearch::Ambiguous(text) = search("e = 'n' | 'n+n' > e '+' e") else { panic!() };
    assert_eq!(text, "n+n");
}

#[test]
fn an_operator_may_have_a_rule_of_its_own() {
    let parser = parser("e = 'n' > neg > mul > add; neg = '-' e; mul = e '*' e; add = e '+' e");
    let expected = "e(add(e(neg(-e(n)))+e(mul(e(n)*e(n)))))";
    assert_eq!(outline(&parser.parse("-n+n*n").unwrap()), expected);
    let forest = parser.forest("-n+n*n").unwrap();
    assert_eq!(Vec::from_iter(forest.trees().map(|tree| outline(&tree.unwrap()))), [expected]);
}

#[test]
fn a_label_is_of_the_node_and_tells_trees_apart() {
    let sexp = |grammar, text| parser(grammar).parse(text).unwrap().root().to_sexp();
    assert_eq!(sexp("s = one: 'x' | more: s 'x'", "xx"), r#"(s:more (s:one "x"))"#);
    assert_eq!(sexp("e = add: e '+' e | 'n'", "n+n"), r#"(e:add (e "n") (e "n"))"#);
    assert_eq!(sexp("s = _t; _t = a: u | b: 'y'; u = 'x'", "x"), r#"(s (u "x"))"#);
    assert_eq!(sexp("_s = 'n' > add: _s '+' _s", "n+n"), r#"(_s "n+n")"#);
    let count = |grammar| parser(grammar).forest("x").unwrap().count().unwrap().to_u64();
    assert_eq!(count("s = a: 'x' | b: [x-z]"), Some(2));
    assert_eq!(count("s = a: 'x' | a: [x-z] | b: 'y'"), Some(1));
}
