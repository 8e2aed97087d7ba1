//! Other libraries, each with the grammar that suits it best. Loading it is not timed.

use std::collections::HashMap;

use cfg::Symbol;
use fixre::term::Kind;
use fixre::{CharSet, Grammar, Term};
use gearley::forest::NullForest;
use gearley::grammar::InternalGrammar;
use gearley::recognizer::Recognizer;
use llguidance::ParserFactory;
use llguidance::api::TopLevelGrammar;
use llguidance::toktrie::ApproximateTokEnv;
use pest::Parser as _;

use crate::{Runner, runner};

#[derive(pest_derive::Parser)]
#[grammar = "../benches/ratios/json.pest"]
struct Json;

/// Tokens are regular expressions, which llguidance matches with a lazy DFA.
const JSON_LARK: &str = r#"
start: value
value: STRING | NUMBER | "true" | "false" | "null" | object | array
object: "{" (STRING ":" value ("," STRING ":" value)*)? "}"
array: "[" (value ("," value)*)? "]"
STRING: /"([^"\\\x00-\x1F]|\\(["\\\/bfnrt]|u[0-9a-fA-F]{4}))*"/
NUMBER: /-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?/
%ignore /[ \t\n\r]+/
"#;

pub fn json(input: &str) -> Vec<Runner<'_>> {
    // llguidance allows no ignored text after the last token.
    vec![llguidance(JSON_LARK, input.trim_end())]
}

pub fn trees(input: &str, nodes: usize) -> Vec<Runner<'_>> {
    // pest has one more node, for the end of the input.
    assert_eq!(Json::parse(Rule::json, input).unwrap().flatten().count(), nodes + 1);
    let derived = runner("pest, derived", || Json::parse(Rule::json, input).is_ok());
    vec![derived, pest_vm(include_str!("json.pest"), "json", input)]
}

pub fn toml(input: &str) -> Vec<Runner<'_>> {
    // This is the crate's fastest parse: it borrows strings, and skips serde.
    vec![runner("toml", || toml::de::DeTable::parse(input).is_ok())]
}

pub fn arithmetic(input: &str) -> Vec<Runner<'_>> {
    let pest = r#"start = _{ sum ~ EOI }
        sum = _{ product ~ ("+" ~ product)* }
        product = _{ factor ~ ("*" ~ factor)* }
        factor = _{ '0'..'9'+ | "(" ~ sum ~ ")" }"#;
    let lark = "start: sum\nsum: sum \"+\" product | product\nproduct: product \"*\" factor | factor\n\
        factor: /[0-9]+/ | \"(\" sum \")\"";
    let left_recursive = crate::shipped("arithmetic-left");
    vec![pest_vm(pest, "start", input), llguidance(lark, input), gearley(&left_recursive, &[input])]
}

pub fn short_arithmetic(input: &'static str) -> Vec<Runner<'static>> {
    let text = "<sum> ::= <sum> '+' <product> | <product>
        <product> ::= <product> '*' <factor> | <factor>
        <factor> ::= <number> | '(' <sum> ')'
        <number> ::= <number> <digit> | <digit>
        <digit> ::= '0' | '1' | '2' | '3' | '4' | '5' | '6' | '7' | '8' | '9'";
    let grammar: &bnf::Grammar = Box::leak(Box::new(text.parse().unwrap()));
    let parser = &*Box::leak(Box::new(grammar.build_parser().unwrap()));
    vec![runner("bnf", || parser.parse_input(input).next().is_some())]
}

pub fn anbn(input: &str) -> Vec<Runner<'_>> {
    vec![gearley(&r#"s = "ab" | "a" s "b""#.parse().unwrap(), &[input])]
}

/// The peers that can take any context-free grammar as it is.
pub fn any(grammar: &Grammar, inputs: &[String]) -> Vec<Runner<'static>> {
    vec![gearley(grammar, inputs)]
}

fn pest_vm<'a>(grammar: &str, start: &'a str, input: &'a str) -> Runner<'a> {
    let machine = pest_vm::Vm::new(pest_meta::parse_and_optimize(grammar).unwrap().1);
    runner("pest_vm", move || machine.parse(start, input).is_ok())
}

fn llguidance<'a>(lark: &str, input: &'a str) -> Runner<'a> {
    let mut factory = ParserFactory::new_simple(&ApproximateTokEnv::single_byte_env()).unwrap();
    factory.quiet();
    let limits = factory.limits_mut();
    (limits.step_lexer_fuel, limits.step_max_items) = (u64::MAX / 2, usize::MAX / 2);
    let start = factory.create_parser(TopLevelGrammar::from_lark(lark.into())).unwrap().parser;
    runner("llguidance", move || {
        // A clone shares the lexer's warm tables.
        let mut parser = start.clone();
        parser.apply_token(input.as_bytes(), 0).is_ok() && parser.is_accepting()
    })
}

