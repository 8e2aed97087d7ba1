//! Emptiness, inclusion and equivalence.

use fixre::automata::{Dfa, Emptiness, Equivalence, Inclusion, emptiness, equivalence, inclusion};
use fixre::{Limit, Term};

use super::{Extended, Linear, Machine, TEXTS, grammar, limits, term};
use crate::support::check;

/// `witness` passes `test` and nothing shorter does, or else no short text passes.
#[track_caller]
fn is_shortest(witness: Option<&String>, test: impl Fn(&str) -> bool) {
    let length = witness.map_or(usize::MAX, |witness| witness.chars().count());
    assert!(witness.is_none_or(|witness| test(witness)), "{witness:?} is no witness");
    let shorter = TEXTS.iter().find(|text| text.chars().count() < length && test(text));
    assert_eq!(shorter, None, "the witness was {witness:?}");
}

#[test]
fn witnesses_are_shortest() {
    let property: fn(Extended, Extended) = |left, right| {
        let (first, second) = (left.grammar(), right.grammar());
        let member = match emptiness(&first, limits()).unwrap() {
            Emptiness::Empty => None,
            Emptiness::Member(member) => Some(member),
        };
        is_shortest(member.as_ref(), |text| left.accepts(text));
        let outside = match inclusion(&first, &second, limits()).unwrap() {
            Inclusion::Included => None,
            Inclusion::LeftOnly(witness) => Some(witness),
        };
        is_shortest(outside.as_ref(), |text| left.accepts(text) && !right.accepts(text));
        let difference = match equivalence(&first, &second, limits()).unwrap() {
            Equivalence::Equivalent => None,
            Equivalence::LeftOnly(witness) => {
                Some(witness).inspect(|text| assert!(left.accepts(text)))
            }
            Equivalence::RightOnly(witness) => {
                Some(witness).inspect(|text| assert!(right.accepts(text)))
            }
        };
        is_shortest(difference.as_ref(), |text| left.accepts(text) != right.accepts(text));
    };
    check(500, property);
}

/// The length of a shortest member, by breadth-first search.
fn shortest_length(dfa: &Dfa) -> Option<usize> {
    let mut level = vec![dfa.start()];
    (0..dfa.state_count()).find(|_| {
        let accepts = level.iter().any(|&state| dfa.is_accepting(state));
        level = level.iter().flat_map(|&state| dfa.edges(state)).map(|edge| edge.1).collect();
        level.sort();
        level.dedup();
        accepts
    })
}

#[test]
fn a_small_change_is_found_as_early_as_the_product_finds_it() {
    // Unrelated languages differ at once. Near ones make the search go deep, and prune.
    let property: fn(Machine, usize) = |machine, dropped| {
        let mut changed = machine.clone();
        if !changed.edges.is_empty() {
            changed.edges.remove(dropped % machine.edges.len());
        }
        let (left, right) = (machine.nfa(), changed.nfa());
        let [first, second] = [&left, &right].map(|nfa| nfa.to_dfa(limits()).unwrap());
        let expected = shortest_length(&first.product(&second, |l, r| l != r, limits()).unwrap());
        match equivalence(&left, &right, limits()).unwrap() {
            Equivalence::LeftOnly(witness) => {
                assert!(machine.accepts(&witness) && !changed.accepts(&witness));
                assert_eq!(Some(witness.chars().count()), expected);
            }
            verdict => assert_eq!((verdict, expected), (Equivalence::Equivalent, None)),
        }
    };
    check(3_000, property);
}

#[test]
fn a_grammar_equals_its_automaton() {
    let property: fn(Linear) -> bool = |Linear(model)| {
        let minimal = Dfa::new(&model.grammar(), limits()).unwrap().minimal();
        equivalence(&model.grammar(), &minimal, limits()) == Ok(Equivalence::Equivalent)
    };
    check(200, property);
}

#[test]
fn known_laws() {
    for (left, right) in [
        (r#""a"*"#, r#""a"* "a"*"#),
        (r#""a" ("aa")* & ("aa")*"#, "∅"),
        (r#"("a" | "b")*"#, r#"("a"* "b")* "a"*"#),
        (r#"~("a"* | "b")"#, r#"~"a"* & ~"b""#),
        (r#"s = s "ab" | "a" "b""#, r#"s = "a" t  t = "b" s?"#),
    ] {
        assert_eq!(
            equivalence(&grammar(left), &grammar(right), limits()),
            Ok(Equivalence::Equivalent)
        );
    }
    assert_eq!(emptiness(&term(r#""a" ("aa")* & ("aa")*"#), limits()), Ok(Emptiness::Empty));
}

#[test]
fn answers_come_without_the_whole_automaton() {
    let limits = limits().with(Limit::States, 500);
    // Each of these has 2^41 states.
    let [a, b] = ['a', 'b'].map(|symbol| Term::full() + symbol + Term::any().repeat(40, 40));
    assert!(matches!(emptiness(&a, limits), Ok(Emptiness::Member(member)) if member.len() == 41));
    assert!(matches!(inclusion(&a, &b, limits), Ok(Inclusion::LeftOnly(text)) if text.len() == 41));
    assert_eq!(inclusion(&a, &(&a | &b), limits), Ok(Inclusion::Included));

    let (many, more) = (term(r#""x"{1,4000000000}"#), term(r#""x"{3,4000000000}"#));
    assert_eq!(equivalence(&many, &more, limits), Ok(Equivalence::LeftOnly("x".into())));
}
