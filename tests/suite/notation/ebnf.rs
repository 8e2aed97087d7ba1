use fixre::notation::Notation::Ebnf;
use fixre::notation::Reader;

use super::{assert_language, means, refuses};

#[test]
fn terminals_have_no_escapes() {
    means(Ebnf, r#"s ::= '\' "\u" #x20 [^"\]"#, &[r"\\u x"], &[r"\\u \", r#"\\u ""#]);
    means(
        Ebnf,
        "s ::= [^#x00-#x20<>] [+-] [-'()#@] [a-c#x30-9]",
        &["é-#5", "a+-b"],
        &[" -#5", "<-#5", "a,#5", "a+*5"],
    );
}

#[test]
fn rule_numbers_are_not_classes() {
    means(
        Ebnf,
        "[1] s ::= t [12]\n[12a] t\n ::= [34] u [5] u::='!'",
        &["3!1", "4!2"],
        &["3!", "3!5"],
    );
    means(Ebnf, "s ::= t\n  [01]\nt ::= 'x'", &["x0"], &["x"]);
}

#[test]
fn notes_and_comments() {
    let text = "; title\ns ::= 'a' [WFC: Some Note] /* | 'x' */ (* 'y' *) # 'z'\n #x62 [ vc: No ] // 'w'\n | /* empty */";
    means(Ebnf, text, &["ab", ""], &["a", "x"]);
    means(Ebnf, "s ::= t; t ::= 'a';", &["a"], &[""]);
}

#[test]
fn a_difference_binds_tightly() {
    means(Ebnf, "s ::= C* - (C* '?>' C*)  C ::= [a?>]", &["a>?", ""], &["a?>a"]);
    means(
        Ebnf,
        "s ::= '<' [a-z]-'q' - 'r' '>' | a-b  a-b ::= '!'",
        &["<a>", "!"],
        &["<q>", "<r>", "<"],
    );
}

#[test]
fn pass_is_allowed_between_tokens() {
    let text = "s ::= '(' (s | word)* ')'\n@terminals\nword ::= letter letter\nletter ::= [a-z]\n\
                @pass ' ' | '#' [^#xA]* #xA";
    let spaced = Reader::new().implicit_space(true).read(text).unwrap();
    assert_language(&spaced, &[" ( ab #c\n(cd)) ", "(abcd)"], &["(a b)", "(\t)"]);
}

#[test]
fn white_space_on_request() {
    let text = "sum ::= Number ('+' Number)* END tag?\nNumber ::= [0-9] more*\nmore ::= '0' '0'\n\
                END ::= '!' '!'\ntag ::= '<' '>' /* ws: explicit */";
    let spaced = Reader::new().implicit_space(true).read(text).unwrap();
    assert_language(&spaced, &["\n100 +\t2 !! <> "], &["1 00!!", "10 0!!", "1! !", "1!!< >"]);
    means(Ebnf, text, &["1+2!!"], &["1 +2!!"]);
}

#[test]
fn a_reference_is_filled_by_another_grammar() {
    let text = "s ::= Id\nId ::= [http://www.w3.org/TR/REC-xml#NT-Name]XML";
    refuses(Ebnf, text, "2:8: rule `Id` has prose");
    assert_language(&Reader::new().with("Name ::= [a-z]+").read(text).unwrap(), &["xy"], &["#"]);
}

#[test]
fn other_dialects_are_refused_by_name() {
    refuses(Ebnf, "s ::= 'a' $", "1:11: `$` is the end of the input for the REx parser generator");
    refuses(Ebnf, "s ::= 'a' / 'b'", "1:11: `/` is an ordered choice");
    refuses(Ebnf, "s = 'a', 'b';", "1:1: `=` defines a rule in ISO 14977 EBNF");
    refuses(Ebnf, "s ::= ['+'] 'a'", "1:7: in W3C EBNF, `[…]` is a class");
    refuses(Ebnf, "s ::= [sign] 'a'  sign ::= '+'", "1:7: in W3C EBNF, `[…]` is a class");
    refuses(Ebnf, "s ::= /* any letter */", "1:1: expected an expression after `s`");
    refuses(Ebnf, "s ::= 'a' /* oops", "1:11: this comment is never closed");
}
