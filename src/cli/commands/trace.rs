//! `fixre trace`.

use std::io::Write;

use anyhow::{Result, ensure};
use fixre::{Limit, Limits, Term};

use super::Answer;
use crate::convert::decode;
use crate::input::InputArgs;
use crate::limits::LimitArgs;

/// Print the derivative after each symbol of the input
///
/// The trace ends early at a derivative that is ∅. The exit status is 0 if the input is a member.
#[derive(Debug, clap::Args)]
#[command(after_help = r#"Example:
  fixre trace -e 'fix x = "" | "a" x "b"' --text aabb"#)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Write a LaTeX display, which needs amsmath
    #[arg(long)]
    latex: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args, out: &mut dyn Write) -> Result<Answer> {
    let limits = args.limits.get();
    let (grammar, inputs) = args.input.load(limits)?;
    let term = grammar.to_term(limits)?;
    let mut worst = Answer::Yes;
    for input in inputs {
        let bytes = input.read(limits)?;
        let (answer, verdict) = match decode(&bytes, args.input.symbols()) {
            Some(text) if trace(&term, &text, args.latex, limits, out)? => {
                (Answer::Yes, "accepted")
            }
            Some(_) => (Answer::No, "rejected"),
            None => (Answer::No, "rejected: the input is not UTF-8; see --bytes and --encoding"),
        };
        writeln!(out, "{}{verdict}", if args.latex { "% " } else { "" })?;
        worst = worst.max(answer);
    }
    Ok(worst)
}

/// Prints one trace, and says whether the text is a member.
fn trace(
    term: &Term,
    text: &str,
    latex: bool,
    limits: Limits,
    out: &mut dyn Write,
) -> Result<bool> {
    let (mut steps, mut is_member) = (Vec::new(), term.is_nullable());
    if !latex {
        writeln!(out, "     {term}")?;
    }
    for step in term.trace(text, limits) {
        let (symbol, derivative) = step?;
        let is_dead = derivative == Term::null();
        is_member = derivative.is_nullable();
        if latex {
            steps.push((symbol, derivative));
        } else {
            let is_printable = derivative.size() <= limits.get(Limit::GrammarSize);
            ensure!(is_printable, "gave up on a derivative that is larger than --max-grammar-size");
            writeln!(out, "{:4} {derivative}", format!("{:?}", symbol.to_string()))?;
        }
        if is_dead {
            break;
        }
    }
    if latex {
        write!(out, "{}", term.to_latex(&steps, limits)?)?;
    }
    Ok(is_member)
}
