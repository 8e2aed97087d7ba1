//! The look-behind by which Lark's grammars tell an escaped quote from the end of a string.
//!
//! Invariant: a pattern is changed only into one that matches the same texts.

/// After `.*?`: the text ends in an even number of backslashes, so a quote that follows is no escape.
pub(super) const EVEN_BACKSLASHES: &str = r"(?<!\\)(\\\\)*?";

/// `pattern` without look-behind, as far as that can be done.
pub(super) fn simplified(pattern: &str) -> String {
    let rest = pattern.strip_prefix("(?").map(|it| it.trim_start_matches(char::is_alphabetic));
    let body = rest.and_then(|it| it.strip_prefix(')')).unwrap_or(pattern);
    let flags = &pattern[..pattern.len() - body.len()];
    if flags.contains('x') || body.contains("(?s") || body.contains("(?-") {
        return pattern.into();
    }
    format!("{flags}{}", without_look_behind(body, flags.contains('s')))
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
