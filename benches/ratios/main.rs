//! fixre beside hand-written parsers and, with `--features peers`, beside other libraries.
//!
//! Prints a Markdown table. An argument keeps only the rows whose name contains it. Each time is the
//! least of runs that take turns, and every run checks that its input is accepted. A first run starts
//! from a new parser; otherwise the parser has seen the input before.

#[cfg(feature = "peers")]
mod peers;
#[path = "../support/mod.rs"]
mod support;

use std::hint::black_box;

use fixre::notation::{Document, Notation, Reader};
use fixre::{Engine, Limits, Parser, Status, Term};

use crate::support::inputs::{self, JSON_FILES, SHORT_EXPRESSION, published};
use crate::support::table::{Runner, print_head, row, runner};
use crate::support::{abnf, accepts, hand, is_wanted, least_times_of, parser, shipped};

fn by_hand<'a>(name: &'static str, recognise: fn(&str) -> bool, input: &'a str) -> Runner<'a> {
    runner(name, move || recognise(black_box(input)))
}

/// The runners that `peers::$name` gives, if the peers are built.
macro_rules! peers {
    ($name:ident($($argument:expr),*)) => {{
        #[cfg(feature = "peers")]
        let runners = peers::$name($($argument),*);
        #[cfg(not(feature = "peers"))]
        let runners = Vec::<Runner<'_>>::new();
        runners
    }};
}

fn json() -> Option<()> {
    let text = published("json/json.abnf")?;
    let grammar = abnf(&text, "JSON-text");
    for file in JSON_FILES {
        let (input, warm) = (&published(&format!("bench/{file}"))?, parser(&grammar));
        let hand = || vec![by_hand("by hand", hand::json, input)];
        let mut others = hand();
        others.push(by_hand("serde_json", hand::serde_json, input));
        others.extend(peers!(json(input)));
        row(&format!("RFC 8259, {file}"), input.len(), || accepts(&warm, input), others);
        let first = || accepts(&parser(&abnf(&text, "JSON-text")), input);
        row(&format!("RFC 8259, {file}, loading and first run"), input.len(), first, hand());
        let streamed = || warm.matcher().feed(input) == Ok(Status::Member);
        row(&format!("RFC 8259, {file}, `Matcher`"), input.len(), streamed, hand());
        let quick = || warm.quick_matcher().feed(input) == Ok(Status::Member);
        row(&format!("RFC 8259, {file}, quick `Matcher`"), input.len(), quick, hand());
    }
    Some(())
}

fn trees() -> Option<()> {
    let warm = parser(&shipped("json"));
    for file in JSON_FILES {
        let input = &published(&format!("bench/{file}"))?;
        let nodes = warm.parse(input).unwrap().nodes().count();
        let ours = || warm.parse(input).is_ok();
        row(
            &format!("tree of {file}, {nodes} nodes"),
            input.len(),
            ours,
            peers!(trees(input, nodes)),
        );
    }
    Some(())
}

fn toml() -> Option<()> {
    let grammar = abnf(&published("toml/toml-1.0.0.abnf")?, "toml");
    for file in ["cargo-lock.toml", "Cargo.web-sys.toml"] {
        let (input, warm) = (&published(&format!("bench/{file}"))?, parser(&grammar));
        row(
            &format!("TOML 1.0, {file}"),
            input.len(),
            || accepts(&warm, input),
            peers!(toml(input)),
        );
    }
    Some(())
}

/// A shipped grammar with one more member, of ten letters. It then has too many classes of bytes
/// for the table to take several in one step.
fn widened(name: &str) -> Parser {
    let term = shipped(name).to_term(Limits::default()).unwrap();
    Parser::from_term(&Term::alt([term, Term::literal("klmnopqrst")])).unwrap()
}

