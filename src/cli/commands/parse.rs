//! `fixre parse`.

use std::io::Write;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use fixre::tree::{Event, Forest, Tree};
use fixre::{MatchError, Parser};
use serde_json::{Value, json};

use super::{Answer, ambiguity};
use crate::convert::decode;
use crate::input::{Input, InputArgs, judge_each};
use crate::json;
use crate::limits::LimitArgs;
use crate::rejection::{self, Excerpt};

/// Print the tree of each input, or count or list all its trees
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  fixre parse grammars/arithmetic.fix --text '1+2*3'")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Leave these rules out, and show their children in their place; may be repeated
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    hide: Vec<String>,
    /// Print only the number of trees, or `infinite`
    #[arg(long, group = "question")]
    count: bool,
    /// Print every tree
    #[arg(long, group = "question")]
    all: bool,
    /// With --all, stop after this many trees
    #[arg(short = 'n', long, value_name = "N", requires = "all")]
    most: Option<usize>,
    /// Print the smallest ambiguous span, with two of its readings
    #[arg(long, group = "question")]
    ambiguity: bool,
    /// Build the tree, and print only its numbers of bytes, tokens and nodes, its depth and the time
    #[arg(long, group = "question")]
    stats: bool,
    /// How to print a tree
    #[arg(long = "as", value_name = "FORMAT", default_value = "text")]
    format: Format,
    /// The same as --as json
    #[arg(long, conflicts_with = "format")]
    json: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Format {
    /// Indented, one node a line
    Text,
    /// One object a line
    Json,
    /// An S-expression on one line
    Sexp,
    /// A graph for Graphviz
    Dot,
}

pub fn run(args: Args, out: &mut dyn Write) -> Result<Answer> {
    let limits = args.limits.get();
    let (grammar, inputs) = args.input.load(limits)?;
    let grammar = args.hide.iter().try_fold(grammar, |grammar, rule| grammar.with_hidden(rule))?;
    let parser = Parser::builder().symbols(args.input.symbols()).limits(limits).build(&grammar)?;
    let format = if args.json { Format::Json } else { args.format };
    judge_each(&inputs, format == Format::Json, out, |input, out| {
        Printer { args: &args, format, input, is_named: inputs.len() > 1, out }.parse(&parser)
    })
}

/// Prints what is asked about one input.
struct Printer<'a> {
    args: &'a Args,
    format: Format,
    input: &'a Input,
    is_named: bool,
    out: &'a mut dyn Write,
}

