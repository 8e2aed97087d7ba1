//! The tokens of Yacc and Bison. Code is one token, whatever it holds.

use crate::notation::diagnostic::Span;
use crate::notation::read::Result;
use crate::notation::read::cursor::TextCursor;

/// An octal escape of C has at most this many digits.
const OCTAL_DIGITS: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Word<'a> {
    Name(&'a str),
    /// A name, and the `:` after it.
    Head(&'a str),
    /// In single quotes.
    Char(String),
    /// In double quotes.
    Text(String),
    Number(&'a str),
    /// Without its `%`.
    Directive(&'a str),
    /// `%%`.
    Section,
    Bar,
    Semicolon,
    /// Code, a type, the name of a value, or punctuation that says nothing of the language.
    Ignored,
}

/// The next word and its place, unless the text has ended.
pub(super) fn next<'a>(cursor: &mut TextCursor<'a>) -> Result<Option<(Word<'a>, Span)>> {
    skip(cursor)?;
    let (start, before) = (cursor.offset(), *cursor);
    if let Some((name, span)) =
        cursor.name(|it| it.is_alphabetic() || "_.".contains(it), is_name_part)
    {
        let is_head = cursor.attempt(colon).is_some();
        return Ok(Some((if is_head { Word::Head(name) } else { Word::Name(name) }, span)));
    }
    let Some(symbol) = cursor.bump() else { return Ok(None) };
    let word = match symbol {
        '%' if cursor.eat("%") => Word::Section,
        '%' if cursor.eat("{") => {
            pass(start, "%}", "block of code", cursor).map(|()| Word::Ignored)?
        }
        '%' if cursor.eat("?") => Word::Directive("?"),
        '%' => Word::Directive(cursor.take_while(is_name_part)),
        '\'' => Word::Char(string(start, "'", cursor)?),
        '"' => Word::Text(string(start, "\"", cursor)?),
        '0'..='9' => {
            *cursor = before;
            Word::Number(cursor.take_while(|it| it.is_ascii_alphanumeric()))
        }
        '{' => code(start, cursor).map(|()| Word::Ignored)?,
        '<' => tag(start, cursor).map(|()| Word::Ignored)?,
        '[' => pass(start, "]", "bracket", cursor).map(|()| Word::Ignored)?,
        '|' => Word::Bar,
        ';' => Word::Semicolon,
        ',' | '=' => Word::Ignored,
        '#' if before.starts_line() => {
            cursor.skip_line();
            Word::Ignored
        }
        _ => return Err(before.unexpected()),
    };
    Ok(Some((word, cursor.since(start))))
}

/// Whether the `text` of an ignored word, before `rest`, is an action or a part of one, or names a value.
pub(super) fn belongs_in_body(text: &str, rest: &str) -> bool {
    match text.strip_prefix('[') {
        Some(inside) => inside.trim_end_matches(']').trim().chars().all(is_name_part),
        None if text.starts_with(['=', '<']) => rest.trim_start().starts_with('{'),
        None => text != ",",
    }
}

fn is_name_part(symbol: char) -> bool {
    symbol.is_alphanumeric() || "_.-".contains(symbol)
}

fn skip(cursor: &mut TextCursor<'_>) -> Result {
    loop {
        cursor.skip_comments("//");
        let start = cursor.offset();
        if cursor.eat("/*") {
            pass(start, "*/", "comment", cursor)?;
        } else if cursor.peek() == Some('#')
            && cursor.starts_line()
            && !cursor.rest().starts_with("#if")
        {
            cursor.skip_line();
        } else {
            return Ok(());
        }
    }
}

/// The `:` of a rule, perhaps after the name of its value.
fn colon(cursor: &mut TextCursor<'_>) -> Option<()> {
    skip(cursor).ok()?;
    if cursor.eat("[") {
        cursor.take_while(|it| is_name_part(it) || it == ' ');
        cursor.eat("]").then(|| skip(cursor))?.ok()?;
    }
    cursor.eat(":").then_some(())
}

/// Passes all up to `closer`. If there is none, that is the rest of the text.
fn pass(start: usize, closer: &str, what: &str, cursor: &mut TextCursor<'_>) -> Result {
    let (error, length) = (*cursor, cursor.rest().find(closer));
    cursor.take(length.map_or(cursor.rest().len(), |it| it + closer.len()));
    length.map(drop).ok_or_else(|| error.unclosed(start, what))
}

/// The rest of `{ … }`. A quote that starts no character may be a lifetime or a prime.
fn code(start: usize, cursor: &mut TextCursor<'_>) -> Result {
    let (opened, mut depth) = (*cursor, 1_usize);
    while depth > 0 {
        let at = cursor.offset();
        match cursor.bump().ok_or_else(|| opened.unclosed(start, "block of code"))? {
            '{' => depth += 1,
            '}' => depth -= 1,
            '/' if cursor.eat("/") => cursor.skip_line(),
            '/' if cursor.eat("*") => pass(at, "*/", "comment", cursor)?,
            // A raw string of Go.
            '`' => drop(cursor.attempt(|it| {
                it.take_while(|symbol| !matches!(symbol, '`' | '\n'));
                it.eat("`").then_some(())
            })),
            '"' => {
                while let Some(symbol) = cursor.bump_in_line().filter(|&it| it != '"') {
                    (symbol == '\\').then(|| cursor.bump());
                }
            }
            '\'' => drop(cursor.attempt(|it| {
                if it.eat("\\") {
                    it.bump();
                    it.take_while(|digit| digit.is_ascii_hexdigit());
                } else {
                    it.bump();
                }
                it.eat("'").then_some(())
            })),
            _ => {}
        }
    }
    Ok(())
}

/// The rest of `<type>`, which in C++ may nest.
fn tag(start: usize, cursor: &mut TextCursor<'_>) -> Result {
    let mut depth = 1_usize;
    while depth > 0 {
        cursor.eat("->");
        match cursor.bump_in_line().ok_or_else(|| cursor.unclosed(start, "type"))? {
            '<' => depth += 1,
            '>' => depth -= 1,
            _ => {}
        }
    }
    Ok(())
}

/// The rest of a string with the escapes of C.
fn string(start: usize, quote: &str, cursor: &mut TextCursor<'_>) -> Result<String> {
    let mut text = String::new();
    while !cursor.eat(quote) {
        let at = cursor.offset();
        let code = match cursor.attempt(escape_of_c) {
            Some(code) => code,
            None => cursor.escaped_symbol()?.ok_or_else(|| cursor.unclosed(start, "string"))?,
        };
        text.push(char::from_u32(code).ok_or_else(|| cursor.error(at, "this is no character"))?);
    }
    Ok(text)
}

/// An escape that the native notation lacks.
fn escape_of_c(cursor: &mut TextCursor<'_>) -> Option<u32> {
    cursor.eat("\\").then_some(())?;
    let digits =
        cursor.rest().bytes().take(OCTAL_DIGITS).take_while(|it| matches!(it, b'0'..=b'7')).count();
    if digits > 0 {
        return u32::from_str_radix(cursor.take(digits), 8).ok();
    }
    match cursor.bump()? {
        'a' => Some(0x07),
        'b' => Some(0x08),
        'x' => cursor.number(16).ok()?,
        _ => None,
    }
}
