//! The examples of Demaille, and of Attou, Mignot, Miklarz and Nicart.

use fixre::weighted::{Automaton, Natural, Order, Support, WeightErrorKind};
use fixre::{Limit, Limits};

use super::{EXT_DIST, eager, lazy, read, weigh};

const E1: &str = r"<5>\e|\e + <4>ade*|x + <3>bde*|x + <2>ace*|xy + <6>bce*|xy";
const E2: &str = "(a{+}|x + b{+}|y)*";

fn expansion(text: &str) -> String {
    read::<u64>(text).expansion(Support::Linear, Limits::default()).unwrap().to_string()
}

#[test]
fn the_first_transducer() {
    assert_eq!(read::<u64>(E1).to_string(), E1);
    assert_eq!(
        expansion(E1),
        r"<5> ⊕ a|x ⊙ [<2> ⊙ ce*|y ⊕ <4> ⊙ de*|\e] ⊕ b|x ⊙ [<6> ⊙ ce*|y ⊕ <3> ⊙ de*|\e]"
    );
    assert_eq!(weigh::<Natural>(E1, &["ade", "x"]), "4");
    assert_eq!(weigh::<Natural>(E1, &["", ""]), "5");
    assert_eq!(eager::<u64>(E1, Support::Linear).states().len(), 4);
}

#[test]
fn the_transducer_of_runs() {
    assert_eq!(expansion(E2), format!(r"<1> ⊕ a|x ⊙ [(a*|\e){E2}] ⊕ b|y ⊙ [(b*|\e){E2}]"));
    assert_eq!(eager::<u64>(E2, Support::Linear).states().len(), 3);
    let outputs = lazy::<u64>(E2, Support::Linear).transduce(&["aaba"], Order::Best).unwrap();
    assert_eq!(
        outputs.map(Result::unwrap).collect::<Vec<_>>(),
        [("xyx".into(), 1), ("xxyx".into(), 1)]
    );
}

#[test]
fn k_stars_have_two_to_the_k_states_less_one() {
    for k in 1..=7 {
        let stars: Vec<_> = ('a'..).take(k).map(|letter| format!("{letter}*")).collect();
        assert_eq!(eager::<u64>(&stars.join("|"), Support::Linear).states().len(), (1 << k) - 1);
    }
}

#[test]
fn the_distance_between_extremes() {
    assert_eq!(weigh::<Natural>(EXT_DIST, &["aaa"]), "3");
    assert_eq!(weigh::<Natural>(EXT_DIST, &["aab"]), "0");

    let mut expression = read::<u64>(EXT_DIST);
    for expected in ["a*", "<2>a*", "<3>a*"] {
        let derivative = expression.derivative('a', Support::Linear, Limits::default()).unwrap();
        let expected = format!("ExtDist(a* + a*b*, a*b*, {expected} + a*b*a*)");
        assert_eq!(derivative.to_string(), expected);
        expression = derivative.monomials()[0].1.clone();
    }
}

#[test]
fn only_the_graded_automaton_of_the_distance_is_finite() {
    let build = |text: &str, support| {
        let built =
            Automaton::<u64>::new(&read(text), support, Limits::default().with(Limit::States, 500));
        built.map(|automaton| automaton.states().len()).map_err(|error| match error.kind() {
            WeightErrorKind::Limit(error) => error.limit(),
            other => panic!("{other}"),
        })
    };
    assert_eq!(build(EXT_DIST, Support::Linear), Err(Limit::States));
    assert_eq!(build(EXT_DIST, Support::Graded), Ok(7));
    assert_eq!(build(&format!("{EXT_DIST} c*"), Support::Graded), Err(Limit::States));

    let word = "a".repeat(1_000);
    for (support, states) in [(Support::Linear, 1_000), (Support::Graded, 5)] {
        let mut automaton = lazy::<u64>(EXT_DIST, support);
        assert_eq!(automaton.weigh(&[&word]), Ok(1_000));
        assert_eq!(automaton.states_built(), states);
    }
}

#[test]
fn brzozowski_is_exponential_where_antimirov_is_linear() {
    let text = "(a+b)* a (a+b)(a+b)(a+b)";
    assert_eq!(eager::<bool>(text, Support::Optional).states().len(), 16);
    assert_eq!(eager::<bool>(text, Support::Set).states().len(), 5);
}
