//! The order of outputs, where it is hard to get right.

use fixre::weighted::{LazyAutomaton, Natural, Order, Rational, Real, Semiring, Support, Tropical};
use fixre::{Limit, Limits};

use super::{EDITS, lazy, read};

/// The order, and the first outputs with their weights.
fn first<W: Semiring>(count: usize, text: &str, inputs: &[&str]) -> (Order, Vec<String>) {
    let outputs = lazy::<W>(text, Support::Linear).transduce(inputs, Order::Best).unwrap();
    let line = |(output, weight)| format!("{output} {weight}");
    (outputs.order(), outputs.take(count).map(Result::unwrap).map(line).collect())
}

#[test]
fn the_cheapest_of_endless_outputs_come_first() {
    let (order, outputs) = first::<Tropical>(5, EDITS, &["cat"]);
    assert_eq!((order, &*outputs[0]), (Order::Best, "cat 0"));
    let mut next = outputs[1..4].to_vec();
    next.sort();
    assert_eq!(next, ["at 1", "ca 1", "ct 1"]);
    assert!(outputs[4].ends_with(" 1"));
}

#[test]
fn an_output_weighs_as_much_as_all_its_paths() {
    let text = "<2>a|x + <3>a|y + <2>a|[x-z]x? + <4>b|x";
    assert_eq!(first::<u64>(2, text, &["a"]).1, ["y 5", "x 4"]);
}

#[test]
fn probabilities_with_a_loop_are_bounded_by_their_total() {
    let text = r"(\e|<1/4>x + <1/2>a|\e)*";
    let (order, outputs) = first::<Rational>(4, text, &["aaaaaaaa"]);
    assert_eq!(order, Order::Best);
    // There are (8 + n)! / (8! n!) ways to put n outputs among the inputs.
    assert_eq!(outputs, ["xx 45/4096", "xxx 165/16384", "x 9/1024", "xxxx 495/65536"]);
}

#[test]
fn with_no_best_output_the_shortest_come_first() {
    let shortest = |lines: [&str; 3]| (Order::Shortest, lines.map(String::from).to_vec());
    assert_eq!(first::<Natural>(3, "a|(<2>x)*", &["a"]), shortest([" 1", "x 2", "xx 4"]));
    assert_eq!(first::<Tropical>(3, "a|(<-1>x)*", &["a"]), shortest([" 0", "x -1", "xx -2"]));
    assert_eq!(first::<Real>(3, "a|(<-0.5>x)*", &["a"]), shortest([" 1", "x -0.5", "xx 0.25"]));
}

#[test]
fn negative_weights_are_sorted_and_may_cancel() {
    let (order, outputs) = first::<i64>(9, "a|(<-2>x + y)(<-3>x + y) + <-1>a|yy", &["a"]);
    assert_eq!(
        (order, outputs),
        (Order::Best, ["xx 6", "xy -2", "yx -3"].map(String::from).to_vec())
    );
}

#[test]
fn ties_do_not_stall_the_search() {
    let word = "a".repeat(2_000);
    let (_, outputs) = first::<Tropical>(2, r"(a|[xy] + <1>a|\e)*", &[&word]);
    assert_eq!(outputs, ["x".repeat(2_000) + " 0", "x".repeat(1_999) + "y 0"]);
    assert_eq!(first::<bool>(2, "a|x*y", &["a"]).1, ["y true", "xy true"]);

    // The second best has ten thousand equals, each rounded in its own way.
    let mut automaton = LazyAutomaton::new(
        &read::<Tropical>("(<0.1>a|x + <0.3>a|y)*"),
        Support::Linear,
        Limits::default().with(Limit::Work, 20_000_000),
    );
    let (second, _) =
        automaton.transduce(&[&word.repeat(5)], Order::Best).unwrap().nth(1).unwrap().unwrap();
    assert_eq!(second.matches('y').count(), 1);

    // The sum of these costs depends on which end it starts from.
    for costs in [[0.1, 0.2, 0.3], [0.3, 0.2, 0.1]] {
        let [p, q, r] = costs;
        let text = format!(r"(\e|x)* (<{p}>a|y) (<{q}>a|y) (<{r}>a|y)");
        assert!(first::<Tropical>(1, &text, &["aaa"]).1[0].starts_with("yyy 0.6"));
    }
}

#[test]
fn the_last_of_any_number_of_tapes_is_the_output() {
    assert_eq!(first::<u64>(9, "<2>a + <3>bc", &[]).1, ["bc 3", "a 2"]);
    assert_eq!(first::<u64>(9, "(0|[^]{=} + 1|[^]|\\*)*", &["010", "aéz"]).1, ["a*z 1"]);
    assert_eq!(first::<bool>(9, "a|Not([^]{+})", &["a"]).1, [" true"]);
}

#[test]
fn the_most_ambiguous_output_of_a_long_input_is_found() {
    // A run of five splits into three in six ways, and a run of four into two or three in three.
    let (_, outputs) = first::<Natural>(1, "(a{+}|x + b{+}|y)*", &[&"aaaaabbbb".repeat(50)]);
    assert_eq!(outputs, [format!("{} {}", "xxxyy".repeat(50), Natural::from(18_u8).pow(50))]);
}
