//! ABNF: RFC 5234 and RFC 7405, with the lists of HTTP, the dialect of RFC 2616, and the page breaks
//! that come with text pasted from an RFC.

use super::builder::DraftBuilder;
use super::cursor::TextCursor;
use super::frame::{GroupOpener, Prefix};
use super::prose::{self, is_name_part};
use super::{Head, Result, Syntax};
use crate::charset::CharSet;
use crate::notation::Notation;
use crate::notation::diagnostic::Span;
use crate::notation::draft::{Draft, Op};
use crate::term::Term;

/// The core rules of RFC 5234. None uses another, so a grammar gains only those that it names.
pub(in crate::notation) const CORE_RULES: [(&str, &str); 16] = [
    ("ALPHA", "%x41-5A / %x61-7A"),
    ("BIT", "%x30-31"),
    ("CHAR", "%x01-7F"),
    ("CR", "%x0D"),
    ("CRLF", "%x0D.0A"),
    ("CTL", "%x00-1F / %x7F"),
    ("DIGIT", "%x30-39"),
    ("DQUOTE", "%x22"),
    ("HEXDIG", "%x30-39 / %x41-46 / %x61-66"),
    ("HTAB", "%x09"),
    ("LF", "%x0A"),
    ("LWSP", "*([%x0D.0A] (%x20 / %x09))"),
    ("OCTET", "%x00-FF"),
    ("SP", "%x20"),
    ("VCHAR", "%x21-7E"),
    ("WSP", "%x20 / %x09"),
];

/// The text of the core rules that `drafts` mention, or that is `asked` for as the start. Most
/// grammars need only two or three, and the others are not worth reading.
pub(in crate::notation) fn core_rules(drafts: &[Draft<'_>], asked: Option<&str>) -> String {
    let entries =
        drafts.iter().filter(|it| it.notation == Notation::Abnf).flat_map(|it| &it.entries);
    let used = entries.clone().flat_map(|entry| entry.ops()).filter_map(|op| match op {
        Op::Rule { name, .. } => Some(&**name),
        Op::Prose { cited, .. } => *cited,
        _ => None,
    });
    let (mut is_wanted, mut text) = ([false; CORE_RULES.len()], String::new());
    let asked = asked.map(|name| name.trim_matches(['<', '>']));
    for name in used.chain(entries.map(|entry| &*entry.name)).chain(asked) {
        if let Some(at) = CORE_RULES.iter().position(|it| it.0.eq_ignore_ascii_case(name)) {
            is_wanted[at] = true;
        }
    }
    for (&(name, body), _) in CORE_RULES.iter().zip(is_wanted).filter(|it| it.1) {
        text.extend([name, "=", body, "\n"]);
    }
    text
}

pub(super) struct Abnf;

impl<'a> Syntax<'a> for Abnf {
    fn skip(&self, cursor: &mut TextCursor<'a>) {
        cursor.skip_comments(";");
        while cursor.starts_line() && is_page_break(cursor.line()) {
            cursor.skip_line();
            cursor.skip_comments(";");
        }
    }

    fn head(&self, cursor: &mut TextCursor<'a>) -> Option<Head<'a>> {
        let is_bracketed = cursor.eat("<");
        let (name, span) = cursor.name(char::is_alphabetic, is_name_part)?;
        (!is_bracketed || cursor.eat(">")).then_some(())?;
        self.skip(cursor);
        let operator =
            ["=/", "=", ":=", "::="].into_iter().find(|operator| cursor.eat(operator))?;
        Some(Head::new(name, span).extending(operator == "=/"))
    }

    fn token(&mut self, cursor: &mut TextCursor<'a>, builder: &mut DraftBuilder<'a>) -> Result {
        if let Some((name, span)) = cursor.name(char::is_alphabetic, is_name_part) {
            return builder.name(name, span);
        }
        let (start, before) = (cursor.offset(), *cursor);
        match cursor.peek() {
            Some('"') => return string(start, ignoring_ascii_case, cursor, builder),
            Some('\'') => return string(start, CharSet::from, cursor, builder),
            Some('%') => return value(cursor, builder),
            Some('<') => return prose(cursor, builder),
            Some('0'..='9' | '*' | '#') => {
                return builder.prefix(repeat(cursor)?, cursor.since(start));
            }
            _ => {}
        }
        let (symbol, span) = (cursor.bump(), cursor.since(start));
        match symbol {
            Some('/' | '|') => builder.or(span),
            Some('(') => builder.open(GroupOpener::Bracket(')'), span),
            Some('[') => builder.open(GroupOpener::Bracket(']'), span),
            Some(closer @ (')' | ']')) => builder.close(closer, span),
            Some('+' | '?' | '{') => Err(before
                .unexpected()
                .with_help("ABNF writes `1*x`, `[x]` and `2*5x` for repetitions")),
            _ => Err(before.unexpected()),
        }
    }
}

/// Whether the line is the footer or the header of a page.
pub(in crate::notation) fn is_page_break(line: &str) -> bool {
    if !line.trim_end().ends_with(|it: char| it == ']' || it.is_ascii_digit()) {
        return false;
    }
    let is_number = |word: &str| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
    let (mut words, mut last_words) = (line.split_whitespace(), line.split_whitespace().rev());
    let last = last_words.next().unwrap_or_default();
    if last.strip_suffix(']').is_some_and(is_number) {
        return last_words.next() == Some("[Page") && !line.contains([';', '=']);
    }
    let names_document = match words.next() {
        Some("RFC") => words.next().is_some_and(is_number),
        first => first.is_some_and(|word| word.eq_ignore_ascii_case("Internet-Draft")),
    };
    names_document && is_number(last)
}

fn ignoring_ascii_case(symbol: char) -> CharSet {
    if symbol.is_ascii() { CharSet::ignoring_case(symbol) } else { symbol.into() }
}

fn string<'a>(
    start: usize,
    set: fn(char) -> CharSet,
    cursor: &mut TextCursor<'a>,
    builder: &mut DraftBuilder<'a>,
) -> Result {
    let text = cursor.plain_string()?;
    if text.contains('\u{A0}') {
        let error = cursor.error(start, "this string has a no-break space");
        return Err(error.with_help("write a plain space, or `%xA0` if that is meant"));
    }
    builder.literal(text, set, cursor.since(start))
}

/// `3`, `1*`, `*5`, `1#` and so on.
fn repeat(cursor: &mut TextCursor<'_>) -> Result<Prefix> {
    let start = cursor.offset();
    let min = cursor.number(10)?;
    let is_list = cursor.eat("#");
    let max = if is_list || cursor.eat("*") { cursor.number(10)? } else { min };
    let (min, max) = cursor.bounds(start, min.unwrap_or(0), max)?;
    Ok(if is_list { Prefix::List(min, max) } else { Prefix::Repeat(min, max) })
}

/// What starts with `%`: a string, a range of values, or values in sequence.
fn value<'a>(cursor: &mut TextCursor<'a>, builder: &mut DraftBuilder<'a>) -> Result {
    let start = cursor.offset();
    cursor.bump();
    let letter = cursor.attempt(|cursor| cursor.bump().filter(char::is_ascii_alphabetic));
    let (radix, digit) = match (letter.map(|letter| letter.to_ascii_lowercase()), cursor.peek()) {
        (Some('s'), Some('"')) => return string(start, CharSet::from, cursor, builder),
        (Some('i'), Some('"')) => return string(start, ignoring_ascii_case, cursor, builder),
        (Some('s' | 'i'), Some(_)) => return Err(cursor.unexpected()),
        (Some('b'), _) => (2, "binary"),
        (Some('d'), _) => (10, "decimal"),
        (Some('x'), _) => (16, "hexadecimal"),
        _ => return Err(cursor.error(start, "expected `%x`, `%d`, `%b`, `%s` or `%i`")),
    };
    let number = |cursor: &mut TextCursor<'_>| {
        let number = cursor.number(radix)?;
        let is_whole = cursor.take_while(char::is_alphanumeric).is_empty();
        number
            .filter(|_| is_whole)
            .ok_or_else(|| cursor.error(start, format!("expected a {digit} number")))
    };
    let first = number(cursor)?;
    if cursor.eat("-") {
        let last = number(cursor)?;
        let set = cursor.code_points(start, first, last)?;
        return builder.pattern(Term::set(set), cursor.since(start));
    }
    let (first, mut others) = (Term::set(cursor.code_points(start, first, first)?), Vec::new());
    while cursor.eat(".") {
        let next = number(cursor)?;
        builder.charge(1, &cursor.since(start))?;
        others.push(Term::set(cursor.code_points(start, next, next)?));
    }
    let term = if others.is_empty() { first } else { Term::cat([first].into_iter().chain(others)) };
    builder.item(Op::Literal(term, cursor.since(start)), cursor.since(start))
}

