//! The shortest members of any grammar, with a lexer or without.
//!
//! Invariant: lengths count characters, skipped ones included, and the order is exact. A search that
//! cannot be sure of the next member gives an error.

pub(super) mod census;
mod ordered;

use self::census::{Census, padded_rules};
use self::ordered::Ordered;
use super::spell::tokens::Tokens;
use super::{GenerateError, Generator, parser_of};
use crate::charset::CharSet;
use crate::grammar::Grammar;
use crate::limits::{Limit, LimitError, Limits};

/// The members of a language, shortest first. See [`Generator::shortest`].
#[derive(Debug)]
pub struct Shortest<'a>(Enumerator<'a>);

#[derive(Debug)]
enum Enumerator<'a> {
    Rules(Box<Ordered<'a>>),
    Tokens(Box<Census<'a>>),
    /// There is nothing more, but perhaps an error.
    Ended(Option<LimitError>),
}

/// A shortest member of a grammar that has a lexer, and no empty member.
pub(crate) fn shortest_text(
    grammar: &Grammar,
    limits: Limits,
) -> Result<Option<String>, LimitError> {
    let mut scribe =
        parser_of(grammar, limits)?.scribe(&CharSet::full()).expect("there is a lexer");
    match padded_rules(grammar, &mut scribe, limits) {
        Ok(padded) => {
            limits.check(Limit::GrammarSize, padded.relaxed.facts(padded.grammar.root()).min)?;
            Census::new(&padded, scribe, 0).next()
        }
        Err(GenerateError::Limit(error)) => Err(error),
        Err(_) => Ok(None),
    }
}

impl Generator {
    /// Every member once, in order of length. The iterator ends only when there is no other member;
    /// if it gives up, its last item is the error. Each item has the work limit to itself.
    ///
    /// ```
    /// use fixre::Limits;
    /// use fixre::generate::Generator;
    ///
    /// let generator = Generator::new(&"[01]{1,2}".parse()?, Limits::default())?;
    /// let members: Vec<String> = generator.shortest().collect::<Result<_, _>>()?;
    /// assert_eq!(members, ["0", "1", "00", "01", "10", "11"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn shortest(&self) -> Shortest<'_> {
        Shortest(match self.tokens.as_ref().map(|tokens| self.census(tokens, 0)) {
            None => Enumerator::Rules(Box::new(Ordered::new(&self.rules))),
            Some(Ok(census)) => Enumerator::Tokens(Box::new(census)),
            Some(Err(GenerateError::Limit(error))) => Enumerator::Ended(Some(error)),
            Some(Err(_)) => Enumerator::Ended(None),
        })
    }

    /// The members of `length` characters and more.
    pub(crate) fn census(&self, tokens: &Tokens, length: u64) -> Result<Census<'_>, GenerateError> {
        let prepare = || padded_rules(&self.grammar, &mut tokens.new_scribe(), self.limits);
        let padded = self.padded_rules.get_or_init(prepare).as_ref().map_err(Clone::clone)?;
        Ok(Census::new(padded, tokens.new_scribe(), length))
    }
}

impl Iterator for Shortest<'_> {
    type Item = Result<String, LimitError>;

    fn next(&mut self) -> Option<Self::Item> {
        let next = match &mut self.0 {
            Enumerator::Rules(members) => {
                members.take_work();
                members.next_up_to(u64::MAX).transpose()
            }
            Enumerator::Tokens(census) => census.next().transpose(),
            Enumerator::Ended(error) => error.take().map(Err),
        };
        if !matches!(next, Some(Ok(_))) {
            self.0 = Enumerator::Ended(None);
        }
        next
    }
}

impl std::iter::FusedIterator for Shortest<'_> {}
