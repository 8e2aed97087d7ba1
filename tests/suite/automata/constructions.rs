//! From terms and grammars to automata.

use fixre::automata::{AutomatonError, Dfa, Language, Nfa, Prebase};
use fixre::{Grammar, Term};

use super::{Extended, Linear, Machine, dfa, grammar, limits, members, term};
use crate::support::check;
use crate::support::model::Model;

#[track_caller]
fn every_kind_accepts<'a>(language: impl Into<Language<'a>>, expected: &[&str]) {
    let language = language.into();
    let dfa = Dfa::new(language, limits()).unwrap();
    assert_eq!(members(|text| dfa.accepts(text)), expected, "Brzozowski");
    let nfas = [
        ("Antimirov", Nfa::partial_derivatives(language, limits()).unwrap()),
        ("Thompson", Nfa::thompson(language, limits()).unwrap()),
        ("Mirkin", Prebase::new(language, limits()).unwrap().as_nfa().clone()),
    ];
    for (name, nfa) in nfas {
        assert_eq!(members(|text| nfa.accepts(text)), expected, "{name}");
    }
}

#[test]
fn automata_accept_the_language_of_a_term() {
    let property: fn(Extended) =
        |model| every_kind_accepts(&model.0[0].term(), &members(|text| model.accepts(text)));
    check(200, property);
}

#[test]
fn automata_accept_the_language_of_a_linear_grammar() {
    let property: fn(Linear) =
        |Linear(model)| every_kind_accepts(&model.grammar(), &members(|text| model.accepts(text)));
    check(60, property);
}

#[test]
fn automata_accept_the_language_of_an_automaton() {
    let property: fn(Machine) =
        |machine| every_kind_accepts(&machine.nfa(), &members(|text| machine.accepts(text)));
    check(150, property);
}

#[test]
fn any_grammar_is_either_refused_or_right() {
    let property: fn(Model) = |model| match Dfa::new(&model.grammar(), limits()) {
        Ok(dfa) => {
            assert_eq!(members(|text| dfa.accepts(text)), members(|text| model.accepts(text)))
        }
        Err(error) => assert!(matches!(error, AutomatonError::NotRegular { .. }), "{error}"),
    };
    check(200, property);
}

#[test]
fn a_grammar_is_refused_just_if_it_has_a_self_embedding_rule() {
    let agree = |grammar: Grammar| {
        let rule = grammar.self_embedding_rule().map(|rule| grammar[rule].name().to_owned());
        let refusal = rule.map(|rule| AutomatonError::NotRegular { rule });
        assert_eq!(Dfa::new(&grammar, limits()).err(), refusal);
        refusal.is_some()
    };
    for text in [
        r#"s = "a" | t; t = "(" t ")""#,
        r#"s = "a" s nothing | "b"  nothing = """#,
        r#"s = "a" s | "b" | dead s s  dead = "(" dead ")""#,
    ] {
        assert!(!agree(grammar(text)), "{text}");
    }
    assert!(agree(grammar(r#"s = "a" | t; t = "(" t? ")""#)));
}

#[test]
fn a_label_is_the_language_of_its_state() {
    let property: fn(Extended) = |model| {
        let dfa = Dfa::new(&model.grammar(), limits()).unwrap();
        for prefix in ["", "a", "ba"] {
            let state =
                prefix.chars().try_fold(dfa.start(), |state, symbol| dfa.step(state, symbol));
            if let Some(label) = state.and_then(|state| dfa.label(state)) {
                let (label, rest) = (super::dfa(&label), |text: &str| format!("{prefix}{text}"));
                assert_eq!(
                    members(|text| label.accepts(text)),
                    members(|text| dfa.accepts(&rest(text)))
                );
            }
        }
    };
    check(200, property);
}

#[test]
fn a_large_class_is_one_edge() {
    let dfa = dfa(r"/\p{L}/");
    let edges: Vec<_> = dfa.edges(dfa.start()).collect();
    assert_eq!((dfa.state_count(), edges.len()), (2, 1));
    assert!(edges[0].0.contains('語') && !edges[0].0.contains('1'));
}

#[test]
fn thompson_gives_the_textbook_automaton() {
    let nfa = Nfa::thompson(&term(r#"("a" | "b")* "abb""#), limits()).unwrap();
    assert_eq!(nfa.state_count(), 11);
    assert_eq!(nfa.to_dfa(limits()).unwrap().state_count(), 5);
}

#[test]
fn self_embedding_names_its_rule() {
    for (text, rule) in [
        (r#"s = "x" pair  pair = "(" pair ")" | """#, "pair"),
        (r#"s = t  t = t t | "a""#, "t"),
        (r#"s = "a" t | ""  t = s "b""#, "s"),
        (r#"s = ("a" s)*"#, "s"),
        (r#"s = "b" t  t = "a" t & .* "a" | "a""#, "t"),
    ] {
        let error = Dfa::new(&grammar(text), limits()).unwrap_err();
        assert_eq!(error, AutomatonError::NotRegular { rule: rule.into() }, "{text}");
    }
}

#[test]
fn only_recursion_that_matters_is_judged() {
    for (text, same) in [
        (r#"s = l r  l = l "a" | ""  r = "b" r | """#, r#""a"* "b"*"#),
        (r#"s = "a"  unused = "(" unused ")" | """#, r#""a""#),
        (r#"s = "a" s | "b" | dead s s  dead = "(" dead ")""#, r#""a"* "b""#),
        (r#"s = "a" s nothing | "b"  nothing = """#, r#""a"* "b""#),
        (r#"s = l & . . .  l = l "a" | "b""#, r#""baa""#),
        (r#"s = s"#, "∅"),
    ] {
        let same = dfa(same);
        every_kind_accepts(&grammar(text), &members(|text| same.accepts(text)));
    }
}

#[test]
fn many_linear_rules_give_as_many_states() {
    // The binary numerals that 101 divides. Their expression is astronomically long.
    for on_left in [false, true] {
        let mut builder = Grammar::builder();
        builder.define("r0", Term::eps());
        for (from, digit) in (0..101).flat_map(|from| [(from, 0), (from, 1)]) {
            let (from, to) = (format!("r{from}"), format!("r{}", (2 * from + digit) % 101));
            let (rule, used) = if on_left { (to, from) } else { (from, to) };
            let (used, digit) = (builder.rule(&used), Term::literal(&digit.to_string()));
            builder.define(&rule, if on_left { used + digit } else { digit + used });
        }
        let dfa = Dfa::new(&builder.build().unwrap(), limits()).unwrap().minimal();
        assert_eq!(dfa.state_count(), 101);
        assert!((0..999).all(|number| dfa.accepts(&format!("{number:b}")) == (number % 101 == 0)));
    }
}

#[test]
fn an_open_term_is_an_error() {
    assert!(matches!(Dfa::new(&Term::var(0), limits()), Err(AutomatonError::Grammar(_))));
}
