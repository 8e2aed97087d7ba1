//! Tokens, levels and labels: in the native notation, from the builder, and inferred.

use fixre::grammar::{Associativity, Command, GrammarError};
use fixre::notation::Notation::{self, Ebnf, Fix};
use fixre::notation::{Reader, WriteError};
use fixre::{Grammar, Limits, Term};

use super::{findings, means, native, refuses, tree};

const STATEMENTS: &str = r##"program = stmt* $
stmt = return: "return" expr? ";" | assign: NAME "=" expr ";"
expr = NAME
     | NUMBER
     | "(" expr ")"
     > @right expr "^" expr
     > "-" expr
     > expr ("*" | "/") expr
     > add: expr "+" expr
     | subtract: expr "-" expr
@token NAME = [a-z]+
@token NUMBER = _digit+
@skip SPACE = [\t\n ]+
@skip COMMENT = "#" [^\n]* | "/*" .*? "*/"
_digit = [0-9]
"##;

const STRINGS: &str = r#"@lexer contextual
s = (STRING | "x")*
@token STRING = ∅
@more OPEN = "'" @push(string)
@mode string
@token CLOSE = "'" @as(STRING) @pop
@more TEXT = [^']
@mode other
@skip BACK = "!" @switch(default)
@fragment unused = [0-9]
"#;

#[test]
fn what_is_read_is_written_the_same() {
    let keywords = "@lexer standard\n`in` = let: \"a\" \"b\"i `in`?\n";
    for text in [
        STATEMENTS,
        STRINGS,
        keywords,
        "@start A\ns = A\n@token A = fix x = \"a\" | \"(\" x B*? \")\"\nB = \"b\"\n",
    ] {
        assert_eq!(native(&text.parse().unwrap()), text);
    }
    means(Fix, STATEMENTS, &["returnx = 1 /* */ ; /* */"], &["return = 1;", "x = 1 2;"]);
    means(Fix, STRINGS, &["x'a''x'"], &["'a'a", "a"]);
}

#[test]
fn levels_and_labels_shape_the_tree() {
    let grammar = STATEMENTS.parse().unwrap();
    let expected = "program(stmt:return(expr:add(expr(1) expr(expr(2) expr(expr(3) expr(4))))))";
    assert_eq!(tree(&grammar, "return 1+2^3^4;"), expected);
}

#[test]
fn a_repeat_is_lazy_only_within_a_token() {
    for comment in [r#""<" .*? ">""#, "/<.*?>/", "/(?U)<.*>/", r#""<" .{0,9}? ">""#] {
        means(Fix, &format!("s = C 'x'? @token C = {comment}"), &["<a>x"], &["<a>x>"]);
        means(Fix, comment, &["<a>x>"], &[]);
    }
    means(Fix, "s = A+? ';' @token A = 'a'", &[";", "aa;"], &[]);
    means(Fix, "s = A @token A = 'a' ('b'+)?", &["a", "abb"], &[]);
}

#[test]
fn literals_stay_tokens_wherever_they_stand() {
    let text = "s = NAME | 'if' ∅ | [+-] | 'go'i | 'GO' '!'  @token NAME = [a-z]+";
    for text in [text, &native(&text.parse().unwrap())] {
        means(Fix, text, &["x", "-", "Go", "GO!"], &["if", "GO"]);
    }
}

#[test]
fn the_start_is_the_first_ordinary_rule() {
    means(Fix, "d = [0-9]  @token N = d+  s = N ',' N", &["1,23"], &["1"]);
    means(Fix, "@token N = [0-9]+  @skip S = ' '", &["", "1 23"], &["x"]);
    let report = Reader::new().check("@token A = 'a' / 'b' /\ns = A 'x' $");
    assert_eq!((report.notation(), report.rule_count()), (Fix, 2));
}

#[test]
fn misplaced_syntax_is_located() {
    for (text, error) in [
        ("s = ('a' > 'b')", "1:10: `>` cannot stand within a group"),
        ("s = 'a' x: 'b'", "1:9: a label can only start an alternative"),
        ("s = 'a' | @right 'b'", "1:11: `@right` can only start a level"),
        ("s = 'a' >", "1:9: expected an expression after `>`"),
        ("s = 'a' @pop", "1:9: a command can only follow the whole of a token"),
        ("@token A = 'a' @pop | 'b'", "1:21: only commands can follow a command"),
        ("@token A = 'a' @push(m)", "1:22: there is no mode `m`"),
        ("@token A = 'a' @as(B)", "1:20: there is no token `B`"),
        ("@tokens A = 'a'", "1:1: unknown directive `@tokens`"),
        ("@lexer lazy s = 'a'", "1:1: expected `contextual` or `standard`"),
        ("s = 'a' $", "1:9: `$` needs a grammar with tokens"),
        ("@token A = fix x = '(' x*? ')'", "1:25: a lazy repeat cannot use a variable"),
        ("s = A @token A = 'a'*", "1:14: token `A` can be empty"),
        ("s = A [^a] @token A = 'a'", "1:7: rule `s` is over tokens, and this pattern"),
        ("s = A /bc/ @token A = 'a'", "1:7: rule `s` is over tokens, and this pattern"),
        ("s = A d @token A = d d = 'a'", "1:7: rule `s` is over tokens, but uses `d`"),
        ("s = A @token A = 'a' ('b'*? 'c' - 'c')", "1:26: in rule `A`: a lazy repeat"),
        ("s = ~(A $) @token A = 'a'", "1:9: in rule `s`: `$` cannot stand"),
        ("s = A @token A = 'a' (~b)*? b = 'b' b?", "1:23: the operand of `~`"),
    ] {
        refuses(Fix, text, error);
    }
}

#[test]
fn check_finds_idle_tokens_and_levels() {
    let tokens = "@token NAME = [a-z]+\n@token IF = 'if'\n@token N = [0-9]\n@skip S = ' '";
    assert_eq!(
        findings(Reader::new(), &format!("s = NAME > IF\n{tokens}")),
        [
            "warning 1:1: the levels of rule `s` have no effect (they order the alternatives that start or end with the rule)",
            "warning 3:8: token `IF` can never win (each text that it matches is a literal or an earlier token: \"if\" is `NAME`)",
            "warning 4:8: no rule uses token `N` (a text that has it is rejected)",
        ]
    );
    for quiet in
        ["@lexer contextual s = NAME IF N", "s = NAME 'if' N", "s = NAME 'if' > t  t = s N"]
    {
        assert_eq!(findings(Reader::new(), &format!("{quiet}\n{tokens}")), [""; 0], "{quiet}");
    }
}

#[test]
fn the_builder_says_the_same() {
    let mut builder = Grammar::builder();
    let [stmt, expr, name, number, digit] =
        ["stmt", "expr", "NAME", "NUMBER", "_digit"].map(|it| builder.rule(it));
    let (end, text) = (builder.end(), builder.lazy(Term::any(), 0, None));
    let set = |members: &str| Term::set(members.chars().collect::<fixre::CharSet>());
    builder
        .define("_digit", '0'..='9')
        .define("program", stmt.star() + end)
        .labelled("stmt", "return", Term::from("return") + expr.clone().optional() + ';')
        .labelled("stmt", "assign", &name + '=' + &expr + ';')
        .define("expr", name)
        .define("expr", number)
        .define("expr", Term::from('(') + &expr + ')')
        .level("expr", Associativity::Right)
        .define("expr", &expr + '^' + &expr)
        .level("expr", Associativity::Left)
        .define("expr", Term::from('-') + &expr)
        .level("expr", Associativity::Left)
        .define("expr", &expr + set("*/") + &expr)
        .level("expr", Associativity::Left)
        .labelled("expr", "add", &expr + '+' + &expr)
        .labelled("expr", "subtract", &expr + '-' + &expr)
        .token("NAME", Term::from('a'..='z').plus())
        .token("NUMBER", digit.plus())
        .skip("SPACE", set(" \t\n").plus())
        .skip("COMMENT", Term::from('#') + (Term::any() - '\n').star())
        .skip("COMMENT", Term::from("/*") + text + "*/");
    assert_eq!(native(&builder.build().unwrap()), STATEMENTS);
}

#[test]
fn the_builder_has_modes_and_keeps_literals_apart() {
    let mut builder = Grammar::builder();
    let (open, shared) = (builder.literal("("), Term::from("ab").plus());
    builder.define("s", open + ')' + &shared + Term::fix("x", |x| &shared | (x + "cd")));
    builder.token("A", 'a').command("A", Command::Push("m")).mode("m");
    builder.token("B", 'b').command("B", Command::As("A")).command("B", Command::Pop);
    let expected = "s = \"(\" \")\" \"ab\"+ (fix x = \"ab\"+ | x \"cd\")\n@token A = \"a\" @push(m)\n\
                    @mode m\n@token B = \"b\" @as(A) @pop\n";
    assert_eq!(native(&builder.build().unwrap()), expected);
    let error = builder.define("s", Term::any() - 'a').build().unwrap_err();
    assert_eq!(error, GrammarError::NotAToken { rule: "s".into() });
}

#[test]
fn terminals_of_ebnf_take_the_longest_match() {
    let text = "s ::= 'not' NAME | NAME '=' NAME SIGN\n@terminals\nNAME ::= L+\nL ::= [a-z]\nSIGN ::= '!'?\n";
    means(Ebnf, text, &["not\nx", "x = notify !", "x=y"], &["notx", "not not"]);
    let comments = format!("{text}@pass ' '* | '#' [^#xA]*");
    means(Ebnf, &comments, &["x=y # z"], &["x= # y"]);
    let spaced = Reader::new().implicit_space(true).read(&*comments).unwrap();
    super::assert_language(&spaced, &["notx", "x= # y"], &[]);
    let token = Reader::new().start("NAME").read(text).unwrap();
    super::assert_language(&token, &["not"], &[" x"]);
}

#[test]
fn any_notation_gets_a_lexer_on_request() {
    let grammar = Reader::new().lexer(true).read("s = \"if\" 1*name\nname = 1*%x61-7A").unwrap();
    super::assert_language(&grammar, &["IF a b", " if ifa"], &["ifa", "if if"]);
}

#[test]
fn other_notations_refuse_tokens_and_levels() {
    for (text, what) in [(STATEMENTS, "tokens"), ("e = 'x' > e '+' e", "levels")] {
        for &notation in Notation::ALL.iter().filter(|&&it| it != Fix) {
            let error = notation.write(&text.parse().unwrap(), Limits::default()).unwrap_err();
            assert!(
                matches!(error, WriteError::Inexpressible { construct, .. } if construct.starts_with(what))
            );
        }
    }
}

#[test]
fn drawings_show_tokens_and_levels() {
    let grammar: Grammar = STATEMENTS.parse().unwrap();
    let svg = grammar.to_svg(Limits::default()).unwrap();
    for part in
        ["@skip COMMENT", "level 2 @right", "level 5 add:", "as few as possible", "end of input"]
    {
        assert!(svg.contains(part), "{part}");
    }
    let latex = grammar.to_latex(Limits::default()).unwrap();
    assert!(latex.matches(">{}&").count() == 4 && latex.contains(r"\Sigma^{*}{}^{?}"), "{latex}");
    assert!(!svg.contains("_lazy") && !latex.contains("lazy"));
}
