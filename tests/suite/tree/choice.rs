//! Which tree `parse` gives, and what can be asked of it.

use fixre::{Parser, Symbols, Term};

use super::{abnf, corpus, outline, parser};

#[track_caller]
fn check(grammar: &str, input: &str, expected: &str) {
    assert_eq!(outline(&parser(grammar).parse(input).unwrap()), expected);
}

#[test]
fn an_earlier_alternative_wins_if_it_leads_to_a_tree() {
    check(r#"s = a | b; a = "x"; b = "x""#, "x", "s(a(x))");
    check(r#"s = a b; a = "x" | "xx"; b = "x"*"#, "xx", "s(a(x)b(x))");
    check(r#"s = a "!" | a "?" | b; a = "x?" | "x"; b = .*"#, "x?", "s(a(x)?)");
    check(r#"s = a "y" "!" | a "?" | b; a = "xy" | "x"; b = .*"#, "xy?", "s(a(xy)?)");
    check(r#"s = a "!" | a "?" | b; a = "xy" | "x"; b = .* | a "y""#, "xy?", "s(a(xy)?)");
    check(r#"s = a "!"; a = "1" | "12""#, "12!", "s(a(12)!)");
    check(r#"e = e "-" e | [0-9]"#, "1-2-3", "e(e(e(1)-e(2))-e(3))");
    check(r#"e = e "+" e | e "*" e | [0-9]"#, "1*2+3*4", "e(e(e(1)*e(2))+e(e(3)*e(4)))");
}

#[test]
fn a_longer_repetition_wins_if_it_leads_to_a_tree() {
    check(r#"s = a a; a = "x"*"#, "xx", "s(a(xx)a())");
    check(r#"s = a "end"; a = [a-z]*"#, "weekend", "s(a(week)end)");
    check(r#"s = a{2,3} b*; a = "x"; b = "x""#, "xxxx", "s(a(x)a(x)a(x)b(x))");
    check(r#"s = "i" s ("e" s)? | "x""#, "iixex", "s(is(is(x)es(x)))");
}

#[test]
fn a_repetition_makes_no_needless_empty_round() {
    check(r#"s = (w | "x")*; w = " "*"#, "x x", "s(xw( )x)");
    check(r#"s = w{2,4000000000}; w = " "*"#, " ", "s(w( )w())");
    check(r#"s = ("x"?){4000000000}"#, "xx", "s(xx)");
}

#[test]
fn a_rule_that_derives_itself_still_gives_a_tree() {
    check(r#"s = s | "x""#, "x", "s(x)");
    check(r#"s = s s | "x" | """#, "x", "s(x)");
    // Over other spans the usual rule holds.
    check(r#"s = a | "x" | s & "y" | "y"; a = b; b = "x""#, "x", "s(a(b(x)))");
}

#[test]
fn an_intersection_has_the_tree_of_its_left_operand() {
    check(r#"s = a* & b; a = .; b = "xy""#, "xy", "s(a(x)a(y))");
    check(
        r#"s = (word | keyword) "!"; word = [a-z]+ - keyword; keyword = "if""#,
        "if!",
        "s(keyword(if)!)",
    );
    check(r#"s = c*; c = "/*" ~(.* "*/" .*) "*/""#, "/*a*//**/", "s(c(/*a*/)c(/**/))");
    check(include_str!("../../../grammars/anbncn.fix"), "abc", "abc(ab(aab()b)c)");
}

#[test]
fn hidden_rules_and_binders_are_not_nodes() {
    check(r#"s = _pair; _pair = a _pair?; a = "x""#, "xx", "s(a(x)a(x))");
    check(r#"_s = a _s?; a = "x""#, "xx", "_s(a(x)a(x))");
    check(r#"_s = a | _s a; a = "x""#, "xx", "_s(a(x)a(x))");
    check(r#"let d = [0-9] in fix x = d | "<" x ">""#, "<1>", "start(<1>)");
    let core = Parser::new(&abnf("n = 1*DIGIT\n")).unwrap();
    assert_eq!(outline(&core.parse("42").unwrap()), "n(42)");
    let term = Parser::from_term(&Term::from('a').star()).unwrap();
    assert_eq!(outline(&term.parse("aa").unwrap()), "start(aa)");
}

#[test]
fn symbols_that_share_a_key_are_told_apart() {
    check(
        r#"s = (a | b)*; a = "\u{100}"; b = "\u{17F}""#,
        "\u{17F}\u{100}",
        "s(b(\u{17F})a(\u{100}))",
    );
}

#[test]
fn nodes_can_be_looked_up() {
    let json = parser(include_str!("../../../grammars/json.fix"));
    let tree = json.parse(r#"{"é": [1, {"b": 22}]}"#).unwrap();
    let member = tree.root().child("object").unwrap().child("member").unwrap();
    assert!(member.children().map(|node| node.name()).eq(["string", "array"]));
    assert!(member.child("number").is_none());
    assert!(member.find_all("number").map(|node| node.span()).eq([8..9, 17..19]));
    assert_eq!(member.child("string").unwrap().text(), r#""é""#);
    assert_eq!(tree.root().fold(|_, sizes: Vec<usize>| 1 + sizes.iter().sum::<usize>()), 10);
    assert_eq!(tree.root().try_fold(|node, _: Vec<()>| Err(node.name())), Err("string"));
}

#[test]
fn a_parser_of_bytes_gives_spans_of_bytes() {
    let grammar = r#"s = high .; high = [\x80-\xFF]"#.parse().unwrap();
    let parser = Parser::builder().symbols(Symbols::Bytes).build(&grammar).unwrap();
    let tree = parser.parse("é").unwrap();
    let high = tree.root().child("high").unwrap();
    assert_eq!((high.bytes(), &*high.text()), (&b"\xC3"[..], "\u{FFFD}"));
    assert_eq!(tree.to_string(), "s 0..2\n  high 0..1 \"\\xC3\"\n  \"\\xA9\"");
}

#[test]
fn a_rejection_is_that_of_the_recogniser() {
    let parser = parser(r#"s = "a"+"#);
    for input in [&b"ab"[..], b"", b"a\xFF"] {
        let expected = parser.validate(input).unwrap_err();
        assert_eq!(parser.parse(input).unwrap_err().rejection(), expected.rejection());
        assert_eq!(parser.forest(input).unwrap_err().rejection(), expected.rejection());
    }
}

#[test]
fn the_tree_is_that_of_the_forest_on_published_grammars() {
    for suite in ["json", "toml", "uri", "dhall"] {
        let Some(cases) = corpus(&format!("{suite}/cases.jsonl")) else { return };
        let mut parsers = std::collections::HashMap::new();
        for case in serde_json::Deserializer::from_slice(&cases).into_iter::<serde_json::Value>() {
            let case = case.unwrap();
            let (Some(input), Some(true)) = (case["input"].as_str(), case["accept"].as_bool())
            else {
                continue;
            };
            let key = (case["grammar"].to_string(), case["start"].to_string());
            let parser = parsers.entry(key).or_insert_with(|| {
                let file = format!("{suite}/{}", case["grammar"].as_str().unwrap());
                let mut grammar = abnf(corpus(&file).unwrap());
                if let Some(start) = case["start"].as_str() {
                    grammar = grammar.with_start(start).unwrap();
                }
                Parser::new(&grammar).unwrap()
            });
            let (tree, forest) = (parser.parse(input).unwrap(), parser.forest(input).unwrap());
            if forest.count().unwrap().to_u64().is_some_and(|count| count <= 50) {
                assert!(forest.trees().any(|other| other.unwrap() == tree), "{input}");
            }
        }
    }
}
