//! Reads whole files. A pipe or a device may never end, so each read has a bound.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result, ensure};
use fixre::notation::Document;
use fixre::{Limit, Limits};

/// The most bytes to read, and the flag that raises that.
#[derive(Clone, Copy, Debug)]
pub struct Bound {
    pub bytes: u64,
    flag: &'static str,
}

impl Bound {
    pub fn of_grammar(limits: Limits) -> Bound {
        Bound { bytes: Document::most_bytes(limits), flag: "--max-grammar-size" }
    }

    pub fn of_input(limits: Limits) -> Bound {
        Bound { bytes: limits.get(Limit::Memory), flag: "--max-memory" }
    }

    /// Fails if reading `name` has gone as far as the bound.
    pub fn check(self, name: &str, length: usize) -> Result<()> {
        let Bound { bytes, flag } = self;
        ensure!(
            (length as u64) < bytes,
            "gave up on {name} at {bytes} bytes; {flag} raises the limit"
        );
        Ok(())
    }

    /// All that `reader` gives.
    pub fn read(self, name: &str, reader: impl Read) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        reader.take(self.bytes).read_to_end(&mut bytes).with_context(|| unreadable(name))?;
        self.check(name, bytes.len()).map(|()| bytes)
    }
}

/// Opens a file, or standard input for `-`. Gives its length too, if that is known.
pub fn open(path: &Path) -> Result<(Box<dyn Read>, Option<u64>)> {
    let name = path.to_string_lossy();
    if name == "-" {
        claim_stdin()?;
        return Ok((Box::new(io::stdin().lock()), None));
    }
    let file = File::open(path).with_context(|| unreadable(&name))?;
    let length = file.metadata().ok().filter(|data| data.is_file()).map(|data| data.len());
    if length.is_none() && matches!(&*name, "/dev/stdin" | "/dev/fd/0" | "/proc/self/fd/0") {
        claim_stdin()?;
    }
    Ok((Box::new(file), length))
}

/// Fails the second time, when there would be nothing left to read.
fn claim_stdin() -> Result<()> {
    static IS_CLAIMED: AtomicBool = AtomicBool::new(false);
    ensure!(
        !IS_CLAIMED.swap(true, Ordering::Relaxed),
        "standard input is needed twice, but can be read only once; name a file for one of the two"
    );
    Ok(())
}

/// All of a file, or of standard input for `-`.
pub fn bytes(path: &Path, bound: Bound) -> Result<Vec<u8>> {
    bound.read(&path.to_string_lossy(), open(path)?.0)
}

/// A file that defines something, in UTF-8 or as its byte order mark says.
pub fn definition(path: &Path, limits: Limits) -> Result<String> {
    let bytes = bytes(path, Bound::of_grammar(limits))?;
    let (text, encoding, has_errors) = encoding_rs::UTF_8.decode(&bytes);
    let unreadable = unreadable(&path.to_string_lossy());
    ensure!(
        !is_unmarked_utf16(&bytes),
        "{unreadable}: it looks like UTF-16 without a byte order mark; save it as UTF-8"
    );
    ensure!(!has_errors, "{unreadable}: it is not valid {}", encoding.name());
    Ok(text.into())
}

/// Whether `bytes` start with ASCII characters that each have a zero byte on the same side.
pub fn is_unmarked_utf16(bytes: &[u8]) -> bool {
    matches!(
        bytes,
        [0, 1..=0x7F]
            | [1..=0x7F, 0]
            | [0, 1..=0x7F, 0, 1..=0x7F, ..]
            | [1..=0x7F, 0, 1..=0x7F, 0, ..]
    )
}

/// The message for an error in reading.
pub fn unreadable(name: &str) -> String {
    format!("cannot read {name}")
}
