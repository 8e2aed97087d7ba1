//! Emptiness, inclusion and equivalence, by one breadth-first search that builds no automaton.
//!
//! The search looks for a text that one side accepts and the other does not. It follows the first
//! by partial derivatives, one at a time, and the second by whole derivatives. This is the method of
//! antichains (De Wulf, Doyen, Henzinger and Raskin, 2006): a pair is subsumed by one with the same
//! first side and fewer alternatives on the second.
//!
//! Invariant: a pair is skipped only if it has no witness, or if each of its witnesses is also one
//! of a pair that was reached no later. So the first witness found is a shortest one.

use hashbrown::{HashMap, HashSet};

use super::alphabet::{Class, lookup};
use super::error::AutomatonError;
use super::expression::derive::Deriver;
use super::expression::{RegexArena, RegexId};
use super::lower::{Language, lower_compactly};
use crate::grammar::Grammar;
use crate::limits::{Limit, LimitError, Limits};
use crate::meter::{Meter, cost};

/// A new pair is compared with this many earlier ones. Comparing with all would be quadratic.
const MOST_COMPARED: usize = 8;

/// The answer of [`emptiness`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Emptiness {
    /// The language has no member.
    Empty,
    /// A shortest member.
    Member(String),
}

/// The answer of [`inclusion`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Inclusion {
    /// Every member of the left is a member of the right.
    Included,
    /// A shortest member of the left that is not in the right.
    LeftOnly(String),
}

/// The answer of [`equivalence`]. No shorter text than a witness tells the two apart, either way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Equivalence {
    /// The languages are equal.
    Equivalent,
    /// A member of the left that is not in the right.
    LeftOnly(String),
    /// A member of the right that is not in the left.
    RightOnly(String),
}

/// Whether a regular language is empty.
///
/// ```
/// use fixre::automata::{Emptiness, emptiness};
/// use fixre::{Limits, Term};
///
/// let even = Term::from("aa").star();
/// let odd = Term::from('a') + &even;
/// assert_eq!(emptiness(&(&odd & &even), Limits::default())?, Emptiness::Empty);
/// assert_eq!(emptiness(&(odd - "a"), Limits::default())?, Emptiness::Member("aaa".into()));
/// # Ok::<(), fixre::automata::AutomatonError>(())
/// ```
///
/// # Errors
///
/// If the language is not [regular](Language), or a limit is reached.
pub fn emptiness<'a>(
    language: impl Into<Language<'a>>,
    limits: Limits,
) -> Result<Emptiness, AutomatonError> {
    let (mut arena, [root]) = lower_compactly([language.into()], limits)?;
    let found = search(&[(root, RegexId::NULL)], &mut arena)?;
    Ok(found.map_or(Emptiness::Empty, |(_, member)| Emptiness::Member(member)))
}

/// [`emptiness`] as a part of a larger operation. It builds no automaton, so any states are allowed.
pub(crate) fn shortest_member(
    grammar: &Grammar,
    meter: &mut Meter,
) -> Result<Option<String>, AutomatonError> {
    let limits = meter.limits().with(Limit::Work, meter.left()).with(Limit::States, u64::MAX);
    let found = lower_compactly([grammar.into()], limits).and_then(|(mut arena, [root])| {
        let found = search(&[(root, RegexId::NULL)], &mut arena)?;
        meter.count(arena.meter.work());
        Ok(found.map(|(_, member)| member))
    });
    found.map_err(|error| match error {
        AutomatonError::Limit(error) => meter.limits().exceeded(error.limit()).into(),
        other => other,
    })
}

/// Whether every member of `left` is a member of `right`.
///
/// # Errors
///
/// If a language is not [regular](Language), or a limit is reached.
pub fn inclusion<'a>(
    left: impl Into<Language<'a>>,
    right: impl Into<Language<'a>>,
    limits: Limits,
) -> Result<Inclusion, AutomatonError> {
    let (mut arena, [left, right]) = lower_compactly([left.into(), right.into()], limits)?;
    let found = search(&[(left, right)], &mut arena)?;
    Ok(found.map_or(Inclusion::Included, |(_, witness)| Inclusion::LeftOnly(witness)))
}

/// Whether two regular languages are equal.
///
/// ```
/// use fixre::automata::{Equivalence, equivalence};
/// use fixre::{Limits, Term};
///
/// let (limits, star, plus) = (Limits::default(), Term::from('a').star(), Term::from('a').plus());
/// assert_eq!(equivalence(&star, &(&star + &star), limits)?, Equivalence::Equivalent);
/// assert_eq!(equivalence(&plus, &star, limits)?, Equivalence::RightOnly(String::new()));
/// # Ok::<(), fixre::automata::AutomatonError>(())
/// ```
///
/// # Errors
///
/// If a language is not [regular](Language), or a limit is reached.
pub fn equivalence<'a>(
    left: impl Into<Language<'a>>,
    right: impl Into<Language<'a>>,
    limits: Limits,
) -> Result<Equivalence, AutomatonError> {
    let (mut arena, [left, right]) = lower_compactly([left.into(), right.into()], limits)?;
    Ok(match search(&[(left, right), (right, left)], &mut arena)? {
        None => Equivalence::Equivalent,
        Some((0, witness)) => Equivalence::LeftOnly(witness),
        Some((_, witness)) => Equivalence::RightOnly(witness),
    })
}

