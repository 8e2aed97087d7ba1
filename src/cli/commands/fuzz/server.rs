//! A copy of the program under test that answers line by line.
//!
//! Invariant: between questions the program has nothing to say. A line too many puts every later
//! answer with the wrong input, so it is an error, and never a finding.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use super::child::Child;

/// Waiting looks this often, at least, at the clock and for Ctrl-C.
pub const TICK: Duration = Duration::from_millis(10);
/// An answer is cut to this many bytes.
const LONGEST_ANSWER: u64 = 4 << 10;
/// A program that is behind with its answers is given this long, and twice what an answer has taken
/// it at most, to show that.
const QUIET: Duration = Duration::from_millis(50);

#[derive(Debug)]
pub struct Server {
    pub child: Child,
    questions: Sender<String>,
    lines: Receiver<String>,
    /// The first line and the last that were taken for answers.
    answers: Option<[String; 2]>,
    /// The longest that an answer after the first has taken.
    slowest: Duration,
    last_answered: Instant,
}

/// What came of a question.
pub enum Reply {
    Answer(String),
    Exited,
    Late,
}

impl Server {
    /// Talks to `child`, whose standard input and output are pipes.
    pub fn new(mut child: Child) -> io::Result<Server> {
        let (mut stdin, stdout) = child.pipes();
        let ((questions, asked), (said, lines)) =
            (mpsc::channel::<String>(), mpsc::sync_channel(1));
        // Either pipe can block, so each has a thread of its own.
        thread::Builder::new()
            .spawn(move || asked.iter().try_for_each(|line| stdin.write_all(line.as_bytes())))?;
        thread::Builder::new().spawn(move || {
            let mut stdout = BufReader::new(stdout);
            while let Ok(Some(line)) = read_line(&mut stdout)
                && said.send(line).is_ok()
            {}
        })?;
        let (slowest, last_answered) = (Duration::ZERO, Instant::now());
        Ok(Server { child, questions, lines, answers: None, slowest, last_answered })
    }

    /// Asks about `input`, and waits until `is_late` holds for the time of asking.
    pub fn ask(&mut self, input: &[u8], is_late: impl Fn(Instant) -> bool) -> Result<Reply> {
        if self.answers.is_some() {
            self.expect_silence(Duration::ZERO)?;
        }
        // A JSON string in ASCII is one line, whatever the reader takes for an encoding or a line end.
        let question = fixre::escaped_json(&String::from_utf8_lossy(input).into(), true);
        // If the program has gone, the lack of an answer will say so.
        _ = self.questions.send(question + "\n");
        let (start, mut has_exited) = (Instant::now(), false);
        while !is_late(start) {
            match self.lines.recv_timeout(TICK) {
                Ok(answer) => {
                    self.note(&answer, start);
                    return Ok(Reply::Answer(answer));
                }
                Err(_) if has_exited => return Ok(Reply::Exited),
                Err(RecvTimeoutError::Disconnected) => thread::sleep(TICK / 10),
                Err(RecvTimeoutError::Timeout) => {}
            }
            has_exited = self.child.has_exited()?;
        }
        Ok(Reply::Late)
    }

    /// Fails if the program turns out to have more to say than it was asked.
    pub fn check_in_step(&self) -> Result<()> {
        self.expect_silence((QUIET + 2 * self.slowest).saturating_sub(self.last_answered.elapsed()))
    }

    fn note(&mut self, answer: &str, asked: Instant) {
        self.last_answered = Instant::now();
        match &mut self.answers {
            Some([_, last]) => {
                answer.clone_into(last);
                self.slowest = self.slowest.max(asked.elapsed());
            }
            None => self.answers = Some([answer.into(), answer.into()]),
        }
    }

    fn expect_silence(&self, wait: Duration) -> Result<()> {
        let (Ok(extra), Some([first, last])) = (self.lines.recv_timeout(wait), &self.answers)
        else {
            return Ok(());
        };
        bail!(
            "the program wrote more lines than it was given: it began with {first:?}, and {extra:?} \
             followed {last:?} unasked; with --lines, it must answer each line with exactly one, \
             and write a banner or anything else to standard error"
        )
    }
}

fn read_line(reader: &mut impl BufRead) -> io::Result<Option<String>> {
    let mut line = Vec::new();
    if reader.by_ref().take(LONGEST_ANSWER).read_until(b'\n', &mut line)? == 0 {
        return Ok(None);
    } else if !line.ends_with(b"\n") {
        reader.skip_until(b'\n')?;
    }
    Ok(Some(String::from_utf8_lossy(&line).trim().to_owned()))
}
