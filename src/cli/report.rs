//! Diagnostics on standard error. Colour follows the terminal and `NO_COLOR`.

use std::error::Error;
use std::io::{self, Write};
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use anstream::adapter::strip_str;
use fixre::automata::AutomatonError;
use fixre::generate::GenerateError;
use fixre::notation::{Diagnostic, Problem, ReadError, Setting, WriteError};
use fixre::weighted::{WeightError, WeightErrorKind};
use fixre::{BuildError, LimitError, MatchError};

use crate::limits::raising;

/// A command that cannot load its grammar draws this many errors. `check` draws the rest.
const MOST_ERRORS: usize = 10;
/// A snippet shows this many symbols on either side of its span, and within it.
const WINDOW: usize = 72;

/// Prints a diagnostic.
pub fn print(groups: &[Group<'_>]) {
    let rendered = Renderer::styled().render(groups);
    // A snippet that follows its own origin gets a second one, with nothing in it.
    let is_empty_origin = |line: &&str| strip_str(line).to_string().trim() == ":::";
    let lines: Vec<&str> = rendered.lines().filter(|line| !is_empty_origin(line)).collect();
    // If standard error is closed, there is nowhere left to say so.
    let _ = writeln!(anstream::stderr(), "{}", lines.join("\n"));
}

/// Prints an error with its causes. If one of those is a limit, names the flag that raises it.
pub fn error(error: &anyhow::Error) {
    if let Some(error) = error.downcast_ref::<ReadError>() {
        return diagnostics(error.diagnostics(), MOST_ERRORS);
    }
    let limit = error.chain().find_map(limit_of);
    let help = limit.and_then(raising).map(|help| Level::HELP.message(help));
    let causes = Vec::from_iter(error.chain().map(|cause| printable(&cause.to_string())));
    print(&[Group::with_title(Level::ERROR.primary_title(causes.join(": "))).elements(help)]);
}

/// The limit that an error of the library is about, if any.
fn limit_of<'a>(error: &'a (dyn Error + 'static)) -> Option<&'a LimitError> {
    macro_rules! wrapped {
        ($($kind:ident),*) => {
            $(if let Some($kind::Limit(limit)) = error.downcast_ref() {
                return Some(limit);
            })*
        };
    }
    wrapped!(AutomatonError, BuildError, GenerateError, MatchError, WriteError);
    match error.downcast_ref().map(WeightError::kind) {
        Some(WeightErrorKind::Limit(limit)) => Some(limit),
        _ => error.downcast_ref(),
    }
}

/// Draws up to `most` diagnostics about a grammar, errors before warnings if they do not all fit.
pub fn diagnostics(all: &[Diagnostic], most: usize) {
    let errors = all.iter().filter(|diagnostic| diagnostic.is_error()).count();
    let (mut for_errors, mut for_warnings) = (0..most, errors..most);
    let mut shown = all.iter().filter(|diagnostic| {
        if diagnostic.is_error() { for_errors.next() } else { for_warnings.next() }.is_some()
    });
    let mut has_named_with = false;
    if let Some(first) = shown.next() {
        print(&[group(first, &mut has_named_with)]);
    }
    for diagnostic in shown {
        let _ = writeln!(anstream::stderr());
        print(&[group(diagnostic, &mut has_named_with)]);
    }
    if all.len() > most {
        let note = format!("{} more are not shown", all.len() - most);
        print(&[Group::with_title(Level::NOTE.primary_title(note))]);
    }
}

fn group(diagnostic: &Diagnostic, has_named_with: &mut bool) -> Group<'static> {
    let level = if diagnostic.is_error() { Level::ERROR } else { Level::WARNING };
    let (text, path) = (diagnostic.document().text(), diagnostic.document().name());
    let flag = match diagnostic.problem() {
        Problem::Limit(error) => raising(&error),
        Problem::Missing => Some("put it beside this file, or give it by --with FILE".into()),
        Problem::Undefined | Problem::Prose
            if diagnostic.is_error()
                && diagnostic.help().is_none()
                && path.is_some()
                && !*has_named_with =>
        {
            *has_named_with = true;
            Some("--with FILE adds the rules of another grammar, --abstract-tokens makes a token of each such name, and --start RULE picks another start".into())
        }
        _ => match diagnostic.setting() {
            Some(Setting::BareOperators) => {
                Some("--bare terminals or --bare operators settles it".into())
            }
            Some(Setting::Escapes) => Some("--escapes yes or --escapes no settles it".into()),
            Some(Setting::Start) => Some("--start RULE settles it".into()),
            Some(Setting::Notation) => Some("--notation settles it".into()),
            _ => None,
        },
    };
    let helps = diagnostic.help().map(String::from).into_iter().chain(flag);
    let group = match diagnostic.span() {
        Some(span) => Group::with_title(level.primary_title(diagnostic.message().to_owned()))
            .elements(snippet(text, span, path.unwrap_or("<expression>"), "")),
        None => Group::with_title(level.primary_title(diagnostic.to_string())),
    };
    group.elements(helps.map(|help| Level::HELP.message(help)))
}

/// The line of `text` in which `span` starts, with the span underlined and labelled.
pub fn snippet(text: &str, span: Range<usize>, path: &str, label: &str) -> [Element<'static>; 2] {
    let before = &text[..span.start];
    let line = 1 + memchr::memchr_iter(b'\n', before.as_bytes()).count();
    let before = before.rsplit('\n').next().unwrap_or_default();
    let parts = [before, &text[span.clone()], &text[span.end..]];
    marked_line(parts, path, (line as u64, before.chars().count() as u64 + 1), label)
}

/// The line that starts with `before`, with `marked` underlined. Only a window around that is
/// shown, and it is safe on a terminal.
pub fn marked_line(
    [before, marked, after]: [&str; 3],
    path: &str,
    place: (u64, u64),
    label: &str,
) -> [Element<'static>; 2] {
    let (marked, after) = match marked.split_once('\n') {
        Some((start, _)) => (start, ""),
        None => (marked, after.split('\n').next().unwrap_or_default()),
    };
    let shown = |text: &str| printable(&text.replace('\t', " "));
    let cut_after = |text: &str| match text.char_indices().nth(WINDOW) {
        Some((end, _)) => shown(&text[..end]) + "…",
        None => shown(text),
    };
    let before = match before.char_indices().nth_back(WINDOW) {
        Some((start, _)) => format!("…{}", shown(&before[start..])),
        None => shown(before),
    };
    let marked = cut_after(marked);
    let annotation = AnnotationKind::Primary.span(before.len()..before.len() + marked.len());

    let annotation = annotation.label((!label.is_empty()).then(|| label.to_owned()));
    // The renderer would count the column within the window, so the place is given apart.
    let source = Snippet::source(before + &marked + &cut_after(after)).line_start(drawn(place.0));
    [origin(path, place).into(), source.annotation(annotation).into()]
}

/// A line and a column of a file.
pub fn origin(path: &str, (line, column): (u64, u64)) -> Origin<'static> {
    Origin::path(printable(path)).line(drawn(line)).char_column(drawn(column))
}

/// A line or a column for the renderer, which needs room to add to it even with 32 bits.
fn drawn(number: u64) -> usize {
    number.min(isize::MAX as u64) as usize
}

/// `text` with everything escaped that is invisible or could drive a terminal.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for symbol in text.chars() {
        match symbol {
            '\\' | '"' | '\'' => shown.push(symbol),
            _ => shown.extend(symbol.escape_debug()),
        }
    }
    shown
}

/// `count` of `noun`, in words.
pub fn counted(count: impl ToString, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// Whether the reader of the output has gone away.
pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let mut causes = error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>());
    causes.any(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}
