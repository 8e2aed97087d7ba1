use fixre::notation::Notation::Abnf;
use fixre::notation::{Document, Reader};

use super::{assert_language, means, native, refuses};

#[test]
fn terminals() {
    means(Abnf, r#"s = "aB" %s"cD" %I"e""#, &["AbcDE"], &["abcde"]);
    means(Abnf, r#"s = ";" "\" "" <"> 'x'"#, &[";\\\"x"], &[";\\\"X"]);
    means(Abnf, "s = %x6e.75 %d48-57 %b1000001", &["nu7A"], &["NU7A", "nu7a"]);
    means(
        Abnf,
        "s = %xD7FF-DFFF / %xD800 / %x10FFFF-7FFFFFFF",
        &["\u{D7FF}", "\u{10FFFF}"],
        &["\u{E000}"],
    );
    means(Abnf, r#"s = "k""#, &["K"], &["\u{212A}"]);
}

#[test]
fn repetitions() {
    means(
        Abnf,
        r#"s = 2"a" *1"b" 1*"c" *"d" 2*3e ["f"]  e = "e""#,
        &["aacee", "aabccdeeef"],
        &["acee", "aaee", "aaceeee"],
    );
    means(Abnf, r#"s = "a" "b" / *("c" | "d") "e""#, &["ab", "cde"], &["abe"]);
    means(Abnf, r#"s = "a" 0<pchar>"#, &["a"], &[""]);
}

#[test]
fn lists() {
    means(Abnf, r#"s = #"a""#, &["", "a", "a ,\ta,a"], &["a,", "aa"]);
    means(Abnf, r#"s = 2#3("a" / "b")"#, &["a,b", "a, a, a"], &["", "a", "a,a,a,a"]);
}

#[test]
fn names_ignore_case_and_own_rules_beat_core_rules() {
    means(
        Abnf,
        "s = CHAR hexdig <Tail>\nchar = \"x\"\ntail = LWSP",
        &["xF", "xf\r\n "],
        &["yf", "xf\r\n"],
    );
    means(Abnf, "SP = <Defined in RFC 5234>\ns = SP", &[" "], &[""]);
    let grammar = Abnf.read("s = b DIGIT\nb = \"1\"").unwrap();
    assert_eq!(native(&grammar), "s = b _DIGIT\nb = \"1\"\n_DIGIT = [0-9]\n");
}

#[test]
fn incremental_alternatives_keep_their_order() {
    let grammar = Abnf.read("s = \"2\" t\nt =/ \"3\"\nS =/ \"1\"").unwrap();
    assert_eq!(native(&grammar), "s = \"2\" t | \"1\"\nt = \"3\"\n");
}

#[test]
fn margins_and_page_breaks_do_not_matter() {
    let text = "    s =\n \"a\" ; see [Page 3]\n\nDoe & Roe   Standards Track   [Page 94]\n\x0C\n\
                RFC 9999   A Title (Part 1)   June 2014\n\n      t\n  t = \"b\"";
    means(Abnf, text, &["ab"], &["a"]);
}

#[test]
fn prose_is_an_error_only_where_it_is_needed() {
    means(Abnf, "s = \"a\"\nt = <any TEXT\n  except <\">> u", &["a"], &[]);
    refuses(
        Abnf,
        "s = t\nt = 1*<any but \">\">",
        "2:7: rule `t` has prose in place of a rule: `<any but \">\">`",
    );
}

#[test]
fn other_grammars_fill_names_and_prose() {
    let uri = "host = 1*label\nlabel = DIGIT\nport = \"80\"\nword = \"w\"\nunused = missing";
    let http = "Host = uri-host port word label\nuri-host = <host, see [URI], Section 3>\n\
                word = 1*<any letter>\nlabel = \"!\"";
    let grammar = Reader::new().with(uri).read(http).unwrap();
    assert_language(&grammar, &["1280w!"], &["!80w!", "1280w1"]);
    assert!(grammar.find("unused").is_none() && grammar.find("label-2").is_some());
}

#[test]
fn a_citation_picks_among_other_grammars() {
    let other = |name, text| Document::new(text).named(name);
    let reader =
        Reader::new().with(other("rfc1.abnf", "t = %x31")).with(other("rfc22.abnf", "t = %x32"));
    assert_language(&reader.read("s = t\nt = <t, see [RFC22]>").unwrap(), &["2"], &["1"]);
    assert_language(&reader.read("s = t").unwrap(), &["1"], &["2"]);
}

#[test]
fn an_extension_adds_to_the_rule_of_another_grammar() {
    let reader = Reader::new().with("line = verb %x21\nverb = %x61").start("line");
    assert_language(&reader.read("verb =/ %x62").unwrap(), &["a!", "b!"], &["b"]);
}

#[test]
fn errors_are_located() {
    refuses(Abnf, "s = \"a\" /", "1:9: expected an expression after `/`");
    refuses(Abnf, "s = \"a\"*", "1:8: expected an expression after `*`");
    refuses(Abnf, "s = 1*2*\"a\"", "1:8: expected an expression before `*`");
    refuses(Abnf, "s = %x39-30", "1:5: this range runs backwards");
    refuses(Abnf, "s = %d4F", "1:5: expected a decimal number");
    refuses(Abnf, "s = %x110000", "1:5: this value is past U+10FFFF");
    refuses(Abnf, "s = [\"a\")", "1:5: this `[` is never closed");
    refuses(Abnf, "s = <a\nt = \">\"", "1:5: this prose value is never closed");
    refuses(Abnf, "Appendix A\ns = \"a\"", "1:1: expected a rule, found `Appendix`");
}
