//! Random grammars against the brute-force definitions.

use std::collections::BTreeSet;

use fixre::tree::{AmbiguitySearch, Event, Tree};
use fixre::{Limit, Limits, Parser};

use super::frugal;
use super::model::{Record, first_tree, is_tree, small_trees};
use crate::support::model::{ALPHABET, Model};
use crate::support::{check, strings};

/// Brute force finds every tree of up to this many nodes.
const SMALL: usize = 4;
/// At most this many trees of a forest are looked at.
const MOST_LISTED: usize = 12;

fn records(tree: &Tree<'_>, text: &str) -> Vec<Record> {
    let place = |offset| text[..offset].chars().count();
    let records = tree.nodes().map(|node| {
        (node.rule().index(), place(node.span().start), place(node.span().end), node.nodes().len())
    });
    records.collect()
}

/// Up to `most` members of up to `length` symbols, spread over all lengths.
fn members(parser: &Parser, length: usize, most: usize) -> Vec<String> {
    let mut members = strings(ALPHABET, length);
    members.retain(|text| parser.is_match(text).unwrap());
    let stride = members.len().div_ceil(most).max(1);
    members.into_iter().rev().step_by(stride).collect()
}

/// Where a rule derives itself, the choice of a tree is not specified.
fn has_a_first_tree(parser: &Parser, text: &str) -> bool {
    !parser.forest(text).unwrap().count().unwrap().is_infinite()
}

#[test]
fn the_leaves_tile_the_input_and_each_node_is_in_its_language() {
    fn property(model: Model) {
        let parser = Parser::new(&model.grammar()).unwrap();
        for text in members(&parser, 4, 3) {
            let tree = parser.parse(&text).unwrap();
            let leaves = tree.root().walk().flat_map(|event| match event {
                Event::Text(bytes) => bytes,
                _ => &[],
            });
            assert!(leaves.eq(text.as_bytes()), "{text:?}");
            let (spans, records) = (model.spans(&text), records(&tree, &text));
            assert!(
                records.iter().all(|&(rule, start, end, _)| spans[rule][start] >> end & 1 == 1)
            );
            assert!(is_tree(&model, &text, &records), "{text:?}\n{tree}");
        }
    }
    check(300, property as fn(Model));
}

#[test]
fn the_tree_is_the_one_that_backtracking_finds_first() {
    fn property(model: Model) {
        let parser = Parser::new(&model.grammar()).unwrap();
        let frugal = frugal(&parser);
        for text in members(&parser, 4, 8) {
            let trees = [&parser, &frugal].map(|parser| parser.parse(&text).unwrap());
            if let Some(first) = first_tree(&model, &text)
                && has_a_first_tree(&parser, &text)
            {
                trees.iter().for_each(|tree| assert_eq!(records(tree, &text), first, "{text:?}"));
            }
        }
    }
    check(1000, property as fn(Model));
}

#[test]
fn hiding_a_rule_splices_its_children_in() {
    fn property(model: Model) {
        let parser = Parser::new(&model.grammar()).unwrap();
        let Ok(grammar) = parser.grammar().with_hidden("r1") else { return };
        let hiding = Parser::new(&grammar).unwrap();
        for text in members(&parser, 4, 6) {
            if has_a_first_tree(&parser, &text) {
                let (all, shown) = (parser.parse(&text).unwrap(), hiding.parse(&text).unwrap());
                let kept = all.nodes().filter(|node| node.name() != "r1");
                let spans = shown.nodes().map(|node| (node.rule(), node.span()));
                assert!(kept.map(|node| (node.rule(), node.span())).eq(spans), "{text:?}");
            }
        }
    }
    check(500, property as fn(Model));
}

#[test]
fn a_forest_has_the_trees_that_brute_force_finds() {
    fn property(model: Model) {
        let parser = Parser::new(&model.grammar()).unwrap();
        for text in members(&parser, 3, 2) {
            let forest = parser.forest(&text).unwrap();
            let count = forest.count().unwrap().to_u64().map_or(usize::MAX, |count| count as usize);
            let trees = forest.trees().take(MOST_LISTED).map(|tree| records(&tree.unwrap(), &text));
            let trees = BTreeSet::from_iter(trees);
            assert_eq!(trees.len(), count.min(MOST_LISTED), "{text:?}");
            for tree in trees.iter().filter(|tree| tree.len() < 3 * SMALL) {
                assert!(is_tree(&model, &text, tree), "{text:?} {tree:?}");
            }
            if count <= 1000 {
                let all = forest.trees().map(|tree| records(&tree.unwrap(), &text));
                let mut all = BTreeSet::from_iter(all);
                assert_eq!(all.len(), count, "{text:?}");
                all.retain(|tree| tree.len() <= SMALL);
                assert_eq!(all, small_trees(&model, &text, SMALL), "{text:?}");
            }
            let ambiguity = forest.ambiguity().unwrap();
            assert_eq!(ambiguity.is_some(), count > 1, "{text:?}");
            if let Some([first, second]) = ambiguity.as_ref().map(|found| found.readings()) {
                assert_ne!(first, second);
                assert!(is_tree(&model, &text, &records(second, &text)), "{text:?}\n{second}");
            }
        }
    }
    check(300, property as fn(Model));
}

#[test]
fn the_search_finds_a_text_as_short_as_trying_each_does() {
    const LONGEST: usize = 3;
    fn property(model: Model) {
        let parser = Parser::new(&model.grammar()).unwrap();
        let is_ambiguous = |text: &String| {
            parser.forest(text).is_ok_and(|forest| forest.ambiguity().unwrap().is_some())
        };
        // `x` stands for the symbols that no grammar names.
        let shortest = strings(&format!("{ALPHABET}x"), LONGEST).into_iter().find(is_ambiguous);
        let shortest = shortest.map(|text| text.chars().count());
        let limits = Limits::default().with(Limit::Work, 2_000_000);
        let searcher = Parser::builder().limits(limits).build(parser.grammar()).unwrap();
        // With no text to look for, none can hide an unsound proof.
        assert!(
            shortest.is_none() || searcher.find_ambiguity(0) != Ok(AmbiguitySearch::Unambiguous)
        );
        match searcher.find_ambiguity(LONGEST) {
            Ok(AmbiguitySearch::Ambiguous(text)) => {
                assert!(is_ambiguous(&text), "{text:?}");
                assert_eq!(Some(text.chars().count()), shortest, "{text:?}");
            }
            Ok(AmbiguitySearch::Unambiguous) => assert_eq!(shortest, None),
            Ok(AmbiguitySearch::Undecided { checked_length, .. }) => {
                assert!(shortest.is_none_or(|length| length > checked_length));
            }
            Err(error) => assert_eq!(error.limit(), Limit::Work),
        }
    }
    check(500, property as fn(Model));
}
