//! Says what could come next in the words of the grammar: rule names and whole literals.
//!
//! Invariant: the run has confirmed every literal and symbol that is listed, and whatever the open
//! items do not account for is listed as plain symbols. So the list is right even if they are not.

use std::fmt;

use super::Run;
use super::open::{Open, Spelling, is_closing};
use crate::charset::CharSet;
use crate::limits::LimitError;
use crate::text::{Escaped, Quoted};

/// A set with more ranges than this would not fit in a line, so only half as many are shown.
const MOST_RANGES: usize = 16;
/// At most this many literals are confirmed and listed. The rest are given by their first symbols.
const MOST_LITERALS: usize = 2_000;
/// This many stray symbols are listed one by one, and more as a class.
const MOST_LISTED: usize = 4;
/// A message shows this many symbols of a literal.
const LONGEST_SHOWN: usize = 60;

/// Something that could have come next. See [`Rejection::expected`](crate::Rejection::expected).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expected {
    /// The start of the rule with this name.
    Rule(String),
    /// This literal.
    Literal(String),
    /// The rest of this literal, which the input has begun to spell.
    RestOf(String),
    /// One of these symbols.
    Symbols(CharSet),
    /// A space, and at least one of tab, line feed and carriage return.
    WhiteSpace,
    /// The end of the input.
    End,
}

impl fmt::Display for Expected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Expected::Rule(name) => write!(f, "{}", Escaped(name)),
            Expected::Literal(text) => write_literal(f, text),
            Expected::RestOf(text) => {
                f.write_str("the rest of ").and_then(|()| write_literal(f, text))
            }
            Expected::Symbols(set) if set.is_full() => f.write_str("any symbol"),
            Expected::Symbols(set) if set.ranges().len() > MOST_RANGES => {
                let start = CharSet::from_iter(set.ranges().take(MOST_RANGES / 2));
                write!(f, "{start} and {} more symbols", set.len() - start.len())
            }
            Expected::Symbols(set) => write!(f, "{set}"),
            Expected::WhiteSpace => f.write_str("white space"),
            Expected::End => f.write_str("the end of the input"),
        }
    }
}

fn write_literal(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    match text.char_indices().nth(LONGEST_SHOWN) {
        Some((end, _)) => write!(f, "{}…", Quoted(&text[..end])),
        None => write!(f, "{}", Quoted(text)),
    }
}

impl Run {
    /// Describes `next`, the symbols that can come next, by what is `open`. Closers and separators
    /// come first, since one of those is most often what is missing.
    pub(crate) fn expected(
        &mut self,
        open: &Open,
        next: &CharSet,
        spelling: Spelling<'_>,
    ) -> Result<Vec<Expected>, LimitError> {
        let program = self.program.clone();
        let name = |&rule| Expected::Rule(program.grammar[rule].name().into());
        let mut list = Vec::from_iter(open.rules.iter().map(name));
        let is_class = |set: &&CharSet| set.len() > MOST_LISTED && !spelling.is_blank(set);
        let class = union(open.sets.iter().filter(is_class)).intersection(next);

        let mut literals = Vec::from_iter(&open.literals);
        literals.sort_unstable();
        literals.dedup();
        let mut covered = Vec::from_iter(open.starts.ranges());
        for (literal, done) in literals.into_iter().take(MOST_LITERALS) {
            let rest = &literal[*done..];
            let Some(symbol) = rest.chars().next().filter(|&it| next.contains(it)) else {
                continue;
            };
            // Where any letter will do, the rest of many keywords could come, but none is expected.
            if *done > 0 && symbol.is_alphanumeric() && class.contains(symbol) {
                continue;
            }
            if self.after(&program.config.symbols.encode_all(rest), Run::is_viable)? {
                list.push(if *done == 0 { Expected::Literal } else { Expected::RestOf }(
                    literal.clone(),
                ));
                covered.extend(CharSet::ignoring_case(symbol).ranges());
            }
        }

        let uncovered = next.difference(&covered.into_iter().collect());
        let symbols = union(&open.sets).intersection(next).union(&uncovered);
        if spelling.has_tokens() {
            list.extend(symbols.chars().filter_map(|symbol| spelling.token(symbol)).map(|token| {
                token
                    .spelling()
                    .map_or_else(|| Expected::Rule(token.name().into()), Expected::Literal)
            }));
        } else {
            let apart = union(open.sets.iter().filter(|set| !is_class(set))).intersection(next);
            list_characters(&mut list, &symbols, &apart, class);
        }
        list.extend(self.accepts()?.then_some(Expected::End));
        list.sort_by_cached_key(|expected| (rank(expected, open), expected.to_string()));
        list.dedup();
        Ok(list)
    }
}

/// The kinds of thing that are expected, in the order in which they are listed.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    MissingCloser,
    Terminator,
    Closer,
    Separator,
    Rule,
    Word,
    Operator,
    Rest,
    Class,
    WhiteSpace,
    End,
}

fn rank(expected: &Expected, open: &Open) -> Rank {
    let text = match expected {
        Expected::Literal(text) => text.trim_matches(' '),
        Expected::Rule(_) => return Rank::Rule,
        Expected::RestOf(_) => return Rank::Rest,
        Expected::Symbols(_) => return Rank::Class,
        Expected::WhiteSpace => return Rank::WhiteSpace,
        Expected::End => return Rank::End,
    };
    match text {
        _ if open.unclosed.as_ref().is_some_and(|it| it.closer == text) => Rank::MissingCloser,
        _ if text.starts_with(';') => Rank::Terminator,
        _ if is_closing(text) || open.closers.iter().any(|closer| closer == text) => Rank::Closer,
        "," | ":" => Rank::Separator,
        _ if text.starts_with(char::is_alphanumeric) => Rank::Word,
        _ if text.trim().is_empty() => Rank::WhiteSpace,
        _ => Rank::Operator,
    }
}

/// Lists `all`, of which the grammar mentions some `apart` and some within a `class`.
fn list_characters(list: &mut Vec<Expected>, all: &CharSet, apart: &CharSet, class: CharSet) {
    let (mut apart, mut class) = (apart.clone(), class);
    let stray = all.difference(&apart).difference(&class);
    let fits = stray.len() <= MOST_LISTED;
    let joined = if fits { &mut apart } else { &mut class };
    *joined = joined.union(&stray);

    let blank = CharSet::from_iter(apart.chars().filter(|symbol| symbol.is_whitespace()));
    if blank.contains(' ') && "\t\n\r".chars().any(|symbol| blank.contains(symbol)) {
        list.push(Expected::WhiteSpace);
        apart = apart.difference(&blank);
    }
    // A union of letters is a class in all but spelling.
    let letters = CharSet::from_iter(
        apart.chars().filter(|it| !matches!(it, ' '..='~') || it.is_alphanumeric()),
    );
    if letters.len() > MOST_LISTED {
        (apart, class) = (apart.difference(&letters), class.union(&letters));
    }
    if class.len() > MOST_LISTED {
        list.push(Expected::Symbols(class));
    } else {
        apart = apart.union(&class);
    }
    list.extend(apart.chars().map(|symbol| Expected::Literal(symbol.into())));
}

fn union<'a>(sets: impl IntoIterator<Item = &'a CharSet>) -> CharSet {
    sets.into_iter().flat_map(CharSet::ranges).collect()
}
