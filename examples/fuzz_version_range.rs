//! The grammar of Cabal's version ranges against a hand-written parser with one planted bug:
//! `cargo run --example fuzz_version_range`.

use fixre::Limits;
use fixre::compare::fuzz::{Fuzzer, Report};
use fixre::generate::Generator;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for (name, has_bug) in [("with the bug", true), ("without it", false)] {
        let report = fuzz(has_bug)?;
        println!(
            "{name}: wrong on {} of {} inputs",
            report.failures,
            report.members + report.non_members
        );
        for finding in &report.findings {
            println!("  {}: {:?}", finding.fault, finding.text);
        }
    }
    Ok(())
}

/// Fuzzes the parser, with or without its bug.
pub(crate) fn fuzz(has_bug: bool) -> Result<Report, Box<dyn std::error::Error>> {
    let grammar = include_str!("../grammars/cabal-version-range.fix").parse()?;
    let generator = Generator::new(&grammar, Limits::default())?;
    Ok(Fuzzer::new(&generator).size(500).run(|text| range(text, has_bug) == Some("")))
}

// Each function takes what it names from the start of `text`, and gives the rest.

fn range(text: &str, has_bug: bool) -> Option<&str> {
    let mut rest = atom(text, has_bug)?;
    while let Some(after) = one_of(space(rest), &["||", "&&"]) {
        rest = atom(space(after), has_bug)?;
    }
    Some(rest)
}

fn atom(text: &str, has_bug: bool) -> Option<&str> {
    if let Some(inner) = text.strip_prefix('(') {
        return space(range(space(inner), has_bug)?).strip_prefix(')');
    }
    if let Some(set) = one_of(text, &["==", "^>="]).and_then(|rest| space(rest).strip_prefix('{')) {
        return versions(space(set), has_bug);
    }
    if let Some(rest) = text.strip_prefix("==") {
        let rest = version(space(rest))?;
        return rest.strip_prefix(".*").or(Some(rest));
    }
    one_of(text, &["-any", "-none"])
        .or_else(|| version(space(one_of(text, &["^>=", ">=", "<=", ">", "<"])?)))
}

fn versions(mut text: &str, has_bug: bool) -> Option<&str> {
    loop {
        let rest = version(text)?;
        // The bug: white space before a comma is not skipped.
        match if has_bug { rest } else { space(rest) }.strip_prefix(',') {
            Some(more) => text = space(more),
            None => return space(rest).strip_prefix('}'),
        }
    }
}

fn version(text: &str) -> Option<&str> {
    let mut rest = component(text)?;
    while let Some(after) = rest.strip_prefix('.').and_then(component) {
        rest = after;
    }
    Some(rest)
}

fn component(text: &str) -> Option<&str> {
    let digits = text.bytes().take_while(u8::is_ascii_digit).take(9).count();
    text.strip_prefix('0').or((digits > 0).then(|| &text[digits..]))
}

fn one_of<'a>(text: &'a str, words: &[&str]) -> Option<&'a str> {
    words.iter().find_map(|word| text.strip_prefix(word))
}

fn space(text: &str) -> &str {
    text.trim_start_matches([' ', '\t', '\n', '\r'])
}
