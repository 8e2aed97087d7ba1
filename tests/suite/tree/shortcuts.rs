//! The shortcuts of a descent on long input: each saves work or memory, and changes no tree.

use fixre::Limit;
use fixre::tree::Tree;

use super::{limited, outline, parser};

fn count(tree: &Tree<'_>, rule: &str) -> usize {
    tree.root().find_all(rule).count()
}

#[test]
fn ambiguous_blanks_leave_nothing_behind() {
    let grammar = r#"list = (item comma)*; item = gap "x" gap; comma = gap "," gap; gap = " "*"#;
    let input = " x , ".repeat(50_000);
    let tree = limited(grammar, Limit::Memory, 2 * 16 * 6 * 50_000).parse(&input).unwrap();
    assert_eq!(tree.nodes().len(), 1 + 6 * 50_000);
    let last = Vec::from_iter(tree.root().find_all("gap").map(|gap| gap.span().len()));
    assert_eq!(last[last.len() - 8..], [0, 1, 0, 2, 0, 1, 0, 1]);
}

#[test]
fn a_choice_that_was_cut_can_still_be_taken() {
    let parser = parser(r#"s = a* "!" | b* "?"; a = "x" | "x" "y"?; b = "x" | "x" "z"?"#);
    let input = "x".repeat(20_000) + "?";
    assert_eq!(outline(&parser.parse(&input).unwrap()), format!("s({}?)", "b(x)".repeat(20_000)));
}

#[test]
fn alternatives_that_fail_soon_are_not_tried_for_long() {
    let digits = "d ".repeat(9);
    let signs = ["-", ":", "/", "."].map(|sign| format!(r#"n{{1,9}} "{sign}" {digits}"#));
    let grammar =
        format!(r#"s = (v ";")*; v = {} | d+; n = d d?; d = e; e = [0-9] "'"?"#, signs.join("|"));
    let input = "12345678;".repeat(5_000) + "1:123456789;";
    // To read a digit takes two calls, of 8 steps each.
    let tree = limited(&grammar, Limit::Work, 40 * input.len()).parse(&input).unwrap();
    assert_eq!((count(&tree, "v"), count(&tree, "n")), (5_001, 1));
}

#[test]
fn nor_are_those_that_fail_far_ahead() {
    let grammar = r#"
        file = (e ";")*
        e    = arrow: sum ">" e | typed: atom ":" e | plain: sum
        sum  = atom ("+" atom)*
        atom = name | "(" e ")"
        name = [a-z]+"#;
    let deep = format!("{}name{};", "(a+".repeat(20), "+b)".repeat(20));
    let input = deep.repeat(2_000) + &deep.replace(';', ">z;");
    let tree = limited(grammar, Limit::Work, 40 * input.len()).parse(&input).unwrap();
    let labelled = |label| tree.nodes().filter(|node| node.label() == Some(label)).count();
    assert_eq!(["arrow", "typed", "plain"].map(labelled), [1, 0, 21 * 2_001]);
}

#[test]
fn a_loop_that_leaves_choices_gives_way_to_its_rule() {
    // From the outside in, the first alternative is taken as often as it can be. A greedy loop would
    // start with it instead.
    let parser = parser(r#"l = l "x" "x" | l "x" | "y""#);
    assert_eq!(outline(&parser.parse("yxxx").unwrap()), "l(l(l(y)x)xx)");
    let tree = outline(&parser.parse(&("y".to_owned() + &"x".repeat(201))).unwrap());
    assert_eq!(tree, format!("{}y)x){}", "l(".repeat(102), "xx)".repeat(100)));
}

#[test]
fn a_loop_does_not_stand_in_for_a_rule_that_another_has_taken_apart() {
    let parser = parser(r#"a = a a | b; b = b a | "x" | "y""#);
    assert_eq!(outline(&parser.parse("xyx").unwrap()), "a(a(a(b(x))a(b(y)))a(b(x)))");
}

#[test]
fn a_scout_reads_tokens_as_the_descent_does() {
    let deep = format!("{}a{};", "(a+".repeat(20), "+b)".repeat(20));
    let input = deep.repeat(200) + &deep.replace(';', ">z;");
    for count in [10, 125, 140, 245, 300] {
        let words = Vec::from_iter((0..count).map(|number| format!("'k{number}'"))).join(" | ");
        let parser = parser(&format!(
            r#"file = (e ";")* | word
            word = {words}
            e    = arrow: sum ">" e | plain: sum (">" e)?
            sum  = atom ("+" atom)*
            atom = NAME | "(" e ")"
            @token NAME = [a-z]+"#
        ));
        let tree = parser.parse(&input).unwrap();
        assert_eq!(tree.nodes().filter(|node| node.label() == Some("arrow")).count(), 1, "{count}");
    }
}

#[test]
fn a_chain_of_tail_calls_is_not_returned_from_after_each_item() {
    let list = format!("[x{}]", ",x".repeat(10_000));
    for (grammar, input, rule) in [
        (r#"s = "[" _l ","? "]"; _l = i | i "," _l; i = "x""#, &list, "i"),
        (
            r#"s = "[" m "]"; m = l comma?; l = "x" | "x" comma l; comma = " "* "," " "*"#,
            &list,
            "l",
        ),
        (r#"s = "[" l "]" | "(" l "," ")"; l = "x" | "x" "," l"#, &list, "l"),
        (r#"p = s*; s = "i" s | "i" s "e" s | x; x = "x""#, &("ixe".repeat(10_000) + "x"), "x"),
        (
            r#"s = e "=" e ";" | e ";"; e = x > @right e "^" e; x = "x""#,
            &("x^".repeat(10_000) + "x;"),
            "x",
        ),
    ] {
        let tree = limited(grammar, Limit::Work, 300 * input.len()).parse(input);
        assert_eq!(tree.map(|tree| count(&tree, rule)).ok(), Some(10_001), "{grammar}");
    }
}

#[test]
fn a_chain_of_tail_calls_still_ends_at_the_first_place_that_it_can() {
    let parser = parser(r#"s = l tail; l = "x" | "x" "," l; tail = ",x"{0,3} "." | ",x"{200} "!""#);
    for (end, left) in [(".", 3), ("!", 200)] {
        let input = format!("x{}{end}", ",x".repeat(500));
        assert_eq!(count(&parser.parse(&input).unwrap(), "l"), 501 - left);
    }
}
