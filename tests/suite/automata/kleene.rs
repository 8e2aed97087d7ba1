//! From automata back to expressions, and from grammars to patterns.

use fixre::automata::{AutomatonError, Dfa, Equivalence, equivalence};
use fixre::notation::Notation;
use fixre::{CharSet, Grammar, Term};
use quickcheck::Gen;
use regex::Regex;

use super::{Extended, Linear, Machine, dfa, grammar, limits, members, random_dfa, term};
use crate::support::{check, shared, strings};

#[test]
fn a_round_trip_keeps_the_language() {
    let property: fn(Extended) -> bool = |model| {
        let minimal = Dfa::new(&model.grammar(), limits()).unwrap().minimal();
        let back = minimal.to_term(limits()).unwrap();
        equivalence(&model.grammar(), &back, limits()) == Ok(Equivalence::Equivalent)
    };
    check(2_000, property);
}

#[test]
fn an_nfa_gives_its_expression() {
    let property: fn(Machine) = |machine| {
        let back = Dfa::new(&machine.nfa().to_term(limits()).unwrap(), limits()).unwrap();
        assert_eq!(members(|text| back.accepts(text)), members(|text| machine.accepts(text)));
    };
    check(400, property);
}

#[test]
fn expressions_come_back_short() {
    for (text, expected) in [
        (r#"("a" | "b")* "a" "b" "b""#, r#"[ab]* "abb""#),
        (r#"[ab]* "a" [ab]{6}"#, r#"[ab]* "a" [ab]{6}"#),
        (r#"[0-9]+ ("." [0-9]+)?"#, r#"[0-9]+ ("." [0-9]+)?"#),
        (r#""x"{2,500}"#, r#""x"{2,500}"#),
        (r#"("ab")+"#, r#""ab"+"#),
        (r#""a"* & ("aa")*"#, r#""aa"*"#),
        ("∅", "∅"),
        ("ε", "ε"),
    ] {
        assert_eq!(dfa(text).minimal().to_term(limits()).unwrap().to_string(), expected);
    }
}

#[test]
fn fifty_random_states_give_a_shared_expression() {
    let mut g = Gen::from_size_and_seed(1, 50);
    for alphabet in ["ab", "ab", "abc"] {
        let dfa = random_dfa(&mut g, 50, alphabet);
        let text = dfa.to_term(limits()).unwrap().to_string();
        assert!(text.starts_with("let ") && text.len() < 100_000, "{} bytes", text.len());
        let back = term(&text);
        assert_eq!(equivalence(&dfa, &back, limits()), Ok(Equivalence::Equivalent));
        for input in strings(alphabet, 2) {
            let rest = input.chars().fold(back.clone(), |term, symbol| term.derivative(symbol));
            assert_eq!(rest.is_nullable(), dfa.accepts(&input), "{input}");
        }
    }
}

fn regex(grammar: &Grammar) -> Regex {
    Regex::new(&grammar.to_regex(limits()).unwrap()).unwrap()
}

#[test]
fn the_regex_crate_matches_the_same_strings() {
    let terms: fn(Extended) = |model| {
        let regex = regex(&model.grammar());
        assert_eq!(
            members(|text| regex.is_match(text)),
            members(|text| model.accepts(text)),
            "{regex}"
        );
    };
    check(250, terms);
    let grammars: fn(Linear) = |Linear(model)| {
        let (regex, dfa) = (regex(&model.grammar()), Dfa::new(&model.grammar(), limits()).unwrap());
        assert_eq!(
            members(|text| regex.is_match(text)),
            members(|text| dfa.accepts(text)),
            "{regex}"
        );
    };
    check(100, grammars);
}

#[test]
fn every_character_stays_itself_in_a_pattern() {
    let symbols: Vec<char> =
        ('\0'..='\u{A0}').chain("\u{301}\u{202E}\u{D7FF}\u{E000}\u{10FFFF}".chars()).collect();
    for &symbol in &symbols {
        let pair = CharSet::from_iter([symbol, ':']);
        for set in [CharSet::from(symbol), pair.complement(), pair] {
            let regex = regex(&Grammar::from_term(Term::set(set.clone())).unwrap());
            assert!(!regex.as_str().contains(char::is_control), "{regex}");
            let agrees = |&other: &char| regex.is_match(&other.to_string()) == set.contains(other);
            assert!(symbols.iter().all(agrees), "{regex}");
        }
    }
    assert!(!regex(&grammar(r#""a""#)).is_match("a\n"));
    assert!(regex(&grammar(".")).is_match("\n"));
}

#[test]
fn a_pattern_that_the_regex_crate_would_refuse_is_an_error() {
    let nested = (0..300).fold(Term::eps(), |inner, _| (Term::from('a') + inner + 'b').optional());
    let error = Grammar::from_term(nested).unwrap().to_regex(limits());
    assert_eq!(error, Err(AutomatonError::PatternTooDeep));
}

#[test]
fn the_uri_of_rfc_3986() {
    let read = |name| Some(String::from_utf8(shared(&format!("corpus/uri/{name}"))?).unwrap());
    let (Some(abnf), Some(cases)) = (read("rfc3986.abnf"), read("cases.jsonl")) else { return };
    let rules = Notation::Abnf.read(&abnf).unwrap();
    let mut built = std::collections::HashMap::new();
    for case in cases.lines().map(|line| line.parse::<serde_json::Value>().unwrap()) {
        let start = case["start"].as_str().unwrap();
        let (regex, dfa) = built.entry(start.to_owned()).or_insert_with(|| {
            let grammar = rules.with_start(start).unwrap();
            let (regex, dfa) = (regex(&grammar), Dfa::new(&grammar, limits()).unwrap().minimal());
            // The native notation reads a pattern with the `regex` crate's own parser.
            let body = regex.as_str()[1..regex.as_str().len() - 1].replace('/', r"\/");
            assert_eq!(
                equivalence(&dfa, &term(&format!("/{body}/")), limits()),
                Ok(Equivalence::Equivalent)
            );
            (regex, dfa)
        });
        let (input, accept) = (case["input"].as_str().unwrap(), case["accept"] == true);
        assert_eq!((regex.is_match(input), dfa.accepts(input)), (accept, accept), "{input}");
    }
    assert!(built.contains_key("URI"));
}
