//! The arguments that name the input of a command, and opening it.

use std::ffi::OsString;
use std::fmt;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use fixre::{Grammar, Limits, Symbols};

use crate::answer::Answer;
use crate::convert::Conversion;
use crate::files::{self, Bound};
use crate::grammar::GrammarArgs;
use crate::json;
use crate::report::{self, printable};

// A grammar, and the input to give it.
#[derive(Clone, Debug, clap::Args)]
pub struct InputArgs {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// The files to read; `-` or none is standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The input itself, in place of a file; may be repeated
    #[arg(short, long, value_name = "STRING", allow_hyphen_values = true)]
    text: Vec<OsString>,
    /// Read octets, not characters: the symbols of the grammar up to 255 stand for bytes
    #[arg(long, conflicts_with = "encoding")]
    bytes: bool,
    #[command(flatten)]
    conversion: Conversion,
}

/// One input. It prints as its name.
#[derive(Clone, Debug)]
pub struct Input {
    origin: Origin,
    pub conversion: Conversion,
}

#[derive(Clone, Debug)]
enum Origin {
    Text(OsString),
    File(PathBuf),
    Stdin,
}

impl InputArgs {
    /// The grammar, and at least one input.
    pub fn load(&self, limits: Limits) -> Result<(Grammar, Vec<Input>)> {
        let (grammar, files) = self.grammar.load_with_inputs(self.files.clone(), limits)?;
        let texts = self.text.iter().cloned().map(Origin::Text);
        let files = files.into_iter().map(|path| match path.to_str() {
            Some("-") => Origin::Stdin,
            _ => Origin::File(path),
        });
        let mut origins: Vec<Origin> = texts.chain(files).collect();
        origins.extend(origins.is_empty().then_some(Origin::Stdin));
        let inputs =
            origins.into_iter().map(|origin| Input { origin, conversion: self.conversion });
        Ok((grammar, inputs.collect()))
    }

    pub fn symbols(&self) -> Symbols {
        if self.bytes { Symbols::Bytes } else { Symbols::Chars }
    }
}

impl Input {
    /// The bytes to match. `watch` can put something around the reader of the original ones, whose
    /// length it is told if that is known.
    pub fn open<'a, R: Read + 'a>(
        &'a self,
        watch: impl FnOnce(Box<dyn Read + 'a>, Option<u64>) -> R,
    ) -> Result<Box<dyn Read + 'a>> {
        let original = match &self.origin {
            Origin::Text(text) => watch(Box::new(text.as_encoded_bytes()), None),
            Origin::Stdin => watch(Box::new(io::stdin().lock()), None),
            Origin::File(path) => {
                let file = File::open(path).with_context(|| files::unreadable(&self.name()))?;
                let length =
                    file.metadata().ok().filter(|data| data.is_file()).map(|data| data.len());
                watch(Box::new(file), length)
            }
        };
        Ok(self.conversion.apply(original))
    }

    /// All the bytes to match, for a command that needs them at once.
    pub fn read(&self, limits: Limits) -> Result<Vec<u8>> {
        Bound::of_input(limits).read(&self.name(), self.open(|reader, _| reader)?)
    }

    /// The name, with nothing escaped.
    pub fn name(&self) -> String {
        match &self.origin {
            Origin::Text(_) => "<text>".into(),
            Origin::File(path) => path.to_string_lossy().into(),
            Origin::Stdin => "<stdin>".into(),
        }
    }
}

/// Gives each input to `judge`, and gives the worst answer. An error is reported, also as JSON if
/// `is_json`, and does not cost the other inputs their verdicts.
pub fn judge_each(
    inputs: &[Input],
    is_json: bool,
    out: &mut dyn Write,
    mut judge: impl FnMut(&Input, &mut dyn Write) -> Result<Answer>,
) -> Result<Answer> {
    let mut worst = Answer::Yes;
    for input in inputs {
        match judge(input, out) {
            Ok(answer) => worst = worst.max(answer),
            Err(error) if report::is_closed_pipe(&error) => return Err(error),
            Err(error) => {
                if is_json {
                    let object = serde_json::json!({ "message": error.root_cause().to_string() });
                    json::print_verdict(out, &input.name(), "error", object)?;
                }
                out.flush()?;
                report::error(&error);
                worst = Answer::Failed;
            }
        }
    }
    Ok(worst)
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(&self.name()))
    }
}
