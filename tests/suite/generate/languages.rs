//! What is generated from particular grammars.

use std::collections::BTreeSet;

use fixre::generate::{GenerateError, Generator};
use fixre::notation::{Document, Reader};
use fixre::{Limit, Limits, Parser, Symbols};

use super::{ANBNCN, JSON, generator, grammar};
use crate::support::shared;

fn abc(count: usize) -> String {
    ["a", "b", "c"].map(|symbol| symbol.repeat(count)).concat()
}

fn shortest(text: &str, count: usize) -> Vec<String> {
    generator(text).shortest().take(count).map(Result::unwrap).collect()
}

#[test]
fn members_are_of_about_the_size() {
    let arithmetic = include_str!("../../../grammars/arithmetic-left.fix");
    let others = [r#""x"*"#, r#""x"{1,4000000000}"#, r#"s = s s | "a" | """#, ".* - (.* 'ab' .*)"];
    for text in [JSON, arithmetic, ANBNCN].into_iter().chain(others) {
        let (generator, parser) = (generator(text), Parser::new(&grammar(text)).unwrap());
        for size in [30, 1_000] {
            let members: Vec<String> = (0..20).map(|seed| generator.member(seed, size)).collect();
            assert!(members.iter().all(|member| parser.is_match(member).unwrap()));
            let near = |member: &&String| (size / 2..size * 2).contains(&member.chars().count());
            assert!(members.iter().filter(near).count() >= 16, "{text} at {size}: {members:?}");
        }
    }
}

#[test]
fn one_seed_gives_one_member_on_any_thread() {
    let generator = generator(JSON);
    let draw = || (0..50).map(|seed| generator.member(seed, 100)).collect::<Vec<_>>();
    let elsewhere = std::thread::scope(|scope| scope.spawn(draw).join().unwrap());
    assert_eq!(elsewhere, draw());
    assert_eq!(BTreeSet::from_iter(elsewhere).len(), 50);
}

#[test]
fn symbols_are_mostly_printable_and_include_the_edges() {
    let text = generator(r"[^\x00-\x1F\u{100}]*").member(0, 20_000);
    let count = |test: fn(&char) -> bool| text.chars().filter(test).count();
    assert!(count(|symbol| (' '..='~').contains(symbol)) > 17_000);
    assert!(count(|&symbol| symbol > '\u{FFFF}') < 200);
    assert!([' ', '\u{FF}', '\u{101}', char::MAX].into_iter().all(|edge| text.contains(edge)));
}

#[test]
fn alternatives_of_single_symbols_count_as_one_class() {
    let text =
        generator(r"s = ([ -~] | high)*; high = [\u{10000}-\u{1FFFD}] | [\u{20000}-\u{2FFFD}]");
    assert!(text.member(0, 1_000).chars().filter(char::is_ascii).count() > 950);
}

#[test]
fn a_byte_grammar_keeps_to_bytes() {
    let bytes = |text| Generator::with_symbols(&grammar(text), Symbols::Bytes, Limits::default());
    let generator = bytes(".* - 'a'").unwrap();
    assert!(generator.member(0, 5_000).chars().all(|symbol| symbol <= '\u{FF}'));
    assert_eq!(bytes(".").unwrap().shortest().count(), 256);
    assert_eq!(bytes("'€'").unwrap_err(), GenerateError::Empty);
}

#[test]
fn a_conjunction_of_recursive_rules_gives_long_members() {
    let generator = generator(ANBNCN);
    assert!(generator.member(0, 30_000).len() > 15_000);
    assert_eq!(generator.of_length(300).unwrap().member(0).unwrap(), abc(100));
    assert_eq!(shortest(ANBNCN, 8), Vec::from_iter((0..8).map(abc)));
    let gave_up = generator.of_length(7).unwrap().member(0);
    assert!(matches!(gave_up, Err(GenerateError::Limit(_))));

    let nested = format!("list = ('<' abc '>'){{20,}}\n{ANBNCN}");
    let member = super::generator(&nested).member(0, 1_000);
    assert!(
        member.len() > 500 && Parser::new(&grammar(&nested)).unwrap().is_match(member).unwrap()
    );
}

#[test]
fn an_empty_language_is_told_from_a_search_that_gave_up() {
    let error = |text: &str| Generator::new(&grammar(text), Limits::default()).unwrap_err();
    let anbn = "\nt = '' | 'a' t 'b'";
    for text in ["∅", "s = 'a' s", "'aa'* & 'a' 'aa'*", &format!("s = t & 'aab'{anbn}")] {
        assert_eq!(error(text), GenerateError::Empty, "{text}");
    }
    let undecided = error(&format!("s = t & 'a' t{anbn}"));
    assert!(matches!(undecided, GenerateError::Limit(error) if error.limit() == Limit::Work));
    // What cannot be settled does not stand in the way of the rest.
    assert_eq!(
        generator(&format!("s = ((t & 'a' t) | 'c'){{50}}{anbn}")).member(0, 99),
        "c".repeat(50)
    );
}

#[test]
fn exact_lengths_are_exact() {
    let (generator, parser) = (generator(JSON), Parser::new(&grammar(JSON)).unwrap());
    for length in [1, 2, 17, 5_000] {
        let member = generator.of_length(length).unwrap().member(3).unwrap();
        assert!(member.chars().count() == length && parser.is_match(member).unwrap());
    }
    let coins = super::generator("('aaaaa' | 'bbbbbbb')*");
    assert_eq!(coins.of_length(23).unwrap_err(), GenerateError::NoSuchLength(23));
    assert_eq!(coins.of_length(24).unwrap().member(0).unwrap().len(), 24);
}

#[test]
fn the_shortest_members_are_distinct_and_end() {
    assert_eq!(shortest("[01]{3}", 10), ["000", "001", "010", "011", "100", "101", "110", "111"]);
    assert_eq!(shortest("s = s s | 'a' | ''", 3), ["", "a", "aa"]);
    assert_eq!(shortest("s = t | 'a'\nt = s | 'b' e\ne = e e | ''", 9), ["a", "b"]);
    assert_eq!(shortest("[a-c]+ - ('a' | 'c')", 3), ["b", "aa", "ab"]);
    assert_eq!(shortest("('a' | 'bc'){200}", 1), ["a".repeat(200)]);
    assert_eq!(
        shortest("s = ('(' s ')')*", 1_000).iter().filter(|text| text.len() == 14).count(),
        429
    );
}

#[test]
fn a_cover_is_small_and_says_what_it_missed() {
    let cover = generator(JSON).cover().unwrap();
    assert!(cover.missed.is_empty() && cover.members.len() * 4 < cover.goals);
    let all = cover.members.concat();
    for part in ["true", "false", "null", "\\u", "\\t", "\u{10FFFF}", "E", "-", "\r"] {
        assert!(all.contains(part), "{part:?}");
    }
    let bare = String::from_iter(all.split_whitespace());
    assert!(bare.contains("[]") && bare.contains("{}"));
    assert_eq!(generator("'x'{2,300}").cover().unwrap().members, ["xx".into(), "x".repeat(300)]);
    let cover = generator("s = ('if' | 'do') - 'if'").cover().unwrap();
    assert_eq!(cover.members, ["do"]);
    assert_eq!(cover.missed, ["alternative 1 of a choice in `s`"]);
}

#[test]
fn near_misses_insert_and_remove_white_space() {
    let generator = generator("'let x=1'");
    let misses: Vec<_> = (0..300).map(|seed| generator.near_miss(seed, 7).unwrap().text).collect();
    assert!(
        ["letx=1", "let x =1", "let x=2"].iter().all(|text| misses.contains(&text.to_string()))
    );
    assert_eq!(super::generator(".*").near_miss(0, 5), Err(GenerateError::NoNearMiss));
}

#[test]
fn shrinking_keeps_to_members() {
    let generator = generator(JSON);
    let members = (0..40).map(|seed| generator.member(seed, 300));
    let shrunk = members.filter(|text| text.contains("\\t"));
    let shrunk = shrunk.map(|text| generator.shrink(&text, |text| text.contains("\\t")));
    assert_eq!(BTreeSet::from_iter(shrunk), BTreeSet::from([r#""\t""#.into()]));
}

#[test]
fn published_grammars_give_members() {
    for name in
        ["dhall/dhall.abnf", "toml/toml-1.0.0.abnf", "uri/rfc3986.abnf", "semver/semver.bnf"]
    {
        let Some(text) = shared(&format!("corpus/{name}")) else { return };
        let start = name.starts_with("dhall").then_some("complete-expression");
        let reader = start.into_iter().fold(Reader::new(), |reader, rule| reader.start(rule));
        let grammar = reader.read(Document::new(text).named(name)).unwrap();
        let generator = Generator::new(&grammar, Limits::default()).unwrap();
        let cover = generator.cover().unwrap();
        assert_eq!(cover.missed, [""; 0], "{name}");
        let mut members = cover.members;
        members.extend((0..10).map(|seed| generator.member(seed, 100)));
        members.extend(generator.shortest().take(10).map(Result::unwrap));
        members.push(generator.of_length(60).unwrap().member(0).unwrap());
        let parser = Parser::new(&grammar).unwrap();
        members.iter().for_each(|text| assert!(parser.is_match(text).unwrap(), "{name}: {text:?}"));
    }
}
