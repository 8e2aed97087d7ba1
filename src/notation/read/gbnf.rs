//! GBNF, the notation of llama.cpp.
//!
//! llama.cpp ends a rule at a line end, unless a parenthesis or a `|` is open. Here a rule runs
//! until the next, which gives the same grammar for every text that llama.cpp accepts.

use super::builder::Builder;
use super::cursor::Cursor;
use super::frame::Opener;
use super::{Head, Result, Syntax};
use crate::charset::CharSet;
use crate::term::Term;

pub(super) struct Gbnf;

impl<'a> Syntax<'a> for Gbnf {
    fn skip(&self, cursor: &mut Cursor<'a>) {
        cursor.skip_comments("#");
    }

    fn head(&self, cursor: &mut Cursor<'a>) -> Option<Head<'a>> {
        let (name, span) = cursor.name(is_name_part, is_name_part)?;
        self.skip(cursor);
        cursor.eat("::=").then(|| Head::new(name, span))
    }

    fn token(&mut self, cursor: &mut Cursor<'a>, builder: &mut Builder<'a>) -> Result {
        if let Some((name, span)) = cursor.name(is_name_part, is_name_part) {
            return builder.name(name, span);
        }
        let (start, before) = (cursor.offset(), *cursor);
        match cursor.peek() {
            Some('"') => {
                builder.literal(&cursor.escaped_string()?, CharSet::from, cursor.since(start))
            }
            Some('[') => {
                let set = cursor.class(Cursor::escaped_symbol)?;
                builder.pattern(Term::set(set), cursor.since(start))
            }
            Some('*' | '+' | '?' | '{') => {
                builder.postfix(cursor.repetition()?, cursor.since(start))
            }
            _ => match (cursor.bump(), cursor.since(start)) {
                (Some('.'), span) => builder.pattern(Term::any(), span),
                (Some('('), span) => builder.open(Opener::Bracket(')'), span),
                (Some(')'), span) => builder.close(')', span),
                (Some('|'), span) => builder.or(span),
                (Some('\''), _) => {
                    Err(before.unexpected().with_help("GBNF has only `\"` for strings"))
                }
                (Some('<' | '!'), _) if before.line().trim_start_matches('!').starts_with('<') => {
                    let message =
                        "`<…>` is a token of a language model, and stands for no particular text";
                    Err(cursor.error(start, message).with_help("write the text in quotes"))
                }
                _ => Err(before.unexpected()),
            },
        }
    }
}

fn is_name_part(symbol: char) -> bool {
    symbol.is_alphanumeric() || matches!(symbol, '-' | '_')
}
