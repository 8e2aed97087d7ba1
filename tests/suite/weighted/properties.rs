//! Random expressions against the definition of their series.

use std::cmp::Ordering;
use std::collections::HashSet;

use fixre::weighted::{
    Automaton, Expression, LazyAutomaton, Order, Rational, Support, Tape, Target, Tropical,
    WeightErrorKind,
};
use fixre::{Limit, Limits};
use quickcheck::TestResult;

use super::model::{Case, Matrix, Model, Sample, run};
use super::{SUPPORTS, read};
use crate::support::{check, strings};

/// Tests `property` on the expression, unless one of its stars is not defined.
fn given<W: Sample>(model: &Model, property: impl FnOnce(Expression<W>)) -> TestResult {
    match model.build() {
        Ok(expression) => property(expression),
        Err(error) if matches!(error.kind(), WeightErrorKind::NoStar(_)) => {
            return TestResult::discard();
        }
        Err(error) => panic!("{error}"),
    }
    TestResult::passed()
}

/// Some short words for each tape, in every combination.
fn tuples(tapes: usize) -> Vec<Vec<String>> {
    let mut words = strings("ab", [4, 2, 1][tapes - 1]);
    words.extend(["é", "aéb", "c"].map(String::from).into_iter().take(4 - tapes));
    (0..tapes).fold(vec![vec![]], |tuples, _| {
        let longer =
            |tuple: &Vec<String>, word: &String| [tuple.clone(), vec![word.clone()]].concat();
        tuples.iter().flat_map(|tuple| words.iter().map(move |word| longer(tuple, word))).collect()
    })
}

fn supports_agree<W: Sample, const TAPES: usize>(Case(model): Case<TAPES, true>) -> TestResult {
    given::<W>(&model, |expression| {
        let limits = Limits::default();
        let mut automata = SUPPORTS.map(|support| {
            let eager = Automaton::new(&expression, support, limits.with(Limit::States, 25));
            (support, LazyAutomaton::new(&expression, support, limits), eager.ok())
        });
        for words in tuples(TAPES) {
            let words: Vec<&str> = words.iter().map(String::as_str).collect();
            let expected = model.weigh::<W>(&words);
            for (support, lazy, eager) in &mut automata {
                assert_eq!(
                    lazy.weigh(&words).unwrap(),
                    expected,
                    "{support:?} {expression} {words:?}"
                );
                if let Some(eager) = eager {
                    let found = run(eager, Target::State(0), &words);
                    assert_eq!(found, expected, "eager {support:?} {expression} {words:?}");
                }
            }
        }
    })
}

#[test]
fn every_support_gives_the_series_on_one_tape() {
    check(200, supports_agree::<bool, 1> as fn(_) -> _);
    check(200, supports_agree::<i64, 1> as fn(_) -> _);
    check(200, supports_agree::<Tropical, 1> as fn(_) -> _);
    check(60, supports_agree::<Rational, 1> as fn(_) -> _);
}

#[test]
fn every_support_gives_the_series_when_weights_do_not_commute() {
    check(500, supports_agree::<Matrix, 1> as fn(_) -> _);
}

#[test]
fn every_support_gives_the_series_on_several_tapes() {
    check(100, supports_agree::<i64, 2> as fn(_) -> _);
    check(60, supports_agree::<Tropical, 2> as fn(_) -> _);
    check(40, supports_agree::<bool, 3> as fn(_) -> _);
}

#[test]
fn a_derivative_is_a_quotient() {
    fn property(Case(model): Case<1, true>) -> TestResult {
        given::<Matrix>(&model, |expression| {
            for support in SUPPORTS {
                let derivative = expression.derivative('a', support, Limits::default()).unwrap();
                let monomials = derivative.monomials().iter();
                let parts =
                    monomials.map(|(weight, term)| term.clone().weight_left(weight).unwrap());
                let quotient = Expression::sum(parts).unwrap();
                for word in strings("ab", 2) {
                    let expected = model.weigh(&[&format!("a{word}")]);
                    assert_eq!(quotient.weigh(&[&word], Limits::default()), Ok(expected));
                }
            }
        })
    }
    check(150, property as fn(_) -> _);
}

#[test]
fn what_is_printed_reads_back() {
    fn property<W: Sample, const TAPES: usize>(Case(model): Case<TAPES, true>) -> TestResult {
        given::<W>(&model, |expression| assert_eq!(read(&expression.to_string()), expression))
    }
    check(1_000, property::<Matrix, 1> as fn(_) -> _);
    check(1_000, property::<Tropical, 2> as fn(_) -> _);
    check(500, property::<i64, 3> as fn(_) -> _);
}

