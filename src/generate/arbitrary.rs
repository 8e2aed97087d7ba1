//! Random terms, and random members of a grammar, for properties that `quickcheck` tests.
//!
//! Invariant: every term is closed and has a language, and every member is one, however it shrinks.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use hashbrown::HashSet;
use quickcheck::{Arbitrary, Gen};

use super::Generator;
use super::random::Random;
use super::shrink::shrink;
use crate::charset::CharSet;
use crate::meter::Meter;
use crate::term::{Kind, Term};

/// A random term has at most this many constructors, which bounds the recursion that builds it.
const LARGEST_TERM: usize = 200;
/// The steps for one round of shrinking, which looks at some two million symbols.
const STEPS_TO_SHRINK: u64 = 40_000_000;

/// Names a grammar by a type, for [`Member`]. It needs the feature `quickcheck`.
pub trait Source: 'static {
    /// The generator of the grammar. Keep it in a `static`.
    fn generator() -> &'static Generator;
}

/// A member of the grammar that `S` names. It shrinks to other members only.
///
/// It needs the feature `quickcheck`.
///
/// ```
/// use std::sync::LazyLock;
///
/// use fixre::Limits;
/// use fixre::generate::{Generator, Member, Source};
///
/// struct Decimal;
///
/// impl Source for Decimal {
///     fn generator() -> &'static Generator {
///         static GENERATOR: LazyLock<Generator> = LazyLock::new(|| {
///             let grammar = r#""-"? [0-9]+ ("." [0-9]+)?"#.parse().unwrap();
///             Generator::new(&grammar, Limits::default()).unwrap()
///         });
///         &GENERATOR
///     }
/// }
///
/// fn parses(text: Member<Decimal>) -> bool {
///     text.parse::<f64>().is_ok()
/// }
/// quickcheck::quickcheck(parses as fn(_) -> _);
/// ```
pub struct Member<S> {
    text: String,
    source: PhantomData<fn() -> S>,
}

impl<S> Member<S> {
    fn new(text: String) -> Member<S> {
        Member { text, source: PhantomData }
    }
}

impl<S: Source> Arbitrary for Member<S> {
    fn arbitrary(g: &mut Gen) -> Member<S> {
        let mut random = seeded(g);
        Member::new(S::generator().member(random.bits(), random.index(g.size() + 1)))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Member<S>>> {
        let (generator, mut members, mut seen) = (S::generator(), Vec::new(), HashSet::new());
        // A shrinker that is always refused offers each simpler text in turn.
        shrink(&self.text, generator.vocabulary(), Meter::of(STEPS_TO_SHRINK), &mut |text| {
            if generator.is_member(text) && seen.insert(text.to_owned()) {
                members.push(Member::new(text.to_owned()));
            }
            false
        });
        Box::new(members.into_iter())
    }
}

impl<S> Clone for Member<S> {
    fn clone(&self) -> Member<S> {
        Member::new(self.text.clone())
    }
}

impl<S> Deref for Member<S> {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

impl<S> fmt::Debug for Member<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}

/// A closed term over `a`, `b` and `c`, with every operator and both binders.
///
/// It needs the feature `quickcheck`.
impl Arbitrary for Term {
    fn arbitrary(g: &mut Gen) -> Term {
        let mut random = seeded(g);
        let size = 1 + random.index(g.size().min(LARGEST_TERM));
        term(&mut random, size, 0, true)
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Term>> {
        let size = self.size();
        Box::new(simpler(self).into_iter().filter(move |term| term.size() < size))
    }
}

/// `Gen` favours a few special numbers, so one draw would often repeat.
fn seeded(g: &mut Gen) -> Random {
    Random::stream(u64::arbitrary(g), u64::arbitrary(g))
}

/// A term of about `size` constructors, within `scope` binders.
fn term(random: &mut Random, size: usize, scope: usize, may_recur: bool) -> Term {
    if size < 2 {
        return match random.below(16) {
            0..6 if scope > 0 => Term::var(random.index(scope)),
            6 | 7 => Term::eps(),
            8 => random.pick(&[Term::null(), Term::full(), Term::any()]).clone(),
            9 => Term::set(CharSet::from('a'..='b')),
            _ => Term::set(*random.pick(&['a', 'b', 'c'])),
        };
    }
    let (operator, left, count) = (random.below(16), 1 + random.index(size - 1), random.below(3));
    if operator == 0 {
        // A complement must not depend on anything recursive.
        return term(random, size - 1, 0, false).complement();
    }
    let mut part = |size, binders| term(random, size, scope + binders, may_recur);
    match operator {
        1 => part(left, 0) & part(size - left, 0),
        2 | 3 => part(size - 1, 0).star(),
        4 => part(size - 1, 0).repeat(count as u32, 2),
        5 => Term::let_indexed([("v", part(left, 0))], part(size - left, 1)),
        6 | 7 if may_recur => Term::fix_indexed("x", part(size - 1, 1)),
        8..12 => part(left, 0) | part(size - left, 0),
        _ => part(left, 0) + part(size - left, 0),
    }
}

/// `ε`, the parts of `term`, and `term` with one part simpler. None has a new free variable.
fn simpler(term: &Term) -> Vec<Term> {
    let parts: Vec<Term> = term.children().cloned().collect();
    let binds = matches!(term.kind(), Kind::Let { .. } | Kind::Fix { .. });
    let mut terms = vec![Term::eps()];
    terms.extend(parts.iter().filter(|part| !binds || part.is_closed()).cloned());
    if term.size() > 4 * LARGEST_TERM as u64 {
        return terms;
    }
    for (index, part) in parts.iter().enumerate().filter(|(_, part)| part.size() > 1) {
        terms.extend(simpler(part).into_iter().map(|part| {
            let mut parts = parts.clone();
            parts[index] = part;
            match *term.kind() {
                Kind::Cat(_) => Term::cat(parts),
                Kind::Alt(_) => Term::alt(parts),
                Kind::And(_) => Term::and(parts),
                Kind::Not(_) => parts.remove(0).complement(),
                Kind::Repeat { min, max, .. } => parts.remove(0).repeat(min, max),
                Kind::Let { .. } => Term::let_indexed([("v", parts.remove(0))], parts.remove(0)),
                Kind::Fix { .. } => Term::fix_indexed("x", parts.remove(0)),
                _ => parts.remove(0).star(),
            }
        }));
    }
    terms
}
