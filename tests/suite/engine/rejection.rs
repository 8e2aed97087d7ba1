//! What a rejection says.

use fixre::{Cause, Found};

use super::{parser, parsers, shipped};

#[track_caller]
fn assert_says(source: &str, input: impl AsRef<[u8]>, message: &str) {
    for (name, parser) in parsers(&source.parse().unwrap()) {
        assert_eq!(parser.validate(&input).unwrap_err().to_string(), message, "{name}");
    }
}

#[test]
fn names_rules_and_whole_literals() {
    let json = shipped("json");
    assert_says(&json, "[tru]", r#"1:5: expected the rest of "true", found "]""#);
    assert_says(&json, "{\n \"é\" 1", r#"2:6: expected ":" or white space, found "1""#);
    assert_says(&shipped("arithmetic"), "1+*", r#"1:3: expected expr, found "*""#);
    assert_says(&shipped("anbn"), "aab", r#"1:4: expected "b", found the end of the input"#);
    assert_says(&shipped("anbn"), "abb", r#"1:3: expected the end of the input, found "b""#);
    assert_says(
        r#"("left" | "lift" | "up"i) "!""#,
        "?",
        r#"1:1: expected "left", "lift" or "up", found "?""#,
    );
    assert_says(r#"s = "let " name  name = [a-z]+"#, "let 1", r#"1:5: expected name, found "1""#);
    assert_says("s = s", "", "1:1: the grammar matches no input at all");
}

#[test]
fn points_at_the_start_of_a_character() {
    assert_says(r#""aé""#, "aè", r#"1:2: expected the rest of "aé", found "è""#);
}

#[test]
fn points_where_the_first_operand_fails() {
    assert_says(&shipped("anbncn"), "aabbbc", r#"1:5: expected "c", found "b""#);
    assert_says(&shipped("anbncn"), "aabcc", r#"1:4: expected "b", found "c""#);
}

#[test]
fn counts_lines_across_blocks() {
    let error = parser(r#"("é"* "\n")*"#).validate("éé\n".repeat(50_000) + "éx").unwrap_err();
    let (location, found) = error.rejection().map(|it| (it.location(), it.found())).unwrap();
    assert_eq!((location.offset(), location.line(), location.column()), (250_002, 50_001, 2));
    assert_eq!(found, Found::Char('x'));
}

#[test]
fn names_the_cause() {
    let cause = |source: &str, input: &[u8]| {
        parser(source).validate(input).unwrap_err().rejection().unwrap().cause()
    };
    let word = "[a-z]+";
    assert_eq!(cause(word, b"\xEF\xBB\xBFab"), Some(Cause::ByteOrderMark));
    for utf16 in [&b"\xFF\xFEa\0"[..], b"\xFE\xFF\0a", b"a\0b\0", b"\0a\0b"] {
        assert_eq!(cause(word, utf16), Some(Cause::Utf16));
    }
    assert_eq!(cause(".*", b"caf\xE9"), Some(Cause::InvalidUtf8));
    assert_eq!(cause(word, b"ab\n"), Some(Cause::FinalNewline));
    assert_eq!(cause(word, b"ab\r\n"), Some(Cause::FinalNewline));
    assert_eq!(cause(word, b"ab\ncd"), None);
    assert_eq!(cause(r#"("a" "\n")*"#, b"a\r\na\r\n"), Some(Cause::Crlf));
    assert_eq!(cause(r#"("a" "\n")*"#, b"a\na"), Some(Cause::NoFinalNewline));
    assert_eq!(cause(r#"("a" "\r\n")*"#, b"a\n"), Some(Cause::Lf));
}
