//! A Markdown table of speeds, and of their ratios.

use super::{is_wanted, least_times_of};

/// A name, and a run that says whether it accepted.
pub type Runner<'a> = (&'static str, Box<dyn FnMut() -> bool + 'a>);

pub fn runner<'a>(name: &'static str, run: impl FnMut() -> bool + 'a) -> Runner<'a> {
    (name, Box::new(run))
}

/// Prints a line for each of `others`, with the ratio of the time of `ours` to its time.
pub fn row<'a>(name: &str, bytes: usize, ours: impl FnMut() -> bool + 'a, others: Vec<Runner<'a>>) {
    if !is_wanted(name) {
        return;
    }
    let runners = [runner("fixre", ours)].into_iter().chain(others);
    let checked = |(name, mut run): Runner<'a>| (name, move || assert!(run(), "{name} rejects"));
    let (names, runs): (Vec<_>, Vec<_>) = runners.map(checked).unzip();
    let times = least_times_of(runs);
    let speed = |time: f64| three_digits(bytes as f64 / time / 1e6);
    let mut start = format!("{name} | {}", speed(times[0]));
    for (other, &time) in names.iter().zip(&times).skip(1) {
        println!("| {start} | {other} | {} | {} |", speed(time), three_digits(times[0] / time));
        start = "|".into();
    }
    if names.len() == 1 {
        println!("| {start} | | | |");
    }
}

pub fn three_digits(number: f64) -> String {
    format!("{number:.*}", (2.0 - number.log10().floor()).max(0.0) as usize)
}

pub fn print_head() {
    println!(
        "| work | fixre, MB/s | beside | its MB/s | fixre's time over its |\n|---|--:|---|--:|--:|"
    );
}
