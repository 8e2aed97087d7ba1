//! Which notation a text is in.
//!
//! The operator of the first rule gives the family: `=` for the native notation and ABNF, `::=` for
//! the others. Within a family, each construct that only some members have is a clue.
//!
//! Invariant: an extension is overruled only by the family, by a text that has clues for another
//! notation and none for its own, or by one that is malformed in its own and well formed in another.

use super::Notation::{self, Abnf, Bnf, Ebnf, Fix, Gbnf};

/// Clues are sought in this many bytes, which is more than any real grammar needs.
const SAMPLE: usize = 1 << 16;

/// The likeliest notation, and one to try if the text is malformed in that.
pub(super) fn notations(text: &str, extension: Option<Notation>) -> (Notation, Option<Notation>) {
    let Some((name, operator)) = text.lines().find_map(head) else {
        return (extension.unwrap_or(Fix), None);
    };
    let clues = Clues::of(text);
    match (operator, extension) {
        ("=" | ":=", Some(Fix)) => (Fix, (clues.abnf > clues.fix).then_some(Abnf)),
        ("=" | ":=", Some(Abnf)) => (Abnf, (clues.fix > clues.abnf).then_some(Fix)),
        ("=" | ":=", _) if name.starts_with('<') && clues.abnf == 0 => (Bnf, None),
        // ISO EBNF could pass for the native notation, with `[x]` misread as a class.
        ("=" | ":=", Some(Ebnf)) => (Ebnf, (clues.abnf > clues.fix).then_some(Abnf)),
        ("=" | ":=", Some(Bnf)) if clues.abnf <= clues.fix => (Bnf, None),
        (":=", _) => (if clues.abnf > 0 { Abnf } else { Bnf }, None),
        ("=", _) if clues.abnf > clues.fix => (Abnf, (clues.fix > 0).then_some(Fix)),
        ("=", _) => (Fix, None),
        ("::=", Some(Abnf)) if clues.abnf > clues.fix => (Abnf, None),
        ("::=", Some(Ebnf)) if name.starts_with('<') && clues.ebnf > 0 => (Ebnf, Some(Bnf)),
        ("::=", _) if !name.starts_with('<') => colon_family(&clues, extension),
        _ => (Bnf, None),
    }
}

/// The notation of `name ::= …`.
fn colon_family(clues: &Clues, extension: Option<Notation>) -> (Notation, Option<Notation>) {
    let &Clues { ebnf, gbnf, bnf, regular, has_root, has_strings, .. } = clues;
    let is_gbnf = ebnf == 0 && gbnf > 0;
    match extension {
        Some(Gbnf) => (Gbnf, (ebnf > gbnf).then_some(Ebnf)),
        Some(Ebnf) if is_gbnf && (has_root || gbnf > 1) || ebnf == 0 && has_root => {
            (Gbnf, Some(Ebnf))
        }
        Some(Ebnf) if bnf > 0 && ebnf + regular == 0 => (Bnf, None),
        Some(Ebnf) => (Ebnf, (gbnf > 0).then_some(Gbnf).or((bnf > ebnf).then_some(Bnf))),
        Some(Bnf) if regular == 0 && !(is_gbnf && has_root) => (Bnf, None),
        _ if gbnf + usize::from(has_root) > ebnf => (Gbnf, Some(Ebnf)),
        _ if regular == 0 && (bnf > 0 || !has_strings) => (Bnf, None),
        _ => (
            Ebnf,
            (gbnf > 0).then_some(Gbnf).or((bnf > 0 || extension == Some(Bnf)).then_some(Bnf)),
        ),
    }
}

/// The name and the operator, if the line starts a rule. The name is empty if it is on an earlier line.
fn head(line: &str) -> Option<(&str, &'static str)> {
    let line = line.trim_start();
    let line = line
        .strip_prefix('[')
        .and_then(|it| it.split_once(']'))
        .map_or(line, |it| it.1.trim_start());
    let end = match line.strip_prefix('<') {
        Some(_) => line.find('>')? + 1,
        None => line.find(|it: char| !(it.is_alphanumeric() || "_-.'′".contains(it)))?,
    };
    let end = if line[..end].ends_with('-') && line[end..].starts_with('>') {
        line[..end].trim_end_matches('-').len()
    } else {
        end
    };
    let (name, rest) = (&line[..end], line[end..].trim_start());
    if matches!(name, "let" | "fix") && !rest.starts_with([':', '-', '→']) {
        return Some((name, "="));
    }
    let mut operators = ["=>", "=", ":="].iter().chain(&super::read::BNF_OPERATORS);
    let operator = operators.find(|&operator| rest.starts_with(operator))?;
    (!name.is_empty() || *operator == "::=").then_some((name, operator))
}

/// How many constructs speak for each notation, as against the others of its family.
#[derive(Debug, Default)]
struct Clues {
    fix: usize,
    abnf: usize,
    ebnf: usize,
    gbnf: usize,
    bnf: usize,
    /// Classes and postfix operators, which classic BNF lacks.
    regular: usize,
    has_root: bool,
    has_strings: bool,
}

impl Clues {
    fn of(text: &str) -> Clues {
        let mut clues = Clues::default();
        let end = text.char_indices().nth(SAMPLE).map_or(text.len(), |(at, _)| at);
        for line in text[..end].lines() {
            clues.has_root |= head(line) == Some(("root", "::="));
            let (mut rest, mut previous) = (line, ' ');
            while let Some(symbol) = rest.chars().next() {
                let length = clues.count(previous, symbol, rest);
                previous = rest[..length].chars().next_back().unwrap_or(symbol);
                rest = &rest[length..];
            }
        }
        clues
    }

