//! `fixre diff`.

use std::io::Write;
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use annotate_snippets::{Group, Level};
use anyhow::{Result, bail};
use clap::{ArgMatches, FromArgMatches};
use fixre::compare::diff::{Diff, Side, Undecided, Verdict, Witness};
use serde_json::{Value, json};

use super::Answer;
use crate::grammar::{GrammarFlags, Source};
use crate::json;
use crate::limits::{self, LimitArgs, seconds};
use crate::report;

/// Find a text that only one of two grammars accepts, or prove that there is none
#[derive(Debug, clap::Args)]
#[command(override_usage = "fixre diff [OPTIONS] <LEFT> <RIGHT>", after_help = EXAMPLE)]
pub struct Args {
    #[command(flatten)]
    sources: Sources,
    #[command(flatten)]
    flags: GrammarFlags,
    /// Ask only whether every member of LEFT is a member of RIGHT
    #[arg(long)]
    subset: bool,
    /// The longest to take, in seconds, loading included
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    time: Duration,
    /// The seed of the random texts that are tried
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Exit with 2 if there is neither a difference nor a proof
    #[arg(long)]
    require_proof: bool,
    /// Print the verdict as a JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

/// A search that has run out of time gets this long, and a tenth of its time, to give its verdict.
const GRACE: Duration = Duration::from_secs(1);

const EXAMPLE: &str =
    "The exit status is 1 if a difference is found, and 0 if not. With --require-proof, it is 2
if there is no proof either.

Example:
  fixre diff grammars/arithmetic.fix grammars/arithmetic-left.fix";

pub fn run(args: Args, out: &mut dyn Write) -> Result<Answer> {
    let [left, right] = &args.sources.0[..] else {
        bail!("give two grammars, each as a file or with -e, not {}", args.sources.0.len());
    };
    let verdict = compare(&args, [left.clone(), right.clone()])?;
    if args.json {
        json::print(out, &to_json(&verdict)?)?;
    } else {
        writeln!(out, "{}", summary(&verdict)?)?;
    }
    out.flush()?;
    match &verdict {
        Verdict::Different(witness) if !args.json => {
            draw(witness, if witness.accepted_by() == Side::Left { right } else { left });
        }
        Verdict::Undecided(undecided) => explain(undecided),
        _ => {}
    }
    Ok(match verdict {
        Verdict::Different(_) => Answer::No,
        Verdict::Undecided(_) if args.require_proof => Answer::Failed,
        _ => Answer::Yes,
    })
}

/// Loads and compares the grammars. Only the search looks at the clock, so all of it runs on a
/// thread that can be left behind.
fn compare(args: &Args, [left, right]: [Source; 2]) -> Result<Verdict> {
    let (flags, limits, time) = (args.flags.clone(), args.limits.get(), args.time);
    let diff = Diff::new().subset(args.subset).seed(args.seed).limits(limits);
    let (start, (sender, receiver)) = (Instant::now(), mpsc::channel());
    let work = move || -> Result<Verdict> {
        let (left, right) = (flags.load(&left, limits)?, flags.load(&right, limits)?);
        Ok(diff.time(time.saturating_sub(start.elapsed())).compare(&left, &right)?)
    };
    thread::Builder::new().spawn(move || _ = sender.send(work()))?;
    match receiver.recv_timeout(time.saturating_add(GRACE).saturating_add(time / 10)) {
        Ok(verdict) => verdict,
        Err(RecvTimeoutError::Timeout) => bail!(
            "gave up on loading and comparing the grammars after {time:?}; --time raises the limit"
        ),
        Err(RecvTimeoutError::Disconnected) => bail!("the comparison ended without a verdict"),
    }
}

fn summary(verdict: &Verdict) -> Result<String> {
    Ok(match verdict {
        Verdict::Different(witness) => {
            let side = witness.accepted_by();
            let remark = if witness.is_shortest() { " (a shortest witness)" } else { "" };
            format!("different: only the {side} grammar accepts {witness}{remark}")
        }
        Verdict::Equivalent(proof) => format!("equivalent: {proof}"),
        Verdict::Included(proof) => format!("included: {proof}"),
        Verdict::Undecided(undecided) => {
            let proof = match undecided.included() {
                Some(side) => {
                    format!("and a proof only that the {side} is included in the {}", side.other())
                }
                None => "but no proof".into(),
            };
            format!(
                "undecided: no difference up to length {} or in {} generated texts, {proof}",
                undecided.checked_length(),
                undecided.samples()
            )
        }
        _ => bail!("this verdict has no wording: {verdict:?}"),
    })
}

fn to_json(verdict: &Verdict) -> Result<Value> {
    Ok(match verdict {
        Verdict::Different(witness) => {
            let location = witness.rejection().location();
            json!({
                "verdict": "different",
                "witness": witness.text(),
                "accepted_by": witness.accepted_by().to_string(),
                "shortest": witness.is_shortest(),
                "rejection": {
                    "offset": location.offset(),
                    "line": location.line(),
                    "column": location.column(),
                    "message": witness.rejection().message(),
                },
            })
        }
        Verdict::Equivalent(proof) => json!({"verdict": "equivalent", "proof": proof.to_string()}),
        Verdict::Included(proof) => json!({"verdict": "included", "proof": proof.to_string()}),
        Verdict::Undecided(undecided) => json!({
            "verdict": "undecided",
            "checked_length": undecided.checked_length(),
            "samples": undecided.samples(),
            "included": undecided.included().map(|side| side.to_string()),
        }),
        _ => bail!("this verdict has no wording: {verdict:?}"),
    })
}

/// Shows where in the witness the rejecting grammar stops.
fn draw(witness: &Witness, rejecting: &Source) {
    let (text, rejection) = (witness.text(), witness.rejection());
    let start = rejection.location().offset() as usize;
    let end = start + text[start..].chars().next().map_or(0, char::len_utf8);
    let title = match (witness.accepted_by().other(), rejecting) {
        (side, Source::Text(_)) => format!("the {side} grammar stops here"),
        (side, file) => format!("the {side} grammar, {file}, stops here"),
    };
    let snippet = report::snippet(text, start..end, "<witness>", &rejection.message());
    report::print(&[Group::with_title(Level::NOTE.primary_title(title)).elements(snippet)]);
}

/// Names the limit that stood in the way of an answer, if it was not the time.
fn explain(undecided: &Undecided) {
    if let Some(error) = undecided.limit() {
        let help = limits::raising(&error);
        let group = Group::with_title(Level::NOTE.primary_title(error.to_string()));
        report::print(&[group.elements(help.map(|help| Level::HELP.message(help)))]);
    }
}

/// The grammars in the order of the command line, which clap's derived parser does not keep
/// between two arguments.
#[derive(Debug)]
struct Sources(Vec<Source>);

// The arguments behind `Sources`.
#[derive(Debug, clap::Args)]
struct Unordered {
    /// The files of the left and the right grammar: .fix, .abnf, .ebnf, .gbnf or .bnf
    #[arg(value_name = "GRAMMAR")]
    files: Vec<PathBuf>,
    /// The text of a grammar, in place of either file
    #[arg(short, long, value_name = "TEXT", allow_hyphen_values = true)]
    expression: Vec<String>,
}

impl FromArgMatches for Sources {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Sources, clap::Error> {
        let Unordered { files, expression } = Unordered::from_arg_matches(matches)?;
        let places = |id| matches.indices_of(id).into_iter().flatten();
        let mut sources = Vec::from_iter(places("files").zip(files.into_iter().map(Source::File)));
        sources.extend(places("expression").zip(expression.into_iter().map(Source::Text)));
        sources.sort_by_key(|&(place, _)| place);
        Ok(Sources(sources.into_iter().map(|(_, source)| source).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Sources::from_arg_matches(matches).map(|sources| *self = sources)
    }
}

impl clap::Args for Sources {
    fn augment_args(command: clap::Command) -> clap::Command {
        Unordered::augment_args(command)
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Unordered::augment_args_for_update(command)
    }
}
