//! From Yacc's precedence of tokens to the levels of one rule.
//!
//! An alternative that ends with its rule has the precedence of its last token, or of its `%prec`.
//! One that only starts with its rule has that of the token which follows, since that is what Yacc
//! compares. Where there is none Yacc shifts, so such a postfix binds most tightly, and any other
//! operator least and to the right.

use std::cmp::Reverse;

use hashbrown::{HashMap, HashSet};

use super::words::Word;
use super::{Alternative, File};
use crate::notation::diagnostic::Diagnostic;
use crate::notation::draft::Branch;
use crate::notation::read::builder::Builder;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Grouping {
    Left,
    Right,
    /// `%nonassoc`, for which a chain is a syntax error.
    None,
}

impl Grouping {
    pub(super) fn of(directive: &str) -> Option<Grouping> {
        match directive {
            "left" => Some(Grouping::Left),
            // `%precedence` leaves a chain to the default, which is to shift.
            "right" | "precedence" => Some(Grouping::Right),
            "nonassoc" | "binary" => Some(Grouping::None),
            _ => None,
        }
    }
}

pub(super) struct Precedence<'f, 'a> {
    file: &'f File<'a>,
    /// For each token, the position of its declaration among [`File::levels`].
    of_token: HashMap<Word<'a>, usize>,
    /// The declarations that have had their warning.
    warned: HashSet<usize>,
}

/// How tightly an alternative binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Tightest,
    Declared(Reverse<usize>),
    Loosest,
}

impl<'f, 'a> Precedence<'f, 'a> {
    pub(super) fn new(file: &'f File<'a>) -> Precedence<'f, 'a> {
        let levels = file.levels.iter().enumerate();
        let of_token =
            levels.flat_map(|(at, it)| it.2.iter().map(move |it| (file.canonical(it), at)));
        Precedence { file, of_token: of_token.collect(), warned: HashSet::new() }
    }

    /// The alternatives of `rule`, the tightest first. With no declared operator they keep their order.
    pub(super) fn order(
        &mut self,
        rule: &'a str,
        alternatives: &'f [Alternative<'a>],
        builder: &mut Builder<'a>,
    ) -> Vec<(&'f Alternative<'a>, Branch<'a>)> {
        let mut ranked: Vec<_> =
            alternatives.iter().map(|it| (it, self.rank(rule, it, builder))).collect();
        if !ranked.iter().any(|(_, rank)| matches!(rank, Rank::Declared(_))) {
            return alternatives.iter().map(|it| (it, Branch::default())).collect();
        }
        ranked.sort_by_key(|&(_, rank)| rank);
        let mut ordered = Vec::new();
        for (level, alike) in ranked.chunk_by(|left, right| left.1 == right.1).enumerate() {
            let is_right = match alike[0].1 {
                Rank::Tightest => false,
                Rank::Declared(Reverse(at)) => self.file.levels[at].0 == Grouping::Right,
                Rank::Loosest => true,
            };
            ordered.extend(alike.iter().map(|it| (it.0, Branch { label: None, level, is_right })));
        }
        ordered
    }

    fn rank(
        &mut self,
        rule: &'a str,
        alternative: &Alternative<'a>,
        builder: &mut Builder<'a>,
    ) -> Rank {
        let words: Vec<&Word<'a>> = alternative.symbols.iter().map(|(word, _)| word).collect();
        let [first, second, ..] = words[..] else { return Rank::Tightest };
        let (starts, ends) = (*first == Word::Name(rule), words.last() == Some(&&Word::Name(rule)));
        let declared = |word: &Word<'a>| self.of_token.get(&self.file.canonical(word)).copied();
        let is_token = |word: &&Word<'a>| !matches!(word, Word::Name(it) if self.file.positions.contains_key(it));
        let own =
            alternative.like.as_ref().or(words.iter().copied().rfind(is_token)).and_then(declared);
        let at = match (starts, ends) {
            (false, false) => None,
            (true, false) => declared(second),
            (false, true) => own,
            (true, true) => own.or(declared(second)),
        };
        let Some(at) = at else { return if ends { Rank::Loosest } else { Rank::Tightest } };
        let (grouping, span, _) = &self.file.levels[at];
        if starts && ends && *grouping == Grouping::None && self.warned.insert(at) {
            let message = "these operators are read as `%left`, so a chain of them is accepted";
            let help = "to refuse `a < b < c`, give the operands a rule of their own";
            builder.report(Diagnostic::guess(span.clone(), message).with_help(help));
        }
        Rank::Declared(Reverse(at))
    }
}
