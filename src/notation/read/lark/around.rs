//! The look-around in Lark's terminals that needs only the text of the terminal.
//!
//! Invariant: a pattern is changed only into one that matches the same texts.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Repetition};

/// Parses a part of a pattern, and charges for that.
type Parse<'p> = dyn FnMut(&str) -> Option<Hir> + 'p;

/// After `.*?`: the text ends in an even number of backslashes, so a quote that follows is no escape.
pub(super) const EVEN_BACKSLASHES: &str = r"(?<!\\)(\\\\)*?";

/// `pattern` with look-around only at its start, as far as that can be done.
pub(super) fn simplified(pattern: &str, parse: &mut Parse<'_>) -> String {
    let rest = pattern.strip_prefix("(?").map(|it| it.trim_start_matches(char::is_alphabetic));
    let body = rest.and_then(|it| it.strip_prefix(')')).unwrap_or(pattern);
    let flags = &pattern[..pattern.len() - body.len()];
    if flags.contains('x') || body.contains("(?s") || body.contains("(?-") {
        return pattern.into();
    }
    let body = without_look_behind(body, flags.contains('s'));
    let body = without_idle_end(flags, &body, parse).unwrap_or(&body);
    format!("{flags}{}", hoisted(body, parse).as_deref().unwrap_or(body))
}

/// Spells out the idioms for the inside of a string.
fn without_look_behind(body: &str, dot_is_any: bool) -> String {
    let plain = if dot_is_any { r"[^\\]" } else { r"[^\\\n]" };
    let (mut pieces, mut text) = (body.split(r".*?(?<!\\)"), String::new());
    text.extend(pieces.next());
    for piece in pieces {
        let pairs = [r"(\\\\)*?", r"(?:\\\\)*?"].iter().find_map(|it| piece.strip_prefix(it));
        text += &match pairs {
            // The dot is escaped, or the look-behind could see that backslash.
            _ if text.ends_with('\\') => format!(r".*?(?<!\\){piece}"),
            Some(rest) => format!(r"(?:{plain}|\\.)*?{rest}"),
            None => format!("(?:.*?{plain})??{piece}"),
        };
    }
    text
}

/// `\w+` for `\w+(?!\d)`: the longest match never leaves such a character.
fn without_idle_end<'b>(flags: &str, body: &'b str, parse: &mut Parse<'_>) -> Option<&'b str> {
    let (before, excluded) = body.strip_suffix(')')?.rsplit_once("(?!")?;
    let [hir, excluded] = [before, excluded].map(|it| parse(&format!("{flags}{it}")));
    let (hir, mut left_over) = (hir?, class(&excluded?)?);
    let last = if let HirKind::Concat(all) = hir.kind() { all.last()? } else { &hir };
    let HirKind::Repetition(Repetition { max: None, greedy: true, sub, .. }) = last.kind() else {
        return None;
    };
    left_over.difference(&class(sub)?);
    left_over.ranges().is_empty().then_some(before)
}

fn class(hir: &Hir) -> Option<ClassUnicode> {
    match hir.kind() {
        HirKind::Class(Class::Unicode(class)) => Some(class.clone()),
        HirKind::Literal(literal) => {
            let symbol = str::from_utf8(&literal.0).ok()?.parse().ok()?;
            Some(ClassUnicode::new([ClassUnicodeRange::new(symbol, symbol)]))
        }
        _ => None,
    }
}

/// `(?!ab)ac` for `a(?!b)c`, where `a` is plain text and `b` has no group.
fn hoisted(body: &str, parse: &mut Parse<'_>) -> Option<String> {
    let (before, rest) = body.split_at(body.find("(?!").or(body.find("(?="))?);
    let (opener, (condition, after)) = (&rest[..3], rest[3..].split_once(')')?);
    let is_text = matches!(parse(before)?.kind(), HirKind::Literal(_));
    let is_whole = parse(condition).is_some();
    (is_text && is_whole && !after.is_empty() && !after.starts_with(['|', '?', '*', '+', '{']))
        .then(|| format!("{opener}{before}(?:{condition})){before}{after}"))
}
