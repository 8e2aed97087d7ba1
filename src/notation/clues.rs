//! The constructs in a text that only some notations have.
//!
//! The notation is not known yet, so this looks at one line at a time and can be fooled. It only
//! counts, and one wrong clue is outvoted.

use hashbrown::HashSet;

use super::read::BNF_OPERATORS;

/// Clues are sought in this many symbols, which is more than any real grammar needs.
const SAMPLE: usize = 1 << 16;
const MARKERS: [&str; 5] = ["@token ", "@skip ", "@more ", "@fragment ", "@collapse "];
const CORE_RULES: [&str; 8] = ["ALPHA", "CRLF", "DIGIT", "DQUOTE", "HEXDIG", "SP", "VCHAR", "WSP"];

/// How many constructs speak for each notation, as against the others of its family.
#[derive(Debug, Default)]
pub(super) struct Clues<'a> {
    pub fix: usize,
    pub abnf: usize,
    pub ebnf: usize,
    pub gbnf: usize,
    pub bnf: usize,
    /// Classes and postfix operators, which classic BNF lacks.
    pub regular: usize,
    /// Words in angle brackets, which count for both ABNF and BNF.
    pub angles: usize,
    /// Those of `abnf` that ISO EBNF has too, and of those the optional parts.
    pub shared: usize,
    pub options: usize,
    /// The lines that end in `;`, and in `.`.
    pub semicolons: usize,
    pub full_stops: usize,
    pub has_root: bool,
    pub has_strings: bool,
    pub names: HashSet<&'a str>,
}

/// The name and the operator, if the line starts a rule. The name is empty if it is a line above.
pub(super) fn head(line: &str) -> Option<(&str, &'static str)> {
    let line = line.trim_start();
    let marked = MARKERS.iter().find_map(|marker| line.strip_prefix(marker));
    let line = marked.map_or(line, str::trim_start);
    let after_number = line.strip_prefix('[').and_then(|rest| rest.split_once(']'));
    let line = after_number.map_or(line, |(_, rest)| rest.trim_start());
    let name = match line.strip_prefix('<') {
        Some(_) => &line[..=line.find('>')?],
        None => word(line).trim_end_matches('-'),
    };
    let rest = line[name.len()..].trim_start();
    match BNF_OPERATORS.into_iter().find(|operator| rest.starts_with(operator)) {
        Some(operator) => (!name.is_empty() || operator == "::=").then_some((name, operator)),
        None => (matches!(name, "let" | "fix") && rest.contains('=')).then_some((name, "=")),
    }
}

fn word(text: &str) -> &str {
    text.split(|it: char| !(it.is_alphanumeric() || "_-.'′".contains(it))).next().unwrap_or(text)
}

