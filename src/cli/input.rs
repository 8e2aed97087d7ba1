//! The arguments that name the input of a command, and opening it.

use std::ffi::OsString;
use std::fmt;
use std::io::{Read, Write};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use fixre::{Grammar, Limit, Limits, Symbols};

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
    /// A file, or standard input for `-`.
    File(PathBuf),
}

impl InputArgs {
    /// The grammar, and at least one input.
    pub fn load(&self, limits: Limits) -> Result<(Grammar, Vec<Input>)> {
        let (grammar, files) = self.grammar.load_with_inputs(self.files.clone(), limits)?;
        let texts = self.text.iter().map(|text| Input::text(text.clone(), self.conversion));
        let file = |path| Input::file(path, self.conversion);
        let mut inputs: Vec<Input> = texts.chain(files.into_iter().map(file)).collect();
        inputs.extend(inputs.is_empty().then(|| file("-".into())));
        Ok((grammar, inputs))
    }

    pub fn symbols(&self) -> Symbols {
        if self.bytes { Symbols::Bytes } else { Symbols::Chars }
    }
}

impl Input {
    pub fn text(text: OsString, conversion: Conversion) -> Input {
        Input { origin: Origin::Text(text), conversion }
    }

    /// A file, or standard input for `-`.
    pub fn file(path: PathBuf, conversion: Conversion) -> Input {
        Input { origin: Origin::File(path), conversion }
    }

    /// The bytes to match. `watch` can put something around the reader of the original ones, whose
    /// length it is told if that is known.
    pub fn open<'a, R: Read + 'a>(
        &'a self,
        watch: impl FnOnce(Box<dyn Read + 'a>, Option<u64>) -> R,
    ) -> Result<Box<dyn Read + 'a>> {
        let original = match &self.origin {
            Origin::Text(text) => watch(Box::new(text.as_encoded_bytes()), None),
            Origin::File(path) => {
                let (file, length) = files::open(path)?;
                watch(file, length)
            }
        };
        Ok(self.conversion.apply(original))
    }

    /// All the bytes to match, for a command that needs them at once.
    pub fn read(&self, limits: Limits) -> Result<Vec<u8>> {
        Bound::of_input(limits).read(&self.name(), self.open(|reader, _| reader)?)
    }

    /// The same for a tree. Input that is too long for one is not read, or not read to its end.
    pub fn read_for_tree(&self, limits: Limits) -> Result<Vec<u8>> {
        let (most, mut known) = (limits.get(Limit::Input), None);
        let reader = self.open(|reader, length| {
            known = length;
            reader
        })?;
        let fits = |length: u64| {
            ensure!(
                length <= most,
                "{self} is too long for a tree, which spans less than 4 GiB; `fixre match` has no such limit"
            );
            Ok(())
        };
        fits(known.unwrap_or(0))?;
        let bytes = Bound::of_input(limits).read(&self.name(), reader.take(most + 1))?;
        fits(bytes.len() as u64).map(|()| bytes)
    }

    pub fn is_file(&self) -> bool {
        matches!(self.origin, Origin::File(_))
    }

    /// The name, with nothing escaped.
    pub fn name(&self) -> String {
        match &self.origin {
            Origin::Text(_) => "<text>".into(),
            Origin::File(path) if path.as_os_str() == "-" => "<stdin>".into(),
            Origin::File(path) => path.to_string_lossy().into(),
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
