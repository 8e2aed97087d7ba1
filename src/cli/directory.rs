//! A directory that gets one numbered file for each text.
//!
//! Invariant: a file that is already there is never changed.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

#[derive(Debug)]
pub struct Directory {
    path: PathBuf,
    last: u64,
}

impl Directory {
    /// Makes the directory if it is not there.
    pub fn new(path: &Path) -> Result<Directory> {
        fs::create_dir_all(path).with_context(|| format!("cannot create {}", path.display()))?;
        Ok(Directory { path: path.into(), last: 0 })
    }

    /// Writes `bytes` under `kind` and the next number that is free.
    pub fn save(&mut self, kind: &str, bytes: &[u8]) -> Result<PathBuf> {
        loop {
            self.last += 1;
            let path = self.path.join(format!("{kind}-{:06}", self.last));
            match File::create_new(&path).and_then(|mut file| file.write_all(bytes)) {
                Ok(()) => return Ok(path),
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                Err(error) => {
                    return Err(error).context(format!("cannot write {}", path.display()));
                }
            }
        }
    }
}
