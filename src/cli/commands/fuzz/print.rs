//! Showing a run: each finding as soon as it is made, a progress bar, and a last line of totals.

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use anyhow::Result;
use fixre::Symbols;
use fixre::compare::fuzz::{Fault, Finding, Report};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use serde_json::{Value, json};

use crate::convert::encode;
use crate::directory::Directory;
use crate::json;
use crate::report::{counted, printable};

/// Of a long input, this many symbols are shown from each end.
const ENDS: usize = 24;
/// Of a long message, this many.
const MESSAGE_ENDS: usize = 100;

pub struct Printer<'a> {
    out: &'a mut dyn Write,
    json: bool,
    symbols: Symbols,
    directory: Option<Directory>,
    bar: ProgressBar,
    shown: usize,
}

impl<'a> Printer<'a> {
    /// The bar shows only if standard error is a terminal. It is full at `inputs`.
    pub fn new(
        out: &'a mut dyn Write,
        json: bool,
        symbols: Symbols,
        directory: Option<Directory>,
        inputs: Option<u64>,
    ) -> Printer<'a> {
        let template = match inputs {
            Some(_) => "{wide_bar} {pos} of {len} inputs, {msg}, {elapsed}",
            None => "{spinner} {pos} inputs, {msg}, {elapsed}",
        };
        let bar = ProgressBar::with_draw_target(inputs, ProgressDrawTarget::stderr())
            .with_style(ProgressStyle::with_template(template).expect("the template is valid"))
            .with_message(counted(0, "finding"))
            .with_finish(ProgressFinish::AndClear);
        bar.enable_steady_tick(Duration::from_millis(200));
        Printer { out, json, symbols, directory, bar, shown: 0 }
    }

    /// Whether `report` has a finding that has not been shown.
    pub fn has_news(&self, report: &Report) -> bool {
        report.findings.len() > self.shown
    }

    pub fn update(&mut self, report: &Report) -> Result<()> {
        self.bar.set_position(report.members + report.non_members);
        for finding in &report.findings[self.shown..] {
            self.shown += 1;
            self.bar.set_message(counted(self.shown, "finding"));
            self.bar.clone().suspend(|| self.finding(finding))?;
        }
        Ok(())
    }

    pub fn finish(self, report: &Report, was_interrupted: bool) -> Result<()> {
        self.bar.finish_and_clear();
        let mut totals = format!(
            "{}{} from {} and {}",
            if was_interrupted { "interrupted: " } else { "" },
            counted(report.findings.len(), "finding"),
            counted(report.members, "member"),
            counted(report.non_members, "non-member"),
        );
        if report.failures > 0 {
            totals += &format!("; the program was wrong on {}", report.failures);
        }
        if report.unrepeatable > 0 {
            totals += &format!(", and right on {} of those at a second try", report.unrepeatable);
        }
        Ok(writeln!(io::stderr(), "{totals}")?)
    }

    fn finding(&mut self, finding: &Finding) -> Result<()> {
        let bytes = encode(&finding.text, self.symbols);
        let saved = self.directory.as_mut().map(|directory| directory.save(kind(finding), &bytes));
        let saved = saved.transpose()?;
        match self.json {
            true => json::print(self.out, &to_json(finding, saved.as_deref()))?,
            false => write_finding(self.out, finding, saved.as_deref())?,
        }
        Ok(self.out.flush()?)
    }
}

fn kind(finding: &Finding) -> &'static str {
    match finding.fault {
        Fault::RejectsMember => "rejects-member",
        Fault::AcceptsNonMember => "accepts-non-member",
        Fault::Hangs => "hang",
        _ => "crash",
    }
}

fn write_finding(out: &mut dyn Write, finding: &Finding, saved: Option<&Path>) -> io::Result<()> {
    let Finding { fault, text, message, rejection, .. } = finding;
    write!(out, "{fault}: {}", abridged(text, ENDS, |part| format!("{part:?}")))?;
    match text.chars().count() {
        length if length > 3 * ENDS => writeln!(out, " ({length} symbols)")?,
        _ => writeln!(out)?,
    }
    if !message.is_empty() {
        writeln!(out, "  program: {}", abridged(message, MESSAGE_ENDS, printable))?;
    }
    if let Some(rejection) = rejection {
        writeln!(out, "  grammar: {rejection}")?;
    }
    if !finding.is_shrunk {
        writeln!(out, "  shrinking was cut short")?;
    }
    saved.map_or(Ok(()), |path| writeln!(out, "  saved as {}", printable(&path.to_string_lossy())))
}

/// `text` as `show` gives it, or only its `ends` if it is much longer than those.
fn abridged(text: &str, ends: usize, show: fn(&str) -> String) -> String {
    let starts: Vec<usize> = text.char_indices().map(|(start, _)| start).collect();
    if starts.len() <= 3 * ends {
        return show(text);
    }
    format!("{} … {}", show(&text[..starts[ends]]), show(&text[starts[starts.len() - ends]..]))
}

fn to_json(finding: &Finding, saved: Option<&Path>) -> Value {
    let mut object = json!({
        "verdict": "different",
        "kind": kind(finding),
        "witness": finding.text,
        "member": finding.rejection.is_none(),
        "shrunk": finding.is_shrunk,
    });
    match finding.fault {
        Fault::RejectsMember => object["accepted_by"] = json!("left"),
        Fault::AcceptsNonMember => object["accepted_by"] = json!("right"),
        _ => object["verdict"] = json!(kind(finding)),
    }
    if !finding.message.is_empty() {
        object["message"] = json!(finding.message);
    }
    if let Some(rejection) = &finding.rejection {
        object["rejection"] = json!(rejection.to_string());
    }
    if let Some(path) = saved {
        object["file"] = json!(path.to_string_lossy());
    }
    object
}
