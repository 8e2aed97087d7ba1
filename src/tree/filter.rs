//! The regular conditions that `&` and `~` put on a span, as a lazy automaton of derivatives.
//!
//! Invariant: a filter holds every operand that is free of recursion, the left one included, so
//! that it can tell as early as possible that no longer span will pass.

use std::ops::Range;

use hashbrown::HashMap;

use super::arena::{Arena, Id};
use super::input::Input;
use crate::automata::{Emptiness, emptiness};
use crate::grammar::flat::{Expr, ExprId, Flat};
use crate::limits::{Limit, LimitError};
use crate::meter::Meter;
use crate::meter::cost::LOOKUP;
use crate::term::Term;

/// Only this many filters are tested for emptiness, since a counted repeat has one for each count.
const MOST_TESTED: usize = 1_000;
/// The work that one test for emptiness may take. If it gives up, the filter counts as alive.
const TEST_WORK: u64 = 200_000;
/// A derivative costs about this many steps, and holds about this many bytes of its own.
const DERIVATIVE_COST: usize = 512;
/// The size of a term counts a shared part at each use, so past this it says nothing of the work.
const LARGEST_COUNTED: u64 = 1 << 16;

/// Trails shorter than this are cheap to follow again, so only so many of them are kept.
const SHORT_TRAIL: usize = 256;
const MOST_SHORT_TRAILS: usize = 1_000;

/// What the rest of a span must match.
#[derive(Debug)]
pub(super) struct Filter {
    term: Term,
    pub accepts: bool,
    /// If true, nothing matches. If false, something may.
    pub is_dead: bool,
}

#[derive(Debug, Default)]
pub(super) struct Filters {
    /// The term of each expression that is free of recursion, once one is needed.
    terms: Vec<Option<Term>>,
    filters: Arena<Filter>,
    ids: HashMap<Term, Id<Filter>>,
    derivatives: HashMap<(Id<Filter>, char), Id<Filter>>,
}

impl Filters {
    /// The filter of an expression, if it is an `&` or a `~`.
    pub(super) fn of(
        &mut self,
        flat: &Flat,
        id: ExprId,
        meter: &mut Meter,
    ) -> Result<Option<Id<Filter>>, LimitError> {
        let operands = match &flat[id] {
            Expr::And(operands) => operands,
            Expr::Not(_) => std::slice::from_ref(&id),
            _ => return Ok(None),
        };
        if self.terms.is_empty() {
            self.terms = flat.solve(None, |id, terms| match flat.is_recursive(id) {
                true => None,
                false => flat.term(id, terms),
            });
        }
        let regular = operands.iter().filter_map(|operand| self.terms[operand.index()].clone());
        self.intern(Term::and(regular), meter).map(Some)
    }

    /// What is left of `filter` after a span of the input.
    pub(super) fn after(
        &mut self,
        mut filter: Id<Filter>,
        input: Input<'_>,
        mut span: Range<u32>,
        meter: &mut Meter,
    ) -> Result<Id<Filter>, LimitError> {
        while !span.is_empty() && !self.filters[filter].is_dead {
            let symbol = input.at(span.start);
            span.start += u32::from(symbol.width);
            filter = self.step(filter, symbol.value, meter)?;
        }
        Ok(filter)
    }

    /// What is left of `filter` after one symbol.
    pub(super) fn step(
        &mut self,
        filter: Id<Filter>,
        symbol: char,
        meter: &mut Meter,
    ) -> Result<Id<Filter>, LimitError> {
        meter.spend(LOOKUP)?;
        match self.derivatives.get(&(filter, symbol)) {
            Some(&known) => Ok(known),
            None => self.derive(filter, symbol, meter),
        }
    }

    pub(super) fn get(&self, filter: Id<Filter>) -> &Filter {
        &self.filters[filter]
    }

    pub(super) fn memory(&self) -> usize {
        self.derivatives.len() * DERIVATIVE_COST
    }

    #[cold]
    fn derive(
        &mut self,
        filter: Id<Filter>,
        symbol: char,
        meter: &mut Meter,
    ) -> Result<Id<Filter>, LimitError> {
        let (term, mut buffer) = (&self.filters[filter].term, [0; 4]);
        meter.spend(DERIVATIVE_COST + LOOKUP * term.size().min(LARGEST_COUNTED) as usize)?;
        meter.hold::<u8>(DERIVATIVE_COST)?;
        let step = term.trace(symbol.encode_utf8(&mut buffer), meter.limits()).next();
        let derived = self.intern(step.expect("there is one symbol")?.1, meter)?;
        self.derivatives.insert((filter, symbol), derived);
        Ok(derived)
    }

    fn intern(&mut self, term: Term, meter: &mut Meter) -> Result<Id<Filter>, LimitError> {
        if let Some(&known) = self.ids.get(&term) {
            return Ok(known);
        }
        let accepts = term.is_nullable();
        let limits = meter.limits().with(Limit::Work, TEST_WORK);
        let is_empty = || matches!(emptiness(&term, limits), Ok(Emptiness::Empty));
        let is_dead = term.is_null() || !accepts && self.filters.len() < MOST_TESTED && is_empty();
        let id = self.filters.push(Filter { term: term.clone(), accepts, is_dead }, meter)?;
        self.ids.insert(term, id);
        Ok(id)
    }
}

/// What is left of filters after each prefix of a span, for a descent that tries many ends.
#[derive(Debug, Default)]
pub(super) struct Trails {
    /// For a filter and a start, an entry for each byte that it has been followed over.
    trails: HashMap<(Id<Filter>, u32), Vec<Id<Filter>>>,
    /// The number of trails that were kept when they were last thinned out.
    kept: usize,
}

impl Trails {
    /// The same as [`Filters::after`].
    pub(super) fn after(
        &mut self,
        filters: &mut Filters,
        filter: Id<Filter>,
        input: Input<'_>,
        span: Range<u32>,
        meter: &mut Meter,
    ) -> Result<Id<Filter>, LimitError> {
        meter.spend(LOOKUP)?;
        if self.trails.len() > 2 * self.kept + MOST_SHORT_TRAILS {
            let short = self.trails.extract_if(|_, trail| trail.len() < SHORT_TRAIL);
            short.for_each(|(_, trail)| meter.release::<Id<Filter>>(trail.capacity()));
            self.kept = self.trails.len();
        }
        let trail = self.trails.entry((filter, span.start)).or_default();
        let mut last = trail.last().copied().unwrap_or(filter);
        while trail.len() < span.len() && !filters.get(last).is_dead {
            let symbol = input.at(span.start + trail.len() as u32);
            last = filters.step(last, symbol.value, meter)?;
            (0..symbol.width).try_for_each(|_| meter.push(trail, last))?;
        }
        Ok(span
            .len()
            .checked_sub(1)
            .map_or(filter, |index| trail.get(index).copied().unwrap_or(last)))
    }
}
