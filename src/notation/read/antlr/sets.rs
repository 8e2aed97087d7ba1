//! The literals and the sets of characters of ANTLR.
//!
//! Input is read as code points, so a surrogate on its own matches nothing.

use regex_syntax::hir::{Class, HirKind};

use super::words::{self, eat, expect, skip};
use crate::charset::CharSet;
use crate::notation::diagnostic::{Code, Diagnostic, Problem};
use crate::notation::read::Result;
use crate::notation::read::builder::DraftBuilder;
use crate::notation::read::cursor::TextCursor;
use crate::term::Term;

/// Looking up a property takes as long as this many symbols, and a block takes ten times that.
const PROPERTY_SIZE: usize = 500;
/// Looking for a block goes through them all, and counts for this many symbols.
const BLOCK_SIZE: usize = 10 * PROPERTY_SIZE;
/// Every block of Unicode starts at a multiple of this.
const BLOCK_ALIGNMENT: u32 = 16;
/// The properties that ANTLR has from ICU or of its own, and that the `regex` crate spells otherwise.
const PROPERTIES: [(&str, &str); 12] = [
    ("alnum", r"[\p{Alphabetic}\p{Nd}]"),
    ("blank", r"[\p{Zs}\t]"),
    ("cs", r"[^\s\S]"),
    ("surrogate", r"[^\s\S]"),
    ("graph", r"[^\s\p{Cc}\p{Cn}]"),
    ("print", r"[[^\s\p{Cc}\p{Cn}]\p{Zs}]"),
    ("xdigit", r"[\p{Nd}\p{Hex_Digit}]"),
    ("emojirk", r"[\p{Regional_Indicator}*#0-9\xA9\xAE\u2122\u3030\u303D]"),
    ("emojinrk", r"[\p{Emoji}--[\p{Regional_Indicator}*#0-9\xA9\xAE\u2122\u3030\u303D]]"),
    ("emojipresentation=emojidefault", r"[\p{Emoji}&&\p{Emoji_Presentation}]"),
    ("emojipresentation=textdefault", r"[\p{Emoji}--\p{Emoji_Presentation}]"),
    ("emojipresentation=text", r"\P{Emoji}"),
];

pub(super) struct SetReader<'r, 'a> {
    pub cursor: &'r mut TextCursor<'a>,
    pub builder: &'r mut DraftBuilder<'a>,
    pub ignores_case: bool,
}

impl SetReader<'_, '_> {
    /// `'text'`.
    pub(super) fn literal(&mut self) -> Result<Term> {
        let set = if self.ignores_case { CharSet::ignoring_case } else { CharSet::from };
        let symbol = |code| char::from_u32(code).map_or_else(Term::null, |it| Term::set(set(it)));
        Ok(Term::cat(self.string()?.into_iter().map(symbol)))
    }

    /// Whether the literal that comes next is the start of `'a'..'z'`.
    pub(super) fn starts_range(&self) -> bool {
        let mut ahead = *self.cursor;
        words::value(&mut ahead).is_ok() && eat(&mut ahead, "..")
    }

    /// What may follow `~`: one set, or several in parentheses.
    pub(super) fn union(&mut self) -> Result<CharSet> {
        if !eat(self.cursor, "(") {
            return self.set();
        }
        let mut ranges = Vec::from_iter(self.set()?.ranges());
        while eat(self.cursor, "|") {
            ranges.extend(self.set()?.ranges());
        }
        expect(self.cursor, ")").map(|()| CharSet::from_iter(ranges))
    }

    /// `[…]`, `'a'` or `'a'..'z'`.
    pub(super) fn set(&mut self) -> Result<CharSet> {
        skip(self.cursor);
        let start = self.cursor.offset();
        if self.cursor.peek() == Some('[') {
            return self.class();
        }
        let low = self.character()?;
        let mut ahead = *self.cursor;
        let high = match eat(&mut ahead, "..") {
            true => {
                *self.cursor = ahead;
                self.character()?
            }
            false => low,
        };
        self.range(start, low, high)
    }

    fn character(&mut self) -> Result<u32> {
        skip(self.cursor);
        let start = self.cursor.offset();
        if self.cursor.peek() != Some('\'') {
            let error = words::expected(self.cursor, "a character or a set");
            return Err(error.with_help("within a token, ANTLR has no complement of a rule"));
        }
        match self.string()?[..] {
            [only] => Ok(only),
            _ => Err(self.cursor.error(start, "only one character can stand here")),
        }
    }

    fn string(&mut self) -> Result<Vec<u32>> {
        let (start, mut codes) = (self.cursor.offset(), Vec::<u32>::new());
        self.cursor.bump();
        while !self.cursor.eat("'") {
            let code = self.symbol("'")?.ok_or_else(|| self.cursor.unclosed(start, "string"))?;
            match (codes.last_mut(), code) {
                // A pair of surrogates, as in UTF-16.
                (Some(high @ 0xD800..0xDC00), 0xDC00..0xE000) => {
                    *high = 0x10000 + ((*high - 0xD800) << 10) + (code - 0xDC00);
                }
                _ => codes.push(code),
            }
        }
        self.builder.charge(codes.len(), &self.cursor.since(start))?;
        match codes.is_empty() {
            true => Err(self.cursor.error(start, "a literal cannot be empty")),
            false => Ok(codes),
        }
    }

