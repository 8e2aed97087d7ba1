//! Automata built by hand, and operations from automata to automata.

use std::collections::HashSet;

use fixre::automata::{AutomatonBuilder, AutomatonError, Dfa, StateId};
use quickcheck::Gen;

use super::{Extended, Machine, dfa, limits, members, random_dfa};
use crate::support::{check, strings};

fn backwards(text: &str) -> String {
    text.chars().rev().collect()
}

#[test]
fn an_nfa_runs_and_reverses() {
    let property: fn(Machine) = |machine| {
        let (nfa, expected) = (machine.nfa(), members(|text| machine.accepts(text)));
        assert_eq!(members(|text| nfa.accepts(text)), expected);
        let reverse = nfa.reverse();
        assert_eq!(members(|text| reverse.accepts(&backwards(text))), expected);
    };
    check(200, property);
}

#[test]
fn the_subsets_are_those_that_some_text_reaches() {
    let property: fn(Machine) = |machine| {
        let dfa = machine.nfa().to_dfa(limits()).unwrap();
        assert_eq!(members(|text| dfa.accepts(text)), members(|text| machine.accepts(text)));
        let (mut subsets, mut texts) = (HashSet::from([machine.after("")]), vec![String::new()]);
        while let Some(text) = texts.pop() {
            for longer in "abé".chars().map(|symbol| format!("{text}{symbol}")) {
                let subset = machine.after(&longer);
                texts.extend((subset.contains(&true) && subsets.insert(subset)).then_some(longer));
            }
        }
        assert_eq!(dfa.state_count(), subsets.len());
    };
    check(300, property);
}

#[test]
fn minimal_has_one_state_for_each_residual() {
    let mut g = Gen::from_size_and_seed(1, 5);
    for count in (1..=8).cycle().take(300) {
        let dfa = random_dfa(&mut g, count, "ab");
        let (minimal, texts) = (dfa.minimal(), strings("ab", count));
        assert!(texts.iter().all(|text| minimal.accepts(text) == dfa.accepts(text)));
        let run = |from, text: &String| text.chars().fold(from, |at, c| dfa.step(at, c).unwrap());
        let reached: HashSet<StateId> = texts.iter().map(|text| run(dfa.start(), text)).collect();
        let residual =
            |state| Vec::from_iter(texts.iter().map(|text| dfa.is_accepting(run(state, text))));
        let live = reached.into_iter().map(residual).filter(|residual| residual.contains(&true));
        assert_eq!(minimal.state_count(), live.collect::<HashSet<_>>().len().max(1), "{dfa}");
    }
}

#[test]
fn minimal_is_canonical() {
    let shape = |dfa: Dfa| {
        Vec::from_iter(dfa.states().map(|at| (dfa.is_accepting(at), Vec::from_iter(dfa.edges(at)))))
    };
    let mut g = Gen::from_size_and_seed(12, 6);
    for _ in 0..400 {
        let model: Extended = quickcheck::Arbitrary::arbitrary(&mut g);
        let dfa = Dfa::new(&model.grammar(), limits()).unwrap();
        let twice_reversed = dfa.reverse(limits()).unwrap().reverse(limits()).unwrap();
        assert_eq!(shape(dfa.minimal()), shape(twice_reversed.minimal()), "{model:?}");
    }
}

#[test]
fn products_complements_and_reversals() {
    let property: fn(Extended, Extended, u8) = |left, right, table| {
        let [left, right] =
            [left, right].map(|model| Dfa::new(&model.grammar(), limits()).unwrap());
        let accept = |left, right| table >> (2 * u8::from(left) + u8::from(right)) & 1 == 1;
        let product = left.product(&right, accept, limits()).unwrap();
        let expected = members(|text| accept(left.accepts(text), right.accepts(text)));
        assert_eq!(members(|text| product.accepts(text)), expected);

        let (complement, reverse) =
            (left.complement(limits()).unwrap(), left.reverse(limits()).unwrap());
        let expected = members(|text| left.accepts(text));
        assert_eq!(members(|text| !complement.accepts(text)), expected);
        assert_eq!(members(|text| reverse.accepts(&backwards(text))), expected);
    };
    check(300, property);
}

#[test]
fn a_long_chain_minimises() {
    // Refining in rounds would take one round for each state.
    assert_eq!(dfa(r#""a"{90000}"#).minimal().state_count(), 90_001);
}

#[test]
fn a_dfa_by_hand_must_be_deterministic() {
    let error = |builder: &AutomatonBuilder| builder.build_dfa(limits()).unwrap_err();
    let mut builder = AutomatonBuilder::new();
    let (end, start) = (builder.state(), builder.state());
    assert_eq!(error(&builder), AutomatonError::InitialStates { count: 0 });
    builder.initial(start).accepting(end).edge(start, 'a'..='m', end).edge(start, 'k'..='z', end);
    assert_eq!(
        builder.build_dfa(limits()).unwrap().to_string(),
        "0 (accepting)\n1 (initial)\n  [a-z] -> 0\n"
    );
    assert_eq!(
        error(builder.clone().epsilon(end, start)).to_string(),
        "state 0 is not deterministic: it has an ε-move"
    );
    assert_eq!(
        error(builder.edge(start, 'q', start)).to_string(),
        "state 1 is not deterministic: 'q' leads to two states"
    );
}
