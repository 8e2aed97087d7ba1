use fixre::notation::Notation::Gbnf;

use fixre::notation::{Document, Problem, Reader};

use super::{means, refuses, warnings};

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

#[test]
fn what_llama_and_xgrammar_load() {
    means(Gbnf, "root ::= [a-z_-.]+ [^\n] \"\n\" []", &["ab!\n"], &["a_!\n", "a\n\n"]);
    means(Gbnf, "root ::= s \"]\"\ns ::= \"a\" (= [,\\])] (\")\"))", &["a]"], &["a,]"]);
}

#[test]
fn check_warns_of_what_llama_refuses() {
    let refusals = |text: &str| {
        let document = Document::new(text).notation(Gbnf);
        assert!(warnings(Reader::new(), document.clone()).is_empty());
        let report = Reader::new().check(document);
        let found = report.diagnostics().iter().filter(|it| it.problem() == Problem::Portability);
        found.map(|it| it.message().replace("llama.cpp ", "")).collect::<Vec<_>>().join("; ")
    };
    for (text, expected) in [
        ("root ::=\n ( \"a\"\n | \"\\x41\"{1999} ) |\n b # c\nb ::= [\\]]", ""),
        ("root ::= a_b\na_b ::= \"a\"", "refuses this name"),
        ("root ::= \"a\"\n | \"b\"", "refuses a rule that goes on after a line end"),
        ("root ::= a a ::= \"b\"", "refuses a rule that starts before the last has ended"),
        (r#"root ::= "\.""#, "refuses this escape"),
        (r#"root ::= "a"{,3}"#, "refuses a count with no minimum"),
        (r#"root ::= ("a"{0,50} "b"){40}"#, "refuses a repetition this large"),
        (r#"root ::= "a"{0,2001}"#, "reads a maximum above 2000 as none"),
        (r#"root ::= "a" | "b"? root "b""#, "refuses left recursion"),
        (r#"root ::= ("a"? "b"?)*"#, "refuses an endless repetition of what can be empty"),
        (r#"root ::= "a"*+"#, "refuses an endless repetition of what can be empty"),
        (r#"root ::= "a"{0}?"#, "refuses a repetition of the empty string"),
        (r#"start ::= "a""#, "refuses a grammar with no rule `root`"),
    ] {
        assert_eq!(refusals(text), expected, "{text}");
    }
}
