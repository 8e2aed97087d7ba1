//! Any weighted expression: nothing panics, it prints as it reads, and the supports agree.

#![no_main]

mod limits;

use fixre::weighted::{Expression, LazyAutomaton, Order, Support, Tropical};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let limits = limits::small();
    if let Ok(expression) = Expression::<Tropical>::read(text, &[], limits) {
        let mut automaton = LazyAutomaton::new(&expression, Support::Linear, limits);
        if let Ok(outputs) = automaton.transduce(&["ab"], Order::Best) {
            outputs.take(3).for_each(drop);
        }
    }
    let expression = match Expression::<i64>::read(text, &[], limits) {
        Ok(expression) => expression,
        Err(error) => return assert!(error.span().is_none_or(|span| text.get(span).is_some())),
    };
    let printed = expression.to_string();
    let again = Expression::<i64>::read(&printed, &[], fixre::Limits::default()).expect(&printed);
    for word in ["", "a", "ab", "bab"] {
        let words = vec![word; expression.tapes()];
        let weigh = |support| LazyAutomaton::new(&expression, support, limits).weigh(&words).ok();
        let supports = [Support::Optional, Support::Set, Support::Linear, Support::Graded];
        let mut weights: Vec<_> = supports.into_iter().filter_map(weigh).collect();
        weights.extend(again.weigh(&words, limits));
        assert!(weights.windows(2).all(|pair| pair[0] == pair[1]), "{word:?}: {weights:?}");
    }
});