impl<'a> Clues<'a> {
    pub(super) fn of(text: &'a str) -> Clues<'a> {
        let text = &text[..text.char_indices().nth(SAMPLE).map_or(text.len(), |(at, _)| at)];
        let names: HashSet<&str> = text.lines().filter_map(head).map(|(name, _)| name).collect();
        let mut clues = Clues { has_root: names.contains("root"), names, ..Clues::default() };
        for line in text.lines() {
            clues.semicolons += usize::from(line.trim_end().ends_with(';'));
            clues.full_stops += usize::from(line.trim_end().ends_with('.') && !line.contains('#'));
            let (mut rest, mut previous) = (line, ' ');
            while let Some(symbol) = rest.chars().next() {
                let length = match symbol {
                    '\'' if previous.is_alphanumeric() => 1,
                    '"' | '\'' => clues.string(symbol, rest),
                    '[' => clues.bracket(rest),
                    _ if symbol.is_alphanumeric() && symbol != 'ε' => clues.word(rest),
                    _ => clues.punctuation(previous, symbol, rest).unwrap_or(symbol.len_utf8()),
                };
                previous = rest[..length].chars().next_back().unwrap_or(symbol);
                rest = &rest[length..];
            }
        }
        clues
    }

    /// Whether as many lines end in `;` or `.` as there are rules.
    pub(super) fn has_terminators(&self) -> bool {
        self.semicolons + self.full_stops >= self.names.len()
    }

    // Each method below counts the construct that starts `rest`, and returns its length.

    fn punctuation(&mut self, previous: char, symbol: char, rest: &str) -> Option<usize> {
        let after = &rest[symbol.len_utf8()..];
        let next = after.chars().next().unwrap_or(' ');
        let follows_item = previous.is_alphanumeric() || ")]}\"'./".contains(previous);
        let precedes_item = next.is_alphanumeric() || "([\"%<".contains(next);
        match (symbol, next) {
            ('#', 'x') if after[1..].starts_with(|it: char| it.is_ascii_hexdigit()) => {
                (self.ebnf, self.regular) = (self.ebnf + 1, self.regular + 1);
            }
            ('#', _) if next == '(' || precedes_item && previous.is_ascii_digit() => self.abnf += 1,
            ('#', _) => {
                self.fix += usize::from(!precedes_item);
                return Some(rest.len());
            }
            (';', _) if after.trim_start().starts_with(|it| it != '#') && head(after).is_none() => {
                (self.abnf, self.shared) = (self.abnf + 1, self.shared + 1);
                return Some(rest.len());
            }
            ('/' | '(', '*') if after.contains("*/") || after.contains("*)") => {
                self.ebnf += 1;
                return Some(rest.len());
            }
            ('/', _) => match after.find('/') {
                Some(end) if previous != '=' && !follows_item && !next.is_whitespace() => {
                    self.fix += 1;
                    return Some(end + 2);
                }
                _ => self.abnf += 1,
            },
            ('%', 'x' | 'd' | 'b' | 's' | 'i' | 'X') => self.abnf += 1,
            ('*', _) if !follows_item && precedes_item => self.abnf += 1,
            ('<', _) if next.is_alphabetic() && after.contains('>') => {
                (self.abnf, self.bnf, self.angles) = (self.abnf + 1, self.bnf + 1, self.angles + 1);
                self.shared += 1;
            }
            ('*' | '+' | '?', _) if follows_item && !next.is_alphanumeric() => {
                (self.fix, self.regular) = (self.fix + 1, self.regular + 1);
            }
            ('{', '0'..='9') if follows_item => {
                (self.fix, self.gbnf, self.regular) =
                    (self.fix + 1, self.gbnf + 1, self.regular + 1);
            }
            ('{', _) => self.bnf += 1,
            ('-', ' ') if previous == ' ' => (self.fix, self.ebnf) = (self.fix + 1, self.ebnf + 1),
            ('@', _) if MARKERS.iter().any(|it| rest.starts_with(it)) || word(after) == "right" => {
                self.fix += 1;
            }
            ('>', ' ') if previous == ' ' => self.fix += 1,
            ('@', 'p' | 't') => self.ebnf += 1,
            ('|' | '&' | '~' | 'ε' | '∅', _) => self.fix += 1,
            _ => {}
        }
        None
    }

    fn word(&mut self, rest: &str) -> usize {
        let after_count = rest.trim_start_matches(|it: char| it.is_ascii_digit());
        if after_count.len() < rest.len() {
            let is_repeat =
                after_count.starts_with(|it: char| it.is_alphabetic() || "*(\"".contains(it));
            self.abnf += usize::from(is_repeat);
            return rest.len() - after_count.strip_prefix('*').unwrap_or(after_count).len();
        }
        let word = word(rest);
        self.abnf += usize::from(CORE_RULES.contains(&word) && !self.names.contains(word));
        self.fix += usize::from(matches!(word, "let" | "fix"));
        word.len()
    }

    fn string(&mut self, quote: char, rest: &str) -> usize {
        self.has_strings = true;
        self.ebnf += usize::from(quote == '\'');
        // A backslash alone is a whole string where there are no escapes.
        let after = rest[1..].strip_prefix('\\').and_then(|rest| rest.strip_prefix(quote));
        if after.is_some_and(|it| !it.starts_with(quote) && it.matches(quote).count() % 2 == 0) {
            (self.abnf, self.ebnf) = (self.abnf + 1, self.ebnf + 1);
            self.shared += 1;
            return r#""\""#.len();
        }
        self.escaped(rest, quote).unwrap_or(1)
    }

    fn bracket(&mut self, rest: &str) -> usize {
        let inside = rest[1..].split_once(']').map_or("", |(inside, _)| inside);
        let is_spaced = inside.len() > 2 && inside.starts_with(' ') && inside.ends_with(' ');
        let is_quoted = inside.starts_with('"') && inside[1..].contains('"');
        let is_name = word(inside).len() > 2 && self.names.contains(word(inside));
        let is_range = |it: &[u8]| it[1] == b'-' && it[0] < it[2] && it[0].is_ascii_alphanumeric();
        if inside.contains("#x") || inside.starts_with("http") {
            (self.ebnf, self.regular) = (self.ebnf + 1, self.regular + 1);
            return inside.len() + 2;
        } else if (is_spaced || is_quoted || is_name) && !inside.contains('\\') {
            (self.abnf, self.bnf) = (self.abnf + 1, self.bnf + 1);
            (self.shared, self.options) = (self.shared + 1, self.options + 1);
            return 1;
        } else if inside.starts_with('^') || inside.as_bytes().windows("a-z".len()).any(is_range) {
            (self.fix, self.regular) = (self.fix + 1, self.regular + 1);
        } else if inside.starts_with(|it: char| it.is_ascii_uppercase()) {
            // `[CRLF]` names a core rule.
            return 1;
        }
        self.escaped(rest, ']').unwrap_or(1)
    }

    /// A string or a class, on the view that backslashes are escapes.
    fn escaped(&mut self, rest: &str, closer: char) -> Option<usize> {
        let mut symbols = rest.char_indices().skip(1);
        let mut escapes = 0;
        loop {
            match symbols.next()? {
                (_, '\\') if "nrtx\"\\".contains(symbols.next()?.1) => escapes = 1,
                (at, symbol) if symbol == closer => {
                    (self.fix, self.gbnf) = (self.fix + escapes, self.gbnf + escapes);
                    return Some(at + 1);
                }
                _ => {}
            }
        }
    }
}
