//! The search for an ambiguous text.

use fixre::tree::AmbiguitySearch::{Ambiguous, Unambiguous, Undecided};
use fixre::{Limit, Limits, Parser};

use super::{abnf, corpus, parser};

/// Checks that the search finds an ambiguous text of this length.
#[track_caller]
fn check(parser: &Parser, length: usize) -> String {
    let found = parser.find_ambiguity(100).unwrap();
    let Ambiguous(text) = found else { panic!("{found:?}") };
    assert!(parser.forest(&text).unwrap().ambiguity().unwrap().is_some(), "{text:?}");
    assert_eq!(text.chars().count(), length, "{text:?}");
    text
}

#[test]
fn it_finds_a_dangling_else_among_names_and_brackets() {
    let grammar = r#"
        statement = "if " sum " then " statement (" else " statement)? | name "=" sum
        sum = product ("+" product)*; product = atom ("*" atom)*
        atom = name | [0-9]+ | "(" sum ")"; name = [a-z]+
    "#;
    check(&parser(grammar), "if a then if a then a=a else a=a".len());
}

#[test]
fn it_sees_through_cycles_and_boolean_operators() {
    check(&parser(r#"s = "abc" t; t = t t | """#), 3);
    check(&parser(r#"s = name | key; name = [a-z]+ - "if"; key = "if" | "else""#), 4);
    check(&parser(r#"s = (p | q) & n; p = .+; q = .+; n = "ab" | "a" n "b""#), 2);
}

#[test]
fn it_proves_some_grammars_unambiguous() {
    for grammar in [
        include_str!("../../../grammars/json.fix"),
        include_str!("../../../grammars/arithmetic.fix"),
        r#"s = name | key; name = [a-z]+ - key; key = "if" | "else""#,
    ] {
        assert_eq!(parser(grammar).find_ambiguity(100).unwrap(), Unambiguous, "{grammar}");
    }
}

#[test]
fn it_says_how_far_it_went() {
    let long = parser(r#"s = p | q; p = "x"{50}; q = "x"*"#);
    assert_eq!(long.find_ambiguity(49).unwrap(), Undecided { checked_length: 49, limit: None });
    check(&long, 50);
    let limits = Limits::default().with(Limit::Work, 1_000_000);
    let grammar = include_str!("../../../grammars/palindromes.fix").parse().unwrap();
    let found = Parser::builder().limits(limits).build(&grammar).unwrap().find_ambiguity(100);
    assert!(matches!(found, Ok(Undecided { checked_length: 2..100, limit: Some(_) })), "{found:?}");
}

#[test]
fn it_finds_the_doubled_white_space_of_rfc_8259() {
    let Some(grammar) = corpus("json/json.abnf") else { return };
    let text = check(&Parser::new(&abnf(grammar)).unwrap(), 3);
    assert!(text.contains([' ', '\t', '\n', '\r']), "{text:?}");
}
