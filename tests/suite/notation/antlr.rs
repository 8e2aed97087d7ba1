//! The grammars of ANTLR 4.

use fixre::notation::Notation::Antlr;
use fixre::notation::{Document, Problem, Reader};

use super::{assert_language, findings, native, refuses, tree};
use crate::support::{fixre, run};

/// Asserts the language of a combined grammar, and that of its native form.
#[track_caller]
fn means(rules: &str, members: &[&str], others: &[&str]) {
    let grammar = Antlr.read(&format!("grammar G; {rules}")).unwrap();
    assert_language(&grammar, members, others);
    assert_language(&native(&grammar).parse().unwrap(), members, others);
}

#[test]
fn all_that_is_not_the_language_is_passed_over() {
    let text = r#"/** A doc. */ grammar G;
        options { language = Java; superClass = a.B; }  channels { NOTES }  tokens { UNUSED, }
        @parser::members { String s = "}"; char c = '}'; /* } */ void f() { } }
        s [int a[], String b = "]"] returns [int c] throws A, b.C locals [int d]
          options { k = 2; } @init { don't(); } @after { }
          : first=A<x=y> rest+=t[1, "]"]* {ok()}?<fail='no'> (options { greedy = true; } : ',' | ) # One
          | { \} } # Two
          ;
          catch [E e] { } finally { }
        t [int a, String b] : 'b';
        A : 'a' { f(); };"#;
    let report = Reader::new().check(text);
    assert_language(report.grammar().unwrap(), &["", "a", "abb,"], &["b"]);
    assert_eq!(tree(report.grammar().unwrap(), "ab"), "s:One(a t())");
    let problems: Vec<_> = report.diagnostics().iter().map(|found| found.problem()).collect();
    assert_eq!(problems, [Problem::Code]);
}

#[test]
fn escapes_sets_and_ranges() {
    means(
        r"s : A; A : '\n\r\t\b\f\\\'\u00e9\u{1F980}\uD83E\uDD80';",
        &["\n\r\t\x08\x0C\\'é🦀🦀"],
        &[],
    );
    means(r"s : A+; A : [-a-c\]\\x\-z^] | '0' .. '2' | [+-];", &["-b]\\xz^1+"], &["y", ",", "3"]);
    means(
        r"s : A; A : ~('a' | 'c'..'d' | [x\uD800-\uDFFF]) ~'b' .;",
        &["ba\n"],
        &["daa", "xaa", "bbb"],
    );
    means(
        r"s : A; A : [\p{Lu}] [\P{Script=Latin}] [\p{InGreek_And_Coptic}];",
        &["É1α"],
        &["É1a", "é1α", "Éaα"],
    );
}

#[test]
fn case_is_ignored_by_grammar_and_by_rule() {
    let rules = "options { caseInsensitive = true; } s : 'go' A B C;
        A : [a-cé]; B options { caseInsensitive = false; } : 'x'; C : ~[d-z];";
    means(rules, &["GoBx1", "goÉx1"], &["goaX1", "goaxD"]);
}

#[test]
fn a_literal_is_a_named_token_only_by_the_rule_of_antlr() {
    // The alias keeps its place behind `ID`, and a literal of its own comes first.
    means("s : 'if' | ID '!'; ID : [a-z]+; IF : 'if';", &["if!"], &["if"]);
    means("s : 'if' | IF '!'; IF : 'i' 'f';", &["if"], &["if!"]);
    means("s : 'if' | IF '!'; IF : ('if');", &["if"], &["if!"]);
    means("s : 'a' | A '!'; A : 'a' -> mode(DEFAULT_MODE);", &["a", "a!"], &[]);
    means("options { caseInsensitive = true; } s : 'a' | 'A' '!';", &["A"], &["A!"]);
}

