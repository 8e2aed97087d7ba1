//! The term engine, the bare graph, a `Parser` and a hand-written recogniser, under criterion.
//!
//! The term engine is quadratic or worse, so it runs on the short inputs only. The bare graph, which
//! needs `--features peers`, takes one memoised derivative for each byte. It never reclaims a node,
//! so it does not run on the longest.

mod support;

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use fixre::notation::Notation;
use fixre::{Grammar, Limits};

use crate::support::inputs::{self, JSON_FILES, SHORT_EXPRESSION};
use crate::support::{accepts, hand, parser, shipped};

type Recogniser = (&'static str, fn(&str) -> bool);

fn compare(c: &mut Criterion, name: &str, grammar: &Grammar, input: &str, others: &[Recogniser]) {
    let mut group = c.benchmark_group(name);
    group.throughput(Throughput::Bytes(input.len() as u64));
    if input.len() <= 400 {
        let limits = Limits::default();
        let term = grammar.to_term(limits).unwrap();
        group.bench_function("term", |b| {
            b.iter(|| assert_eq!(term.matches(input, limits), Ok(true)))
        });
    }
    let parser = parser(grammar);
    #[cfg(feature = "peers")]
    if input.len() <= 3_000_000 {
        let mut graph = parser.bare_graph();
        group.bench_function("graph", |b| {
            b.iter(|| assert_eq!(graph(input.as_bytes()), Some(true)))
        });
    }
    group.bench_function("parser", |b| b.iter(|| assert!(accepts(&parser, input))));
    for (name, recognise) in others {
        group.bench_function(*name, |b| b.iter(|| assert!(recognise(black_box(input)))));
    }
}

fn arithmetic(c: &mut Criterion) {
    let (grammar, hand) = (shipped("arithmetic"), [("hand", hand::arithmetic as _)]);
    compare(c, "arithmetic 54 B", &grammar, SHORT_EXPRESSION, &hand);
    compare(c, "arithmetic 1 MB", &grammar, &inputs::expression(1_000_000), &hand);
}

fn anbn(c: &mut Criterion) {
    for count in [200, 100_000, 1_000_000, 10_000_000] {
        let input = inputs::runs(&["a", "b"], count);
        compare(c, &format!("anbn {count}"), &shipped("anbn"), &input, &[("hand", hand::anbn)]);
    }
}

fn json(c: &mut Criterion) {
    let others: [Recogniser; 2] = [("hand", hand::json), ("serde_json", hand::serde_json)];
    let short = r#"{"name": "fixre", "tags": ["parse", -1.5e3, null]}"#;
    compare(c, "json 50 B", &shipped("json"), short, &others);
    let Some(abnf) = inputs::published("json/json.abnf") else { return };
    let grammar = Notation::Abnf.read(&abnf).unwrap();
    for file in JSON_FILES {
        if let Some(input) = inputs::published(&format!("bench/{file}")) {
            compare(c, file, &grammar, &input, &others);
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1));
    targets = arithmetic, anbn, json
}
criterion_main!(benches);
