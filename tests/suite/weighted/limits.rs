//! Great and hostile inputs: an answer or a refusal, on a small stack.

use std::error::Error;

use fixre::weighted::{
    Automaton, Expression, LazyAutomaton, Natural, Order, Support, WeightError, WeightErrorKind,
};
use fixre::{Limit, Limits};

use super::{EDITS, EXT_DIST, lazy, read};
use crate::support::on_small_stack;

#[track_caller]
fn limit<T>(result: Result<T, WeightError>) -> Limit {
    let error = result.err().expect("a limit is reached");
    assert!(error.source().is_none(), "the cause is shown already");
    let WeightErrorKind::Limit(limit) = error.kind() else { panic!("{error}") };
    limit.limit()
}

#[test]
fn long_expressions_need_no_stack() {
    on_small_stack(|| {
        let word = "ab".repeat(50_000);
        let numbers: Vec<_> = (0..20_000).map(|number| number.to_string()).collect();
        for (text, word, weight) in [
            (word.clone(), &*word, 1),
            (["a"; 100_000].join(" + "), "a", 100_000),
            (numbers.join(" + "), "12345", 1),
            ("a*".repeat(100_000), "a", 100_000),
            (format!("a{}", "{+}".repeat(100_000)), "", 0),
        ] {
            let expression = read::<u64>(&text);
            assert_eq!(format!("{expression:?}"), text);
            assert_eq!(expression.weigh(&[word], Limits::default()), Ok(weight));
        }
    });
}

#[test]
fn deep_expressions_need_no_stack() {
    on_small_stack(|| {
        let nested = |open: &str| format!("{}a{}", open.repeat(100_000), ")".repeat(100_000));
        assert_eq!(limit(nested("(").parse::<Expression<bool>>()), Limit::Nesting);
        assert_eq!(limit(["a"; 100_000].join("|").parse::<Expression<bool>>()), Limit::Nesting);

        let limits = Limits::default().with(Limit::Nesting, u64::MAX);
        let text = format!("{}a{}", "Not(".repeat(10_000), ")".repeat(10_000));
        let expression = Expression::<bool>::read(&text, &[], limits).unwrap();
        assert_eq!(expression.to_string(), text);
        for support in [Support::Linear, Support::Graded] {
            assert_eq!(LazyAutomaton::new(&expression, support, limits).weigh(&["a"]), Ok(true));
            assert!(Automaton::new(&expression, support, limits).unwrap().to_dot().contains('…'));
        }
    });
}

#[test]
fn doubling_stops_at_the_size_limit() {
    let doubled = (0..60).try_fold(read::<u64>("a"), |half, _| half.clone().then(half));
    assert_eq!(limit(doubled), Limit::GrammarSize);
}

#[test]
fn each_limit_is_kept() {
    let with = |limit, value| Limits::default().with(limit, value);
    let word = "a".repeat(5_000);
    let weigh = |text, words: &[&str], limits| {
        LazyAutomaton::<Natural>::new(&read(text), Support::Linear, limits).weigh(words)
    };
    assert_eq!(limit(weigh(EXT_DIST, &[&word], with(Limit::States, 100))), Limit::States);
    assert_eq!(limit(weigh(EXT_DIST, &[&word], with(Limit::Memory, 100_000))), Limit::Memory);
    assert_eq!(limit(weigh(EDITS, &[&word, &word], with(Limit::Work, 100_000))), Limit::Work);
    assert_eq!(
        limit(weigh("(<99999999999>a)*", &[&word], with(Limit::Work, 100_000))),
        Limit::Work
    );
    let text = Expression::<u64>::read(&word, &[], with(Limit::GrammarSize, 100));
    assert_eq!(limit(text), Limit::GrammarSize);

    let classes: Vec<_> =
        ('一'..).zip('怀'..).take(15_000).map(|(low, high)| format!("[{low}-{high}]")).collect();
    let overlapping = Automaton::<bool>::new(
        &read(&classes.join("+")),
        Support::Optional,
        with(Limit::Work, 100_000_000),
    );
    assert_eq!(limit(overlapping), Limit::Work);

    let stars = read::<bool>(&["a*"; 40].join("|"));
    assert_eq!(
        limit(Automaton::new(&stars, Support::Linear, with(Limit::Work, 1_000_000))),
        Limit::Work
    );
}

#[test]
fn a_search_that_cannot_end_gives_up_once() {
    // Every output cancels, but the two halves share no state.
    let expression = read::<i64>("a|x* + <-1>a|(xx)*x?");
    let limits = Limits::default().with(Limit::Work, 100_000);
    let mut automaton = LazyAutomaton::new(&expression, Support::Linear, limits);
    let mut outputs = automaton.transduce(&["a"], Order::Best).unwrap();
    assert_eq!(limit(outputs.next().unwrap()), Limit::Work);
    assert!(outputs.next().is_none());
}

#[test]
fn a_megabyte_is_within_the_limits() {
    let word = "ab".repeat(1 << 19);
    assert_eq!(lazy::<u64>("[ab]* ab [ab]*", Support::Linear).weigh(&[&word]), Ok(1 << 19));
    let balance = "ExtDist([ab]* a [ab]*, [ab]* ba [ab]*)";
    assert_eq!(lazy::<u64>(balance, Support::Graded).weigh(&[&word]), Ok(1));
}
