//! Each semiring at its edges, and at what it is for.

use fixre::Limits;
use fixre::weighted::{
    Integer, Log, Natural, Rational, Real, Semiring, Support, Tropical, WeightErrorKind,
};

use super::{EDITS, SUPPORTS, lazy, read, weigh};
use crate::support::check;

#[track_caller]
fn overflows<W: Semiring>(text: &str, word: &str) {
    for support in SUPPORTS {
        let error = lazy::<W>(text, support).weigh(&[word]).unwrap_err();
        assert_eq!(error.kind(), &WeightErrorKind::OutOfRange);
    }
}

#[test]
fn big_numbers_are_exact() {
    let word = "a".repeat(100);
    assert_eq!(weigh::<Natural>("(a + a)*", &[&word]), (1_u128 << 100).to_string());
    assert_eq!(weigh::<Integer>("(<-2>a)*", &[&word[1..]]), (-1_i128 << 99).to_string());
    assert_eq!(weigh::<Rational>("(<0.5>a)*", &[&word]), format!("1/{}", 1_u128 << 100));
    assert_eq!(weigh::<Rational>(r"(<1/2>\e + <1/3>a)*", &["a"]), "4/3");
}

#[test]
fn machine_words_do_not_overflow_silently() {
    assert_eq!(weigh::<u64>("(a + a)*", &[&"a".repeat(63)]), (1_u64 << 63).to_string());
    overflows::<u64>("(a + a)*", &"a".repeat(64));
    overflows::<i64>("(<-2>a)*", &"a".repeat(64));
    overflows::<i64>("ExtDist(<9223372036854775807>a, <-1>a)", "a");
    overflows::<Real>("(<1e200>a)*", "aa");
    overflows::<Real>("(<1e-200>a)*", "aa");
    overflows::<Tropical>("(<1e308>a)*", "aa");
    overflows::<Log>("(<-1e308>a)*", "aa");
}

#[test]
fn weights_are_read_strictly() {
    for text in ["", "x", "1/0", "0/0", "nan", "-inf", "1e999", "1e-999", ".", "1.-2", "1.2.3"] {
        assert_eq!(
            (Real::read(text), Tropical::read(text), Rational::read(text)),
            (None, None, None)
        );
    }
    assert_eq!(Natural::read("-1"), None);
    assert_eq!(Real::read("inf"), None);
    assert_eq!(Real::read("-0"), Some(Real::zero()));
    assert_eq!(Real::read("1/4"), Real::new(0.25));
    assert_eq!(Rational::read("-0.25"), Rational::read("-1/4"));
    assert_eq!(Tropical::read(&Tropical::zero().to_string()), Some(Tropical::zero()));
    assert_eq!(Real::read("1e-300").unwrap().to_string(), "1e-300");
}

#[test]
fn logarithms_follow_probabilities() {
    let text = |[p, q, r]: [f64; 3]| format!(r"(<{p}>\e + <{q}>a + <{r}>aa)*");
    let chances = [0.5, 0.2, 0.1_f64];
    let logs = read::<Log>(&text(chances.map(|chance| -chance.ln())));
    let chance = read::<Real>(&text(chances)).weigh(&["aaaaa"], Limits::default()).unwrap().get();
    let log = logs.weigh(&["aaaaa"], Limits::default()).unwrap().get();
    assert!((log + chance.ln()).abs() < 1e-12, "{log} {chance}");

    // The probability of this is far below the least float.
    let log = logs.weigh(&[&"a".repeat(10_000)], Limits::default()).unwrap().get();
    assert!((1_000.0..10_000.0).contains(&log), "{log}");
}

/// The algorithm of Wagner and Fischer.
fn edit_distance(left: &str, right: &str) -> usize {
    let mut row: Vec<usize> = (0..=right.chars().count()).collect();
    for from in left.chars() {
        let mut next = vec![row[0] + 1];
        for (at, to) in right.chars().enumerate() {
            next.push((row[at] + usize::from(from != to)).min(row[at + 1] + 1).min(next[at] + 1));
        }
        row = next;
    }
    row[row.len() - 1]
}

#[test]
fn edit_distance_is_that_of_the_textbook() {
    fn property(left: Vec<u8>, right: Vec<u8>) {
        let spell = |picks: Vec<u8>| -> String {
            picks.iter().map(|&pick| ['a', 'b', 'é', '🦀'][usize::from(pick % 4)]).collect()
        };
        let (left, right) = (spell(left), spell(right));
        for text in [EDITS, "([^]{=} + <1>[^]?|[^]?)*"] {
            let found = lazy::<Tropical>(text, Support::Linear).weigh(&[&left, &right]).unwrap();
            assert_eq!(found.get(), edit_distance(&left, &right) as f64);
        }
    }
    check(300, property as fn(_, _));
}
