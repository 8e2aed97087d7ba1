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
    refuses(Yacc, "%token A", "the grammar has no `%%`");
}
