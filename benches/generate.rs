//! Generating JSON from `grammars/json.fix`, beside a generator that was written for JSON alone.
//!
//! Run with `cargo bench --bench generate`.
//!
//! Each side writes 4 MB, as one new `String` for each document of about the size in the row. The
//! peer is what a grammar compiles to: a function for each rule, with the same kind of random numbers
//! and no attempt to reach a size. It ends its loops at random and once the size is reached, and the
//! outermost array goes on until then. Each batch gets the least time of runs that take turns.
//! A ratio above 1 means that fixre is faster. Every document is checked by the matcher.
//! The last column is the share of fixre's bytes that are `[]{}:,` outside strings, since long
//! strings and white space are cheap to write.

mod support;

use std::hint::black_box;

use fixre::generate::Generator;
use fixre::{Limits, Parser};

use crate::support::least_times_of;

const TOTAL: usize = 4_000_000;
/// Bytes that are timed together: too many for a branch predictor to learn, and few enough to run
/// without a pause on a busy machine.
const BATCH: usize = 100_000;

fn main() {
    let grammar = include_str!("../grammars/json.fix").parse().unwrap();
    let generator = Generator::new(&grammar, Limits::default()).unwrap();
    let parser = Parser::new(&grammar).unwrap();
    println!("   size  mean bytes  fixre MB/s  compiled MB/s  ratio  punctuation");
    for size in [100, 1_000, 100_000] {
        let sides: [&dyn Fn(u64) -> String; 2] =
            [&|seed| generator.member(seed, size), &|seed| Compiled::document(seed, size)];
        let seeds = || 0..(TOTAL / size) as u64;
        let texts = sides.map(|side| seeds().map(side).collect::<Vec<_>>());
        assert!(texts.iter().flatten().all(|text| parser.is_match(text).unwrap()));
        let all = Vec::from_iter(seeds());
        let times = least_times_of(all.chunks(BATCH.div_ceil(size)).flat_map(|batch| {
            sides.map(|side| move || batch.iter().for_each(|&seed| _ = black_box(side(seed))))
        }));
        let least = [0, 1].map(|side| times.iter().skip(side).step_by(2).sum::<f64>());
        let bytes =
            texts.each_ref().map(|texts| texts.iter().map(String::len).sum::<usize>() as f64);
        let [own, peer] = [0, 1].map(|side| bytes[side] / least[side] / 1e6);
        let marks = texts[0].iter().map(|text| punctuation(text)).sum::<usize>() as f64;
        let (mean, share) = (bytes[0] / texts[0].len() as f64, 100.0 * marks / bytes[0]);
        println!("{size:7} {mean:11.0} {own:11.0} {peer:14.0} {:6.2} {share:11.0}%", own / peer);
    }
}

fn punctuation(text: &str) -> usize {
    let unescaped = text.replace("\\\\", "").replace("\\\"", "");
    unescaped.split('"').step_by(2).flat_map(str::chars).filter(|&c| "[]{}:,".contains(c)).count()
}

struct Compiled {
    text: String,
    size: usize,
    state: u64,
}

impl Compiled {
    fn document(seed: u64, size: usize) -> String {
        let mut json = Compiled { text: String::with_capacity(size + size / 4), size, state: seed };
        json.text.push('[');
        json.value();
        while json.text.len() < size {
            json.text.push(',');
            json.value();
        }
        json.text + "]"
    }

    fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_mul(0xD134_2543_DE82_EF95).wrapping_add(1);
        (((self.state >> 32) * bound as u64) >> 32) as usize
    }

    fn one_of(&mut self, symbols: &str) {
        let symbol = symbols.as_bytes()[self.below(symbols.len())];
        self.text.push(symbol.into());
    }

    /// Runs `body` until a die of `sides` shows 0, or the text is long enough.
    fn some(&mut self, sides: usize, body: impl Fn(&mut Compiled)) {
        while self.below(sides) > 0 && self.text.len() < self.size {
            body(self);
        }
    }

    fn space(&mut self) {
        self.some(2, |json| json.one_of(" \t\n\r"));
    }

    fn value(&mut self) {
        self.space();
        match self.below(6) {
            0 => self.list('[', Compiled::value, ']'),
            1 => self.list('{', Compiled::member, '}'),
            2 => self.string(),
            3 => self.number(),
            4 => self.text += "null",
            _ => {
                let word = ["true", "false"][self.below(2)];
                self.text += word;
            }
        }
        self.space();
    }

    fn list(&mut self, open: char, item: impl Fn(&mut Compiled), close: char) {
        self.text.push(open);
        if self.below(4) > 0 && self.text.len() < self.size {
            item(self);
            self.some(3, |json| {
                json.text.push(',');
                item(json);
            });
        }
        self.text.push(close);
    }

    fn member(&mut self) {
        self.space();
        self.string();
        self.space();
        self.text.push(':');
        self.value();
    }

    fn string(&mut self) {
        self.text.push('"');
        self.some(4, |json| match json.below(4) {
            0 => {
                json.text.push('\\');
                json.one_of("\"\\/bfnrt");
            }
            1 => {
                json.text += "\\u";
                (0..4).for_each(|_| json.one_of("0123456789abcdefABCDEF"));
            }
            _ => json.one_of("abcdefghijklmnopqrstuvwxyz ABCXYZ0189!#$%&'()*+,-./:;<=>?@[]^_{|}~"),
        });
        self.text.push('"');
    }

    fn number(&mut self) {
        self.one_of("123456789");
        self.some(3, |json| json.one_of("0123456789"));
        for mark in [".", "e", "E-"] {
            if self.below(3) == 0 {
                self.text += mark;
                self.one_of("0123456789");
                self.some(2, |json| json.one_of("0123456789"));
                if mark != "." {
                    break;
                }
            }
        }
    }
}