fn arithmetic() {
    let input = &inputs::expression(1_000_000);
    for name in ["arithmetic", "arithmetic-left", "arithmetic-ambiguous"] {
        let warm = parser(&shipped(name));
        let mut others = vec![by_hand("by hand", hand::arithmetic, input)];
        others.extend(if name == "arithmetic" { peers!(arithmetic(input)) } else { Vec::new() });
        row(&format!("{name}.fix, 1 MB"), input.len(), || accepts(&warm, input), others);
    }
    let (wide, others) = (widened("arithmetic"), vec![by_hand("by hand", hand::arithmetic, input)]);
    row("arithmetic.fix, 1 MB, a byte a step", input.len(), || accepts(&wide, input), others);

    // One call is too short for the clock.
    const CALLS: usize = 100;
    let (input, warm) = (SHORT_EXPRESSION, parser(&shipped("arithmetic")));
    let mut others = vec![by_hand("by hand", hand::arithmetic, input)];
    others.extend(peers!(short_arithmetic(input)));
    let repeated =
        |(name, mut run): Runner<'static>| runner(name, move || (0..CALLS).all(|_| run()));
    let ours = || (0..CALLS).all(|_| accepts(&warm, input));
    row(
        "arithmetic.fix, 54 B",
        CALLS * input.len(),
        ours,
        others.into_iter().map(repeated).collect(),
    );
}

fn counting() {
    let (input, warm) = (&inputs::runs(&["a", "b"], 1_000_000), parser(&shipped("anbn")));
    let mut others = vec![by_hand("a counting loop", hand::anbn, input)];
    others.extend(peers!(anbn(input)));
    row("a^n b^n, n = 10^6", input.len(), || accepts(&warm, input), others);
    let (wide, others) = (widened("anbn"), vec![by_hand("a counting loop", hand::anbn, input)]);
    row("a^n b^n, a byte a step", input.len(), || accepts(&wide, input), others);

    let as_long = &inputs::runs(&["a", "b"], 1_500_000);
    let (input, both) = (&inputs::runs(&["a", "b", "c"], 1_000_000), parser(&shipped("anbncn")));
    let others = vec![runner("fixre on as much a^n b^n", || accepts(&warm, as_long))];
    row("a^n b^n c^n, n = 10^6", input.len(), || accepts(&both, input), others);
}

fn dhall() -> Option<()> {
    let grammar = &abnf(&published("dhall/dhall.abnf")?, "complete-dhall-file");
    let cases = &inputs::accepted_cases("dhall")?;
    let bytes = cases.iter().map(String::len).sum();
    let all = |parser: &Parser| cases.iter().all(|case| accepts(parser, case));
    let first = || all(&parser(grammar));
    row(
        "Dhall's accepted cases, compiling and first run",
        bytes,
        first,
        peers!(any(grammar, cases)),
    );
    let warm = parser(grammar);
    row("Dhall's accepted cases", bytes, || all(&warm), Vec::new());
    Some(())
}

fn chart() {
    let grammar = &r#"s = s s s | s s | "b""#.parse().unwrap();
    let cases = &["b".repeat(400)];
    let chart = Parser::builder().engine(Engine::Chart).build(grammar).unwrap();
    let name = r#"`s = s s s \| s s \| "b"` on the chart, n = 400"#;
    row(name, 400, || accepts(&chart, &cases[0]), peers!(any(grammar, cases)));
}

/// Prints the longest time that a grammar of the corpus takes to read and compile.
fn loading() {
    let (mut paths, mut files) = (vec![inputs::corpus()], Vec::new());
    while let Some(path) = paths.pop() {
        paths.extend(path.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path()));
        if path.extension().and_then(|it| Notation::from_extension(it.to_str()?)).is_some() {
            let name = path.file_name().unwrap().to_str().unwrap().to_owned();
            files.push((name, std::fs::read(&path).unwrap()));
        }
    }
    let times = least_times_of(files.iter().map(|(name, bytes)| {
        move || {
            let grammar = Reader::new().read(Document::new(bytes).named(name));
            black_box(grammar.map(|grammar| parser(&grammar)).is_ok());
        }
    }));
    if let Some((time, (name, _))) = times.iter().zip(&files).max_by(|a, b| a.0.total_cmp(b.0)) {
        let (count, time) = (files.len(), time * 1e3);
        println!("\nOf {count} grammars, the slowest to load or refuse is {name}: {time:.1} ms.");
    }
}

fn main() {
    print_head();
    json();
    trees();
    toml();
    arithmetic();
    counting();
    dhall();
    chart();
    if is_wanted("loading all") {
        loading();
    }
}
