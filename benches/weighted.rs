//! Whether weighing is linear in the word, and what it costs beside a loop written for the job.
//!
//! Run it with `cargo bench --bench weighted`. Each case weighs a seeded random word of 1 MB, one of
//! a quarter of that, and runs a loop that computes the same weight of the long word. The three take
//! turns, and the least time of each is kept. A run includes building the lazy automaton.
//!
//! "growth" is the time for a symbol of the long word over that for a symbol of the short one, so 1
//! is linear and 4 is quadratic. Edit distance fills a grid, so its unit is a cell.

mod support;

use std::hint::black_box;

use fixre::Limits;
use fixre::weighted::{Expression, LazyAutomaton, Semiring, Support, Tropical};

use crate::support::least_times;

fn main() {
    println!("{:<24}{:>10}{:>8}{:>16}", "case", "ns a unit", "growth", "times the loop");
    let long = word(1 << 20, 1);
    let (long, short) = ([&*long], [&long[..1 << 18]]);

    let count = "[^]* abab [^]*";
    compare("count, u64", count, Support::Linear, &long, &short, || occurrences(long[0], b"abab"));

    let suffix = "[ab]* a [ab][ab][ab]";
    compare("member, bool, optional", suffix, Support::Optional, &long, &short, || {
        let bytes = long[0].as_bytes();
        let is_plain = bytes.iter().fold(true, |all, byte| all & matches!(byte, b'a' | b'b'));
        is_plain && bytes[bytes.len() - 4] == b'a'
    });

    let tiles = "(<2>a + <3>b + <4>ab + <3>ba)*";
    compare("cheapest, tropical", tiles, Support::Linear, &long, &short, || cheapest(long[0]));

    let spread = "ExtDist([^]* aa [^]*, [^]* ab [^]*)";
    compare("ExtDist, u64, graded", spread, Support::Graded, &long, &short, || {
        occurrences(long[0], b"aa").abs_diff(occurrences(long[0], b"ab"))
    });

    let (left, right) = (word(1_000, 2), word(1_000, 3));
    let (long, short) = ([&*left, &*right], [&left[..500], &right[..500]]);
    let edits = "([^]{=} + <1>[^]?|[^]?)*";
    compare("edit distance", edits, Support::Linear, &long, &short, || distance(&left, &right));
}

fn compare<W: Semiring>(
    name: &str,
    text: &str,
    support: Support,
    long: &[&str],
    short: &[&str],
    by_loop: impl Fn() -> W,
) {
    let expression: Expression<W> = text.parse().unwrap();
    let weigh = |words| LazyAutomaton::new(&expression, support, Limits::default()).weigh(words);
    assert_eq!(weigh(long), Ok(by_loop()), "{name}");

    // Four short runs last as long as one long run, so a busy machine interrupts both alike.
    let least = least_times(&mut [
        &mut || drop(black_box(weigh(long))),
        &mut || drop(black_box([short; 4].map(weigh))),
        &mut || drop(black_box(black_box(&by_loop)())),
    ]);
    let units = |words: &[&str]| words.iter().map(|word| word.len() as f64).product::<f64>();
    let each = least[0] / units(long);
    let (growth, ratio) = (each / (least[1] / (4.0 * units(short))), least[0] / least[2]);
    println!("{name:<24}{:>10.1}{growth:>8.2}{ratio:>16.1}", each * 1e9);
}

/// A random word over `a` and `b`.
fn word(length: usize, mut seed: u64) -> String {
    let letter = |_| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        if seed >> 63 == 0 { 'a' } else { 'b' }
    };
    (0..length).map(letter).collect()
}

fn occurrences<const N: usize>(word: &str, part: &[u8; N]) -> u64 {
    word.as_bytes().windows(N).filter(|window| window == part).count() as u64
}

fn cheapest(word: &str) -> Tropical {
    let (mut before, mut cost, mut previous) = (0_u32, 0_u32, None);
    for byte in word.bytes() {
        let (alone, paired) = if byte == b'a' { (2, 3) } else { (3, 4) };
        let can_pair = previous.is_some_and(|previous| previous != byte);
        let next = (cost + alone).min(if can_pair { before + paired } else { u32::MAX });
        (before, cost, previous) = (cost, next, Some(byte));
    }
    Tropical::new(cost.into()).unwrap()
}

fn distance(left: &str, right: &str) -> Tropical {
    let mut row: Vec<u32> = (0..).take(right.len() + 1).collect();
    for from in left.bytes() {
        let mut diagonal = row[0];
        row[0] += 1;
        for (at, to) in right.bytes().enumerate() {
            let best = (diagonal + u32::from(from != to)).min(row[at].min(row[at + 1]) + 1);
            diagonal = std::mem::replace(&mut row[at + 1], best);
        }
    }
    Tropical::new(row[right.len()].into()).unwrap()
}
