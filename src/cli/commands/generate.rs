//! `fixre gen`.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use fixre::Symbols;
use fixre::generate::{GenerateError, Generator, NearMiss};
use serde_json::{Value, json};

use super::Answer;
use crate::convert::encode;
use crate::directory::Directory;
use crate::generator::GeneratorArgs;
use crate::grammar::GrammarArgs;
use crate::json;
use crate::limits::LimitArgs;
use crate::report::{counted, printable};

/// Without --size, members are of these sizes in turn.
const SIZES: [usize; 10] = [8, 16, 4, 32, 12, 2, 24, 64, 6, 48];
/// At most this many of the goals that a cover misses are named.
const MOST_MISSED: usize = 20;

/// Generate members of a grammar's language, or near misses
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  fixre gen grammars/json.fix -n 5 --size 40")]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// How many texts to give
    #[arg(short = 'n', long, value_name = "N", default_value_t = 10)]
    count: usize,
    /// Chooses the texts; one seed always gives the same ones
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// About this many symbols in each member [default: a mix of 2 to 64]
    #[arg(long, value_name = "N", group = "extent")]
    size: Option<usize>,
    /// Exactly this many symbols in each member
    #[arg(long, value_name = "N", group = "extent", conflicts_with = "weight")]
    length: Option<usize>,
    /// Distinct members in order of length
    #[arg(long, group = "extent", conflicts_with_all = ["near_miss", "weight"])]
    shortest: bool,
    /// A few members that use every alternative, repeat bound and class edge
    #[arg(long, group = "extent", conflicts_with_all = ["near_miss", "count", "weight"])]
    cover: bool,
    /// Texts that are one edit from a member, and are not members
    #[arg(long)]
    near_miss: bool,
    #[command(flatten)]
    generator: GeneratorArgs,
    /// Write octets, not characters: the symbols of the grammar up to 255 stand for bytes
    #[arg(long)]
    bytes: bool,
    /// Print one JSON object for each text
    #[arg(long, group = "form")]
    json: bool,
    /// End each text with a zero byte, not a line feed
    #[arg(short = '0', long, group = "form")]
    null: bool,
    /// Write each text to a file of its own in this directory, and print none
    #[arg(long, value_name = "DIR", group = "form")]
    out: Option<PathBuf>,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args, out: &mut dyn Write) -> Result<Answer> {
    let limits = args.limits.get();
    let grammar = args.grammar.load(limits)?;
    let symbols = if args.bytes { Symbols::Bytes } else { Symbols::Chars };
    let directory = args.out.as_deref().map(Directory::new).transpose()?;
    let mut sink = Sink {
        args: &args,
        symbols,
        out,
        directory,
        is_terminal: io::stdout().is_terminal(),
        count: 0,
    };
    let result = args
        .generator
        .build(&grammar, symbols, limits)
        .and_then(|generator| generate(&generator, &args, &mut sink));
    match result {
        Err(error) if is_proof(&error) => sink.note(&error.to_string()).map(|()| Answer::No),
        result => result.map(|()| Answer::Yes),
    }
}

/// Whether `error` says that there is nothing to generate, rather than that nothing was found.
fn is_proof(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(GenerateError::Empty | GenerateError::NoSuchLength(_)))
}

fn generate(generator: &Generator, args: &Args, sink: &mut Sink<'_>) -> Result<()> {
    if args.shortest {
        return shortest(generator, args.count, sink);
    } else if args.cover {
        return cover(generator, sink);
    }
    generator.check_size(args.size.unwrap_or(0))?;
    let of_length = args.length.map(|length| generator.of_length(length)).transpose()?;
    for (index, size) in (0..args.count as u64).zip(SIZES.into_iter().cycle()) {
        // The texts of one seed must not come round again under the next.
        let seed = args.seed.wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(index);
        let size = args.size.unwrap_or(size);
        let (text, object) = match (&of_length, args.near_miss) {
            (None, false) => (generator.member(seed, size), json!({})),
            (Some(members), false) => (members.member(seed)?, json!({})),
            (None, true) => with_member(generator.near_miss(seed, size)?),
            (Some(members), true) => with_member(members.near_miss(seed)?),
        };
        sink.put(&text, object)?;
    }
    Ok(())
}

fn with_member(miss: NearMiss) -> (String, Value) {
    (miss.text, json!({ "member": miss.member }))
}

fn shortest(generator: &Generator, count: usize, sink: &mut Sink<'_>) -> Result<()> {
    for member in generator.shortest().take(count) {
        sink.put(&member.context("cannot tell whether there are more members")?, json!({}))?;
    }
    match sink.count {
        given if given == count => Ok(()),
        given => sink.note(&format!("that is all: the language has {}", counted(given, "member"))),
    }
}

fn cover(generator: &Generator, sink: &mut Sink<'_>) -> Result<()> {
    let cover = generator.cover()?;
    cover.members.iter().try_for_each(|member| sink.put(member, json!({})))?;
    sink.note(&format!(
        "covered {} of {} alternatives, repeat bounds and class edges with {}",
        cover.goals - cover.missed.len(),
        cover.goals,
        counted(cover.members.len(), "member"),
    ))?;
    let mut missed = cover.missed.iter().take(MOST_MISSED);
    missed.try_for_each(|goal| sink.note(&format!("found no member with {goal}")))
}

/// Where the texts go.
struct Sink<'a> {
    args: &'a Args,
    symbols: Symbols,
    out: &'a mut dyn Write,
    directory: Option<Directory>,
    is_terminal: bool,
    count: usize,
}

impl Sink<'_> {
    /// Gives out one text. `object` has what else --json says of it.
    fn put(&mut self, text: &str, mut object: Value) -> Result<()> {
        self.count += 1;
        if let Some(directory) = &mut self.directory {
            let kind = if self.args.near_miss { "near-miss" } else { "member" };
            directory.save(kind, &encode(text, self.symbols))?;
        } else if self.args.json {
            object["text"] = json!(text);
            json::print(self.out, &object)?;
        } else if self.is_terminal {
            writeln!(self.out, "{}", printable(text))?;
        } else {
            self.out.write_all(&encode(text, self.symbols))?;
            self.out.write_all(if self.args.null { b"\0" } else { b"\n" })?;
        }
        Ok(())
    }

    fn note(&mut self, note: &str) -> Result<()> {
        self.out.flush()?;
        Ok(writeln!(io::stderr(), "{note}")?)
    }
}
