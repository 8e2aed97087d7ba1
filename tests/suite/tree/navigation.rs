//! Going from a node to its neighbours, its place, and a tree that owns its text.

use fixre::tree::Node;
use fixre::{Parser, Symbols};

use super::parser;

fn key(node: Node<'_, '_>) -> (std::ops::Range<usize>, usize) {
    (node.span(), node.nodes().len())
}

#[test]
fn parents_and_siblings_agree_with_children() {
    let tree = parser(r#"list = "(" list* ")""#).parse("((()())()((())()))").unwrap();
    assert!(
        tree.root()
            .parent()
            .or(tree.root().next_sibling())
            .or(tree.root().previous_sibling())
            .is_none()
    );
    for node in tree.nodes() {
        let children = Vec::from_iter(node.children().map(key));
        for (index, child) in node.children().enumerate() {
            assert_eq!(child.parent().map(key), Some(key(node)));
            assert_eq!(child.next_sibling().map(key).as_ref(), children.get(index + 1));
            assert_eq!(child.previous_sibling().map(key).as_ref(), children[..index].last());
        }
    }
}

#[test]
fn lines_and_columns_count_characters() {
    let text = "é𝄞x\n".repeat(100) + &"𝄞y".repeat(300);
    let tree = parser("text = symbol*; symbol = .").parse(&text).unwrap();
    for node in tree.nodes() {
        for (place, offset) in [(node.start(), node.span().start), (node.end(), node.span().end)] {
            let lines = Vec::from_iter(text[..offset].split('\n'));
            let expected = (lines.len() as u64, lines[lines.len() - 1].chars().count() as u64 + 1);
            assert_eq!((place.line(), place.column()), expected);
        }
    }
}

#[test]
fn an_owned_tree_outlives_its_input_and_its_parser() {
    let grammar = "pair = key '=' value; key = [a-z]+; value = .*".parse().unwrap();
    let parser = Parser::builder().symbols(Symbols::Bytes).build(&grammar).unwrap();
    let trees = [b"a=1".to_vec(), b"b=\xFF".to_vec()]
        .map(|input| parser.parse(&input).unwrap().into_owned());
    drop(parser);
    let values = std::thread::spawn(move || {
        let value = trees[0].grammar().rule_id("value").unwrap();
        trees.map(|tree| tree.root().child_of(value).unwrap().bytes().to_vec())
    });
    assert_eq!(values.join().unwrap(), [b"1", b"\xFF"]);
    assert_eq!(grammar.rule_id("vaule").unwrap_err().to_string(), "there is no rule `vaule`");
}

#[test]
fn a_name_stays_one_atom_of_an_s_expression() {
    let grammar = fixre::notation::Notation::Bnf.read("<two words> ::= \"(\"").unwrap();
    assert_eq!(
        Parser::new(&grammar).unwrap().parse("(").unwrap().root().to_sexp(),
        r#"("two words" "(")"#
    );
}
