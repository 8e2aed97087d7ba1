//! Why input is not in the language of a grammar with a lexer.

use super::{Found, Rejection};
use crate::charset::CharSet;
use crate::engine::Expected;
use crate::lexer::{Failure, Stream};
use crate::limits::LimitError;
use crate::text::Location;

impl Rejection {
    /// Explains why `stream`, which has taken the input up to `end`, is not at a member.
    pub(super) fn of_tokens(
        stream: &mut Stream,
        end: Location,
        ahead: &[u8],
    ) -> Result<Rejection, LimitError> {
        let here = stream.save();
        stream.end()?;
        let (location, text) = match stream.failure() {
            Some((start, Failure::Unexpected { .. })) => (start.location, start.text.clone()),
            _ => (end, ahead.to_vec()),
        };
        let first = text.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
        let found = first.map(Found::Char).or(text.first().map(|&byte| Found::Byte(byte)));
        let (lexicon, context) = (stream.lexicon(), stream.context()?);
        let kinds = lexicon.lexer().kinds().iter().zip('\0'..);
        let expected = kinds.filter(|&(_, symbol)| context.contains(symbol)).map(|(&kind, _)| {
            let rule = &lexicon.grammar[kind];
            rule.spelling().map_or_else(|| Expected::Rule(rule.name().into()), Expected::Literal)
        });
        let expected = expected.collect();
        stream.restore(&here);
        let (found, next_symbols) = (found.unwrap_or(Found::End), CharSet::empty());
        Ok(Rejection {
            location,
            found,
            expected,
            next_symbols,
            cause: None,
            unclosed: None,
            reserved: None,
        })
    }
}
