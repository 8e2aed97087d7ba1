//! What the words in ABNF's `<…>` say: a citation, a plain exception, or nothing that can be used.
//!
//! Invariant: words that narrow a rule are never taken for a citation of it.

use super::cursor::TextCursor;
use crate::notation::diagnostic::Span;

const SOURCES: [&str; 9] =
    ["rfc", "[", "section", "see", "defined", "specified", "described", "http", "appendix"];
/// All that may stand between a name and the first of the `SOURCES`.
const LINKS: [&str; 9] = ["", "in", "from", "as", "is", "of", "the", "rule", "production"];
const NARROWING: [&str; 13] = [
    "except",
    "excepting",
    "excluding",
    "but",
    "not",
    "no",
    "without",
    "other",
    "only",
    "minus",
    "restricted",
    "limited",
    "with",
];

/// The rule that the words cite, as in `<host>`, `<host, see [URI]>` and `<URI in RFC 3986>`.
pub(super) fn cited(words: &str) -> Option<&str> {
    let (first, rest) = words.split_at(words.find(|it| !is_name_part(it)).unwrap_or(words.len()));
    let rest = rest.to_lowercase();
    let source = SOURCES.iter().filter_map(|source| rest.find(source)).min();
    let is_link = |end| rest[..end].split(|it| !is_name_part(it)).all(|it| LINKS.contains(&it));
    let is_citation = rest.is_empty()
        || [",", " in ", " from ", " as ", " defined "].iter().any(|it| rest.starts_with(it))
            && source.is_some_and(is_link)
            && !rest.split(|it| !is_name_part(it)).any(|word| NARROWING.contains(&word));
    let is_verb =
        ["defined", "specified", "described", "see", "as"].contains(&&*first.to_lowercase());
    (is_citation && !is_verb && !first.is_empty()).then_some(first)
}

/// For `any X except A, B and C>`, the span of `X` and then those of the others. Each is a name, a
/// string or a value.
pub(super) fn exception(mut cursor: TextCursor<'_>) -> Option<Vec<Span>> {
    let keyword = |cursor: &mut TextCursor<'_>, words: &[&str]| {
        cursor.skip_blanks();
        let is_one = |word: &str| words.iter().any(|it| it.eq_ignore_ascii_case(word));
        let found = cursor.attempt(|it| is_one(it.take_while(is_name_part)).then_some(()));
        cursor.skip_blanks();
        found.is_some()
    };
    keyword(&mut cursor, &["any"]);
    (!keyword(&mut cursor, &["character", "byte", "symbol"])).then_some(())?;
    let mut operands = vec![operand(&mut cursor)?];
    cursor.eat(",");
    keyword(&mut cursor, &["except", "excepting", "excluding"]).then_some(())?;
    keyword(&mut cursor, &["for"]);
    loop {
        operands.push(operand(&mut cursor)?);
        cursor.skip_blanks();
        if cursor.eat(">") {
            return Some(operands);
        }
        let has_comma = cursor.eat(",") || cursor.eat("/");
        (keyword(&mut cursor, &["and", "or"]) || has_comma).then_some(())?;
    }
}

fn operand(cursor: &mut TextCursor<'_>) -> Option<Span> {
    let start = cursor.offset();
    match cursor.peek()? {
        '"' => _ = cursor.plain_string().ok()?,
        '<' => cursor.eat("<\">").then_some(())?,
        '%' => _ = cursor.take_while(|it| is_name_part(it) || matches!(it, '%' | '.')),
        _ => _ = cursor.name(char::is_alphabetic, is_name_part)?,
    }
    Some(cursor.since(start))
}

pub(super) fn is_name_part(symbol: char) -> bool {
    symbol.is_alphanumeric() || matches!(symbol, '-' | '_')
}
