//! Reads whole files. A pipe or a device may never end, so each read has a bound.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use fixre::{Limit, Limits};

/// A grammar's file may have this many bytes, comments included, for each symbol that it may have.
const BYTES_PER_SYMBOL: u64 = 32;

/// The most bytes to read, and the flag that raises that.
#[derive(Clone, Copy, Debug)]
pub struct Bound {
    pub bytes: u64,
    flag: &'static str,
}

impl Bound {
    pub fn of_grammar(limits: Limits) -> Bound {
        let symbols = limits.get(Limit::GrammarSize).max(1 << 20);
        Bound { bytes: symbols.saturating_mul(BYTES_PER_SYMBOL), flag: "--max-grammar-size" }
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

/// A file, or standard input for `-`.
pub fn bytes(path: &Path, bound: Bound) -> Result<Vec<u8>> {
    let name = path.to_string_lossy();
    match &*name {
        "-" => bound.read(&name, io::stdin()),
        _ => bound.read(&name, File::open(path).with_context(|| unreadable(&name))?),
    }
}

/// A file that defines something, in UTF-8 or as its byte order mark says.
pub fn definition(path: &Path, limits: Limits) -> Result<String> {
    let bytes = bytes(path, Bound::of_grammar(limits))?;
    let (text, encoding, has_errors) = encoding_rs::UTF_8.decode(&bytes);
    ensure!(
        !has_errors,
        "{}: it is not valid {}",
        unreadable(&path.to_string_lossy()),
        encoding.name()
    );
    Ok(text.into())
}

/// The message for an error in reading.
pub fn unreadable(name: &str) -> String {
    format!("cannot read {name}")
}
