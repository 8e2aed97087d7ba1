//! The small pieces of an ANTLR file: blanks, names, options, and code in the target language.
//!
//! Invariant: each function passes the blanks and comments before what it reads.

use crate::notation::diagnostic::{Code, Diagnostic, Span};
use crate::notation::draft::{Header, Mention};
use crate::notation::read::Result;
use crate::notation::read::cursor::TextCursor;

/// Passes blanks and comments, up to one that is never closed.
pub(super) fn skip(cursor: &mut TextCursor<'_>) {
    cursor.skip_blanks();
    while cursor.rest().strip_prefix("/*").is_none_or(|it| it.contains("*/")) && comment(cursor) {
        cursor.skip_blanks();
    }
}

fn comment(cursor: &mut TextCursor<'_>) -> bool {
    if cursor.eat("//") {
        cursor.skip_line();
    } else if cursor.eat("/*") {
        cursor.take(cursor.rest().find("*/").map_or(cursor.rest().len(), |end| end + 2));
    } else {
        return false;
    }
    true
}

pub(super) fn eat(cursor: &mut TextCursor<'_>, sign: &str) -> bool {
    skip(cursor);
    cursor.eat(sign)
}

pub(super) fn expect(cursor: &mut TextCursor<'_>, sign: &str) -> Result {
    if eat(cursor, sign) { Ok(()) } else { Err(expected(cursor, &Code(sign).to_string())) }
}

/// The error for whatever comes next, in place of `what`.
pub(super) fn expected(cursor: &TextCursor<'_>, what: &str) -> Diagnostic {
    let mut after = *cursor;
    if after.take_while(is_name_part).is_empty() {
        after.bump();
    }
    let found = match &cursor.rest()[..after.offset() - cursor.offset()] {
        "" => "the end of the file".into(),
        text => Code(text).to_string(),
    };
    after.error(cursor.offset(), format!("expected {what}, found {found}"))
}

fn is_name_part(symbol: char) -> bool {
    symbol.is_alphanumeric() || symbol == '_'
}

pub(super) fn name<'a>(cursor: &mut TextCursor<'a>) -> Result<Mention<'a>> {
    skip(cursor);
    let found = cursor.name(char::is_alphabetic, is_name_part);
    found.map(|(name, span)| Mention { name, span }).ok_or_else(|| expected(cursor, "a name"))
}

/// A name with dots, a number, a string or code. A string is given without its quotes.
pub(super) fn value<'a>(cursor: &mut TextCursor<'a>) -> Result<Mention<'a>> {
    skip(cursor);
    let (start, rest) = (cursor.offset(), cursor.rest());
    let name = match cursor.peek() {
        Some('{') => block(cursor).map(|_| "")?,
        Some('\'' | '"') if string(cursor) => &rest[1..cursor.offset() - start - 1],
        Some(first) if is_name_part(first) => cursor.take_while(|it| is_name_part(it) || it == '.'),
        _ => return Err(expected(cursor, "a value")),
    };
    Ok(Mention { name, span: cursor.since(start) })
}

/// Passes `{ … }`, and gives the span of its first brace.
pub(super) fn block(cursor: &mut TextCursor<'_>) -> Result<Span> {
    nested(cursor, ['{', '}'], "action")
}

/// Passes `[ … ]`.
pub(super) fn arguments(cursor: &mut TextCursor<'_>) -> Result {
    nested(cursor, ['[', ']'], "list of arguments").map(drop)
}

/// Brackets count unless they are escaped, or within the strings and comments that most languages have.
fn nested(cursor: &mut TextCursor<'_>, [opener, closer]: [char; 2], what: &str) -> Result<Span> {
    expect(cursor, opener.encode_utf8(&mut [0; 4]))?;
    let (span, mut depth) = (cursor.since(cursor.offset() - 1), 1_usize);
    while depth > 0 {
        if matches!(cursor.peek(), Some('\'' | '"')) && string(cursor) || comment(cursor) {
            continue;
        }
        match cursor.bump() {
            None => return Err(Diagnostic::syntax(span, format!("this {what} is never closed"))),
            Some('\\') => drop(cursor.bump()),
            Some(symbol) if symbol == opener => depth += 1,
            Some(symbol) => depth -= usize::from(symbol == closer),
        }
    }
    Ok(span)
}

/// Passes a string of the target language, if it ends on its line.
fn string(cursor: &mut TextCursor<'_>) -> bool {
    let read = |cursor: &mut TextCursor<'_>| {
        let quote = cursor.bump()?;
        loop {
            match cursor.bump_in_line()? {
                '\\' => drop(cursor.bump_in_line()?),
                symbol if symbol == quote => return Some(()),
                _ => {}
            }
        }
    };
    cursor.attempt(read).is_some()
}

pub(super) fn keyword(cursor: &mut TextCursor<'_>, word: &str) -> bool {
    skip(cursor);
    cursor.rest().starts_with(word)
        && cursor.attempt(|it| name(it).ok().filter(|found| found.name == word)).is_some()
}

/// `word {`, where the word alone would be a name.
pub(super) fn opens(cursor: &mut TextCursor<'_>, word: &str) -> bool {
    cursor.attempt(|it| (keyword(it, word) && eat(it, "{")).then_some(())).is_some()
}

/// The rest of `options { … }`. A value in quotes is given without them.
pub(super) fn options<'a>(cursor: &mut TextCursor<'a>) -> Result<Vec<(&'a str, Mention<'a>)>> {
    let mut options = Vec::new();
    while !eat(cursor, "}") {
        let option = name(cursor)?.name;
        expect(cursor, "=")?;
        options.push((option, value(cursor)?));
        expect(cursor, ";")?;
    }
    Ok(options)
}

/// Reads `@name { … }` or `@scope::name { … }`, if that comes next.
pub(super) fn named_action(cursor: &mut TextCursor<'_>, header: &mut Header<'_>) -> Result<bool> {
    if !eat(cursor, "@") {
        return Ok(false);
    }
    name(cursor)?;
    if eat(cursor, "::") {
        name(cursor)?;
    }
    header.actions.push(block(cursor)?);
    Ok(true)
}
