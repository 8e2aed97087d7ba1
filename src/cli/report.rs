//! Diagnostics on standard error. Colour follows the terminal and `NO_COLOR`.

use std::io::Write;

use annotate_snippets::{Group, Level, Renderer};
use fixre::LimitError;

/// Prints a diagnostic.
pub fn print(groups: &[Group<'_>]) {
    // If standard error is closed, there is nowhere left to say so.
    let _ = writeln!(anstream::stderr(), "{}", Renderer::styled().render(groups));
}

/// Prints an error with its causes. If one of those is a limit, names the flag that raises it.
pub fn error(error: &anyhow::Error) {
    let limit = error.chain().find_map(|cause| cause.downcast_ref::<LimitError>());
    let flag = limit.and_then(|error| crate::limits::flag(error.limit()));
    let help = flag.map(|flag| Level::HELP.message(format!("{flag} raises the limit")));
    let mut causes: Vec<String> =
        error.chain().map(|cause| printable(&cause.to_string())).collect();
    // An error that only wraps another says the same.
    causes.dedup_by(|inner, outer| outer.ends_with(inner.as_str()));
    print(&[Group::with_title(Level::ERROR.primary_title(causes.join(": "))).elements(help)]);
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
