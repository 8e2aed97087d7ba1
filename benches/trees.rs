//! How the time and the memory of a tree grow, for the shapes of grammar that could have cliffs.
//!
//! Each run is a first one, from the text of the grammar, on seeded input that does not repeat. An
//! argument keeps only the rows whose name contains it.

mod support;

use fixre::Grammar;
use peak_alloc::PeakAlloc;

use crate::support::inputs::{self, published};
use crate::support::{abnf, is_wanted, least_times, parser};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

/// The speed in MB/s, and the peak of the heap and the number of nodes for each byte of input.
fn measure(grammar: &dyn Fn() -> Grammar, inputs: &[String]) -> [f64; 3] {
    let (bytes, mut nodes) = (inputs.iter().map(String::len).sum::<usize>() as f64, 0);
    let before = HEAP.current_usage();
    HEAP.reset_peak_usage();
    let time = least_times(&mut [&mut || {
        let parser = parser(&grammar());
        nodes = inputs.iter().map(|input| parser.parse(input).unwrap().nodes().len()).sum();
    }])[0];
    [bytes / time / 1e6, (HEAP.peak_usage() - before) as f64 / bytes, nodes as f64 / bytes]
}

fn growth(name: &str, grammar: &dyn Fn() -> Grammar, input: fn(usize) -> String) {
    if is_wanted(name) {
        let [[speed, memory, nodes], [later_speed, later_memory, _]] =
            [1_000_000, 10_000_000].map(|length| measure(grammar, &[input(length)]));
        println!(
            "| {name} | {nodes:.2} | {speed:.1} | {later_speed:.1} | {memory:.0} | {later_memory:.0} |"
        );
    }
}

fn native(grammar: &str, input: fn(usize) -> String) {
    growth(&format!("`{}`", grammar.replace('|', "\\|")), &|| grammar.parse().unwrap(), input);
}

fn fixed(name: &str, grammar: &dyn Fn() -> Grammar, inputs: Option<Vec<String>>) {
    if let Some(inputs) = inputs.filter(|_| is_wanted(name)) {
        let [speed, memory, nodes] = measure(grammar, &inputs);
        println!("| {name} | {nodes:.2} | {speed:.1} | | {memory:.0} | |");
    }
}

/// Digits with `+` between them.
fn sum(length: usize) -> String {
    let digits = inputs::noise(&Vec::from_iter('0'..='9'), length / 2);
    digits.chars().flat_map(|digit| ['+', digit]).skip(1).collect()
}

/// An expression in which some operands have `-` before them, or `!` after.
fn decorated(length: usize) -> String {
    let (plain, picks) =
        (inputs::expression(length * 9 / 10), inputs::noise(&['-', '!', ' ', ' '], length));
    let decorate = |(symbol, pick): (char, char)| match (symbol, pick) {
        ('+' | '*', '-') => [Some(symbol), Some(pick)],
        ('+' | '*', '!') => [Some(pick), Some(symbol)],
        _ => [Some(symbol), None],
    };
    plain.chars().zip(picks.chars().cycle()).flat_map(decorate).flatten().collect()
}

/// About `length` bytes of records, each made by `record` from a word and a number.
fn records(length: usize, record: impl Fn(&str, usize) -> String) -> Vec<String> {
    let letters = inputs::noise(&Vec::from_iter(('a'..='z').chain([' '; 3])), length);
    let (words, mut total) = (letters.split(' ').filter(|word| !word.is_empty()), 0);
    let records =
        words.zip(0_usize..).map(|(word, index)| record(word, index.wrapping_mul(7_919) % 100_000));
    let fits = |record: &String| {
        total += record.len();
        total < length
    };
    records.take_while(fits).collect()
}

fn json(length: usize) -> String {
    let record = |word: &str, number| {
        format!(
            "  {{\n    \"name\": \"{word}\",\n    \"sizes\": [ {number}, 0.{number} ],\n    \"next\": null\n  }}"
        )
    };
    format!("[\n{}\n]\n", records(length, record).join(",\n"))
}

fn toml(length: usize) -> String {
    let record = |word: &str, number| {
        format!("[[item]]\nname = \"{word}\" # a word\nsizes = [{number}, 0.{number}]\n")
    };
    records(length, record).join("\n")
}

fn main() {
    println!(
        "| grammar | nodes a byte | MB/s, 1 MB | 10 MB | memory a byte, 1 MB | 10 MB |\n|---|--:|--:|--:|--:|--:|"
    );
    const FLAT: &str = r#"e = e "+" e | e "*" e | "(" e ")" | [0-9]+"#;
    native(FLAT, inputs::expression);
    growth("the same, on `1+2+…`", &|| FLAT.parse().unwrap(), sum);
    native(r#"e = e "+" e | e "*" e | "-" e | e "!" | "(" e ")" | [0-9]+"#, decorated);
    native(r#"e = [0-9]+ | "(" e ")" | e "!" | "-" e | e "*" e | e "+" e"#, decorated);
    native(r#"e = [0-9]+ | "(" e ")" > e "!" > "-" e > e "*" e > e "+" e"#, decorated);
    native(r#"e = add | n; add = e "+" n; n = [0-9]"#, sum);
    native(r#"e = n "+" e | n; n = [0-9]"#, sum);
    for name in ["arithmetic", "arithmetic-left"] {
        growth(&format!("{name}.fix"), &|| support::shipped(name), inputs::expression);
    }
    let file = |name: &str| Some(vec![published(&format!("bench/{name}"))?]);
    if let Some(text) = published("json/json.abnf") {
        let grammar = || abnf(&text, "JSON-text");
        growth("RFC 8259", &grammar, json);
        for name in inputs::JSON_FILES {
            fixed(&format!("RFC 8259, {name}"), &grammar, file(name));
        }
    }
    if let Some(text) = published("toml/toml-1.0.0.abnf") {
        let grammar = || abnf(&text, "toml");
        growth("TOML 1.0", &grammar, toml);
        fixed("TOML 1.0, cargo-lock.toml", &grammar, file("cargo-lock.toml"));
    }
    if let Some(text) = published("dhall/dhall.abnf") {
        let grammar = || abnf(&text, "complete-dhall-file");
        fixed("Dhall's accepted cases", &grammar, inputs::accepted_cases("dhall"));
    }
}
