//! `fixre automaton`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::ValueEnum;
use fixre::Limits;
use fixre::automata::{AutomatonError, Dfa, Language, Nfa, Prebase};

use super::Answer;
use crate::files;
use crate::grammar::GrammarArgs;
use crate::limits::LimitArgs;
use crate::weights::{self, WeightArgs};

/// Build the finite automaton of a regular grammar, and list, save or draw it
///
/// With --weights or --support, the file or -e holds a weighted expression instead.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLE)]
#[command(mut_arg("grammar", |arg| arg.required_unless_present("load").conflicts_with("expression")))]
#[command(mut_group("WeightArgs", |group| group.conflicts_with_all(["load", "kind", "GrammarFlags"])))]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// Start from an automaton that `--as json` saved, in place of a grammar; - is standard input
    #[arg(long, value_name = "FILE", conflicts_with_all = ["grammar", "expression", "GrammarFlags"])]
    load: Option<PathBuf>,
    /// The construction [default: dfa, or with --load the automaton as it was saved]
    #[arg(long)]
    kind: Option<Kind>,
    /// The form of the output
    #[arg(long = "as", value_name = "FORMAT", default_value = "text")]
    format: Format,
    #[command(flatten)]
    weights: WeightArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

const EXAMPLE: &str = r#"Examples:
  fixre automaton -e '[ab]* "abb"' --kind minimal --as dot | dot -Tsvg > abb.svg
  fixre automaton -e '(<2>a + b)*' --weights nat"#;

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Kind {
    /// Brzozowski's deterministic automaton, whose states are derivatives
    Dfa,
    /// The deterministic automaton with the fewest states
    Minimal,
    /// Antimirov's nondeterministic automaton, whose states are partial derivatives
    Nfa,
    /// Thompson's nondeterministic automaton, with ε-moves
    Thompson,
    /// Mirkin's prebase, as equations
    Prebase,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Format {
    /// Each state with its edges
    Text,
    /// The saved form, which --load reads
    Json,
    /// A drawing for Graphviz
    Dot,
    /// An expression again, by state elimination
    Term,
}

enum Automaton {
    Dfa(Dfa),
    Nfa(Nfa),
    Prebase(Prebase),
}

pub fn run(args: Args, out: &mut dyn Write) -> Result<Answer> {
    let limits = args.limits.get();
    if args.weights.weights.is_some() || args.weights.support.is_some() {
        return run_weighted(&args, limits, out);
    }
    let automaton = match (&args.load, args.kind) {
        (Some(path), None) => load(path, limits)?,
        (Some(path), Some(kind)) => build(load(path, limits)?.language(), kind, limits)?,
        (None, kind) => {
            build((&args.grammar.load(limits)?).into(), kind.unwrap_or(Kind::Dfa), limits)?
        }
    };
    match (&automaton, args.format) {
        (Automaton::Dfa(dfa), Format::Text) => write!(out, "{dfa}")?,
        (Automaton::Dfa(dfa), Format::Json) => writeln!(out, "{}", dfa.to_json())?,
        (Automaton::Dfa(dfa), Format::Dot) => write!(out, "{}", dfa.to_dot())?,
        (Automaton::Dfa(dfa), Format::Term) => writeln!(out, "{}", dfa.to_term(limits)?)?,
        (Automaton::Nfa(nfa), format) => write_nfa(out, nfa, format, limits)?,
        (Automaton::Prebase(prebase), Format::Text) => write!(out, "{prebase}")?,
        (Automaton::Prebase(prebase), format) => write_nfa(out, prebase.as_nfa(), format, limits)?,
    }
    Ok(Answer::Yes)
}

impl Automaton {
    fn language(&self) -> Language<'_> {
        match self {
            Automaton::Dfa(dfa) => dfa.into(),
            Automaton::Nfa(nfa) => nfa.into(),
            Automaton::Prebase(prebase) => prebase.as_nfa().into(),
        }
    }
}

fn build(language: Language<'_>, kind: Kind, limits: Limits) -> Result<Automaton, AutomatonError> {
    Ok(match kind {
        Kind::Dfa => Automaton::Dfa(Dfa::new(language, limits)?),
        Kind::Minimal => Automaton::Dfa(Dfa::new(language, limits)?.minimal()),
        Kind::Nfa => Automaton::Nfa(Nfa::partial_derivatives(language, limits)?),
        Kind::Thompson => Automaton::Nfa(Nfa::thompson(language, limits)?),
        Kind::Prebase => Automaton::Prebase(Prebase::new(language, limits)?),
    })
}

fn run_weighted(args: &Args, limits: Limits, out: &mut dyn Write) -> Result<Answer> {
    let format = match args.format {
        Format::Text => weights::Format::Text,
        Format::Json => weights::Format::Json,
        Format::Dot => weights::Format::Dot,
        Format::Term => bail!("a weighted automaton can be written as text, json or dot"),
    };
    args.weights.draw(&args.grammar.source(), format, limits, out)
}

/// A saved automaton, as a `Dfa` if it is deterministic.
fn load(path: &Path, limits: Limits) -> Result<Automaton> {
    let text = files::definition(path, limits)?;
    let loaded = match Dfa::from_json(&text, limits) {
        Err(AutomatonError::InitialStates { .. } | AutomatonError::NotDeterministic { .. }) => {
            Nfa::from_json(&text, limits).map(Automaton::Nfa)
        }
        result => result.map(Automaton::Dfa),
    };
    loaded.with_context(|| format!("cannot load {}", path.display()))
}

fn write_nfa(out: &mut dyn Write, nfa: &Nfa, format: Format, limits: Limits) -> Result<()> {
    match format {
        Format::Text => write!(out, "{nfa}")?,
        Format::Json => writeln!(out, "{}", nfa.to_json())?,
        Format::Dot => write!(out, "{}", nfa.to_dot())?,
        Format::Term => writeln!(out, "{}", nfa.to_term(limits)?)?,
    }
    Ok(())
}
