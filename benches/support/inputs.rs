//! The inputs of the benchmarks: seeded ones, and published files.

use std::path::{Path, PathBuf};

use quickcheck::Gen;

/// The three usual JSON files, which `nativejson-benchmark` made known.
pub const JSON_FILES: [&str; 3] = ["twitter.json", "citm_catalog.json", "canada.json"];

/// An expression of 54 bytes.
pub const SHORT_EXPRESSION: &str = "1*(20+3)+456*(7+(89*10+11)*12)+(13+14)*1516+17*(18+19)";

/// The folder of published grammars and inputs, which is not part of the project.
pub fn corpus() -> PathBuf {
    std::env::var_os("FIXRE_CORPUS").map_or("../shared/corpus".into(), PathBuf::from)
}

/// A file of the corpus. If it is missing, says so.
pub fn published(path: &str) -> Option<String> {
    let text = std::fs::read_to_string(corpus().join(path));
    text.inspect_err(|error| eprintln!("skipping {path}: {error}; see docs/performance.md")).ok()
}

/// The files under a folder of `target/sources`, in order.
pub fn sources(folder: &str) -> Option<Vec<String>> {
    let (mut pending, mut paths) =
        (vec![Path::new("target/sources").join(folder)], Vec::<PathBuf>::new());
    while let Some(path) = pending.pop() {
        match path.read_dir() {
            Ok(entries) => pending.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => paths.push(path),
        }
    }
    paths.sort();
    let files = paths.iter().map(std::fs::read_to_string).collect::<Result<_, _>>();
    files.inspect_err(|error| eprintln!("skipping {folder}: {error}; run benches/fetch.sh")).ok()
}

/// The inputs that a suite of the corpus accepts.
pub fn accepted_cases(suite: &str) -> Option<Vec<String>> {
    let cases = published(&format!("{suite}/cases.jsonl"))?;
    let cases = cases.lines().map(|line| line.parse::<serde_json::Value>().unwrap());
    let input = |case: serde_json::Value| match case["file"].as_str() {
        Some(file) => published(&format!("{suite}/{file}")),
        None => case["input"].as_str().map(String::from),
    };
    cases.filter(|case| case["accept"] == true).map(input).collect()
}

/// Each of `parts`, `count` times.
pub fn runs(parts: &[&str], count: usize) -> String {
    parts.iter().map(|part| part.repeat(count)).collect()
}

/// Random symbols of `alphabet`.
pub fn noise(alphabet: &[char], length: usize) -> String {
    let mut random = Gen::from_size_and_seed(1, 1);
    (0..length).map(|_| random.choose(alphabet).unwrap()).collect()
}

/// A random expression of about `length` bytes, with numbers of one to four digits, and brackets
/// up to twenty deep.
pub fn expression(length: usize) -> String {
    let mut random = Gen::from_size_and_seed(1, 1);
    let mut below = |bound: usize| *random.choose(&Vec::from_iter(0..bound)).unwrap();
    let (mut text, mut depth) = (String::new(), 0);
    loop {
        while depth < 20 && below(5) == 0 {
            text.push('(');
            depth += 1;
        }
        (0..=below(4)).for_each(|_| text.push_str(&below(10).to_string()));
        while depth > 0 && (below(4) == 0 || text.len() >= length) {
            text.push(')');
            depth -= 1;
        }
        if text.len() >= length && depth == 0 {
            return text;
        }
        text.push(['+', '*'][below(2)]);
    }
}
