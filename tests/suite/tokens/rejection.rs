//! What is said of input that is not a member, in terms of tokens.

use fixre::{Cause, Expected, Parser};

use super::parser;
use crate::support::{fixre, run};

const STATEMENTS: &str = r#"program = statement*
    statement = NAME "=" e ";" | "while" e "{" statement* "}"
    e = NAME | NUMBER | STRING | "(" e ")" > e ("*" | "/") e > e ("+" | "&&") e
    @token NAME = [a-z]+
    @token NUMBER = [0-9]+ ("." [0-9]+)?
    @token STRING = '"' [^"\n]* '"'
    @skip SPACE = [ \n]+
    @skip COMMENT = "/*" .*? "*/""#;

/// The message, which is the same whether the input comes at once or byte by byte.
#[track_caller]
fn message(parser: &Parser, text: &str) -> String {
    let mut matcher = parser.matcher();
    text.bytes().for_each(|byte| _ = matcher.feed([byte]));
    let whole = parser.validate(text).unwrap_err().to_string();
    assert_eq!(matcher.finish().unwrap_err().to_string(), whole);
    whole
}

#[test]
fn a_whole_token_is_named_and_terminators_come_first() {
    let expected = r#"2:1: expected ";", "&&", "*", "+" or "/", found "while""#;
    assert_eq!(message(&parser(STATEMENTS), "x = 1\nwhile y {}"), expected);
    assert_eq!(message(&parser(STATEMENTS), "x = 1 + ;"), r#"1:9: expected e, found ";""#);
    assert_eq!(message(&parser(STATEMENTS), "x 12.5"), r#"1:3: expected "=", found "12.5""#);
    assert_eq!(message(&parser(STATEMENTS), "x ? 1"), r#"1:3: expected "=", found "?""#);
    let contextual = parser(&format!("@lexer contextual\n{STATEMENTS}"));
    assert_eq!(
        contextual.validate("x 12.5").unwrap_err().rejection().unwrap().token(),
        Some("12.5")
    );
}

#[test]
fn what_is_unclosed_names_its_closer_and_its_place() {
    let unclosed =
        |text| message(&parser(STATEMENTS), text).split_once(" (the ").unwrap().1.to_owned();
    assert_eq!(unclosed("x = \"abc\ny = 1;"), r#""\"" at 1:5 has no closing "\"")"#);
    assert_eq!(unclosed("x = 1; /** a *"), r#""/*" at 1:8 has no closing "*/")"#);
    assert_eq!(unclosed("x = (1 + (2);"), r#""(" at 1:5 has no closing ")")"#);
    assert_eq!(unclosed("while x {\n  y = 1;\n"), r#""{" at 1:9 has no closing "}")"#);
    let lua = parser(include_str!("../../../grammars/lua.fix"));
    assert!(
        message(&lua, "s = [==[ a ]]").ends_with(r#"(the "[==[" at 1:5 has no closing "]==]")"#)
    );
}

#[test]
fn a_token_that_stops_short_is_wrong_where_it_stops() {
    assert_eq!(
        message(&parser(STATEMENTS), "x = a &b;"),
        r#"1:8: expected the rest of "&&", found "b""#
    );
    let error = parser(STATEMENTS).validate("x = 1.").unwrap_err();
    assert_eq!(error.rejection().unwrap().expected(), [Expected::Symbols(('0'..='9').into())]);
}

#[test]
fn a_reserved_word_says_so() {
    let expected = r#"1:5: expected NAME, found the reserved word "while""#;
    assert_eq!(message(&parser(STATEMENTS), "x = while;"), expected);
}

#[test]
fn the_way_that_text_was_saved_is_told() {
    let cause =
        |text: &[u8]| parser(STATEMENTS).validate(text).unwrap_err().rejection().unwrap().cause();
    assert_eq!(cause(b"\xEF\xBB\xBFx = 1;"), Some(Cause::ByteOrderMark));
    assert_eq!(cause(b"x = 1;\r\ny = 2;"), Some(Cause::Crlf));
    assert_eq!(cause(b"x = \"\xE9\";"), Some(Cause::InvalidUtf8));
}

#[test]
fn the_command_marks_the_whole_token() {
    let (status, _, error) = run(&mut fixre(&["match", "-e", STATEMENTS, "--text", "x 12.5"]));
    assert_eq!(status, 1);
    assert!(error.contains("1 | x 12.5\n  |   ^^^^\n"), "{error}");
}

#[test]
fn a_longer_token_that_is_open_at_the_end_is_blamed_only_where_it_fits() {
    let parser = parser(
        r##"s = "#" HEADER | N "<" N ";"
        @token HEADER = "<" [^>]* ">"; @token N = [a-z]+; @skip S = " ""##,
    );
    assert_eq!(message(&parser, "a < b b ;"), r#"1:7: expected ";", found "b""#);
    assert_eq!(message(&parser, "a < b"), r#"1:6: expected ";", found the end of the input"#);
    assert!(message(&parser, "# < b").starts_with(r#"1:6: expected ">""#));
}

#[test]
fn the_rest_of_a_literal_is_counted_in_symbols() {
    let parser = parser(r#"s = "éab"; @skip S = " ""#);
    assert_eq!(message(&parser, "éy"), r#"1:2: expected the rest of "éab", found "y""#);
}

#[test]
fn modes_are_blamed_for_a_token_that_looks_right() {
    let cause =
        |grammar, text| parser(grammar).validate(text).unwrap_err().rejection().unwrap().cause();
    let popping = r#"s = A C; @token A = "a"; @token C = "}" @pop"#;
    assert_eq!(cause(popping, "a}"), Some(Cause::NoModeToPop));
    assert_eq!(cause(popping, "aa"), None);
    let modal = r#"s = "(" ")"; @token Q = "<" @push(m); @mode m @token C = ")" @pop"#;
    assert_eq!(cause(modal, "()"), Some(Cause::OtherMode));
    assert_eq!(cause(modal, "(]"), None);
}
