//! Counting and listing trees, and finding where they differ.

use super::{outline, parser};

#[track_caller]
fn check(grammar: &str, input: &str, count: &str) {
    assert_eq!(parser(grammar).forest(input).unwrap().count().unwrap().to_string(), count);
}

#[test]
fn counts_are_exact() {
    check(r#"s = n n "x" n; n = "" | "y""#, "yx", "2");
    check(r#"s = t t; t = p | q; p = "x"; q = "x""#, "xx", "4");
    check(r#"s = w?; w = " "*"#, "", "2");
    // Under `&` only the left operand has nodes, even if it is `.*`.
    check(r#"s = fix x = a | (.* & x); a = """#, "", "2");
    // The 39th Catalan number, and 2 to the 100th.
    check(r#"s = s s | "x""#, &"x".repeat(40), "680425371729975800390");
    check(r#"s = (w "x" w)*; w = " "*"#, &["x"; 101].join(" "), "1267650600228229401496703205376");
}

#[test]
fn hidden_nodes_count() {
    check(r#"s = _w _w; _w = " "*"#, "  ", "3");
}

#[test]
fn derivations_with_the_same_nodes_are_one_tree() {
    check(r#"s = ("p"* | "q")* ".""#, "pppq.", "1");
    check(r#"s = a* a* | a+; a = "x""#, "xxx", "1");
    check(r#"fix x = x x | "a" | """#, "aaaaaa", "1");
    check(r#"s = fix x = x x | a; a = "a""#, &"a".repeat(20), "1");
    check(r#"s = (a* & .*) (a* - "b") | a a a; a = "a""#, "aaa", "1");
    check(r#"s = "x"* & b b; b = "x"* | "x" b"#, "xx", "1");
    check(r#"s = fix x = "" | (p | q) x; p = "a"; q = "a""#, &"a".repeat(40), "1099511627776");
}

#[test]
fn a_cycle_that_adds_nodes_gives_infinitely_many_trees() {
    for grammar in [
        r#"s = s | "x""#,
        r#"s = s s | "x" | """#,
        r#"s = e* "x"; e = """#,
        r#"s = fix x = e x e | "x"; e = """#,
    ] {
        check(grammar, "x", "infinite");
        let forest = parser(grammar).forest("x").unwrap();
        let trees = forest.trees().take(20).map(|tree| outline(&tree.unwrap()));
        assert_eq!(std::collections::HashSet::<String>::from_iter(trees).len(), 20);
    }
    check(r#"s = "x" | loop "!"; loop = loop | "x""#, "x", "1");
}

#[test]
fn tail_calls_keep_all_their_trees() {
    check(r#"s = "x" s | "x" | "xx" | "xxx""#, "xxxxxxxx", "3");
    check(r#"s = a "x"*; a = "x" a | """#, "xxxxxxxx", "9");
}

#[test]
fn the_smallest_ambiguous_node_is_shown_with_two_readings() {
    let forest = parser(r#"e = e "-" e | "<" e ">" | [0-9]"#).forest("0-<1-2-3>-4").unwrap();
    let ambiguity = forest.ambiguity().unwrap().unwrap();
    assert_eq!((ambiguity.name(), ambiguity.span()), ("e", 3..8));
    let mut readings = ambiguity.readings().each_ref().map(outline);
    readings.sort();
    assert_eq!(readings, ["e(e(1)-e(e(2)-e(3)))", "e(e(e(1)-e(2))-e(3))"]);
}

#[test]
fn readings_show_hidden_rules_if_only_those_differ() {
    let forest = parser(r#"s = _w _w; _w = " "*"#).forest(" ").unwrap();
    let mut readings = forest.ambiguity().unwrap().unwrap().readings().each_ref().map(outline);
    readings.sort();
    assert_eq!(readings, ["s(_w( )_w())", "s(_w()_w( ))"]);
}
