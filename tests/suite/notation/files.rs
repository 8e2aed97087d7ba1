//! Encodings, line ends, and finding out the notation.

use fixre::notation::Notation::{self, Abnf, Bnf, Ebnf, Fix, Gbnf};
use fixre::notation::{Document, Problem, Reader};

use super::native;

const SAMPLES: [(Notation, &str); 5] = [
    (Fix, "# é\ns = \"é€\" t\n  | t+\nt = [a-z]\n"),
    (Abnf, "; é\ns = %xE9 t\n  / 1*t\nt = ALPHA\n"),
    (Ebnf, "/* é */\n[1] s ::= 'é€' t\n  | t+\n[2] t ::= [#x61-#x7A]\n"),
    (Gbnf, "# é\nroot ::= \"é€\" t |\n  t+\nt ::= [a-z\\n]\n"),
    (Bnf, "; é\n<s> ::= \"é€\" <t u>\n  | <t u>\n<t u> ::= \"a\"\n"),
];

#[test]
fn a_file_is_the_same_grammar_however_it_was_saved() {
    for (notation, text) in SAMPLES {
        let marked = format!("\u{FEFF}{text}");
        let utf16 =
            |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
        let variants: [Vec<u8>; 12] = [
            marked.clone().into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            utf16(text, u16::to_be_bytes),
            text.chars().map(|symbol| if symbol == '€' { 0x80 } else { symbol as u8 }).collect(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace('\n', " \n\n").into(),
            text.replace(' ', "\t").into(),
            text.replace(' ', "\u{A0}").into(),
            text.trim_end().into(),
        ];
        let expected = native(&notation.read(text).unwrap());
        for bytes in variants {
            let grammar = Reader::new().read(Document::new(&bytes)).unwrap();
            assert_eq!(native(&grammar), expected, "{bytes:?}");
        }
    }
}

#[test]
fn damage_is_named() {
    let error = |document| Reader::new().read(document).unwrap_err().to_string();
    for (notation, text) in SAMPLES {
        let document = |text: String| Document::new(text).notation(notation);
        assert!(error(document(format!("{text} | “a”"))).contains("typographic quote"));
        assert!(error(document(format!("{text} |\u{A0}\"\u{A0}\""))).contains("no-break space"));
    }
    assert_eq!(error(Document::new(b"s = '\xC3\xA9\xFF'")), "1:7: the file is not valid UTF-8");
    let guessed = Reader::new().check(Document::new(b"s = '\xE9'"));
    assert_eq!(guessed.diagnostics()[0].problem(), Problem::Encoding);
}

#[test]
fn the_notation_follows_the_extension_and_then_the_content() {
    let cases = [
        ("", r#"s = "a" s"#, Fix),
        ("", r#"fix x = "" | "a" x"#, Fix),
        ("", r#"[a-z]+ "=" /a|b/"#, Fix),
        ("", r#"s = [ \t]* [abc] ; t = /x/"#, Fix),
        ("", r#"s = ["'] [ "] "/" | "%x""#, Fix),
        ("", r#"s = "a" / "b" / "c""#, Abnf),
        ("", r#"s = "a"/"b"/"c""#, Abnf),
        ("", r#"s = ["-"] "a""#, Abnf),
        ("", "s = [sign] \"a\"\nsign = \"-\"", Abnf),
        ("", r#"s = "a" *"b""#, Abnf),
        ("", "s = DIGIT", Abnf),
        ("", "s = DIGIT+\nDIGIT = [0-9]", Fix),
        ("", "s ::= 'a'+ - 'aa'", Ebnf),
        ("", "s ::= [a-z]{2}", Gbnf),
        ("", r#"s ::= "a" "\n""#, Gbnf),
        ("", "s ::= a s | b", Bnf),
        ("", "S->aSb|ε", Bnf),
        ("g.ABNF", r#"s = "a" | "b""#, Abnf),
        ("g.abnf", r#"s = [a-z]+"#, Fix),
        ("g.fix", r#"s = 1*%x30"#, Abnf),
        ("g.bnf", r#"s = 1*"a" / "b""#, Abnf),
        ("g.bnf", r#"s ::= [a-z]+ #x20"#, Ebnf),
        ("g.bnf", r#"s ::= "a" [ "b" ]"#, Bnf),
        ("g.ebnf", r#"root ::= "a" "\n""#, Gbnf),
        ("g.ebnf", r#"root ::= '\' "\n""#, Ebnf),
        ("g.ebnf", r#"s ::= "a" { "b" } [ "c" ]"#, Notation::Iso),
        ("g.ebnf", r#"s = "a", ["b"];"#, Notation::Iso),
        ("g.gbnf", r#"s ::= "a""#, Gbnf),
        ("g.txt", "<s> ::= a", Bnf),
    ];
    for (name, text, expected) in cases {
        assert_eq!(
            Reader::new().check(Document::new(text).named(name)).notation(),
            expected,
            "{name} {text}"
        );
    }
}

#[test]
fn a_damaged_file_gets_messages_that_point_into_it() {
    let samples = [
        (
            "g.ebnf",
            "T\n\n(* é *) a b = 2 * [c], {'é'..\"\\t\"}-, ? x ? | <d e>+;\nc = [a-z] /x/ r\"y\" ~0x41.",
        ),
        (
            "g.y",
            "%token <t> A 0 \"é\"\n%left '\\1'\n%%\ne[x]: e '\\1' e { '}' } %prec A | _(\"é\");",
        ),
        (
            "g.lark",
            "?start.2: t{A, /[é]{,2}/i}~1..2 -> x\nt{a, b}: a [b]\n%import common.WS -> A\n%ignore \"a\"..\"é\"",
        ),
        ("g.md", "é\n```abnf\na = <b except \"é\">\n```\né\n~~~\nb = c"),
        ("g.txt", "Request for Comments: 1\n\n é\n\n a = b\n   é\n\nA [Page 1]\n b = \"é\""),
        ("g.gbnf", "root ::= (\"é\" [b-a]){2,3} (= [\\]])\né ::= \"\""),
        ("g.fix", r"a = /(?i)^(?=é$|b)(?!\101)[^\uD7FF\uE000]+?$|c/"),
    ];
    for (name, text) in samples {
        let ends: Vec<usize> = text.char_indices().map(|(at, _)| at).chain([text.len()]).collect();
        for pair in ends.windows(2) {
            let (before, after) = (&text[..pair[0]], &text[pair[1]..]);
            for damaged in [
                before.into(),
                after.into(),
                format!("{before}{after}"),
                format!("{before}é{after}"),
            ] {
                let report =
                    Reader::new().abstract_tokens(true).check(Document::new(&damaged).named(name));
                let mut spans = report.diagnostics().iter().filter_map(|it| it.span());
                assert!(spans.all(|span| damaged.get(span).is_some()), "{damaged}");
                assert_ne!(
                    report.grammar().is_some(),
                    report.diagnostics().iter().any(|it| it.is_error())
                );
            }
        }
    }
}
