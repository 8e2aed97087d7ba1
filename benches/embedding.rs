//! What an embedder cares about: small calls, threads, and how time and memory grow.
//!
//! Memory is the peak of the heap during a first run, the input apart. That a warm call allocates
//! nothing is checked by `tests/allocation.rs`.

mod support;

use std::io::Read;
use std::time::Duration;

use fixre::{Grammar, Parser};
use peak_alloc::PeakAlloc;

use crate::support::{accepts, inputs, is_wanted, least_times, parser, shipped};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

const DOCUMENT: &str = r#"{"name": "fixre", "tags": ["parse", -1.5e3, null]}"#;

fn small_calls(parser: &Parser) {
    const CALLS: usize = 10_000;
    let long = format!("[{}]", vec![DOCUMENT; CALLS].join(","));
    let times = least_times(&mut [
        &mut || (0..CALLS).for_each(|_| assert!(accepts(parser, DOCUMENT))),
        &mut || assert!(accepts(parser, &long)),
    ]);
    let call = times[0] / CALLS as f64 * 1e9;
    let share = times[1] / long.len() as f64 * DOCUMENT.len() as f64 * 1e9;
    println!(
        "A warm call on {} bytes takes {call:.0} ns; as much of a long run, {share:.0} ns.",
        DOCUMENT.len()
    );
}

fn threads(parser: &Parser) {
    let work = || (0..500_000).for_each(|_| assert!(accepts(parser, DOCUMENT)));
    let on = |count| std::thread::scope(|scope| (0..count).for_each(|_| _ = scope.spawn(work)));
    let times = least_times(&mut [&mut || on(1), &mut || on(2)]);
    println!(
        "Two threads that share a parser make {:.2} times the calls of one.",
        2.0 * times[0] / times[1]
    );
}

/// Gives `count` copies of a text.
struct Copies<'a> {
    text: &'a [u8],
    rest: &'a [u8],
    count: usize,
}

impl Read for Copies<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        if self.rest.is_empty() && self.count > 0 {
            (self.rest, self.count) = (self.text, self.count - 1);
        }
        self.rest.read(buffer)
    }
}

/// Streams an input that is made of `parts`, each of which may be there `scale` times.
fn growth(name: &str, grammar: &Grammar, parts: &[(&str, bool)]) {
    if !is_wanted(name) {
        return;
    }
    print!("| {name} |");
    for scale in [1, 10] {
        let count = |&(_, repeats): &(&str, bool)| if repeats { scale } else { 1 };
        let mut peak = 0;
        let mut run = || {
            let input =
                parts.iter().fold(Box::new(std::io::empty()) as Box<dyn Read>, |input, part| {
                    Box::new(input.chain(Copies {
                        text: part.0.as_bytes(),
                        rest: &[],
                        count: count(part),
                    }))
                });
            HEAP.reset_peak_usage();
            let before = HEAP.current_usage();
            parser(grammar).validate_reader(input).unwrap();
            peak = HEAP.peak_usage() - before;
        };
        let time = Duration::from_secs_f64(least_times(&mut [&mut run])[0]);
        let bytes: usize = parts.iter().map(|part| part.0.len() * count(part)).sum();
        print!(" {:.0} MB | {time:.1?} | {:.2} MB |", bytes as f64 / 1e6, peak as f64 / 1e6);
    }
    println!();
}

fn main() {
    let json = shipped("json");
    if is_wanted("calls") {
        small_calls(&parser(&json));
        threads(&parser(&json));
    }
    println!(
        "\n| input | size | time | memory | ten times the size | time | memory |\n|---|--:|--:|--:|--:|--:|--:|"
    );
    let million = |text: &str| text.repeat(1_000_000);
    let records = format!("{DOCUMENT},").repeat(2_000_000);
    growth("flat JSON", &json, &[("[", false), (&records, true), ("0]", false)]);
    growth("nested JSON", &json, &[(&million("["), true), (&million("]"), true)]);
    growth("a^n b^n", &shipped("anbn"), &[(&million("a"), true), (&million("b"), true)]);
    let noise = inputs::noise(&['a', 'b'], 1_000_000);
    let grammar = r#"[ab]* "a" [ab]{24}"#.parse().unwrap();
    growth(r#"`[ab]* "a" [ab]{24}`"#, &grammar, &[(&noise, true), (&"a".repeat(25), false)]);
}
