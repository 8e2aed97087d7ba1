//! Building and minimising automata, beside the dense DFA of `regex-automata`.
//!
//! Run with `cargo bench --bench automata`; a further argument keeps only the rows that contain it.
//!
//! Both sides start from a parsed pattern and end with an automaton of the same language, which is
//! checked on samples. The peer builds only what a whole-string match needs: anchored starts, and
//! no captures, acceleration or prefilter. It reads bytes where fixre reads characters, so on
//! Unicode classes it does more. Each time is the least of runs that take turns, and a ratio above
//! 1 means that fixre is faster.
//!
//! The last rows time state elimination on complete random automata, to the printed expression.

mod support;

use std::hint::black_box;

use fixre::automata::{AutomatonBuilder, Dfa};
use fixre::{Limits, Term};
use quickcheck::Gen;
use regex_automata::dfa::{Automaton, StartKind, dense};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::{Anchored, Input, MatchKind};
use regex_syntax::hir::Hir;

use crate::support::{is_wanted, least_times};

const OCTET: &str = "(?:25[0-5]|2[0-4][0-9]|1[0-9]{2}|[1-9]?[0-9])";

/// A name, a pattern, and a text that it matches.
fn patterns(g: &mut Gen) -> Vec<(&'static str, String, String)> {
    let letters = Vec::from_iter('a'..='z');
    let mut word = || (0..7).map(|_| g.choose(&letters).unwrap()).collect::<String>();
    let words: Vec<String> = (0..300).map(|_| word()).collect();
    let row = |name, pattern: &str, member: &str| (name, pattern.to_owned(), member.to_owned());
    vec![
        row("abb", "(?:a|b)*abb", "babb"),
        row("number", r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?", "-1.5e3"),
        row("ipv4", &format!(r"{OCTET}(?:\.{OCTET}){{3}}"), "192.0.2.1"),
        row("email", r"[a-z0-9._%+-]{1,64}@(?:[a-z0-9-]{1,20}\.)+[a-z]{2,6}", "a@example.org"),
        row(
            "uuid",
            "[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}",
            "00000000-0000-0000-0000-000000000000",
        ),
        row("count", "[a-z]{1,1000}", "abc"),
        row("optionals", "(?:a?){100}a{100}", &"a".repeat(150)),
        row("exponential", "[ab]*a[ab]{10}", "abbbbbbbbbb"),
        row("words", &words.join("|"), &words[7]),
        row("search", &format!("[a-z]*(?:{})", words[..60].join("|")), &words[7]),
        row("string", r#""(?:[^"\\]|\\.)*""#, r#""é\n""#),
        row("identifier", r"[\p{L}_]\w*", "été_2"),
    ]
}

fn peer(hir: &Hir, minimise: bool) -> dense::DFA<Vec<u32>> {
    let config = thompson::Config::new().which_captures(WhichCaptures::None);
    let nfa = thompson::Compiler::new().configure(config).build_from_hir(hir).unwrap();
    let config = dense::Config::new()
        .start_kind(StartKind::Anchored)
        .match_kind(MatchKind::All)
        .accelerate(false)
        .minimize(minimise);
    dense::Builder::new().configure(config).build_from_nfa(&nfa).unwrap()
}

fn own(term: &Term, minimise: bool) -> Dfa {
    let dfa = Dfa::new(term, Limits::default()).unwrap();
    if minimise { dfa.minimal() } else { dfa }
}

fn compare(name: &str, pattern: &str, member: &str) {
    let hir = regex_syntax::parse(pattern).unwrap();
    let term: Term = format!("/{pattern}/").parse().unwrap();
    let (ours, theirs) = (own(&term, true), peer(&hir, true));
    assert!(ours.accepts(member), "{name}");
    for (end, _) in member.char_indices().chain([(member.len(), ' ')]) {
        let found = theirs.try_search_fwd(&Input::new(&member[..end]).anchored(Anchored::Yes));
        let accepts = found.unwrap().is_some_and(|found| found.offset() == end);
        assert_eq!(ours.accepts(&member[..end]), accepts, "{name}");
    }
    print!("{name:<12}{:>7}", ours.state_count());
    for minimise in [false, true] {
        let mut ours = || drop(black_box(own(&term, minimise)));
        let times = least_times(&mut [&mut ours, &mut || drop(black_box(peer(&hir, minimise)))]);
        let (ours, theirs) = (times[0] * 1e6, times[1] * 1e6);
        print!("{ours:>12.1}{theirs:>12.1}{:>8.1}", theirs / ours);
    }
    println!();
}

fn eliminate(name: &str, alphabet: &str, g: &mut Gen) {
    let mut builder = AutomatonBuilder::new();
    let states: Vec<_> = (0..50).map(|_| builder.state()).collect();
    for &state in &states {
        for symbol in alphabet.chars() {
            builder.edge(state, symbol, *g.choose(&states).unwrap());
        }
        if *g.choose(&[false, true]).unwrap() {
            builder.accepting(state);
        }
    }
    let dfa = builder.initial(states[0]).build_dfa(Limits::default()).unwrap();
    let text = || dfa.to_term(Limits::default()).unwrap().to_string();
    let time = least_times(&mut [&mut || drop(black_box(text()))])[0];
    let (symbols, bytes) = (alphabet.len(), text().len());
    println!("{name}: 50 states, {symbols:>2} symbols: {:>6.1} ms, {bytes} bytes", time * 1e3);
}

fn main() {
    let mut g = Gen::from_size_and_seed(1, 1);
    println!("{:19}{:^32}{:^32}", "", "build, µs", "build and minimise, µs");
    let columns = format!("{:>12}{:>12}{:>8}", "fixre", "peer", "ratio");
    println!("{:<12}{:>7}{columns}{columns}", "pattern", "states");
    for (name, pattern, member) in patterns(&mut g).iter().filter(|row| is_wanted(row.0)) {
        compare(name, pattern, member);
    }
    if is_wanted("elimination") {
        for alphabet in ["ab", "abcd", "abcdefghijklmnopqrstuvwxyz"] {
            eliminate("elimination", alphabet, &mut g);
        }
    }
}
