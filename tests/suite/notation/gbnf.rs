use fixre::notation::Notation::Gbnf;

use super::{means, refuses};

#[test]
fn root_is_the_start_wherever_it_stands() {
    means(
        Gbnf,
        "ws ::= | \" \"\nroot ::=\n  ( # note\n ws \"a\"\n ) |\n \"#\"",
        &["a", " a", "#"],
        &["", " "],
    );
}

#[test]
fn escapes_and_classes() {
    means(
        Gbnf,
        r#"root ::= "\x7F\u2028\U0001F980\"\[" [\\\]] [ぁ-ゟ]"#,
        &["\x7F\u{2028}🦀\"[]あ"],
        &["\x7F\u{2028}🦀\"[]ア"],
    );
    means(Gbnf, r"root ::= [-+*/] [a-] [^\n\x00-\x1F[] .", &["--a\n", "/aé."], &[",aa.", "+a[."]);
}

#[test]
fn a_repetition_takes_the_whole_string() {
    means(
        Gbnf,
        r#"root ::= "ab"{2} "c"{0,1} "d"{ 1, } "e"?"#,
        &["ababd", "ababcdde"],
        &["abbd", "ababc"],
    );
}

#[test]
fn the_last_definition_counts() {
    means(Gbnf, "root ::= \"a\"\nroot ::= \"b\"", &["b"], &["a"]);
}

#[test]
fn errors_are_located() {
    refuses(Gbnf, "root ::= <think> \"a\"", "1:10: `<…>` is a token of a language model");
    refuses(Gbnf, r"root ::= [\d]", r"1:11: unknown escape `\d`");
    refuses(Gbnf, r#"root ::= "\x4""#, "1:11: this escape needs 2 hexadecimal digits");
    refuses(Gbnf, "root ::= [a-z", "1:10: this class is never closed");
}
