//! A child process that takes all of its own children with it when it goes.
//!
//! Invariant: on Unix the child leads a process group, and the group is killed before the child is
//! reaped. Until then its id cannot pass to any other process.

use std::io::{self, Read};
use std::process::{self, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

/// This many bytes are kept from the end of standard error.
const KEPT: usize = 16 << 10;
/// How long to wait for the end of standard error, which a daemon may have taken with it.
const LINGER: Duration = Duration::from_millis(500);

#[derive(Debug)]
pub struct Child {
    process: process::Child,
    errors: Receiver<Vec<u8>>,
    status: Option<ExitStatus>,
}

impl Child {
    pub fn spawn(command: &mut Command) -> io::Result<Child> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        let (sender, errors) = mpsc::channel();
        let process = command.stderr(Stdio::piped()).spawn()?;
        let mut child = Child { process, errors, status: None };
        let stderr = child.process.stderr.take().expect("standard error is a pipe");
        std::thread::Builder::new().spawn(move || sender.send(tail(stderr)))?;
        Ok(child)
    }

    /// Standard input and output, which the command must have made pipes.
    pub fn pipes(&mut self) -> (ChildStdin, ChildStdout) {
        self.process.stdin.take().zip(self.process.stdout.take()).expect("both are pipes")
    }

    #[cfg(unix)]
    pub fn has_exited(&mut self) -> io::Result<bool> {
        use rustix::process::{Pid, WaitId, WaitIdOptions, waitid};
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        Ok(waitid(WaitId::Pid(Pid::from_child(&self.process)), options)?.is_some())
    }

    #[cfg(not(unix))]
    pub fn has_exited(&mut self) -> io::Result<bool> {
        Ok(self.process.try_wait()?.is_some())
    }

    /// Ends the child if it still runs. Gives its status, and the last thing that it complained of.
    pub fn finish(mut self) -> io::Result<(ExitStatus, String)> {
        let status = self.reap()?;
        let errors = self.errors.recv_timeout(LINGER).unwrap_or_default();
        let errors = String::from_utf8_lossy(&errors);
        // What follows a panic or a compiler-style error is advice, or a drawing.
        let is_telling =
            |line: &&str| !line.starts_with("note:") && line.contains(char::is_alphabetic);
        Ok((status, errors.lines().rfind(is_telling).unwrap_or_default().trim().to_owned()))
    }

    fn reap(&mut self) -> io::Result<ExitStatus> {
        if let Some(status) = self.status {
            return Ok(status);
        }
        // Killing fails only if there is nothing left to kill.
        #[cfg(unix)]
        {
            use rustix::process::{Pid, Signal, kill_process_group};
            _ = kill_process_group(Pid::from_child(&self.process), Signal::KILL);
        }
        _ = self.process.kill();
        Ok(*self.status.insert(self.process.wait()?))
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        _ = self.reap();
    }
}

fn tail(mut reader: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    while reader.by_ref().take(KEPT as u64).read_to_end(&mut bytes).is_ok_and(|read| read > 0) {
        bytes.drain(..bytes.len().saturating_sub(KEPT));
    }
    bytes
}