/// `<…>`, which in practice may nest, quote a bracket, and go on for several lines.
fn prose<'a>(cursor: &mut TextCursor<'a>, builder: &mut DraftBuilder<'a>) -> Result {
    let (start, mut first_line) = (cursor.offset(), *cursor);
    if cursor.eat("<\">") {
        return builder.literal("\"", CharSet::from, cursor.since(start));
    }
    let mut depth = 0_usize;
    loop {
        if ["<\">", "\"<\"", "\">\""].iter().any(|quoted| cursor.eat(quoted)) {
            continue;
        }
        match cursor.bump() {
            Some('<') => depth += 1,
            Some('>') if depth == 1 => break,
            Some('>') => depth -= 1,
            Some('\n') if !starts_rule(cursor) => {}
            Some('\n') | None => {
                first_line.skip_line();
                *cursor = first_line;
                return Err(cursor.unclosed(start, "prose value"));
            }
            Some(_) => {}
        }
    }
    let span = cursor.since(start);
    if let Some(operands) =
        prose::exception(TextCursor::within(builder.text(), start + 1..span.end))
    {
        return difference(&operands, span, builder);
    }
    let inside = builder.text()[start + 1..span.end - 1].trim();
    let cited = prose::cited(inside);
    let text = inside.split_whitespace().collect::<Vec<_>>().join(" ");
    builder.item(Op::Prose { text, cited, span: span.clone() }, span)
}

/// The first of the `operands`, less the others.
fn difference(operands: &[Span], span: Span, builder: &mut DraftBuilder<'_>) -> Result {
    builder.open(GroupOpener::Bracket(')'), span.clone())?;
    for (index, operand) in operands.iter().enumerate() {
        if index > 0 {
            builder.prefix(Prefix::Except, span.clone())?;
        }
        let text = builder.text();
        match &text[operand.clone()] {
            // RFC 2616 has this plural.
            "CTLs" => builder.name("CTL", operand.clone())?,
            _ => Abnf.token(&mut TextCursor::within(text, operand.clone()), builder)?,
        }
    }
    builder.close(')', span)
}

fn starts_rule(cursor: &TextCursor<'_>) -> bool {
    let mut line = TextCursor::new(cursor.line().trim_start());
    Abnf.head(&mut line).is_some()
}
