//! The native notation.

use super::builder::Builder;
use super::cursor::Cursor;
use super::frame::{Opener, Prefix};
use super::{Head, Result, Syntax, regex};
use crate::charset::CharSet;
use crate::notation::diagnostic::Span;
use crate::notation::draft::Op;
use crate::term::Term;
use crate::term::name::{is_name_part, is_name_start};

#[derive(Default)]
pub(super) struct Fix {
    /// Where the expression starts, if the text is a bare one.
    bare: Option<usize>,
}

impl<'a> Syntax<'a> for Fix {
    fn skip(&self, cursor: &mut Cursor<'a>) {
        cursor.skip_comments("#");
    }

    fn head(&self, cursor: &mut Cursor<'a>) -> Option<Head<'a>> {
        self.bare.is_none().then_some(())?;
        self.definiendum(cursor).map(|(name, span)| Head::new(name, span))
    }

    fn token(&mut self, cursor: &mut Cursor<'a>, builder: &mut Builder<'a>) -> Result {
        let start = cursor.offset();
        if builder.is_fresh() {
            self.bare = Some(start);
            builder.begin(Head::new("start", start..start));
        }
        if let Some((word, span)) = cursor.name(is_name_start, is_name_part) {
            return self.word(word, span, cursor, builder);
        }
        let before = *cursor;
        match cursor.peek() {
            Some('"' | '\'') => {
                let text = cursor.escaped_string()?;
                let suffix =
                    cursor.attempt(|it| (it.take_while(is_name_part) == "i").then_some(()));
                let set = if suffix.is_some() { CharSet::ignoring_case } else { CharSet::from };
                return builder.literal(&text, set, cursor.since(start));
            }
            Some('[') => return regex::class(cursor, builder),
            Some('/') => return regex::regex(cursor, builder, self.bare == Some(start)),
            Some('*' | '+' | '?' | '{') => {
                return builder.postfix(cursor.repetition()?, cursor.since(start));
            }
            _ => {}
        }
        let (symbol, span) = (cursor.bump(), cursor.since(start));
        match symbol {
            Some('.') => builder.item(Op::Pattern(Term::any()), span),
            Some('∅') => builder.item(Op::Literal(Term::null()), span),
            Some('(') => builder.open(Opener::Bracket(')'), span),
            Some(')') => builder.close(')', span),
            Some('|') => builder.or(span),
            Some('&') => builder.and(false, span),
            Some('-') => builder.and(true, span),
            Some('~') => builder.prefix(Prefix::Not, span),
            Some(';') => {
                builder.end();
                Ok(())
            }
            Some('=') if self.bare.is_some() => Err(before
                .unexpected()
                .with_help("the text starts with a bare expression, so it cannot have rules")),
            Some(',') => Err(before
                .unexpected()
                .with_help("a sequence has no commas, and ISO 14977 EBNF is not supported")),
            Some('0'..='9' | ':') => {
                Err(before.unexpected().with_help("text to match goes in quotes"))
            }
            _ => Err(before.unexpected()),
        }
    }
}

impl<'a> Fix {
    /// `name =`.
    fn definiendum(&self, cursor: &mut Cursor<'a>) -> Option<(&'a str, Span)> {
        let name =
            cursor.name(is_name_start, is_name_part).filter(|(name, _)| !is_keyword(name))?;
        self.skip(cursor);
        cursor.eat("=").then_some(name)
    }

    fn word(
        &self,
        word: &'a str,
        span: Span,
        cursor: &mut Cursor<'a>,
        builder: &mut Builder<'a>,
    ) -> Result {
        if is_keyword(word) && cursor.rest().trim_start().starts_with('=') {
            return Err(
                cursor.error(span.start, format!("`{word}` is a keyword, and cannot name a rule"))
            );
        }
        match word {
            "ε" => builder.item(Op::Empty, span),
            "in" => builder.close_value(span),
            "let" | "fix" => {
                let variable = cursor.attempt(|cursor| {
                    self.skip(cursor);
                    self.definiendum(cursor)
                });
                let Some((name, _)) = variable else {
                    return Err(
                        cursor.error(span.start, format!("expected a name and `=` after `{word}`"))
                    );
                };
                let opener = if word == "let" { Opener::Value(name) } else { Opener::Fix(name) };
                builder.open(opener, cursor.since(span.start))
            }
            _ => builder.name(word, span),
        }
    }
}

fn is_keyword(word: &str) -> bool {
    matches!(word, "let" | "in" | "fix" | "ε")
}
