//! Masks along members of real grammars, against a matcher that tries every piece.

use fixre::notation::Notation;
use fixre::{Grammar, Parser};

use super::{EOS, allowed, stretches, tried};

/// Takes `text` in pieces of changing length, from a vocabulary of its stretches and those of `more`.
#[track_caller]
fn follow(grammar: &Grammar, text: &str, more: &str) {
    let vocabulary = stretches(&format!("{text}{more}"), 5);
    let parsers = [24 << 20, 0].map(|it| Parser::builder().cache_size(it).build(grammar).unwrap());
    let mut constraints = parsers.each_ref().map(|it| it.constraint(&vocabulary).unwrap());
    let (mut matcher, mut rest) = (parsers[0].quick_matcher(), text.as_bytes());
    for length in [1, 3, 2, 5, 1].into_iter().cycle() {
        let (expected, piece) = (tried(&mut matcher, &vocabulary), &rest[..length.min(rest.len())]);
        let id = (EOS..).find(|&id| vocabulary.piece(id).unwrap() == piece).unwrap();
        for constraint in &mut constraints {
            assert_eq!(allowed(constraint), expected, "before {:?}", String::from_utf8_lossy(rest));
            constraint.advance(id).unwrap();
        }
        if id == EOS {
            break;
        }
        matcher.feed(piece).unwrap();
        rest = &rest[piece.len()..];
    }
}

fn shipped(name: &str) -> Grammar {
    std::fs::read_to_string(format!("grammars/{name}.fix")).unwrap().parse().unwrap()
}

const WORDS: &str =
    " the theme then Thea 日本語のテキスト naïve año\u{2028}\u{85} 2026 1984 🦀 it's";

#[test]
fn json() {
    let text = r#"{"thé": [[{"a": [1e5, -0.25]}], "q\"\u00e9 日本"],   "end": {"b": {"c": null}}}"#;
    follow(&shipped("json"), text, WORDS);
}

#[test]
fn lua() {
    let text = "local t = {f(1., 'é\\n'), [==[a]]]==]} -- a = b\nif not ends then return t[1]..x end \
                --[[ (\n]] g = a (b) --";
    follow(&shipped("lua"), text, WORDS);
}

#[test]
fn left_recursive_ambiguous_and_beyond_context_free() {
    for name in ["arithmetic-left", "arithmetic-ambiguous"] {
        follow(&shipped(name), "1+(20*((3+4)))*567+(8)", "))))+*");
    }
    follow(&shipped("palindromes"), "abbabaababba", "aaaaabbbbb");
    follow(&shipped("anbncn"), "aaaabbbbcccc", "cab");
}

#[test]
fn counts_and_gaps_within_an_alphabet() {
    for (grammar, text) in [
        (r#"'"' [^"]{0,14} '"'"#, "\"the 日本語 theme\""),
        ("([a-z]{1,3} ' ')+", "the a th "),
        ("[^h]* 'h' [^\\u{2028}本]*", "a the año"),
        (".{0,16} - (.* 'them' .*)", "the then thé th"),
    ] {
        follow(&grammar.parse().unwrap(), text, WORDS);
    }
}

#[test]
fn modes_and_tokens_in_several_parts() {
    let lexer = r#"lexer grammar L;
        NAME: [a-z]+; SPACE: ' ' -> skip; OPEN: '"' -> pushMode(TEXT); CLOSE: '}' -> popMode;
        NOTE: '<' -> more, mode(ASIDE);
        mode TEXT; WORDS: ~["{]+; HOLE: '{' -> pushMode(DEFAULT_MODE); END: '"' -> popMode;
        mode ASIDE; ASIDE_END: '>' -> mode(DEFAULT_MODE); ANY: . -> more;"#;
    let rules = "parser grammar P; options { tokenVocab = L; }
        s: (NAME | ASIDE_END | OPEN (WORDS | HOLE s CLOSE)* END)*;";
    let document = |text, name| fixre::notation::Document::new(text).named(name);
    let reader = fixre::notation::Reader::new().with(document(lexer, "L.g4"));
    let grammar = reader.read(document(rules, "P.g4")).unwrap();
    follow(&grammar, r#"a "the {b "c{d}" <é"}>} e" <>"#, "}}\"\"");
}

#[test]
fn more_kinds_of_token_than_bytes() {
    let words = Vec::from_iter((0..300).map(|it| format!("'w{it}' s 'e{it}'"))).join(" | ");
    let grammar = Notation::Fix.read(&format!("s = '' | {words}\n@skip S = ' '")).unwrap();
    follow(&grammar, "w7 w299 w150 e150 e299 e7", " e15 e29 e70");
}