    fn class(&mut self) -> Result<CharSet> {
        let (start, mut ranges) = (self.cursor.offset(), Vec::new());
        self.cursor.bump();
        let member =
            |sets: &mut Self| sets.symbol("]-")?.ok_or_else(|| sets.cursor.unclosed(start, "set"));
        while !self.cursor.eat("]") {
            let at = self.cursor.offset();
            if self.cursor.eat("\\p{") {
                ranges.extend(self.property(at)?.ranges());
            } else if self.cursor.eat("\\P{") {
                ranges.extend(self.property(at)?.complement().ranges());
            } else {
                let low = member(self)?;
                let is_range = !self.cursor.rest().starts_with("-]") && self.cursor.eat("-");
                let high = if is_range { member(self)? } else { low };
                ranges.extend(self.range(at, low, high)?.ranges());
            }
        }
        if self.cursor.since(start).len() == 2 {
            return Err(self.cursor.error(start, "a set cannot be empty"));
        }
        Ok(CharSet::from_iter(ranges))
    }

    /// A character or an escape, unless the line has ended. `special` are those that need one.
    fn symbol(&mut self, special: &str) -> Result<Option<u32>> {
        let (start, mut ahead) = (self.cursor.offset(), *self.cursor);
        if !ahead.eat("\\") {
            return Ok(self.cursor.bump_in_line().map(u32::from));
        }
        match ahead.peek() {
            Some('b') => return Ok(self.cursor.eat("\\b").then_some('\x08'.into())),
            Some(escaped) if "nrtfu\\".contains(escaped) || special.contains(escaped) => {}
            Some(escaped) if escaped.is_ascii_punctuation() => {
                let message =
                    format!("ANTLR has no escape `\\{escaped}`, so this is read as `{escaped}`");
                self.builder
                    .report(Diagnostic::warning(Problem::Ambiguous, message).at(start..start + 2));
            }
            None | Some('\n') => return Ok(None),
            Some(_) => {
                ahead.bump();
                let escape = Code(&self.builder.text()[ahead.since(start)]);
                return Err(ahead.error(start, format!("unknown escape {escape}")));
            }
        }
        let code = self.cursor.escaped_symbol()?;
        code.map(|code| self.cursor.code_points(start, code, code)).transpose()?;
        Ok(code)
    }

    /// Where case is ignored, ANTLR maps the ends of a range and not its members.
    fn range(&self, start: usize, low: u32, high: u32) -> Result<CharSet> {
        let set = self.cursor.code_points(start, low, high)?;
        let (Some(low), Some(high), true) =
            (char::from_u32(low), char::from_u32(high), self.ignores_case)
        else {
            return Ok(set);
        };
        let lower = [low, high].map(|it| only(it.to_lowercase()).unwrap_or(it));
        let upper = [low, high].map(|it| only(it.to_uppercase()).unwrap_or(it));
        let width = |[low, high]: [char; 2]| u32::from(high).wrapping_sub(low.into());
        if (lower[0] == low) != (lower[1] == high) || width(lower) != width(upper) {
            return Ok(set);
        }
        Ok(CharSet::from_iter([lower[0]..=lower[1], upper[0]..=upper[1]]))
    }

    /// The rest of the `\p{…}` that began at `start`.
    fn property(&mut self, start: usize) -> Result<CharSet> {
        let name = self.cursor.take_while(|symbol| !matches!(symbol, '}' | ']' | '\n'));
        if !self.cursor.eat("}") {
            return Err(self.cursor.unclosed(start, "property"));
        }
        let (key, span) = (simplified(name), self.cursor.since(start));
        self.builder.charge(PROPERTY_SIZE, &span)?;
        let known = PROPERTIES.iter().find(|(other, _)| *other == key);
        if let Some(set) = class(&known.map_or(format!("\\p{{{name}}}"), |it| it.1.into())) {
            return Ok(set);
        }
        self.builder.charge(BLOCK_SIZE, &span)?;
        let name_of_block = ["block=", "blk=", "in"].iter().find_map(|it| key.strip_prefix(it));
        let unknown =
            || Diagnostic::syntax(span, format!("unknown Unicode property {}", Code(name)));
        name_of_block.and_then(block).ok_or_else(unknown)
    }
}

fn only(mut symbols: impl ExactSizeIterator<Item = char>) -> Option<char> {
    (symbols.len() == 1).then(|| symbols.next()).flatten()
}

/// Unicode's loose matching of names, UAX44-LM3.
fn simplified(name: &str) -> String {
    name.replace(['_', '-', ' '], "").to_ascii_lowercase()
}

fn class(pattern: &str) -> Option<CharSet> {
    Some(match regex_syntax::parse(pattern).ok()?.kind() {
        HirKind::Class(Class::Unicode(class)) => {
            class.iter().map(|it| it.start()..=it.end()).collect()
        }
        HirKind::Literal(only) => String::from_utf8_lossy(&only.0).chars().collect(),
        _ => CharSet::empty(),
    })
}

fn block(name: &str) -> Option<CharSet> {
    let mut code = 0;
    while code <= char::MAX.into() {
        let block = char::from_u32(code).and_then(unicode_blocks::find_unicode_block);
        if let Some(block) = block.filter(|block| simplified(block.name()) == name) {
            return Some((block.start()..=block.end()).filter_map(char::from_u32).collect());
        }
        code = block.map_or(code + BLOCK_ALIGNMENT, |block| block.end() + 1);
    }
    None
}