#[test]
fn the_derived_terms_are_within_the_bound() {
    fn property<W: Sample, const TAPES: usize>(Case(model): Case<TAPES, false>) -> TestResult {
        given::<W>(&model, |expression| {
            let product: usize = (0..TAPES).map(|tape| model.width(tape) + 1).product();
            let bound = if TAPES == 1 { product } else { product + 1 };
            for support in [Support::Linear, Support::Graded] {
                let automaton = Automaton::new(&expression, support, Limits::default()).unwrap();
                assert!(automaton.states().len() <= bound, "{expression}");
            }
        })
    }
    check(500, property::<Matrix, 1> as fn(_) -> _);
    check(300, property::<Tropical, 2> as fn(_) -> _);
    check(200, property::<i64, 3> as fn(_) -> _);
}

#[test]
fn boolean_derivatives_give_a_finite_deterministic_automaton() {
    fn property(Case(model): Case<1, true>) -> TestResult {
        given::<bool>(&model, |expression| {
            let automaton =
                Automaton::new(&expression, Support::Optional, Limits::default()).unwrap();
            for (state, symbol) in automaton
                .states()
                .iter()
                .flat_map(|state| ['a', 'b', 'é'].map(|symbol| (state, symbol)))
            {
                let labels =
                    state.transitions().iter().map(|transition| &transition.label().tapes()[0]);
                let ways =
                    labels.filter(|tape| matches!(tape, Tape::Set(set) if set.contains(symbol)));
                assert!(ways.count() <= 1, "{expression}");
            }
        })
    }
    check(300, property as fn(_) -> _);
}

/// The first outputs are right, distinct and in order, and no short one is passed over.
fn outputs_agree<W: Sample>(Case(model): Case<2, false>) -> TestResult {
    const COUNT: usize = 8;
    given::<W>(&model, |expression| {
        let limits = Limits::default().with(Limit::Work, 300_000);
        let mut automaton = LazyAutomaton::new(&expression, Support::Linear, limits);
        for (input, order) in
            [("", Order::Best), ("a", Order::Best), ("ab", Order::Best), ("b", Order::Shortest)]
        {
            // Weights that cancel, or a bound that is never met, can keep a search from ending.
            let is_sure = W::one().plus(&W::one()) == Some(W::one());
            let attempt = automaton.transduce(&[input], order).and_then(|outputs| {
                Ok((outputs.order(), outputs.take(COUNT).collect::<Result<Vec<_>, _>>()?))
            });
            let Ok((order, outputs)) =
                attempt.inspect_err(|error| assert!(!is_sure, "{expression}: {error}"))
            else {
                continue;
            };
            let beats = |left: &(String, W), right: &(String, W)| match order {
                Order::Best => left.1.rank(&right.1) == Some(Ordering::Greater),
                _ => left.0.chars().count() < right.0.chars().count(),
            };
            let context = format!("{expression} on {input:?} gave {outputs:?}");
            assert!(outputs.is_sorted_by(|first, second| !beats(second, first)), "{context}");
            let seen: HashSet<_> = outputs.iter().map(|(output, _)| output).collect();
            assert_eq!(seen.len(), outputs.len(), "{context}");
            for (output, weight) in &outputs {
                assert!(!weight.is_zero(), "{context}");
                assert_eq!(
                    expression.weigh(&[input, output], Limits::default()).as_ref(),
                    Ok(weight)
                );
            }
            for output in strings("abé", 2).into_iter().filter(|output| !seen.contains(output)) {
                let other = (output.clone(), model.weigh::<W>(&[input, &output]));
                let is_later = outputs.len() == COUNT && !beats(&other, &outputs[COUNT - 1]);
                assert!(other.1.is_zero() || is_later, "{context}, but not {other:?}");
            }
        }
    })
}

#[test]
fn outputs_are_those_of_the_series() {
    check(100, outputs_agree::<bool> as fn(_) -> _);
    check(200, outputs_agree::<Tropical> as fn(_) -> _);
    check(100, outputs_agree::<u64> as fn(_) -> _);
    check(100, outputs_agree::<i64> as fn(_) -> _);
    check(60, outputs_agree::<Rational> as fn(_) -> _);
}