/// A witness of a pair is a text that is in `inside` and not in `outside`.
#[derive(Clone, Copy)]
struct ProductState {
    inside: RegexId,
    outside: RegexId,
    origin: Predecessor,
}

#[derive(Clone, Copy)]
enum Predecessor {
    /// The position among the pairs that were asked about.
    Root(usize),
    /// An earlier pair, and the class that was read.
    Step(usize, Class),
}

/// A shortest witness of any of `roots`, and the position of that root.
fn search(
    roots: &[(RegexId, RegexId)],
    arena: &mut RegexArena,
) -> Result<Option<(usize, String)>, LimitError> {
    let limits = arena.meter.limits();
    let mut deriver = Deriver::new(arena);
    let (mut pairs, mut antichain) = (Vec::new(), Antichain::default());
    let root =
        |(at, &(inside, outside))| ProductState { inside, outside, origin: Predecessor::Root(at) };
    let mut level: Vec<ProductState> = roots.iter().enumerate().map(root).collect();
    while !level.is_empty() {
        let arena = &mut *deriver.arena;
        let ends = |pair: &&ProductState| {
            arena.is_nullable(pair.inside) && !arena.is_nullable(pair.outside)
        };
        if let Some(pair) = level.iter().find(ends) {
            return Ok(Some(spell(pair.origin, &pairs, arena)));
        }
        // A pair can stand in only for those with more alternatives outside, so it goes first.
        level.sort_by_key(|pair| arena.members(&pair.outside).len());
        let first = pairs.len();
        pairs.extend(level.drain(..).filter(|pair| antichain.admit(pair, arena)));
        limits.check(Limit::States, pairs.len() as u64)?;
        for (index, pair) in pairs.iter().enumerate().skip(first) {
            let (moves, row) = (deriver.moves(pair.inside)?, deriver.row(pair.outside)?);
            for step in moves {
                let arena = &mut *deriver.arena;
                let classes = arena.classes(step.set);
                for &class in classes {
                    let (inside, outside) =
                        (step.target, lookup(&row, class).unwrap_or(RegexId::NULL));
                    if antichain.seen.insert((inside, outside)) {
                        level.push(ProductState {
                            inside,
                            outside,
                            origin: Predecessor::Step(index, class),
                        });
                    }
                }
                let count = classes.len();
                arena.meter.count((cost::LOOKUP + cost::INSERT) * count);
                arena.check()?;
                limits.check(
                    Limit::Memory,
                    (antichain.seen.len() * size_of::<ProductState>()) as u64,
                )?;
            }
        }
    }
    Ok(None)
}

/// The root that a pair comes from, and the text that leads to it.
fn spell(mut origin: Predecessor, pairs: &[ProductState], arena: &RegexArena) -> (usize, String) {
    let mut symbols = Vec::new();
    loop {
        match origin {
            Predecessor::Root(root) => return (root, symbols.into_iter().rev().collect()),
            Predecessor::Step(earlier, class) => {
                symbols.push(arena.alphabet().representative(class));
                origin = pairs[earlier].origin;
            }
        }
    }
}

/// The pairs that need no second look. Only a few are kept to subsume others.
#[derive(Default)]
struct Antichain {
    seen: HashSet<(RegexId, RegexId)>,
    /// For each `inside`, the first few `outside`s that were admitted with it.
    admitted: HashMap<RegexId, Vec<RegexId>>,
}

impl Antichain {
    /// Whether the pair may have a witness that no earlier pair has.
    fn admit(
        &mut self,
        &ProductState { inside, outside, .. }: &ProductState,
        arena: &mut RegexArena,
    ) -> bool {
        let earlier = self.admitted.entry(inside).or_default();
        let members = arena.members(&outside);
        let mut steps = 0;
        let mut is_within = |id: &RegexId| {
            let mut own = arena.members(id).iter().inspect(|_| steps += cost::LOOKUP);
            own.all(|member| members.binary_search(member).is_ok())
        };
        let is_new =
            outside != arena.full() && !is_within(&inside) && !earlier.iter().any(is_within);
        arena.meter.count(steps);
        if is_new && earlier.len() < MOST_COMPARED {
            earlier.push(outside);
        }
        is_new
    }
}