#[test]
fn wildcards_and_the_end() {
    means("s : ~(A | ';' | EOF)+ ';' . EOF; A : 'a'; B : 'b';", &["bb;a"], &["a;a", "b;"]);
    means(
        "s : (A (';' | EOF))+; A : 'a'; C : '#' ~[\\n]* ('\\n' | EOF) -> skip;",
        &["a;a", "a#x"],
        &["aa"],
    );
    means("s : C A; C : '<' .*? '>'; A : 'a';", &["<a>a"], &["<a>>a"]);
}

#[test]
fn tokens_that_are_empty_or_missing() {
    means("s : A ',' B; A : 'a'*; B : A 'b';", &["a,b", "a,aab"], &[",b"]);
    means(
        "s : X | F | A; A : 'a' F; fragment F : 'f'; fragment UNUSED : 'a' | [a-z];",
        &["af"],
        &["f", ""],
    );
}

#[test]
fn modes_and_commands() {
    let lexer = r#"lexer grammar L; tokens { STRING }
        OPEN : '"' -> more, pushMode(IN);  SPACE : ' ' -> channel(HIDDEN);
        WORD : 'w' -> channel(DEFAULT_TOKEN_CHANNEL);  BIG : 'W' -> type(WORD);
        mode IN;  CLOSE : '"' -> type(STRING), popMode;  TEXT : . -> more;"#;
    let parser = "parser grammar P; options { tokenVocab = L; } s : 'w' STRING EOF;";
    let grammar = Reader::new().with(lexer).read(parser).unwrap();
    assert_eq!(tree(&grammar, r#"W "a w""#), r#"s(W "a w")"#);
    assert_language(&Antlr.read(lexer).unwrap(), &["", r#"w"" w"#], &["x"]);
}

#[test]
fn a_command_with_a_capital_is_an_action() {
    let report = Reader::new().check("grammar G; s : A S; A : 'a'; S : ' ' -> Channel(HIDDEN);");
    assert_language(report.grammar().unwrap(), &["a "], &["a"]);
    assert!(report.diagnostics().iter().any(|found| found.problem() == Problem::Code));
}

#[test]
fn a_value_that_an_option_does_not_have_gets_a_warning() {
    for (rules, count) in [
        ("options { caseInsensitive = True; } s : 'a';", 1),
        ("s : A; A options { caseInsensitive = yes; } : 'a';", 1),
        ("s : <assoc=Right> s '^' s | 'a';", 1),
        ("options { caseInsensitive = false; } s : <assoc=left> s '^' s | 'a';", 0),
    ] {
        let found = findings(Reader::new(), &format!("grammar G; {rules}"));
        assert_eq!(found.iter().filter(|it| it.contains("counts as")).count(), count, "{found:?}");
    }
}

#[test]
fn a_grammar_overrides_what_it_imports() {
    let base = "grammar Base; import Main; item : ID | word; word : 'old'; ID : [a-z]+; N : '0';";
    let other = "lexer grammar Other; N : '1'; SPACE : ' ' -> skip;";
    let main = "grammar Main; options { caseInsensitive = true; } import Base, O = Other;
        s : item+ N; word : KEY '!'; KEY : 'key';";
    assert_eq!(Document::new(main).needs(), ["Base.g4", "Other.g4"]);
    let reader = Reader::new().with(other).with("lexer grammar Apart; X : 'x';").with(base);
    let grammar = reader.read(main).unwrap();
    assert_language(&grammar, &["key! X x 0"], &["key 0", "x 1"]);
    assert_eq!(tree(&grammar, "old0"), "s(item(old) 0)");
    let error = Reader::new().with(other).read(main).unwrap_err();
    assert!(error.to_string().ends_with("the grammar `Base.g4` is missing"), "{error}");
}

#[test]
fn alternatives_give_precedence() {
    let rules = "grammar G; e : <assoc=right> e '^' e | e '*' e # Times | '-' e | e '+' e | e ('.' e) | N; N : [0-9];";
    let grammar = Antlr.read(rules).unwrap();
    for grammar in [native(&grammar).parse().unwrap(), grammar] {
        assert_eq!(tree(&grammar, "1^2^3"), "e(e(1) e(e(2) e(3)))");
        assert_eq!(tree(&grammar, "-1*2+3"), "e(e(e:Times(e(1) e(2))) e(3))");
        assert_eq!(tree(&grammar, "1.2.3"), "e(e(1) e(e(2) e(3)))");
    }
}

#[test]
fn an_operator_within_a_group_has_no_precedence() {
    let grammar = Antlr.read("grammar G; e : ('-' e | N) | e '+' e; N : [0-9];").unwrap();
    assert_eq!(tree(&grammar, "-1+2"), "e(e(e(1) e(2)))");
}

#[test]
fn a_loop_of_the_parser_that_is_not_greedy_only_prefers() {
    let grammar = Antlr.read("grammar G; s : a+? b?? in*; a : X; b : X; in : X; X : 'x';").unwrap();
    for grammar in [native(&grammar).parse().unwrap(), grammar] {
        assert_eq!(tree(&grammar, "xxx"), "s(a(x) in(x) in(x))");
    }
}

#[test]
fn the_start_is_the_rule_that_ends_the_input() {
    let start =
        |rules| Reader::new().check(&*format!("grammar G; {rules}")).start().unwrap().to_owned();
    assert_eq!(start("A : 'a'; end : ';' | EOF; line : A end; file : line* EOF;"), "file");
    assert_eq!(start("A : 'a'; end : ';' | EOF; file : A end | EOF;"), "file");
    assert_eq!(start("A : 'a'; first : second; second : A;"), "first");
}

#[test]
fn errors_are_located() {
    refuses(Antlr, "s : 'a';", "1:1: expected `grammar`, found `s`");
    for (rules, error) in [
        ("s : 'a'\nt : 'b';", "3:3: unexpected `:`"),
        ("s : ('a';", "2:5: this `(` is never closed"),
        ("s : { 'a';", "2:5: this action is never closed"),
        ("s : 'a' {x}* ;", "2:12: unexpected `*`"),
        ("A : 'a' {p} ? 'b';", "2:13: unexpected `?`"),
        ("s : 'a' | y= ;", "2:14: expected what the label stands for"),
        ("s : '';", "2:5: a literal cannot be empty"),
        ("s : t;", "2:5: rule `t` is used but never defined"),
        ("A : s; s : A;", "2:5: a token cannot use `s`"),
        ("A : ~B; B : 'b';", "2:6: expected a character or a set"),
        ("A : 'ab'..'c';", "2:5: only one character"),
        ("A : [\\p{Nope}];", "2:6: unknown Unicode property `Nope`"),
        ("A : 'a' | 'b' -> skip;", "2:15: a rule with commands can have only one"),
        ("A : 'a' -> drop;", "2:12: unknown command"),
        ("A : 'a' -> pushMode(M);", "2:21: there is no mode `M`"),
        ("s : 'a'; A : 'a'; B : 'a';", "2:5: more than one token is defined as just `'a'`"),
        ("A : 'a'; A : 'b';", "2:10: rule `A` is defined more than once"),
    ] {
        refuses(Antlr, &format!("grammar G;\n{rules}"), error);
    }
    let found = findings(Reader::new(), "grammar G;\ns : ) ;\nt : 'a' ;\nu : * ;\n");
    assert_eq!(found.len(), 2, "{found:?}");
}

#[test]
fn the_command_finds_the_other_files_and_mentions_code_once() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("P.g4", "parser grammar P; options { tokenVocab = L; } s : {a()}? A {b();} EOF;");
    let parser = folder.path().join("P.g4");
    let matched = || run(&mut fixre(&["match", parser.to_str().unwrap(), "--text", "7"]));
    assert!(matches!(matched(), (2, _, errors) if errors.contains("the lexer `L.g4` is missing")));
    write("L.g4", "lexer grammar L; import Parts; A : DIGIT {c();};");
    write("Parts.g4", "lexer grammar Parts; fragment DIGIT : [0-9];");
    let (status, _, errors) = matched();
    assert_eq!((status, errors.matches("predicates count as true").count()), (0, 1), "{errors}");
}
