//! The four ways to give a regular language, and their common form.
//!
//! Invariant: languages that are lowered together share one arena, so their expressions compare.

mod compact;
mod grammar;
pub(super) mod linear;

use std::borrow::Cow;
use std::sync::Arc;

use self::grammar::Regular;
use self::linear::Recursion;
use super::alphabet::Alphabet;
use super::error::AutomatonError;
use super::expression::{RegexArena, RegexId};
use super::machine::dfa::Dfa;
use super::machine::nfa::Nfa;
use crate::charset::CharSet;
use crate::grammar::Grammar;
use crate::limits::Limits;
use crate::meter::Meter;
use crate::term::Term;

/// A borrowed [`Term`], [`Grammar`], [`Dfa`] or [`Nfa`]. Pass a reference to any of those where a
/// function takes `impl Into<Language>`.
///
/// A term or a grammar counts as regular if each group of mutually recursive rules is only
/// left-linear or only right-linear. Any other gives [`AutomatonError::NotRegular`].
#[derive(Clone, Copy, Debug)]
pub struct Language<'a>(Given<'a>);

#[derive(Clone, Copy, Debug)]
enum Given<'a> {
    Term(&'a Term),
    Grammar(&'a Grammar),
    Dfa(&'a Dfa),
    Nfa(&'a Nfa),
}

impl<'a> From<&'a Term> for Language<'a> {
    fn from(term: &'a Term) -> Language<'a> {
        Language(Given::Term(term))
    }
}

impl<'a> From<&'a Grammar> for Language<'a> {
    fn from(grammar: &'a Grammar) -> Language<'a> {
        Language(Given::Grammar(grammar))
    }
}

impl<'a> From<&'a Dfa> for Language<'a> {
    fn from(dfa: &'a Dfa) -> Language<'a> {
        Language(Given::Dfa(dfa))
    }
}

impl<'a> From<&'a Nfa> for Language<'a> {
    fn from(nfa: &'a Nfa) -> Language<'a> {
        Language(Given::Nfa(nfa))
    }
}

/// A new arena, and the expression of each language in it.
pub(crate) fn lower<const N: usize>(
    languages: [Language<'_>; N],
    recursion: Recursion,
    limits: Limits,
) -> Result<(RegexArena, [RegexId; N]), AutomatonError> {
    let forms = languages.into_iter().map(Lowerable::new).collect::<Result<Vec<_>, _>>()?;
    let mut meter = Meter::new(limits);
    let alphabet = Alphabet::new(forms.iter().flat_map(Lowerable::sets), &mut meter)?;
    let mut arena = RegexArena::new(Arc::new(alphabet), meter);
    let mut roots = [RegexId::NULL; N];
    for (root, form) in roots.iter_mut().zip(&forms) {
        *root = match (form, recursion) {
            (Lowerable::Rules(grammar), _) => grammar.lower(recursion, &mut arena)?,
            (Lowerable::States(nfa), Recursion::Kept) => {
                nfa.system(&mut arena).unsolved(&mut arena)?
            }
            (Lowerable::States(nfa), Recursion::Solved) => {
                nfa.system(&mut arena).solve(&mut arena)?
            }
        };
    }
    Ok((arena, roots))
}

/// The same, for an operation that needs only the languages and not the shape of the expressions.
pub(crate) fn lower_compactly<const N: usize>(
    languages: [Language<'_>; N],
    limits: Limits,
) -> Result<(RegexArena, [RegexId; N]), AutomatonError> {
    let (mut arena, roots) = lower(languages, Recursion::Kept, limits)?;
    let roots = arena.compacted(roots)?;
    Ok((arena, roots))
}

enum Lowerable<'a> {
    Rules(Regular),
    States(Cow<'a, Nfa>),
}

impl<'a> Lowerable<'a> {
    fn new(language: Language<'a>) -> Result<Lowerable<'a>, AutomatonError> {
        Ok(match language.0 {
            Given::Term(term) => Lowerable::Rules(Regular::new(Grammar::from_term(term.clone())?)?),
            Given::Grammar(grammar) => Lowerable::Rules(Regular::new(grammar.clone())?),
            Given::Dfa(dfa) => Lowerable::States(Cow::Owned(dfa.to_nfa())),
            Given::Nfa(nfa) => Lowerable::States(Cow::Borrowed(nfa)),
        })
    }

    fn sets(&self) -> Vec<&CharSet> {
        match self {
            Lowerable::Rules(grammar) => grammar.sets().collect(),
            Lowerable::States(nfa) => nfa.sets.iter().collect(),
        }
    }
}
