//! Running the program under test: once for each input, or a line at a time.
//!
//! Invariant: no shell is involved, and an input never becomes part of an argument.

use std::ffi::{OsStr, OsString};
use std::io::Write;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use fixre::compare::fuzz::Outcome;

use super::child::Child;
use super::server::{Reply, Server, TICK};
use super::signals::is_crash_status;
use crate::limits::seconds;

#[derive(Debug, clap::Args)]
pub struct ProgramArgs {
    /// One input that takes longer than this is a hang
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "5")]
    timeout: Duration,
    /// Keep the program running: it reads a JSON string a line, and answers `ok` or a message
    #[arg(long)]
    lines: bool,
    /// With --lines, the first answer may take this much longer
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "10")]
    startup: Duration,
    /// Exit statuses that mean a crash, as death by a signal does [default: 101, and a shell's 128 + n
    /// for each fatal signal n]
    #[arg(long, value_name = "N,…", value_delimiter = ',')]
    crash_status: Option<Vec<i32>>,
    /// The end of the name of the file for `{}`, such as .json
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    suffix: OsString,
    /// The program and its arguments; `{}` or `--flag={}` names a file that holds the input
    #[arg(last = true, required = true, value_name = "COMMAND")]
    command: Vec<OsString>,
}

#[derive(Debug)]
pub struct Program<'a> {
    args: &'a ProgramArgs,
    takes_file: bool,
    stop: &'a AtomicBool,
    idle: Mutex<Vec<Server>>,
}

impl<'a> Program<'a> {
    /// Once `stop` is set, every wait ends as if its time were up.
    pub fn new(args: &'a ProgramArgs, stop: &'a AtomicBool) -> Result<Program<'a>> {
        let takes_file = args.command[1..].iter().any(|argument| before_file(argument).is_some());
        ensure!(!(takes_file && args.lines), "with --lines there is no file for `{{}}` to name");
        Ok(Program { args, takes_file, stop, idle: Mutex::default() })
    }

    pub fn run(&self, input: &[u8]) -> Result<Outcome> {
        if self.args.lines { self.ask(input) } else { self.run_once(input) }
    }

    /// Fails if answers have got out of step with the inputs, so that none of them can be trusted.
    pub fn check_in_step(&self) -> Result<()> {
        self.idle().iter().try_for_each(Server::check_in_step)
    }

    fn run_once(&self, input: &[u8]) -> Result<Outcome> {
        let file = tempfile::Builder::new().prefix("fixre-").suffix(&self.args.suffix).tempfile();
        let file = file.and_then(|mut file| file.write_all(input).map(|()| file));
        let file = file.context("cannot write the input to a temporary file")?;
        // Unlike a pipe, a file cannot fill up while the program is not reading.
        let stdin = if self.takes_file { Stdio::null() } else { file.reopen()?.into() };
        let mut child = self.spawn(file.path().as_os_str(), stdin, Stdio::null())?;
        let start = Instant::now();
        while !child.has_exited()? {
            if self.is_late(start, self.args.timeout) {
                return Ok(Outcome::Hung);
            }
            std::thread::sleep((start.elapsed() / 16).clamp(TICK / 100, TICK));
        }
        let (status, message) = child.finish()?;
        // The name is random, and would make equal messages differ.
        let message = message.replace(&*file.path().to_string_lossy(), "{}");
        Ok(match status.code() {
            Some(0) => Outcome::Accepted,
            Some(code) if !self.is_crash(code) => Outcome::Rejected(message),
            _ => crash(status, &message),
        })
    }

    fn ask(&self, input: &[u8]) -> Result<Outcome> {
        let waiting = self.idle().pop();
        let (mut server, allowed) = match waiting {
            Some(server) => (server, self.args.timeout),
            None => (
                Server::new(self.spawn(OsStr::new(""), Stdio::piped(), Stdio::piped())?)?,
                self.args.timeout.saturating_add(self.args.startup),
            ),
        };
        Ok(match server.ask(input, |start| self.is_late(start, allowed))? {
            Reply::Answer(answer) => {
                self.idle().push(server);
                if answer == "ok" { Outcome::Accepted } else { Outcome::Rejected(answer) }
            }
            Reply::Exited => {
                let (status, message) = server.child.finish()?;
                crash(status, &message)
            }
            Reply::Late => Outcome::Hung,
        })
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Server>> {
        self.idle.lock().expect("nothing panics with the lock")
    }

    fn is_crash(&self, status: i32) -> bool {
        let given = self.args.crash_status.as_ref();
        given.map_or_else(|| is_crash_status(status), |statuses| statuses.contains(&status))
    }

    fn spawn(&self, file: &OsStr, stdin: Stdio, stdout: Stdio) -> Result<Child> {
        let (name, arguments) = self.args.command.split_first().expect("clap requires a command");
        let arguments = arguments.iter().map(|argument| match before_file(argument) {
            Some(flag) => [OsStr::new(flag), file].into_iter().collect(),
            None => argument.clone(),
        });
        Child::spawn(Command::new(name).args(arguments).stdin(stdin).stdout(stdout))
            .with_context(|| format!("cannot run {}", name.display()))
    }

    fn is_late(&self, start: Instant, allowed: Duration) -> bool {
        start.elapsed() > allowed || self.stop.load(Ordering::SeqCst)
    }
}

/// What comes before `{}` in an argument that names the file. Braces in a script are left alone.
fn before_file(argument: &OsStr) -> Option<&str> {
    let flag = argument.to_str()?.strip_suffix("{}")?;
    let is_flag = flag.starts_with('-') && flag.ends_with('=') && !flag.contains(' ');
    (flag.is_empty() || is_flag).then_some(flag)
}

fn crash(status: ExitStatus, message: &str) -> Outcome {
    // Whether a core was dumped depends on the machine, not the input.
    let status = status.to_string().replace(" (core dumped)", "");
    Outcome::Crashed(if message.is_empty() { status } else { format!("{status}: {message}") })
}
