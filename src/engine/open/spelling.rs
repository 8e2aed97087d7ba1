//! How the symbols of a program read to people: as characters, or as the tokens that they number.
//!
//! Invariant: nothing else in [`open`](super) looks at what a symbol stands for.

use std::ops::Range;

use crate::charset::CharSet;
use crate::grammar::flat::{Expr, ExprId, Flat};
use crate::grammar::{Grammar, Rule};

/// A literal is looked for within this many rules that only pad or rename it.
const DEEPEST_LITERAL: usize = 6;
/// And within sequences of at most this many items.
const LONGEST_LITERAL: usize = 40;
/// Unicode has fewer characters of white space than this.
const MOST_BLANKS: usize = 32;

/// The grammar as it was written, of which the program runs the [syntax](Grammar::syntax).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spelling<'a>(pub &'a Grammar);

impl<'a> Spelling<'a> {
    pub(crate) fn has_tokens(self) -> bool {
        self.0.has_lexer()
    }

    /// The kind of token that `symbol` stands for, if there are tokens.
    pub(crate) fn token(self, symbol: char) -> Option<&'a Rule> {
        self.0.lexer().map(|lexer| &self.0[lexer.kind(symbol)])
    }

    /// The text of the symbols of a literal. A token that has many texts has none here.
    pub(crate) fn text(self, literal: &str) -> Option<String> {
        match literal.chars().next().and_then(|symbol| self.token(symbol)) {
            Some(token) => token.spelling(),
            None => Some(literal.into()),
        }
    }

    /// Whether `set` is nothing but white space.
    pub(crate) fn is_blank(self, set: &CharSet) -> bool {
        !self.has_tokens() && set.len() <= MOST_BLANKS && set.chars().all(char::is_whitespace)
    }

    /// The places of the literal that the item at `index` of a sequence belongs to. Neighbouring
    /// characters are one literal, but each token is its own.
    pub(super) fn run(self, flat: &Flat, items: &[ExprId], index: usize) -> Option<Range<usize>> {
        self.symbol(flat, items[index])?;
        let joins = |&&item: &&ExprId| !self.has_tokens() && self.symbol(flat, item).is_some();
        let before = items[..index].iter().rev().take_while(joins).count();
        Some(index - before..index + 1 + items[index + 1..].iter().take_while(joins).count())
    }

    /// The symbols of a [run](Spelling::run).
    pub(super) fn symbols(self, flat: &Flat, run: &[ExprId]) -> String {
        run.iter().filter_map(|&item| self.symbol(flat, item)).collect()
    }

    /// The symbols of the literal that an expression is, perhaps with optional padding around it, as
    /// JSON's `begin-array` has.
    pub(super) fn literal(self, flat: &Flat, mut id: ExprId) -> Option<String> {
        let mut copies = 1;
        for _ in 0..2 * DEEPEST_LITERAL {
            id = match &flat[id] {
                &Expr::Rule { body, .. } => body,
                // `3DQUOTE`
                &Expr::Repeat { body, min: count @ 2..=4, max } if max == Some(count) => {
                    copies = Some(copies * count as usize)
                        .filter(|&it| it <= LONGEST_LITERAL && !self.has_tokens())?;
                    body
                }
                Expr::Cat(items) if items.len() <= LONGEST_LITERAL => {
                    let start = items.iter().position(|&item| !flat.is_nullable(item))?;
                    let end = 1 + items.iter().rposition(|&item| !flat.is_nullable(item))?;
                    if end - start > 1 {
                        let is_run = self.run(flat, items, start) == Some(start..end);
                        return is_run
                            .then(|| self.symbols(flat, &items[start..end]).repeat(copies));
                    }
                    items[start]
                }
                _ => return self.symbol(flat, id).map(|it| it.to_string().repeat(copies)),
            };
        }
        None
    }

    /// The one symbol that an expression matches. A letter of either case is given in lower case.
    fn symbol(self, flat: &Flat, id: ExprId) -> Option<char> {
        let Expr::Set(set) = &flat[id] else { return None };
        set.single().or_else(|| set.caseless_letter().filter(|_| !self.has_tokens()))
    }
}
