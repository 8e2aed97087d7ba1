//! Any saved automaton: nothing panics, it saves as it loads, and constructions keep its language.

#![no_main]

mod limits;

use fixre::automata::{Dfa, Equivalence, Nfa, equivalence};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let limits = limits::small();
    _ = Dfa::from_json(text, limits).map(|dfa| dfa.to_string());
    let Ok(nfa) = Nfa::from_json(text, limits) else { return };
    let saved = nfa.to_json();
    assert_eq!(Nfa::from_json(&saved, limits).unwrap().to_json(), saved);
    _ = (nfa.to_dot(), nfa.to_string());
    if let (Ok(dfa), Ok(term)) = (nfa.to_dfa(limits), nfa.to_term(limits))
        && let Ok(verdict) = equivalence(&dfa.minimal(), &term, limits)
    {
        assert_eq!(verdict, Equivalence::Equivalent);
    }
});
