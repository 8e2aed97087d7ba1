use fixre::notation::Notation::Yacc;
use fixre::notation::{Document, Reader};

use super::{assert_language, means, refuses, tree, warnings};

const CALCULATOR: &str = r#"%{
#include <stdio.h> /* %% */
%}
%union { int n; struct { char *s; } t; }
%define api.value.type {std::map<int, int>}
%name-prefix="calc"
%token <n> NUM 258 POW "**"
%left '+' '-'
%left '*'
%precedence NEG
%right "**"
%start lines
%%
e[sum] : NUM { $$ = '}'; /* } */ puts("}\""); }
  | e[l] '+' e | e '-' e
  | '-' e %prec NEG
  | e POW e
  | e '!'
lines: %empty | lines <n>{ mid(); } e '\n' | lines error '\012' ;
e : e '*' e ;
%%
int main() { '
"#;

#[test]
fn tokens_are_spelled_by_name_or_alias() {
    means(
        Yacc,
        CALCULATOR,
        &["", "NUM + -NUM ** NUM\nNUM\n"],
        &["NUM", "1\n", "NUM POW NUM\n", "error\n"],
    );
    means(
        Yacc,
        "%token END 0 \"end\" A\n%%\ns : A \"=>\" END | /* empty */ ;",
        &["A =>", ""],
        &["A => end"],
    );
}

#[test]
fn precedence_chooses_the_tree() {
    let reader = Reader::new().start("e").with("@token NUM = [0-9]+");
    let grammar = reader.read(CALCULATOR).unwrap();
    assert_eq!(tree(&grammar, "1 - 2 + 3 * 4"), "e(e(e(1) e(2)) e(e(3) e(4)))");
    assert_eq!(tree(&grammar, "1**2**3"), "e(e(1) ** e(e(2) ** e(3)))");
    assert_eq!(tree(&grammar, "-1*2"), "e(e(e(1)) e(2))");
    assert_eq!(tree(&grammar, "-1**2!"), "e(e(e(1) ** e(e(2))))");
}

#[test]
fn another_grammar_supplies_tokens() {
    let grammar = Reader::new().with("NUM = [0-9]+  POW = '^'").read(CALCULATOR).unwrap();
    assert_language(&grammar, &["12 ^ 3\n"], &["1 2\n", "NUM\n", "1**2\n"]);
}

#[test]
fn what_is_not_honoured_gets_a_warning() {
    let text = "%nonassoc '<'\n%%\ne : 'x' | e '<' e | %?{ ok } 'y' ;";
    let found = warnings(Reader::new(), Document::new(text).named("g.yy"));
    assert!(found[0].starts_with("g.yy:1:1: these operators are read as `%left`"), "{found:?}");
    assert!(found[1].starts_with("g.yy:3:21: this predicate is not run"), "{found:?}");
}

#[test]
fn errors_are_located() {
    refuses(Yacc, "%%\ns : T ;", "2:5: rule `T` is used but never defined");
    refuses(Yacc, "%%\ns : 'a' { ;", "2:9: this block of code is never closed");
    refuses(Yacc, "%%\ns : 'a' ; 'b'", "2:11: expected a rule");
    refuses(Yacc, "%%\ns : 'a' %prec ;", "2:9: expected a token after `%prec`");
    refuses(Yacc, "%%\ns : 'a' %perc 'a' | 'b' ;", "2:9: `%perc` cannot stand among the rules");
    refuses(Yacc, "%define a\n\x1B[1m%%\ns : ;", "2:1: terminal control code");
    refuses(Yacc, "%token A", "the grammar has no `%%`");
}

#[test]
fn a_dangling_else_goes_to_the_nearest_if() {
    for rules in [
        "s : 'i' s 'e' s | 'i' s | X",
        "s : 'i' s 'e' s | 'i' s %prec THEN | X",
        "s : s '+' s | 'i' s 'e' s | 'i' s %prec THEN | X",
    ] {
        let levels =
            if rules.contains("THEN") { "%nonassoc THEN %nonassoc 'e' %left '+'" } else { "" };
        let text = format!("%token X {levels}\n%%\n{rules}");
        let (grammar, found) = Reader::new().read_with_warnings(&*text).unwrap();
        assert_eq!((&*tree(&grammar, "i i X e X"), found.len()), ("s(s(s(X) s(X)))", 0), "{rules}");
    }
    let grammar = Yacc.read("%token X\n%%\ns : b | a | X ; a : 'i' s ; b : 'i' s 'e' s").unwrap();
    assert_eq!(tree(&grammar, "i i X e X"), "s:a(s:b(s(X) s(X)))");
    let grammar = Yacc.read("%token X\n%%\ns : 'i' s t | X ; t : %empty | 'e' s").unwrap();
    assert_eq!(tree(&grammar, "i i X e X"), "s(s(s(X) t(s(X))) t())");
}

#[test]
fn operators_may_have_rules_of_their_own() {
    let text = "%token N %left '+' %left '*' %left U\n%%\n\
                e : two | one | N ; two : e '+' e | e '*' e ; one : '-' e %prec U";
    let report = Reader::new().check(text);
    assert_eq!(report.diagnostics().len(), 0, "{:?}", report.diagnostics());
    let expected = "e:two(e:two(e:one(e(N)) e(N)) e:two(e(N) e(N)))";
    assert_eq!(tree(report.grammar().unwrap(), "- N * N + N * N"), expected);
}

#[test]
fn precedence_is_never_lost_in_silence() {
    for (rules, expected) in [
        ("e : e op e | 'n' ; op : '+' | '*'", "3:5: the precedence of a token does not reach"),
        ("e : e op e %prec '+' | 'n' ; op : '+' | '*'", "3:5: this operator gets one level"),
        ("e : e '-' e | 'n'", "3:5: no operator of this rule has a precedence"),
        ("e : e '+' e | e '!' | 'n'", "3:15: this operator has no precedence"),
        ("e : a | 'n' ; a : b ; b : e '+' e", "3:27: the precedence of this alternative is not"),
        ("e : '*' e | '*' e '+' e | 'n'", "3:5: the precedence of this alternative is not"),
    ] {
        let found = warnings(Reader::new(), &*format!("%left '+' %left '*'\n%%\n{rules}"));
        assert!(matches!(&found[..], [only] if only.starts_with(expected)), "{rules}: {found:?}");
    }
}

#[test]
fn tokens_that_differ_are_spelled_differently() {
    let text = "%token A \"word\" B \"word\" EQ \"=\" LT \"<\"\n%%\ns : A 'a' | B EQ | '=' LT ;";
    means(Yacc, text, &["A a", "B EQ", "= <"], &["word a", "B ="]);
    let found = warnings(Reader::new(), "%token x\n%%\ns : x 'x' ;");
    assert_eq!(found, ["3:7: the token `x` has the same text, so the two are one"]);
}

#[test]
fn what_is_passed_over_in_a_rule_gets_a_warning() {
    let found = |body: &str| warnings(Reader::new(), &*format!("%token A B\n%%\ns : {body} ;"));
    for body in ["A [ ',' B ]", "A , B", "A = B", "A < B | A > B", "A\n#ifdef X\n| B\n#endif\n"] {
        let found = found(body);
        assert!(matches!(&found[..], [only] if only.contains("no symbol and no")), "{found:?}");
    }
    assert_eq!(found("A[a] <int>{ `}` } B %merge <m> = { } ; %type <int> s, A"), [""; 0]);
}

#[test]
fn default_precedence_can_be_turned_off() {
    let text = "%no-default-prec %left '-' %left '+'\n%%\ne : e '+' e %prec '+' | '-' e | 'n'";
    let found = warnings(Reader::new(), text);
    assert!(found[0].starts_with("3:25: this operator has no precedence"), "{found:?}");
    assert_eq!(warnings(Reader::new(), &text["%no-default-prec".len()..]), [""; 0]);
}
