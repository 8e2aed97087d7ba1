//! Notations that are not read. Some would pass for one that is, with another meaning.

use memchr::memmem;

use super::diagnostic::{Diagnostic, Problem, Span};
use super::{Notation, clues};

const ORDERED: &str = "its choices are ordered and its repetitions never give back, so its rules would match other texts here";

/// A name, the suffixes of its files, what finds a construct of it, and why it is not read.
type Foreign = (&'static str, &'static [&'static str], fn(&str) -> Option<Span>, &'static str);

/// The error for a text in such a notation, going by its `suffix` or by a construct that only it has.
pub(super) fn refusal(
    text: &str,
    suffix: Option<&str>,
    extension: Option<Notation>,
) -> Option<Diagnostic> {
    matches!(extension, None | Some(Notation::Ebnf | Notation::Bnf)).then_some(())?;
    let all: [Foreign; 5] = [
        ("pest", &["pest"], pest, ORDERED),
        ("PEG", &["peg", "pegjs", "peggy", "leg"], peg, ORDERED),
        ("nearley", &["ne"], nearley, "its JavaScript supplies tokens and can reject a parse"),
        (
            "instaparse",
            &[],
            instaparse,
            "it has ordered choice, look-ahead, and patterns that never give back",
        ),
        (
            "tree-sitter",
            &[],
            tree_sitter,
            "its rules are a program, with conflicts and scanners that decide the language",
        ),
    ];
    let by_suffix = all.iter().find(|it| suffix.is_some_and(|suffix| it.1.contains(&suffix)));
    let by_content = || all.iter().find_map(|it| Some((it, Some(it.2(text)?))));
    let ((name, _, _, reason), span) = by_suffix.map(|it| (it, None)).or_else(by_content)?;
    let error = Diagnostic::error(
        Problem::Foreign,
        format!("this is a grammar for {name}, which is not read: {reason}"),
    );
    Some(span.into_iter().fold(error, Diagnostic::at))
}

/// The first of `marks` that `fits`, given the text before and after it.
fn find<'m>(text: &str, marks: &[&'m str], fits: impl Fn(&str, &str) -> bool) -> Option<Span> {
    let found = |mark: &&'m str| {
        memmem::find_iter(text.as_bytes(), *mark).zip(std::iter::repeat(mark.len()))
    };
    marks
        .iter()
        .flat_map(found)
        .map(|(at, length)| at..at + length)
        .find(|span| fits(&text[..span.start], &text[span.end..]))
}

/// Whether `before` is a name at the start of a line.
fn is_head(before: &str) -> bool {
    let rest = before
        .trim_end_matches([' ', '\t'])
        .trim_end_matches(|it: char| it.is_alphanumeric() || it == '_');
    rest.len() < before.trim_end().len()
        && rest.trim_end_matches([' ', '\t']).chars().next_back().is_none_or(|it| it == '\n')
}

fn pest(text: &str) -> Option<Span> {
    let head = find(text, &["= {", "= _{", "= @{", "= ${", "={"], |before, _| is_head(before))?;
    let is_marked = text[head.clone()].contains(['_', '@', '$']);
    (is_marked
        || [" ~ ", "ASCII_", "SOI"].iter().any(|it| text.contains(it)) && !text.contains(";\n"))
    .then_some(head)
}

fn peg(text: &str) -> Option<Span> {
    find(text, &["<-", "←"], |before, _| is_head(before))?;
    find(text, &[" / ", "\t/ ", " !", " &"], |_, after| {
        !after.starts_with(['"', '=']) || after.matches('"').take(2).count() == 2
    })
}

fn nearley(text: &str) -> Option<Span> {
    let ends_item = |it: char| it.is_alphanumeric() || ")]".contains(it);
    let postfix = find(text, &[":*", ":+", ":?"], |before, after| {
        before.ends_with(ends_item) && !after.starts_with(|it: char| !it.is_whitespace())
    });
    let found = postfix.or_else(|| find(text, &[" {%", "@{%", "@builtin "], |_, _| true))?;
    text.lines().find_map(clues::head).is_some_and(|(_, sign)| sign == "->").then_some(found)
}

fn instaparse(text: &str) -> Option<Span> {
    find(text, &[" #'", " #\"", "<#'", "<#\"", "(#'", "(#\""], |before, after| {
        let follows_sign = before.trim_end_matches(' ').ends_with(['=', ':']);
        follows_sign && after.starts_with(|it: char| !it.is_whitespace())
    })
}

fn tree_sitter(text: &str) -> Option<Span> {
    find(text, &["= grammar(", "default grammar(", "\"type\": \"SEQ\""], |_, _| {
        text.contains("rules")
    })
    .filter(|span| text[span.clone()].starts_with('"') || text.contains("=>"))
}
