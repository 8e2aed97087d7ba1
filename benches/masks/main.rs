//! Token masks, beside llguidance. `benches/fetch.sh` gets the Lua.
//!
//! Each run starts from the grammar's text, and makes a mask before each piece of some members. Runs
//! are repeated from the start, and each mask counts with its least time. An argument keeps only the
//! rows whose name contains it.

mod lark;
mod members;
#[path = "../support/mod.rs"]
mod support;

use std::sync::Arc;
use std::time::Instant;

use fixre::mask::Vocabulary;
use fixre::notation::Notation;
use llguidance::api::TopLevelGrammar;
use llguidance::toktrie::{ApproximateTokEnv, TokEnv, TokRxInfo, TokTrie};
use llguidance::{Matcher, ParserFactory};
use tiktoken_rs::CoreBPE;

use crate::support::inputs::{published, sources};
use crate::support::table::three_digits;
use crate::support::{is_wanted, parser};

const GBNF: [&str; 14] = [
    "arithmetic",
    "c",
    "chess",
    "english",
    "japanese",
    "json",
    "json_arr",
    "list",
    "schema-exotic-formats",
    "schema-min-123-max-42",
    "schema-regexp",
    "schema-regexp-escapes",
    "schema-required-optional-additional-props",
    "vllm-sql",
];
const RUNS: usize = 3;
/// llguidance tries each form on this many pieces, and drops one that is `HOPELESS` times slower than
/// another. Such forms would take most of the benchmark's time.
const TRIAL: usize = 30;
const HOPELESS: f64 = 5.0;

struct Model {
    name: &'static str,
    tokenizer: CoreBPE,
    vocabulary: Vocabulary,
    peer: ParserFactory,
}

struct Case {
    name: &'static str,
    notation: Notation,
    text: String,
    /// The grammar in each form that llguidance is tried with.
    forms: Vec<String>,
    members: Vec<String>,
    /// Members are taken until they have this many pieces.
    pieces: usize,
}

/// The seconds from the grammar's text to its first mask, and then those of each mask.
struct Times(Vec<f64>);

impl Model {
    /// The tokenizer has `count` ordinary pieces. The next id ends the text.
    fn new(name: &'static str, tokenizer: CoreBPE, count: u32) -> Model {
        let mut pieces =
            Vec::from_iter((0..count).map(|id| tokenizer.decode_bytes(&[id]).unwrap()));
        pieces.push(b"\xFF<|end|>".to_vec());
        let start = Instant::now();
        let vocabulary = Vocabulary::new(&pieces, count).unwrap();
        let (ours, start) = (start.elapsed(), Instant::now());
        let trie = TokTrie::from(&TokRxInfo::new(count + 1, count), &pieces);
        let environment: TokEnv = Arc::new(ApproximateTokEnv::new(trie));
        // This has llguidance's slices.
        let mut peer = ParserFactory::new_simple(&environment).unwrap();
        peer.quiet();
        println!(
            "\n{name} is built in {ours:.0?}, and by llguidance in {:.0?}.\n",
            start.elapsed()
        );
        Model { name, tokenizer, vocabulary, peer }
    }

    fn matcher(&self, form: &str) -> Matcher {
        Matcher::new(self.peer.create_parser(TopLevelGrammar::from_lark(form.into())))
    }

    fn run_ours(&self, case: &Case, members: &[Vec<u32>]) -> Times {
        let (mut mask, start) = (vec![0; self.vocabulary.mask_len()], Instant::now());
        let (parser, mut times) = (parser(&case.notation.read(&case.text).unwrap()), Times::new());
        for member in members {
            let mut constraint = parser.constraint(&self.vocabulary).unwrap();
            for &id in member {
                times.add(start, || constraint.fill_mask(&mut mask).unwrap());
                assert!(mask[id as usize / 32] >> (id % 32) & 1 == 1);
                constraint.advance(id).unwrap();
            }
        }
        times
    }

    fn run_peer(&self, form: &str, members: &[Vec<u32>]) -> Times {
        let (start, mut times) = (Instant::now(), Times::new());
        let first = self.matcher(form);
        for member in members {
            // A clone shares the lexer's warm tables.
            let mut matcher = first.clone();
            for &id in member {
                assert!(times.add(start, || matcher.compute_mask().unwrap()).is_allowed(id));
                matcher.consume_token(id).unwrap();
            }
        }
        times
    }