impl Printer<'_> {
    fn parse(&mut self, parser: &Parser) -> Result<Answer> {
        let (Args { count, all, ambiguity, .. }, input) = (self.args, self.input);
        let bytes = input.read_for_tree(self.args.limits.get())?;
        let printed = if *count || *all || *ambiguity {
            parser.forest(&bytes).map(|forest| self.forest(&forest))
        } else {
            let start = Instant::now();
            parser.parse(&bytes).map(|tree| match self.args.stats {
                true => self.stats(&tree, bytes.len(), start.elapsed()),
                false => self.tree(&tree),
            })
        };
        match printed {
            Ok(printed) => printed.map(|()| Answer::Yes),
            Err(MatchError::Rejected(rejection)) => {
                let excerpt = Excerpt::whole(&bytes);
                if self.format == Format::Json {
                    self.object("rejected", rejection::to_json(&rejection, input, excerpt))?;
                } else {
                    self.out.flush()?;
                    rejection::draw(&rejection, input, excerpt);
                }
                Ok(Answer::No)
            }
            Err(error) => Err(error).with_context(|| format!("no tree for {input}")),
        }
    }

    fn forest(&mut self, forest: &Forest<'_>) -> Result<()> {
        if self.args.count {
            let count = forest.count()?.to_string();
            // A count can be too large for a number in JSON.
            return self.fact(&count, json!({ "count": count }));
        } else if self.args.ambiguity {
            return self.ambiguity(forest);
        }
        ensure!(
            self.args.most.is_some() || !forest.count()?.is_infinite(),
            "{} has infinitely many trees; -n N prints the first N",
            self.input
        );
        for (index, tree) in forest.trees().take(self.args.most.unwrap_or(usize::MAX)).enumerate() {
            if index > 0 && self.format == Format::Text {
                writeln!(self.out)?;
            }
            self.tree(&tree?)?;
        }
        Ok(())
    }

    fn ambiguity(&mut self, forest: &Forest<'_>) -> Result<()> {
        let Some(found) = forest.ambiguity()? else {
            return self.fact("unambiguous", json!({ "readings": [] }));
        };
        match self.format {
            Format::Text => {
                self.heading()?;
                ambiguity::print_readings(&found, self.out)
            }
            Format::Json => self.json("readings", ["[", "]"], found.readings()),
            Format::Sexp | Format::Dot => {
                found.readings().iter().try_for_each(|tree| self.tree(tree))
            }
        }
    }

    fn tree(&mut self, tree: &Tree<'_>) -> Result<()> {
        match self.format {
            Format::Text => {
                self.heading()?;
                Ok(writeln!(self.out, "{tree}")?)
            }
            Format::Json => self.json("tree", ["", ""], std::slice::from_ref(tree)),
            Format::Sexp => self.fact(&tree.root().to_sexp(), Value::Null),
            Format::Dot => Ok(self.out.write_all(tree.to_dot().as_bytes())?),
        }
    }

    fn stats(&mut self, tree: &Tree<'_>, bytes: usize, time: Duration) -> Result<()> {
        let (mut open, mut depth) = (0_usize, 0);
        for event in tree.root().walk() {
            match event {
                Event::Enter(_) => open += 1,
                Event::Leave(_) => open -= 1,
                Event::Text(_) => {}
            }
            depth = depth.max(open);
        }
        let (tokens, nodes, seconds) = (tree.token_count(), tree.nodes().len(), time.as_secs_f64());
        let counted = tokens.map_or(String::new(), |tokens| format!("{tokens} tokens, "));
        self.fact(
            &format!("{bytes} bytes, {counted}{nodes} nodes, depth {depth}, {:.3} ms", seconds * 1e3),
            json!({ "bytes": bytes, "tokens": tokens, "nodes": nodes, "depth": depth, "seconds": seconds }),
        )
    }

    fn heading(&mut self) -> Result<()> {
        if std::mem::take(&mut self.is_named) {
            writeln!(self.out, "{}:", self.input)?;
        }
        Ok(())
    }

    /// Prints an answer that takes one line.
    fn fact(&mut self, text: &str, object: Value) -> Result<()> {
        match self.format {
            Format::Json => self.object("accepted", object),
            _ if self.is_named => Ok(writeln!(self.out, "{}: {text}", self.input)?),
            _ => Ok(writeln!(self.out, "{text}")?),
        }
    }

    fn object(&mut self, verdict: &str, object: Value) -> Result<()> {
        Ok(json::print_verdict(self.out, &self.input.name(), verdict, object)?)
    }

    /// Prints an object with trees in it. A [`Value`] would recurse on their depth.
    fn json(&mut self, field: &str, [open, close]: [&str; 2], trees: &[Tree<'_>]) -> Result<()> {
        let name = json::text(&json!(self.input.name()));
        write!(self.out, r#"{{"input":{name},"verdict":"accepted","{field}":{open}"#)?;
        let mut separator = "";
        for event in trees.iter().flat_map(|tree| tree.root().walk()) {
            match event {
                Event::Enter(node) => {
                    let (rule, span) = (json::text(&json!(node.name())), node.span());
                    write!(self.out, r#"{separator}{{"rule":{rule},"#)?;
                    if let Some(label) = node.label() {
                        write!(self.out, r#""label":{},"#, json::text(&json!(label)))?;
                    }
                    write!(self.out, r#""start":{},"end":{},"#, span.start, span.end)?;
                    if node.is_leaf() {
                        let text = json!(decode(node.bytes(), self.args.input.symbols()));
                        write!(self.out, r#""text":{},"#, json::text(&text))?;
                    }
                    self.out.write_all(br#""children":["#)?;
                    separator = "";
                }
                Event::Text(_) => {}
                Event::Leave(_) => {
                    self.out.write_all(b"]}")?;
                    separator = ",";
                }
            }
        }
        Ok(writeln!(self.out, "{close}}}")?)
    }
}