    /// Counts the construct that starts `rest`, the rest of a line, and returns its length.
    fn count(&mut self, previous: char, symbol: char, rest: &str) -> usize {
        let after = &rest[symbol.len_utf8()..];
        let next = after.chars().next().unwrap_or(' ');
        let follows_item = previous.is_alphanumeric() || ")]\"'./".contains(previous);
        let starts_item = next.is_alphanumeric() || "([\"%<".contains(next);
        match symbol {
            '"' | '\'' if symbol == '"' || !previous.is_alphanumeric() => {
                return self.string(symbol, rest);
            }
            '[' => return self.bracket(rest),
            '#' if next == 'x' && after[1..].starts_with(|it: char| it.is_ascii_hexdigit()) => {
                self.ebnf += 1;
                self.regular += 1;
            }
            '#' if starts_item && (previous.is_ascii_digit() || next == '(') => self.abnf += 1,
            '#' => {
                self.fix += usize::from(!starts_item);
                return rest.len();
            }
            ';' if !after.trim().is_empty() && head(after).is_none()
                || previous == ' ' && next == ';' =>
            {
                self.abnf += 1;
                return rest.len();
            }
            '/' | '(' if next == '*' && after.contains(if symbol == '/' { "*/" } else { "*)" }) => {
                self.ebnf += 1;
                return rest.len();
            }
            '/' if previous == '=' || next.is_whitespace() || !after.contains('/') => {
                self.abnf += 1
            }
            '/' if follows_item => self.abnf += 1,
            '/' => {
                self.fix += 1;
                return after.find('/').map_or(1, |end| end + 2);
            }
            '%' if "xdbsiXDB".contains(next) => self.abnf += 1,
            '<' if next.is_alphabetic() && after.contains('>') => self.bnf += 1,
            '*' if !follows_item && starts_item => self.abnf += 1,
            '*' | '+' | '?' if follows_item && !(next.is_alphanumeric()) => {
                self.fix += 1;
                self.regular += 1;
            }
            '{' if follows_item && next.is_ascii_digit() => {
                self.fix += 1;
                self.gbnf += 1;
                self.regular += 1;
            }
            '{' => self.bnf += 1,
            '-' if previous == ' ' && next == ' ' => {
                self.fix += 1;
                self.ebnf += 1;
            }
            '@' if next.is_alphabetic() => self.ebnf += 1,
            '|' | '&' | '~' | 'ε' | '∅' => self.fix += 1,
            _ if symbol.is_ascii_digit() => {
                let after = rest.trim_start_matches(|it: char| it.is_ascii_digit());
                let repeats =
                    after.starts_with(|it: char| it.is_alphabetic() || "*(\"".contains(it));
                self.abnf += usize::from(repeats);
                return rest.len() - after.len() + usize::from(after.starts_with('*'));
            }
            _ if symbol.is_alphabetic() => {
                let end = rest.find(|it: char| !(it.is_alphanumeric() || "_-".contains(it)));
                let word = &rest[..end.unwrap_or(rest.len())];
                let is_core = ["ALPHA", "DIGIT", "HEXDIG", "CRLF", "DQUOTE", "SP", "WSP", "VCHAR"];
                self.abnf += usize::from(is_core.contains(&word));
                self.fix += usize::from(matches!(word, "let" | "fix"));
                return word.len();
            }
            _ => {}
        }
        symbol.len_utf8()
    }

    fn string(&mut self, quote: char, rest: &str) -> usize {
        self.has_strings = true;
        self.ebnf += usize::from(quote == '\'');
        // A backslash alone is a whole string where there are no escapes.
        let is_lone_backslash = rest[1..].starts_with('\\')
            && rest[2..].starts_with(quote)
            && rest[3..].matches(quote).count().is_multiple_of(2);
        if is_lone_backslash {
            self.abnf += 1;
            self.ebnf += 1;
            return 3;
        }
        self.escaped(rest, quote).unwrap_or(1)
    }

    fn bracket(&mut self, rest: &str) -> usize {
        let inside = rest[1..].split_once(']').map_or("", |(inside, _)| inside);
        let is_range = |it: &[u8]| it[1] == b'-' && it[0] < it[2] && it[0].is_ascii_alphanumeric();
        let is_words = inside.len() > 5
            && inside.as_bytes().windows(3).any(|it| it.iter().all(u8::is_ascii_lowercase));
        let is_spaced = inside.len() > 2 && inside.starts_with(' ') && inside.ends_with(' ');
        let is_quoted = inside.starts_with('"') && inside[1..].contains('"');
        if is_spaced || is_quoted || is_words && !inside.contains(['\\', '^']) {
            self.abnf += usize::from(is_spaced || is_quoted);
            self.bnf += usize::from(is_spaced || is_quoted);
            return 1;
        }
        if inside.contains("#x") {
            self.ebnf += 1;
            self.regular += 1;
            return inside.len() + 2;
        }
        if inside.starts_with('^') || inside.as_bytes().windows(3).any(is_range) {
            self.fix += 1;
            self.regular += 1;
        }
        self.escaped(rest, ']').unwrap_or(1)
    }

    /// The length of the string or class that starts `rest`, if backslashes are escapes.
    fn escaped(&mut self, rest: &str, closer: char) -> Option<usize> {
        let mut symbols = rest.char_indices().skip(1);
        let mut has_escape = false;
        loop {
            match symbols.next()? {
                (_, '\\') => has_escape |= "nrtx\"\\".contains(symbols.next()?.1),
                (at, symbol) if symbol == closer => {
                    self.fix += usize::from(has_escape);
                    self.gbnf += usize::from(has_escape);
                    return Some(at + 1);
                }
                _ => {}
            }
        }
    }
}
