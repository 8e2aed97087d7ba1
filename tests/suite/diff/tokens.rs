//! Grammars with a lexer, against each other and against grammars without.

use fixre::compare::diff::{Proof, Side, Verdict};

use super::{compare, grammar, within};
use crate::generate::tokens::{LUA, Lexed};
use crate::support::check;

const TOKENS: &str = r#"@token NAME = [a-z]+  @skip GAP = " "+"#;

#[track_caller]
fn witness(left: &str, right: &str) -> (String, Side) {
    match compare(left, right) {
        Verdict::Different(witness) => (witness.text().into(), witness.accepted_by()),
        verdict => panic!("{verdict:?}"),
    }
}

#[track_caller]
fn assert_equivalent(left: &str, right: &str) {
    assert_eq!(compare(left, right), Verdict::Equivalent(Proof::Tokens));
}

fn edited_lua(from: &str, to: &str) -> String {
    assert!(LUA.contains(from), "{from}");
    LUA.replace(from, to)
}

#[test]
fn verdicts_agree_with_trying_every_short_text() {
    fn holds(left: Lexed, edits: [(u8, u8); 2], is_subset: bool) {
        let edit = |lexed: Lexed, (row, choice): (u8, u8)| lexed.edited(row.into(), choice.into());
        let right = edits.into_iter().fold(left.clone(), edit);
        let (grammars, [ours, theirs]) =
            ([left.grammar(), right.grammar()], [left.members(), right.members()]);
        let extra = theirs.iter().filter(|text| !is_subset && !ours.contains(text));
        let least =
            ours.iter().filter(|text| !theirs.contains(text)).chain(extra).map(String::len).min();
        let diff = within(400_000).subset(is_subset);
        match diff.compare(&grammars[0], &grammars[1]).unwrap() {
            Verdict::Different(found) if found.is_shortest() && least.is_some() => {
                assert_eq!(Some(found.text().len()), least);
            }
            Verdict::Different(_) => {}
            verdict => assert_eq!(least, None, "{verdict:?}"),
        }
        let proof = diff.proofs_only().compare(&grammars[0], &grammars[1]).unwrap();
        assert!(least.is_none() || !matches!(proof, Verdict::Equivalent(_) | Verdict::Included(_)));
    }
    check(100, holds as fn(_, _, _));
}

#[test]
fn lexers_agree_up_to_names_order_and_splitting() {
    let list = format!(r#"s = NAME ("," NAME)*  {TOKENS}"#);
    assert_equivalent(
        &list,
        r#"s = s COMMA W | W  @skip B = " " " "*  @token W = [a-z] [a-z]*  @token COMMA = ",""#,
    );
    assert_equivalent(
        &list,
        r#"s = w ("," w)*  w = A | B  @token A = [a-z]  @token B = [a-z]{2,}  @skip S = " "+"#,
    );
    assert_equivalent(
        &list,
        &format!(r#"s = NAME ("," NAME)* | LATE  {TOKENS}  @token LATE = "x"+"#),
    );
    assert_equivalent(LUA, LUA);
    assert_equivalent(LUA, &edited_lua(r#"NAME ("," NAME)*"#, r#"(NAME ",")* NAME"#));
    assert_equivalent(LUA, &edited_lua("[A-Za-z_] [A-Za-z0-9_]*", "([A-Za-z_] _digit*)+"));
    let contextual = |rule: &str| format!("@lexer contextual  s = {rule}  {TOKENS}");
    assert_equivalent(
        &contextual(r#""if" NAME | "do"+"#),
        &contextual(r#""do" "do"* | "if" NAME"#),
    );
}

#[test]
fn tokens_that_no_text_has_are_no_difference() {
    assert_equivalent("s = N | N N  @token N = [a-z]+", "s = N  @token N = [a-z]+");
}

#[test]
fn a_new_keyword_takes_a_name_away() {
    let (old, new) =
        (format!("s = NAME+  {TOKENS}"), format!(r#"s = NAME+ | "unless" NAME  {TOKENS}"#));
    assert_eq!(witness(&old, &new), ("unless".into(), Side::Left));
}

#[test]
fn a_contextual_lexer_can_lose_a_member_to_a_new_alternative() {
    let [old, new] = ["NAME", r#"NAME | "unless" NAME"#]
        .map(|it| format!("@lexer contextual  s = {it}  {TOKENS}"));
    let verdict = within(2_000_000).subset(true).compare(&grammar(&old), &grammar(&new)).unwrap();
    assert!(matches!(verdict, Verdict::Different(witness) if witness.text() == "unless"));
}

#[test]
fn edits_of_lua_are_found_in_rules_tokens_and_comments() {
    let edits = [
        (r#"("," exp)? "do""#, r#""do""#, "for"),
        ("[1-7] _hex{7}", "[1-6] _hex{7}", "u{7"),
        (r#""=" _level "=" | "[" .*? "]""#, r#""=" _level "=" | "[" [^!]*? "]""#, "!"),
        (r#"LONG_COMMENT = "--" _long"#, r#"LONG_COMMENT = "--[[" .*? "]]""#, "--[="),
        (r#""<<" | ">>""#, r#""<<" | ">" ">""#, ">>"),
    ];
    for (from, to, part) in edits {
        let (text, _) = witness(LUA, &edited_lua(from, to));
        assert!(text.replace(' ', "").contains(part), "{from}: {text:?}");
    }
}

#[test]
fn a_grammar_with_tokens_is_compared_with_one_without() {
    let lexed = format!(r#"s = "select" NAME  {TOKENS}"#);
    let plain = r#"s = " "* "select" " "* ([a-z]+ - "select") " "*"#;
    assert_eq!(witness(&lexed, plain), ("selecta".into(), Side::Right));
    assert_eq!(witness(r#"s = "select" " "+ ([a-z]+ - "select") " "*"#, &lexed).1, Side::Right);
    let finite = compare(r#"s = A A  @token A = [ab]"#, "[ab]{2}");
    assert_eq!(finite, Verdict::Equivalent(Proof::Derivatives));
}
