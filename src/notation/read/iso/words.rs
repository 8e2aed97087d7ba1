//! The comments, names and heads of ISO EBNF and its relatives, and the habits of one file.
//!
//! Invariant: a habit is settled once, for the whole file.

use std::borrow::Cow;

use hashbrown::HashSet;

use crate::notation::diagnostic::Span;
use crate::notation::read::Head;
use crate::notation::read::cursor::TextCursor;
use crate::notation::read::ebnf::is_code;

/// The first three start a rule in any file. The others also occur in prose, so they count only in
/// a file whose rules mostly have them.
const SIGNS: [&str; 10] = ["::=", ":=", "=", "=>", "->", "→", "<-", "←", "::", ":"];
/// A name has at most this many words, which bounds the search for its end.
const MOST_WORDS: usize = 12;

#[derive(Default)]
pub(super) struct IsoHabits<'a> {
    pub sign: &'static str,
    pub names: HashSet<Cow<'a, str>>,
    has_spaced_names: bool,
    has_commas: bool,
    /// Whether `.` ends a rule. If not, it is any character.
    pub has_full_stops: bool,
    /// Whether some string is a backslash alone.
    pub has_lone_backslash: bool,
    /// The opener of a comment that is never closed.
    pub unclosed: Option<Span>,
}

impl<'a> IsoHabits<'a> {
    pub(super) fn of(text: &'a str) -> IsoHabits<'a> {
        let mut habits = IsoHabits { sign: commonest_sign(text), ..IsoHabits::default() };
        let (mut cursor, mut last, mut stops, mut rules) = (TextCursor::new(text), ' ', 0, 0);
        loop {
            habits.unclosed = skip(&mut cursor).or(habits.unclosed);
            let Some(symbol) = cursor.peek() else { break };
            if let Some(head) = cursor.attempt(|it| habits.head(it, matches!(last, ';' | '.'))) {
                (stops, rules, last) = (stops + usize::from(last == '.'), rules + 1, '=');
                habits.has_spaced_names |= head.name.contains(' ');
                habits.names.insert(head.name);
                continue;
            }
            last = symbol;
            habits.has_commas |= symbol == ',' && rules > 0;
            if matches!(symbol, '"' | '\'' | '`') {
                habits.pass_string(symbol, &mut cursor);
            } else if word(&mut cursor).is_none() {
                cursor.eat("\\");
                cursor.bump();
            }
        }
        habits.has_full_stops = 2 * (stops + usize::from(last == '.')) > rules;
        habits
    }

    fn pass_string(&mut self, quote: char, cursor: &mut TextCursor<'a>) {
        let after = cursor.rest()[1..].strip_prefix('\\').and_then(|it| it.strip_prefix(quote));
        let is_lone = after.is_some_and(|it| {
            it.chars().next().is_none_or(|it| it.is_whitespace() || ",;.|)]}".contains(it))
        });
        self.has_lone_backslash |= is_lone && quote != '`';
        if cursor.attempt(quoted_quote).is_none()
            && (is_lone || cursor.attempt(|it| it.escaped_string().ok()).is_none())
        {
            // An error will be found again.
            let _ = cursor.plain_string();
        }
    }

    /// A name of several words starts a rule only at the start of a line, or after a terminator.
    pub(super) fn head(&self, cursor: &mut TextCursor<'a>, is_after_end: bool) -> Option<Head<'a>> {
        let may_be_long = is_after_end || cursor.starts_line();
        let (name, span, sign) = head(cursor, may_be_long)?;
        let counts = sign == self.sign || SIGNS[..3].contains(&sign);
        counts.then(|| Head::new(name, span).extending(sign.contains(['>', '→'])))
    }

    /// A name in a body. With commas between items it has all the words up to one, and otherwise as
    /// many as some rule has.
    pub(super) fn name(&self, cursor: &mut TextCursor<'a>) -> Option<Cow<'a, str>> {
        if let Some(name) = cursor.attempt(bracketed) {
            return Some(name);
        }
        let (mut ahead, mut name) = (*cursor, Cow::from(word(cursor)?));
        if self.has_spaced_names {
            let mut joined = String::new();
            for _ in 0..MOST_WORDS {
                let Some(next) = next_word(&mut ahead) else { break };
                joined.extend([if joined.is_empty() { "" } else { " " }, next]);
                if self.has_commas || self.names.contains(&*joined) {
                    (name, *cursor) = (joined.clone().into(), ahead);
                }
            }
        }
        Some(name)
    }
}

fn commonest_sign(text: &str) -> &'static str {
    let mut counts = [0_usize; SIGNS.len()];
    for (name, _, sign) in
        text.lines().filter_map(|it| head(&mut TextCursor::new(it.trim_start()), true))
    {
        // A sentence that ends in a colon has several words.
        let weight = if name.contains(' ') { 1 } else { 2 };
        SIGNS.iter().position(|&it| it == sign).into_iter().for_each(|it| counts[it] += weight);
    }
    SIGNS.into_iter().zip(counts).rev().max_by_key(|&(_, count)| count).map_or("=", |it| it.0)
}

fn head<'a>(
    cursor: &mut TextCursor<'a>,
    may_be_long: bool,
) -> Option<(Cow<'a, str>, Span, &'static str)> {
    if may_be_long {
        cursor.attempt(rule_number);
    }
    let start = cursor.offset();
    let name = cursor
        .attempt(bracketed)
        .or_else(|| words(cursor, if may_be_long { MOST_WORDS } else { 1 }))?;
    let span = cursor.since(start);
    skip(cursor);
    let signs = SIGNS.into_iter().filter(|sign| cursor.rest().starts_with(sign));
    let sign = signs.max_by_key(|sign| sign.len())?;
    cursor.eat(sign).then_some((name, span, sign))
}

/// `[12]`, `(12)`, `12.` or `12)`, before a rule.
fn rule_number(cursor: &mut TextCursor<'_>) -> Option<()> {
    let _ = cursor.eat("[") || cursor.eat("(");
    cursor.name(|it| it.is_ascii_digit(), |it| it.is_ascii_digit())?;
    ["]", ")", "."].iter().any(|closer| cursor.eat(closer)).then_some(())?;
    cursor.take_while(is_space);
    Some(())
}

/// Passes blanks and comments. If the last is never closed, returns its opener.
pub(super) fn skip(cursor: &mut TextCursor<'_>) -> Option<Span> {
    loop {
        cursor.skip_blanks();
        let (start, rest) = (cursor.offset(), cursor.rest());
        let is_remark = || {
            cursor.starts_line()
                && rest[1..].trim_start_matches([' ', '\t']).starts_with(|it: char| it != '\n')
                && !precedes_rule(*cursor)
        };
        if rest.starts_with("//")
            || rest.starts_with("--")
            || rest.starts_with('#') && !is_code(rest)
            || rest.starts_with(';') && is_remark() && !rest[1..].trim_start().starts_with("(*")
        {
            cursor.skip_line();
        } else if let Some(length) = comment(rest) {
            cursor.take(length.unwrap_or(rest.len()));
            if length.is_none() {
                return Some(start..start + 2);
            }
        } else {
            return None;
        }
    }
}

/// Whether a rule starts after the `;` at `cursor`, which then ends the one before.
fn precedes_rule(mut cursor: TextCursor<'_>) -> bool {
    cursor.take_while(|symbol| matches!(symbol, ';' | ' ' | '\t'));
    let name = cursor.attempt(bracketed).or_else(|| word(&mut cursor).map(Cow::from));
    name.is_some() && SIGNS[..3].iter().any(|sign| cursor.line().trim_start().starts_with(sign))
}

/// If `rest` starts with a comment in brackets, its length if it is closed. Those of ISO nest.
fn comment(rest: &str) -> Option<Option<usize>> {
    if let Some(inside) = rest.strip_prefix("/*") {
        return Some(inside.find("*/").map(|end| end + "/**/".len()));
    }
    let (mut end, mut depth) = (2, rest.starts_with("(*").then_some(1)?);
    while depth > 0 {
        let Some(inside) = rest[end..].find("*)").map(|length| &rest[end..end + length]) else {
            return Some(None);
        };
        depth += inside.matches("(* ").count();
        (end, depth) = (end + inside.len() + 2, depth - 1);
    }
    Some(Some(end))
}

/// `"""` or `""""`, which is how Wirth writes a quote.
pub(super) fn quoted_quote<'a>(cursor: &mut TextCursor<'a>) -> Option<&'a str> {
    let found = ["\"\"\"\"", "\"\"\"", "''''", "'''"].into_iter().find(|it| cursor.eat(it))?;
    Some(&found[..1])
}