/// gearley as a recogniser with lookahead. Its input is tokenised for it, into classes of characters.
fn gearley(grammar: &Grammar, inputs: &[impl AsRef<str>]) -> Runner<'static> {
    let mut plain = Plain::default();
    let rules: Vec<Symbol> = grammar.rules().map(|_| plain.grammar.sym()).collect();
    plain.rules.clone_from(&rules);
    for (id, rule) in grammar.rules() {
        plain.define(rules[id.index()], rule.body());
    }
    plain.grammar.set_start(rules[grammar.start().index()]);

    let mut classes = HashMap::new();
    let mut token = |symbol: char| {
        let sets = plain.sets.iter().filter(|(set, _)| set.contains(symbol)).map(|(_, &set)| set);
        *classes.entry(Vec::from_iter(sets)).or_insert_with_key(|sets| {
            if let [only] = sets[..]
                && plain.sets.iter().any(|(set, &it)| it == only && set.len() == 1)
            {
                return only;
            }
            let class: Symbol = plain.grammar.sym();
            sets.iter().for_each(|&set| _ = plain.grammar.rule(set).rhs([class]));
            class
        })
    };
    let inputs = inputs.iter().map(|input| input.as_ref().chars().map(&mut token).collect());
    let inputs: Vec<Vec<Symbol>> = inputs.collect();
    let internal = InternalGrammar::from_grammar(&plain.grammar);
    runner("gearley", move || {
        inputs.iter().all(|tokens| {
            // `reset` leaves old predictions behind, which is far slower than starting anew.
            let mut recogniser = Recognizer::new(&internal, NullForest);
            tokens.iter().enumerate().all(|(index, &token)| {
                recogniser.begin_earleme();
                recogniser.lookahead_hint(tokens.get(index + 1).copied());
                recogniser.scan(token, ());
                recogniser.end_earleme()
            }) && recogniser.is_finished()
        })
    })
}

/// A grammar as plain productions. Repetition recurses on the left, which Earley parsers prefer.
#[derive(Default)]
struct Plain {
    grammar: cfg::earley::Grammar,
    sets: HashMap<CharSet, Symbol>,
    rules: Vec<Symbol>,
}

impl Plain {
    fn define(&mut self, left: Symbol, term: &Term) {
        let rights = match *term.kind() {
            Kind::Null => vec![],
            Kind::Eps => vec![vec![]],
            Kind::Alt(_) => return term.children().for_each(|operand| self.define(left, operand)),
            Kind::Cat(_) => vec![term.children().map(|item| self.symbol(item)).collect()],
            Kind::Star(ref body) => self.repetition(body, 0, None),
            Kind::Repeat { ref body, min, max } => self.repetition(body, min as usize, max),
            Kind::Set(_) | Kind::Var(_) => vec![vec![self.symbol(term)]],
            _ => unimplemented!("{term} is not plain BNF"),
        };
        rights.iter().for_each(|right| _ = self.grammar.rule(left).rhs(right));
    }

    fn repetition(&mut self, body: &Term, min: usize, max: Option<u32>) -> Vec<Vec<Symbol>> {
        let body = self.symbol(body);
        let Some(max) = max else {
            let list: Symbol = self.grammar.sym();
            self.grammar.rule(list).rhs(vec![body; min]).rhs([list, body]);
            return vec![vec![list]];
        };
        (min..=max as usize).map(|count| vec![body; count]).collect()
    }

    fn symbol(&mut self, term: &Term) -> Symbol {
        match term.kind() {
            Kind::Var(var) => self.rules[var.index()],
            Kind::Set(set) => *self.sets.entry(set.clone()).or_insert_with(|| self.grammar.sym()),
            _ => {
                let symbol = self.grammar.sym();
                self.define(symbol, term);
                symbol
            }
        }
    }
}
