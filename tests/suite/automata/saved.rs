//! Automata as JSON.

use fixre::Limit;
use fixre::automata::{AutomatonBuilder, AutomatonError, Dfa, Nfa};

use super::{Extended, Machine, limits};
use crate::support::check;

/// This file must never change: it stands for what users have saved.
const VERSION_1: &str = include_str!("version-1.json");

#[test]
fn version_1_still_opens() {
    let nfa = Nfa::from_json(VERSION_1, limits()).unwrap();
    assert!(nfa.accepts("aéb😀") && !nfa.accepts("ab"));
    assert_eq!(nfa.label(nfa.initial_states()[0]).unwrap(), "start \"here\"");
    assert_eq!(nfa.to_json(), VERSION_1.trim_end());
}

#[test]
fn saving_and_loading_change_nothing() {
    let nfas: fn(Machine) = |machine| {
        let nfa = machine.nfa();
        assert_eq!(Nfa::from_json(&nfa.to_json(), limits()).unwrap().to_string(), nfa.to_string());
    };
    check(200, nfas);
    let dfas: fn(Extended) = |model| {
        let dfa = Dfa::new(&model.grammar(), limits()).unwrap();
        assert_eq!(Dfa::from_json(&dfa.to_json(), limits()).unwrap().to_string(), dfa.to_string());
    };
    check(200, dfas);
}

#[test]
fn labels_stay_text() {
    let label = "\"]; \\N <b>&amp; \u{1b}[2J \u{9b} \u{e0001}\n";
    let mut builder = AutomatonBuilder::new();
    let state = builder.state();
    let nfa = builder.label(state, label).build_nfa();
    assert_eq!(Nfa::from_json(&nfa.to_json(), limits()).unwrap().label(state).unwrap(), label);
    assert!(nfa.to_json().is_ascii() && !nfa.to_json().contains(char::is_control));
    assert_eq!(nfa.to_string(), "0: \"]; \\N <b>&amp; \\u{1b}[2J \\u{9b} \\u{e0001}\\n\n");
    assert!(nfa.to_dot().contains(r#"0 [label="\"]; \\N <b>&amp;amp; \\u{1b}[2J "#));
}

#[test]
fn a_fault_is_located() {
    for (good, bad, reason) in [
        ("fixre-automaton", "other", r#"`.format` must be "fixre-automaton""#),
        (
            r#""version":1"#,
            r#""version":2"#,
            "`.version` must be 1, the only version that this release reads",
        ),
        ("[233,233]", "[55296,55296]", "`.sets[0][1]` must be two Unicode scalar values in order"),
        ("[97,98]", "[98,97]", "`.sets[0][0]` must be two Unicode scalar values in order"),
        (
            r#""initial":[0]"#,
            r#""initial":[-1]"#,
            "`.initial[0]` must be an index into `.states`, which has 3",
        ),
        (
            r#""to":2"#,
            r#""to":3"#,
            "`.states[1].edges[0].to` must be an index into `.states`, which has 3",
        ),
        (
            r#""set":null"#,
            r#""sat":0"#,
            "`.states[0].edges[1].set` must be an index into `.sets`, which has 2",
        ),
        (r#""accepting":true,"#, "", "`.states[2].accepting` must be true or false"),
        (r#""format":"#, "", "expected `:` at line 1 column 19"),
    ] {
        let error = Nfa::from_json(&VERSION_1.replace(good, bad), limits()).unwrap_err();
        assert_eq!(error, AutomatonError::Json { reason: reason.into() });
    }
    let deep = Nfa::from_json(&"[".repeat(100_000), limits());
    assert!(matches!(deep, Err(AutomatonError::Json { .. })));
    let as_dfa = Dfa::from_json(VERSION_1, limits());
    assert!(matches!(as_dfa, Err(AutomatonError::NotDeterministic { symbol: None, .. })));
    let large = Nfa::from_json(VERSION_1, limits().with(Limit::States, 2));
    assert!(matches!(large, Err(AutomatonError::Limit(_))));
}
