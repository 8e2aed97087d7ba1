//! `fixre show`.

use std::io::Write;

use anyhow::Result;
use fixre::notation::Notation;

use super::Answer;
use crate::grammar::GrammarArgs;
use crate::limits::LimitArgs;

/// Write a grammar in another notation, or draw it
#[derive(Debug, clap::Args)]
#[command(after_help = r#"Examples:
  fixre show -e 'number = "-"? [0-9]+' --as abnf
  fixre show grammars/json.fix --as svg > json.svg"#)]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// What to write
    #[arg(long = "as", value_name = "FORM", default_value = "fix")]
    form: Form,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Form {
    /// Rules in the native notation
    Fix,
    /// One closed term, with `let` and `fix`
    Term,
    /// ABNF, as in RFC 5234 and RFC 7405
    Abnf,
    /// W3C EBNF
    Ebnf,
    /// GBNF, for llama.cpp
    Gbnf,
    /// Classic BNF
    Bnf,
    /// A LaTeX display, which needs amsmath
    Latex,
    /// Railroad diagrams
    Svg,
    /// A pattern for the regex crate, if the grammar is regular by construction
    Regex,
}

pub fn run(args: Args, out: &mut dyn Write) -> Result<Answer> {
    let limits = args.limits.get();
    let grammar = args.grammar.load(limits)?;
    let text = match args.form {
        Form::Fix => Notation::Fix.write(&grammar, limits)?,
        Form::Abnf => Notation::Abnf.write(&grammar, limits)?,
        Form::Ebnf => Notation::Ebnf.write(&grammar, limits)?,
        Form::Gbnf => Notation::Gbnf.write(&grammar, limits)?,
        Form::Bnf => Notation::Bnf.write(&grammar, limits)?,
        Form::Term => format!("{:#}", grammar.to_term(limits)?),
        Form::Latex => grammar.to_latex(limits)?,
        Form::Regex => grammar.to_regex(limits)?,
        Form::Svg => grammar.to_svg(limits)?,
    };
    writeln!(out, "{}", text.trim_end_matches('\n'))?;
    Ok(Answer::Yes)
}
