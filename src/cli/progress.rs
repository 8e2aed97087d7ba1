//! A progress bar for input that takes a while. It shows only if standard error is a terminal.

use std::io::{self, Read};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

/// A reader that shows how far it has come, until it is dropped.
#[derive(Debug)]
pub struct Progress<R> {
    reader: R,
    bar: ProgressBar,
    /// When to start showing the bar, if that is still to come.
    due: Option<Instant>,
}

impl<R> Progress<R> {
    /// Shows nothing before `delay` has passed, and nothing at all without one.
    pub fn new(reader: R, length: Option<u64>, delay: Option<Duration>) -> Progress<R> {
        let bar = ProgressBar::with_draw_target(length, ProgressDrawTarget::hidden());
        let bar = bar.with_finish(ProgressFinish::AndClear);
        Progress { reader, bar, due: delay.map(|delay| Instant::now() + delay) }
    }
}

impl<R: Read> Read for Progress<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.reader.read(buffer)?;
        self.bar.inc(length as u64);
        // Someone who is typing the input should not have a bar drawn over it.
        if self.bar.position() >= 4096 && self.due.take_if(|due| *due <= Instant::now()).is_some() {
            let template = match self.bar.length() {
                Some(_) => "{wide_bar} {bytes} of {total_bytes}, {bytes_per_sec}",
                None => "{spinner} {bytes}, {bytes_per_sec}",
            };
            self.bar
                .set_style(ProgressStyle::with_template(template).expect("the template is valid"));
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        Ok(length)
    }
}