fn word<'a>(cursor: &mut TextCursor<'a>) -> Option<&'a str> {
    let is_part = |it: char| it.is_alphanumeric() || it == '_';
    let (rest, start) = (cursor.rest(), cursor.offset());
    cursor.name(|it| it.is_alphabetic() || it == '_', is_part)?;
    while cursor
        .attempt(|it| (it.eat("-") && !it.take_while(is_part).is_empty()).then_some(()))
        .is_some()
    {}
    // A prime, as in `expr'`, would open a string only if something followed it at once.
    let ends = |it: &TextCursor<'_>| {
        it.peek().is_none_or(char::is_whitespace) && !it.rest().starts_with(" '")
    };
    cursor.attempt(|it| (!it.take_while(|it| it == '\'').is_empty() && ends(it)).then_some(()));
    Some(&rest[..cursor.offset() - start])
}

fn is_space(symbol: char) -> bool {
    symbol.is_whitespace() && symbol != '\n'
}

fn next_word<'a>(cursor: &mut TextCursor<'a>) -> Option<&'a str> {
    cursor.attempt(|it| {
        it.take_while(is_space);
        word(it)
    })
}

/// Up to `most` words on one line, with their spaces tidied.
fn words<'a>(cursor: &mut TextCursor<'a>, most: usize) -> Option<Cow<'a, str>> {
    let mut name = Cow::from(word(cursor)?);
    for next in std::iter::from_fn(|| next_word(cursor)).take(most - 1) {
        name.to_mut().extend([" ", next]);
    }
    Some(name)
}

fn bracketed<'a>(cursor: &mut TextCursor<'a>) -> Option<Cow<'a, str>> {
    let closer = [("<", ">"), ("⟨", "⟩")].into_iter().find(|it| cursor.eat(it.0))?.1;
    cursor.take_while(is_space);
    let name = words(cursor, MOST_WORDS)?;
    cursor.take_while(is_space);
    cursor.eat(closer).then_some(name)
}
