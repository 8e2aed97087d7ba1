//! The search for an ambiguous text.

use fixre::tree::AmbiguitySearch::{Ambiguous, Unambiguous, Undecided};
use fixre::{Limit, Limits, Parser};

use super::{abnf, corpus, parser};
use crate::support::rules::Rules;
use crate::support::{fixre, run};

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
fn the_empty_text_may_be_the_ambiguous_one() {
    check(&parser(r#"s = s s s | """#), 0);
}

#[test]
fn it_obeys_precedence() {
    let levels = r#"e = "x" | "(" e ")" > @right e "^" e > "-" e > e "*" e > e "+" e | e "-" e"#;
    assert_eq!(parser(levels).find_ambiguity(100).unwrap(), Unambiguous);
    check(&parser(&levels.replace(r#"> e "*" e"#, r#"> e "*" e > e "*-" e"#)), 4);
}

#[test]
fn it_reaches_a_text_that_is_too_long_for_a_search_by_length() {
    // Only the innermost of twelve rules is ambiguous, and each of the others is left-recursive.
    let level =
        |n| format!("r{n} = r{n} '+' a{n} | a{n}  a{n} = 'x' | '(' r{} ')' | '[' r0 ']'\n", n + 1);
    let grammar = String::from_iter((0..12).map(level)) + "r12 = 'x' | r12 '-' r12 | '<' r0 '>'";
    let limits = Limits::default().with(Limit::Work, 20_000_000);
    let parser = Parser::builder().limits(limits).build(&grammar.parse().unwrap()).unwrap();
    let report = parser.examine_ambiguity(100).unwrap();
    let text = format!("{}x-x-x{}", "(".repeat(12), ")".repeat(12));
    assert_eq!(report.text(), Some(&*text));
    assert!(matches!(report.shortest(), Undecided { checked_length: ..28, .. }), "{report:?}");
    assert_eq!(parser.examine_ambiguity(28).unwrap().text(), None);

    let (_, out, _) = run(&mut fixre(&["check", "--ambiguity", "--max-work=20M", "-e", &grammar]));
    assert!(out.contains(&format!("yes, one such text is {text:?}")), "{out}");
    assert!(out.contains("`r12` can read 12..17 in more than one way"), "{out}");
}

#[test]
fn it_says_how_far_it_went() {
    let long = parser(r#"s = p | q; p = "x"{50}; q = "x"*"#);
    assert_eq!(long.find_ambiguity(49).unwrap(), Undecided { checked_length: 49, limit: None });
    check(&long, 50);
    let limits = Limits::default().with(Limit::Work, 1_000_000);
    // An instance of Post's correspondence problem, whose shortest solution takes 75 steps.
    let grammar =
        Rules::new("S=A|B A=1c|0b|100a|1Ac|0Ab|100Aa B=0c|100b|1a|0Bc|100Bb|1Ba").grammar();
    let found = Parser::builder().limits(limits).build(&grammar).unwrap().find_ambiguity(100);
    assert!(matches!(found, Ok(Undecided { checked_length: 2..100, limit: Some(_) })), "{found:?}");
}

#[test]
fn it_finds_white_space_that_two_rules_can_own() {
    let rules = "text = gap item gap\nitem = %x30 / open close\n\
                 open = gap %x5B gap\nclose = gap %x5D gap\ngap = *%x20\n";
    let text = check(&Parser::new(&abnf(rules)).unwrap(), 3);
    assert_eq!(text.replace(' ', ""), "[]", "{text:?}");
}

#[test]
fn it_finds_the_doubled_white_space_of_rfc_8259() {
    let Some(grammar) = corpus("json/json.abnf") else { return };
    let text = check(&Parser::new(&abnf(grammar)).unwrap(), 3);
    assert!(text.contains([' ', '\t', '\n', '\r']), "{text:?}");
}
