//! `fixre trace`.

use std::io::{self, Read, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use fixre::{Limit, Term};

use super::Answer;
use crate::grammar::GrammarArgs;
use crate::limits::LimitArgs;

/// Each symbol prints a whole term, so no one can want a trace of more input than this.
const LONGEST_INPUT: u64 = 1 << 20;

/// Print the derivative after each symbol of the input
///
/// The trace ends early at a derivative that is ∅. The exit status is 0 if the input is a member.
#[derive(Debug, clap::Args)]
#[command(after_help = r#"Example:
  fixre trace -e 'fix x = "" | "a" x "b"' --text aabb"#)]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// The file of the input [default: standard input]
    file: Option<PathBuf>,
    /// The input itself, in place of a file
    #[arg(long, value_name = "STRING", allow_hyphen_values = true)]
    text: Option<String>,
    /// Write a LaTeX display, which needs amsmath
    #[arg(long)]
    latex: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args, out: &mut dyn Write) -> Result<Answer> {
    let limits = args.limits.get();
    let (grammar, files) = args.grammar.load_with_inputs(Vec::from_iter(args.file), limits)?;
    let text = input(args.text, &files)?;
    let term = grammar.to_term(limits)?;
    let mut last = term.clone();
    let mut steps = Vec::new();
    if !args.latex {
        writeln!(out, "     {term}")?;
    }
    for step in term.trace(&text, limits) {
        let (symbol, derivative) = step?;
        last = derivative.clone();
        if args.latex {
            steps.push((symbol, derivative));
        } else {
            let is_printable = derivative.size() <= limits.get(Limit::GrammarSize);
            ensure!(is_printable, "gave up on a derivative that is larger than --max-grammar-size");
            writeln!(out, "{:4} {derivative}", format!("{:?}", symbol.to_string()))?;
        }
        if last == Term::null() {
            break;
        }
    }
    let (answer, verdict) =
        if last.is_nullable() { (Answer::Yes, "accepted") } else { (Answer::No, "rejected") };
    if args.latex {
        write!(out, "{}% ", term.to_latex(&steps, limits)?)?;
    }
    writeln!(out, "{verdict}")?;
    Ok(answer)
}

fn input(text: Option<String>, files: &[PathBuf]) -> Result<String> {
    let reader: Box<dyn Read> = match (text, files) {
        (Some(text), []) => return Ok(text),
        (None, [path]) if path.as_os_str() != "-" => Box::new(
            std::fs::File::open(path).with_context(|| format!("cannot read {}", path.display()))?,
        ),
        (None, [] | [_]) => Box::new(io::stdin()),
        _ => bail!("a trace has one input: a file, --text, or standard input"),
    };
    let mut bytes = Vec::new();
    reader.take(LONGEST_INPUT + 1).read_to_end(&mut bytes).context("cannot read the input")?;
    ensure!(bytes.len() as u64 <= LONGEST_INPUT, "the input of a trace can be at most 1 MiB");
    String::from_utf8(bytes).context("the input is not UTF-8")
}
