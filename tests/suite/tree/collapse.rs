//! Nodes that give way to their only child.

use fixre::tree::Tree;
use fixre::{Grammar, Parser};

use super::{outline, parser};
use crate::support::model::{ALPHABET, Model};
use crate::support::{check, on_small_stack, strings};

#[test]
fn a_label_or_a_second_child_keeps_the_node() {
    let parser = parser(r#"@collapse e = n | "(" e* ")" > minus: "-" e > e "+" e; n = [0-9]"#);
    for (text, expected) in
        [("(1)", "(n(1))"), ("-(1)+2", "e(e(-(n(1)))+n(2))"), ("(())", "(e(()))")]
    {
        assert_eq!(outline(&parser.parse(text).unwrap()), expected);
        let forest = parser.forest(text).unwrap();
        assert_eq!(Vec::from_iter(forest.trees().map(|it| outline(&it.unwrap()))), [expected]);
    }
}

#[test]
fn readings_keep_their_root_and_all_that_tells_them_apart() {
    let readings = |grammar| {
        let found = parser(grammar).forest("x").unwrap().ambiguity().unwrap().unwrap();
        let mut readings = found.readings().each_ref().map(outline);
        readings.sort();
        readings
    };
    let rules = r#"@collapse s = p | q; @collapse p = a; a = "x";"#;
    let [plain, alike] = [r#"q = "x""#, "@collapse q = a"].map(|last| format!("{rules} {last}"));
    assert_eq!(readings(&plain), ["s(a(x))", "s(q(x))"]);
    assert_eq!(readings(&alike), ["s(p(a(x)))", "s(q(a(x)))"]);
}

#[test]
fn depth_costs_no_stack() {
    on_small_stack(|| {
        let parser = parser(r#"@collapse e = "(" e ")" | n e | n; n = "1""#);
        let text = "(1".repeat(50_000) + &")".repeat(50_000);
        assert_eq!(parser.parse(&text).unwrap().nodes().len(), 99_999);
    });
}

#[test]
fn trees_are_the_plain_ones_less_those_nodes() {
    /// The tree as text, with the nodes that `gives_way` replaced by an only child.
    fn spelled(tree: &Tree<'_>, gives_way: impl Fn(&str) -> bool) -> String {
        tree.root().fold(|node, children: Vec<String>| match &children[..] {
            [only] if gives_way(node.name()) => only.clone(),
            _ => format!("{node:?}{children:?}").replace(['"', '\\'], ""),
        })
    }

    fn property(model: Model, marks: u8) {
        let is_marked =
            |name: &str| (0..8).any(|it| marks >> it & 1 == 0 && name == format!("r{it}"));
        let mut builder = Grammar::builder();
        for (index, body) in model.0.iter().enumerate() {
            let name = format!("r{index}");
            builder.define(&name, body.term());
            is_marked(&name).then(|| builder.collapse(&name));
        }
        let [plain, marked] =
            [model.grammar(), builder.build().unwrap()].map(|it| Parser::new(&it).unwrap());
        for text in strings(ALPHABET, 3).iter().filter(|it| plain.is_match(it).unwrap()).take(6) {
            let trees = |parser: &Parser| {
                let forest = parser.forest(text).unwrap();
                let listed = forest.trees().take(4).map(Result::unwrap);
                Vec::from_iter(listed.chain([parser.parse(text).unwrap()]))
            };
            for (whole, collapsed) in trees(&plain).iter().zip(&trees(&marked)) {
                assert_eq!(spelled(whole, is_marked), spelled(collapsed, |_| false), "{text:?}");
            }
        }
    }
    check(300, property as fn(Model, u8));
}
