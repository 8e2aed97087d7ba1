//! Grammars within documents, and notations that are refused.

use fixre::notation::{Document, Problem, Reader};

use super::{assert_language, warnings};

fn error(name: &str, text: &str) -> String {
    Reader::new().read(Document::new(text).named(name)).unwrap_err().to_string()
}

#[test]
fn the_blocks_of_markdown() {
    let text = "# Café\n\nx = y\n\n```abnf\nv = 1*d\n```\n\n```sh\nv = 2\n```\n\n  ~~~~ ABNF\n  d = \"a\" / DIGIT\n  ~~~~\n";
    let grammar = Reader::new().read(Document::new(text).named("spec.md")).unwrap();
    assert_language(&grammar, &["A1"], &[""]);
    assert!(
        error("spec.md", &text.replace("DIGIT", "é"))
            .starts_with("spec.md:14:13: rule `é` is used")
    );
    let plain = "Use:\n```\n$ run\n```\n```\ns ::= 'a'+\n```";
    assert_language(&Reader::new().read(plain).unwrap(), &["aa"], &[""]);
    let mixed = format!("{text}```ebnf\nd = 'b';\n```");
    assert!(warnings(Reader::new(), &*mixed)[0].starts_with("16:1: this block is passed over"));
    assert_eq!(error("a.md", "s = 'a'"), "a.md: this Markdown has no fenced block with a grammar");
}

#[test]
fn the_text_of_an_rfc() {
    let text = "Network Working Group      A. Author\nRequest for Comments: 9999\n\n1.  Syntax\n\n   \
        A list is written thus, where\n   n = 2 is the least:\n\n     list = item\n            \
        1*(\",\" item) ; more\n     item = ALPHA /\n\nAuthor   Informational   [Page 1]\n\x0C\n\
        RFC 9999   Lists   May 2001\n\n            DIGIT\n\n        such as these\n   Then\n\n     \
        x = f(1) + 2\n\nAppendix A\n\n   list = item 1*( \",\" item )\n";
    let (grammar, found) =
        Reader::new().read_with_warnings(Document::new(text).named("rfc9999.txt")).unwrap();
    assert_language(&grammar, &["a,1"], &["a"]);
    let found: Vec<_> =
        found.iter().map(|it| (it.problem(), it.location().unwrap().line())).collect();
    assert_eq!(found, [(Problem::Ambiguous, 9), (Problem::Ambiguous, 22)]);
    let text = "Request for Comments: 1\n\n  T.p = R.p;\n\n  d = \"0\" /\n\n      \"1\"\n";
    let (grammar, found) = Reader::new().start("d").read_with_warnings(text).unwrap();
    assert_language(&grammar, &["1"], &[""]);
    assert!(found.is_empty(), "{found:?}");
}

#[test]
fn the_collected_rules_of_an_rfc_have_the_last_word() {
    let text = "Request for Comments: 1\n\n  l = 1#w\n\n  w = \"for example\"\n\n  x = w\n\n\
        Appendix A.  Collected ABNF\n\n  l = w *( \",\" w )\n  w = \"a\"\n\nIndex\n\n  x =/ \"b\"\n";
    let (grammar, found) = Reader::new().start("l").read_with_warnings(text).unwrap();
    assert_language(&grammar, &["a,a"], &["for example", "a , a"]);
    assert!(found.is_empty(), "{found:?}");
    assert_language(&grammar.with_start("x").unwrap(), &["a", "b"], &[""]);
}

#[test]
fn a_paragraph_after_a_page_break_does_not_spoil_a_rule() {
    let text =
        "Request for Comments: 1\n\n  w = \"a\"\n\nA [Page 1]\n\x0C\n\n     NOTE: See above.\n";
    let (grammar, found) = Reader::new().start("w").read_with_warnings(text).unwrap();
    assert_language(&grammar, &["a"], &[""]);
    assert_eq!(found[0].to_string(), "8:1: this is not well-formed ABNF, so it is passed over");
}

#[test]
fn other_notations_are_refused_by_name() {
    for (name, text, expected) in [
        ("g.pest", "a = { b }", "pest"),
        ("g.txt", "num = { ASCII_DIGIT+ }", "pest"),
        ("g.pegjs", "a = 'x' / 'y'", "PEG"),
        ("g.ebnf", "A <- B / !C", "PEG"),
        ("g.bnf", "sum -> num (\"+\" num):*", "nearley"),
        ("g.bnf", "S = w+\nw = #'[a-z]+'", "instaparse"),
        ("grammar.js", "module.exports = grammar({ rules: { a: $ => 'a' } })", "tree-sitter"),
    ] {
        let error = error(name, text);
        assert!(
            error.contains(&format!("a grammar for {expected}, which is not read: ")),
            "{error}"
        );
    }
}