    /// The pieces of enough members. llguidance's lexer never goes back, so it refuses a few.
    fn members(&self, case: &Case) -> Vec<Vec<u32>> {
        let (peers, mut count) = (Vec::from_iter(case.forms.iter().map(|it| self.matcher(it))), 0);
        assert_eq!(peers.iter().find_map(Matcher::get_error), None);
        let members = case.members.iter().map(|member| self.tokenizer.encode_ordinary(member));
        let members = members
            .filter(|pieces| peers.iter().all(|peer| peer.clone().consume_tokens(pieces).is_ok()));
        let is_needed = |pieces: &Vec<u32>| {
            count += pieces.len();
            count - pieces.len() < case.pieces
        };
        members.take_while(is_needed).collect()
    }

    /// The forms that may be llguidance's best.
    fn contenders<'a>(&self, case: &'a Case, members: &[Vec<u32>]) -> Vec<&'a String> {
        let trial = [Vec::from_iter(members[0].iter().copied().take(TRIAL))];
        let mean =
            |form: &str| (0..RUNS).map(|_| self.run_peer(form, &trial).mean()).reduce(f64::min);
        let means = Vec::from_iter(case.forms.iter().filter_map(|form| mean(form)));
        let is_contender = |mean: f64| means.iter().all(|other| mean < HOPELESS * other);
        case.forms.iter().zip(&means).filter(|it| is_contender(*it.1)).map(|it| it.0).collect()
    }

    fn print_row(&self, case: &Case) {
        let members = self.members(case);
        let forms = self.contenders(case, &members);
        let run = || {
            let peers = forms.iter().map(|form| self.run_peer(form, &members));
            Vec::from_iter([self.run_ours(case, &members)].into_iter().chain(peers))
        };
        let mut sides = run();
        for _ in 1..RUNS {
            sides.iter_mut().zip(run()).for_each(|(least, times)| least.lower(&times));
        }
        print!("| {} | {} |", case.name, sides[0].0.len() - 1);
        for figure in [Times::mean, Times::percentile, Times::first] {
            let (ours, theirs) = (figure(&sides[0]), sides[1..].iter().map(figure));
            let theirs = theirs.fold(f64::INFINITY, f64::min);
            print!(" {} | {} |", three_digits(ours * 1e6), three_digits(theirs * 1e6));
        }
        println!();
    }
}

impl Times {
    fn new() -> Times {
        Times(Vec::with_capacity(1 << 15))
    }

    /// Times one mask of a run that began at `start`.
    fn add<T>(&mut self, start: Instant, mask: impl FnOnce() -> T) -> T {
        let (before, result, after) = (Instant::now(), mask(), Instant::now());
        self.0.extend(self.0.is_empty().then(|| (after - start).as_secs_f64()));
        self.0.push((after - before).as_secs_f64());
        result
    }

    fn lower(&mut self, other: &Times) {
        self.0.iter_mut().zip(&other.0).for_each(|(least, time)| *least = least.min(*time));
    }

    fn first(&self) -> f64 {
        self.0[0]
    }

    fn mean(&self) -> f64 {
        self.0[1..].iter().sum::<f64>() / self.0[1..].len() as f64
    }

    /// The 99th.
    fn percentile(&self) -> f64 {
        let mut times = self.0[1..].to_vec();
        times.sort_by(f64::total_cmp);
        times[times.len() * 99 / 100]
    }
}

fn gbnf(name: &'static str) -> Option<Case> {
    let text = published(&format!("load-only/gbnf/{name}.gbnf"))?;
    let grammar = Notation::Gbnf.read(&text).unwrap();
    let (forms, members) = (lark::forms(&grammar), members::of(name, &grammar)?);
    Some(Case { name, notation: Notation::Gbnf, text, forms, members, pieces: 2_000 })
}

fn lua() -> Option<Case> {
    let (text, form) = (include_str!("../../grammars/lua.fix"), include_str!("lua.lark"));
    let members = sources("lua")?.into_iter().filter(|file| file.len() < 10_000).collect();
    let (text, forms) = (text.into(), vec![form.into()]);
    Some(Case { name: "Lua", notation: Notation::Fix, text, forms, members, pieces: 10_000 })
}

fn main() {
    let cases = Vec::from_iter(GBNF.into_iter().filter_map(gbnf).chain(lua()));
    for (name, tokenizer, count) in [
        ("cl100k_base", tiktoken_rs::cl100k_base(), 100_256),
        ("o200k_base", tiktoken_rs::o200k_base(), 199_998),
    ] {
        let model = Model::new(name, tokenizer.unwrap(), count);
        println!("| grammar | masks | mean, µs | its | 99th percentile | its | first mask | its |");
        println!("|---|--:|--:|--:|--:|--:|--:|--:|");
        let is_row = |case: &&Case| is_wanted(&format!("{}, {}", case.name, model.name));
        cases.iter().filter(is_row).for_each(|case| model.print_row(case));
    }
}
