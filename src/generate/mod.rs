//! Strings from a grammar: random members, the shortest ones, a covering set, and near misses.
//!
//! A grammar becomes a `plan`, which has no complement and knows its lengths. A `draft` is a
//! derivation of that. With a lexer the rules are drafted over tokens, and `spell` makes a text of those.
//!
//! Invariant: a result depends on the grammar, the limits and the arguments alone. It is the same
//! on every platform, and whatever other threads do with the same [`Generator`].

// From a grammar to a text.
pub(crate) mod draft;
mod error;
mod plan;
pub(crate) mod random;
pub(crate) mod spell;

// The ways to ask for texts.
#[cfg(feature = "quickcheck")]
mod arbitrary;
mod bias;
mod cover;
mod enumerate;
mod exact;
mod near_miss;
pub(crate) mod shrink;

use std::fmt;
use std::sync::OnceLock;

#[cfg(feature = "quickcheck")]
pub use self::arbitrary::{Member, Source};
pub use self::cover::Cover;
use self::draft::{Drafter, Unit};
pub use self::enumerate::Shortest;
pub(crate) use self::enumerate::shortest_text;
pub use self::error::GenerateError;
pub use self::exact::OfLength;
pub use self::near_miss::NearMiss;
use self::random::Random;
use self::spell::tokens::Tokens;
use crate::charset::CharSet;
use crate::grammar::Grammar;
use crate::limits::{Limit, LimitError, Limits};
use crate::meter::Meter;
use crate::parser::{BuildError, Parser};
use crate::text::Symbols;

/// With a lexer, a first member is looked for at these sizes, before every text is tried in order.
const FIRST_SIZES: [u64; 4] = [0, 16, 64, 256];

/// A grammar that has a member, prepared for generating more. Threads can share it.
///
/// ```
/// use fixre::generate::Generator;
/// use fixre::{Limits, Parser};
///
/// let grammar = r#"sum = [0-9]+ | sum "+" sum | "(" sum ")""#.parse()?;
/// let generator = Generator::new(&grammar, Limits::default())?;
/// let parser = Parser::new(&grammar)?;
/// for seed in 0..100 {
///     assert!(parser.is_match(generator.member(seed, 40))?);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Generator {
    grammar: Grammar,
    parser: Parser,
    limits: Limits,
    alphabet: CharSet,
    /// The classes of the alphabet that the grammar does not tell apart.
    classes: Vec<CharSet>,
    rules: Drafter,
    tokens: Option<Tokens>,
    /// With a lexer, the member that stands in when no draft can be spelled.
    first: String,
    padded_rules: OnceLock<Result<Drafter, GenerateError>>,
    vocabulary: OnceLock<Vec<String>>,
}

impl Generator {
    /// Prepares `grammar`, and finds a first member.
    ///
    /// # Errors
    ///
    /// If the language is empty, or the search for a first member reaches a limit.
    pub fn new(grammar: &Grammar, limits: Limits) -> Result<Generator, GenerateError> {
        Generator::with_symbols(grammar, Symbols::Chars, limits)
    }

    /// Like [`Generator::new`]. With [`Symbols::Bytes`] every text keeps to U+0000 to U+00FF, and
    /// each of its characters stands for the byte of the same value.
    ///
    /// # Errors
    ///
    /// If the language is empty, or the search for a first member reaches a limit.
    pub fn with_symbols(
        grammar: &Grammar,
        symbols: Symbols,
        limits: Limits,
    ) -> Result<Generator, GenerateError> {
        let alphabet = symbols.all();
        let (parser, tokens, rules) = if grammar.has_lexer() {
            let parser = parser_of(grammar, limits)?;
            let (tokens, rules) = Tokens::new(&parser, &alphabet, limits)?;
            (parser, Some(tokens), rules)
        } else {
            let rules = Drafter::new(grammar, &alphabet, Unit::Characters, limits)?;
            (rules.parser.clone(), None, rules)
        };
        let classes = match tokens {
            Some(_) => grammar.flat().classes(&alphabet),
            None => rules.classes.clone(),
        };
        let (grammar, (first, padded_rules, vocabulary)) = (grammar.clone(), Default::default());
        let generator = Generator {
            grammar,
            parser,
            limits,
            alphabet,
            classes,
            rules,
            tokens,
            first,
            padded_rules,
            vocabulary,
        };
        let Some(tokens) = &generator.tokens else { return Ok(generator) };
        let spelled =
            |size| generator.spelled(tokens, size, &mut Random::new(size), &mut generator.meter());
        let first = match FIRST_SIZES.into_iter().find_map(spelled) {
            Some(member) => member,
            None => generator.census(tokens, 0)?.next()?.ok_or(GenerateError::Empty)?,
        };
        Ok(Generator { first, ..generator })
    }

    /// The grammar that this generator was made from.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// A random member of about `size` symbols, or as near to that as the language and the limits
    /// allow. Each `seed` gives a draw of its own.
    pub fn member(&self, seed: u64, size: usize) -> String {
        let Some(tokens) = &self.tokens else { return self.rules.member(seed, size as u64) };
        let spelled = self.spelled(tokens, size as u64, &mut Random::new(seed), &mut self.meter());
        spelled.unwrap_or_else(|| self.first.clone())
    }

    /// Checks that the limits allow a text of `size` symbols.
    ///
    /// # Errors
    ///
    /// If the text would be past the limit on memory or on work.
    pub fn check_size(&self, size: usize) -> Result<(), LimitError> {
        let weight = if self.tokens.is_some() { SYMBOLS_PER_SPELLED } else { 1 };
        check_length(weight.saturating_mul(size as u64), self.limits)
    }

    /// The parser that confirms members and near misses.
    pub(crate) fn parser(&self) -> &Parser {
        &self.parser
    }

    /// Whether the grammar treats the two symbols alike everywhere.
    pub(crate) fn is_alike(&self, left: char, right: char) -> bool {
        self.classes.iter().any(|class| class.contains(left) && class.contains(right))
    }

    /// A meter for all the drafts of one text.
    fn meter(&self) -> Meter {
        Meter::new(self.limits)
    }

    /// False also if the parser gives up.
    fn is_member(&self, text: &str) -> bool {
        self.parser.is_match(text) == Ok(true)
    }
}

impl fmt::Debug for Generator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let start = self.grammar[self.grammar.start()].name();
        f.debug_struct("Generator").field("start", &start).field("limits", &self.limits).finish()
    }
}

fn parser_of(grammar: &Grammar, limits: Limits) -> Result<Parser, LimitError> {
    Parser::builder().limits(limits).build(grammar).map_err(|error| match error {
        BuildError::Limit(error) => error,
        BuildError::Grammar(error) => unreachable!("a grammar was checked when made: {error}"),
    })
}

/// A symbol takes up to this many bytes, and about as many steps.
const COST_PER_SYMBOL: u64 = 4;

/// A character that is spelled as part of a token costs as much as this many symbols: the speller keeps
/// the lexer's place after each token, to go back to.
const SYMBOLS_PER_SPELLED: u64 = 16;

/// Whatever the limits are, sizes stay far from overflowing the writer's arithmetic.
const MOST_COST: u64 = 1 << 50;

/// The most symbols that one text may have.
fn longest(limits: Limits) -> u64 {
    limits.get(Limit::Memory).min(limits.get(Limit::Work)).min(MOST_COST) / COST_PER_SYMBOL
}

fn check_length(length: u64, limits: Limits) -> Result<(), LimitError> {
    let cost = length.saturating_mul(COST_PER_SYMBOL);
    limits.check(Limit::Memory, cost).and(limits.check(Limit::Work, cost))
}
