//! What the benchmarks share.

#![allow(dead_code, reason = "each benchmark uses a part")]

pub mod hand;
pub mod inputs;
pub mod resident;
pub mod table;

use std::time::{Duration, Instant};

use fixre::notation::{Document, Notation, Reader};
use fixre::{Grammar, Parser};

/// Whether the command line asks for the benchmark `name`: it names a part of it, or nothing.
pub fn is_wanted(name: &str) -> bool {
    let mut filters =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).peekable();
    filters.peek().is_none() || filters.any(|filter| name.contains(&filter))
}

/// The least time, in seconds, of each task. They take turns for about a second, and at least three
/// times, so that a busy machine slows them alike.
pub fn least_times(tasks: &mut [&mut dyn FnMut()]) -> Vec<f64> {
    let (start, mut least) = (Instant::now(), vec![f64::INFINITY; tasks.len()]);
    for _ in (0..).take_while(|&round| round < 3 || start.elapsed() < Duration::from_secs(1)) {
        for (task, least) in tasks.iter_mut().zip(&mut least) {
            // A short task runs several times in a row, since the others have emptied the caches.
            let turn = Instant::now();
            while turn.elapsed() < Duration::from_millis(10) {
                let start = Instant::now();
                task();
                *least = least.min(start.elapsed().as_secs_f64());
            }
        }
    }
    least
}

/// The same, for tasks of one type.
pub fn least_times_of(tasks: impl IntoIterator<Item = impl FnMut()>) -> Vec<f64> {
    let mut tasks = Vec::from_iter(tasks);
    least_times(&mut Vec::from_iter(tasks.iter_mut().map(|task| task as &mut dyn FnMut())))
}

/// A grammar from `grammars/`.
pub fn shipped(name: &str) -> Grammar {
    std::fs::read_to_string(format!("grammars/{name}.fix")).unwrap().parse().unwrap()
}

pub fn abnf(text: &str, start: &str) -> Grammar {
    Reader::new().start(start).read(Document::new(text).notation(Notation::Abnf)).unwrap()
}

pub fn parser(grammar: &Grammar) -> Parser {
    Parser::new(grammar).unwrap()
}

/// Whether `parser` accepts `input`. It must not give up.
pub fn accepts(parser: &Parser, input: &str) -> bool {
    parser.is_match(std::hint::black_box(input)).unwrap()
}
