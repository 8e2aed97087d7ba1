use fixre::notation::Notation::Bnf;
use fixre::notation::{Problem, Reader};

use super::{means, refuses};

#[test]
fn names() {
    means(Bnf, "<a  b > ::= < c><c>\n<c>::='x' | <empty>", &["xx", ""], &["xxx"]);
    means(Bnf, "s ::= d-d \"-\" d-d\nd-d ::= 0 | 1", &["0-1"], &["d-d"]);
    refuses(Bnf, "s ::= \"a\" tt", "1:11: rule `tt` is used but never defined");
}

#[test]
fn semicolons() {
    means(
        Bnf,
        "; title\n<s> ::= <t> \"a\" ; note\n  | \";\";\n<t> ::= ; <u> ::= ''",
        &["a", ";"],
        &["anote"],
    );
    means(Bnf, "s = 'a' t .\nt = 'b' .", &["ab"], &["ab.."]);
    means(Bnf, "<s> ::= <t>a;\n<t> ::= b;", &["ba"], &["b;a;"]);
    means(Bnf, "<s> ::= <t>; <t> | <t>;\n<t> ::= b\n<u> ::= c", &["b;b", "b;"], &["b"]);
    means(Bnf, "<s> ::= 0 | 1 ; one binary digit", &["1"], &["1;"]);
}

#[test]
fn strings_have_escapes_unless_one_is_a_backslash() {
    means(Bnf, r#"<s> ::= "\n" '"' "\\" "\d""#, &["\n\"\\\\d"], &[]);
    means(Bnf, r#"<s> ::= "\" "\n""#, &[r"\\n"], &[]);
}

#[test]
fn with_quoted_terminals_brackets_are_operators() {
    means(
        Bnf,
        r#"<s> ::= [ "-" ] ("a" "b")+ { "," <d> }  <d> ::= [0-9]"#,
        &["ab", "-abab,1,2"],
        &["(ab)+"],
    );
}

#[test]
fn with_bare_terminals_they_are_operators_only_by_position() {
    means(
        Bnf,
        "<e> ::= <d>+<d> | (<e>) | <d> * <d> | f()\n<d>::=0|1",
        &["0+1", "(0*1)", "f()"],
        &["01"],
    );
    means(Bnf, "<s> ::= [ - ] <d>+ { , <d> } (a | b)\n<d> ::= 0", &["-00,0a", "0b"], &["[-]0a"]);
    means(
        Bnf,
        "<s> ::= a [ <b> ]\n<b> ::= ] | [ | < | > | <= | '",
        &["a[]]", "a[<=]", "a[']"],
        &["a"],
    );
    means(Bnf, "<l> ::= [ <l> ] | []", &["[[]]"], &[""]);
    means(Bnf, "<e> ::= ( <e> ) | <e> + <e> | \"x\"", &["(x+x)"], &["xx"]);
}

#[test]
fn a_reading_in_doubt_has_a_warning() {
    let problems = |text| {
        Vec::from_iter(Reader::new().check(text).diagnostics().iter().map(|it| it.problem()))
    };
    assert_eq!(problems("<s> ::= { a } { b }"), [Problem::Ambiguous]);
    assert_eq!(problems("<s> ::= { \"a\" }"), []);
}

#[test]
fn the_textbook_form() {
    means(Bnf, "S -> a S b | ε", &["", "aabb"], &["aab", "ε"]);
    means(Bnf, "S → aSb | SS | [S] | λ", &["ab[ab]", "[]"], &["[", "aSb"]);
    means(
        Bnf,
        "E -> TE'\nE' -> +TE'\n   -> epsilon\nT -> id\nT -> (E)",
        &["id+(id+id)"],
        &["id+", "idid"],
    );
    means(Bnf, "S → 0 S 1 ∣ 𝜀", &["", "01"], &["0"]);
    means(Bnf, "S -> 0S1 | A1; A1 -> #", &["00#11"], &["0#"]);
    means(Bnf, "expr -> expr-term | term\nterm -> num", &["num-num"], &["expr-term"]);
    refuses(Bnf, "S -> aB", "1:7: rule `B` is used but never defined");
}

#[test]
fn an_ellipsis_is_a_range() {
    means(Bnf, "<s> ::= 0 | 1 | ... | 9 | x", &["0", "5", "x"], &["..."]);
    means(Bnf, r#"<s> ::= "a".."c" "!""#, &["b!"], &["d!"]);
    refuses(Bnf, "<s> ::= <s> ...", "1:13: an ellipsis must stand between two characters");
}

#[test]
fn stray_text_is_refused() {
    refuses(Bnf, "A Grammar\n<s> ::= a", "1:1: expected a rule, found text: `A Grammar`");
    refuses(Bnf, "<s> ::= a\n\nSection 2\n<t> ::= b", "3:1: expected a rule");
    refuses(Bnf, "s = 'a', 'b';", "1:8: `,` is a sequence in ISO 14977 EBNF");
    refuses(Bnf, "<s> ::= !! any space", "1:9: `!!` starts prose");
    refuses(Bnf, "<s> ::= “a”", "1:9: typographic quote");
}
