//! Texts that are one edit from a member, and are not members.
//!
//! Invariant: an edit inserts, removes or replaces exactly one symbol.

use super::draft::sampler::{edges, is_plain};
use super::random::Random;
use super::{GenerateError, Generator};
use crate::charset::{after, before};

/// The white space of most grammars, and then what only some parsers take for it.
const WHITE_SPACE: [char; 10] =
    [' ', '\t', '\n', '\r', '\u{B}', '\u{C}', '\u{85}', '\u{A0}', '\u{2028}', '\u{FEFF}'];
/// This many members are edited, in this many ways each, before the search gives up.
const MEMBERS: u64 = 64;
const EDITS: u32 = 32;
/// The first few have the size that was asked for. The rest have any size up to that, or up to this.
const MEMBERS_OF_THE_SIZE: u64 = 4;
const LEAST_RANGE: u64 = 16;

/// A text that is not a member, with the member that it is one edit from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NearMiss {
    /// The text, which the matcher has rejected.
    pub text: String,
    /// The member, which differs by one symbol that was inserted, removed or replaced.
    pub member: String,
}

impl Generator {
    /// A text that is not a member, one edit from a random member of about `size` symbols.
    ///
    /// ```
    /// use fixre::generate::Generator;
    /// use fixre::{Limits, Parser};
    ///
    /// let grammar = r#"list = "[" [0-9] ("," [0-9])* "]""#.parse()?;
    /// let miss = Generator::new(&grammar, Limits::default())?.near_miss(7, 10)?;
    /// let parser = Parser::new(&grammar)?;
    /// assert!(parser.is_match(&miss.member)? && !parser.is_match(&miss.text)?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If every edit that is tried gives a member, or a limit is reached.
    pub fn near_miss(&self, seed: u64, size: usize) -> Result<NearMiss, GenerateError> {
        self.near_miss_among(seed, &mut |attempt, random| {
            // Members of the size asked for may have only members around them.
            let size = if attempt < MEMBERS_OF_THE_SIZE {
                size
            } else {
                random.magnitude((size as u64).max(LEAST_RANGE)) as usize
            };
            Ok(self.member(random.bits(), size))
        })
    }

    /// A near miss of one of the members that `draw` gives, for attempts that count from 0.
    pub(crate) fn near_miss_among(
        &self,
        seed: u64,
        draw: &mut dyn FnMut(u64, &mut Random) -> Result<String, GenerateError>,
    ) -> Result<NearMiss, GenerateError> {
        let mut random = Random::new(seed);
        for attempt in 0..MEMBERS {
            let member = draw(attempt, &mut random)?;
            if let Some(text) = self.near_miss_of(&member, &mut random)? {
                return Ok(NearMiss { text, member });
            }
        }
        Err(GenerateError::NoNearMiss)
    }

    /// The first of a few edits of `member` that the matcher rejects.
    pub(crate) fn near_miss_of(
        &self,
        member: &str,
        random: &mut Random,
    ) -> Result<Option<String>, GenerateError> {
        for _ in 0..EDITS {
            let text = self.edited(member, random);
            if !self.parser.is_match(&text)? {
                return Ok(Some(text));
            }
        }
        Ok(None)
    }

    /// `text` after one random edit. It may or may not be a member.
    pub(crate) fn edited(&self, text: &str, random: &mut Random) -> String {
        let mut symbols: Vec<char> = text.chars().collect();
        let (at, gap) = (random.index(symbols.len()), random.index(symbols.len() + 1));
        match (random.below(10), symbols.get(at).copied()) {
            (0 | 1, _) => symbols.insert(gap, self.white_space(random)),
            (2, Some(_)) => {
                let mut onwards = (at..symbols.len()).chain(0..at);
                symbols.remove(onwards.find(|&at| symbols[at].is_whitespace()).unwrap_or(at));
            }
            (3, Some(_)) => _ = symbols.remove(at),
            (4, Some(symbol)) => symbols.insert(at, symbol),
            (5, Some(symbol)) => symbols[at] = self.neighbour(symbol, random),
            (6, Some(_)) => symbols[at] = self.telling_symbol(random),
            _ => symbols.insert(gap, self.telling_symbol(random)),
        }
        symbols.into_iter().collect()
    }

    fn white_space(&self, random: &mut Random) -> char {
        let symbol = if random.one_in(2) { ' ' } else { *random.pick(&WHITE_SPACE) };
        if self.alphabet.contains(symbol) { symbol } else { ' ' }
    }

    /// The symbol before or after this one, or this one in the other case.
    fn neighbour(&self, symbol: char, random: &mut Random) -> char {
        let neighbour = match random.below(3) {
            0 => before(symbol),
            1 if symbol.is_ascii_lowercase() => Some(symbol.to_ascii_uppercase()),
            1 if symbol.is_ascii_uppercase() => Some(symbol.to_ascii_lowercase()),
            _ => after(symbol),
        };
        neighbour.filter(|&symbol| self.alphabet.contains(symbol)).unwrap_or(' ')
    }

    /// An edge of one of the classes that the grammar tells apart, and so a symbol that is just
    /// inside or just outside one of its sets. Now and then it is any printable symbol.
    fn telling_symbol(&self, random: &mut Random) -> char {
        if random.one_in(4) {
            return char::from(b' ' + random.index((b' '..=b'~').len()) as u8);
        }
        let edges = edges(random.pick(&self.classes));
        let (first, second) = (*random.pick(&edges), *random.pick(&edges));
        if is_plain(first) { first } else { second }
    }
}
