//! Steps through text a byte at a time, alike with a lexer and without.
//!
//! Invariant: a stepper is only given places that it has made, which are all of one kind.

use std::sync::Arc;

use crate::engine::{ByteSet, Classes, Next, Program, Residual, Residuals};
use crate::lexer::{Lexicon, Split, Splitter};
use crate::limits::LimitError;
use crate::meter::Meter;

/// All that some text means for what can follow it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Symbols(Residual),
    Tokens(Split),
}

#[derive(Debug)]
pub(super) enum Stepper {
    Symbols(Box<Residuals>),
    Tokens(Box<Splitter>),
}

impl Place {
    pub(super) fn memory(&self) -> usize {
        size_of::<Place>() + if let Place::Tokens(split) = self { split.memory() } else { 0 }
    }

    fn residual(&self) -> &Residual {
        let Place::Symbols(residual) = self else { unreachable!("the grammar has no lexer") };
        residual
    }

    fn split(&self) -> &Split {
        let Place::Tokens(split) = self else { unreachable!("the grammar has a lexer") };
        split
    }
}

impl Stepper {
    pub(super) fn new(program: Arc<Program>, lexicon: Option<Arc<Lexicon>>) -> Stepper {
        match lexicon {
            Some(lexicon) => Stepper::Tokens(Box::new(Splitter::new(lexicon, program))),
            None => Stepper::Symbols(Box::new(Residuals::new(program))),
        }
    }

    /// Classes of bytes that no step tells apart.
    pub(super) fn classes(&self) -> &Classes {
        match self {
            Stepper::Symbols(residuals) => residuals.classes(),
            Stepper::Tokens(splitter) => splitter.classes(),
        }
    }

    pub(super) fn renew_work_limit(&mut self) {
        if let Stepper::Tokens(splitter) = self {
            splitter.renew_work_limit();
        }
    }

    pub(super) fn start(&mut self, meter: &mut Meter) -> Result<Place, LimitError> {
        match self {
            Stepper::Symbols(residuals) => residuals.start(meter).map(Place::Symbols),
            Stepper::Tokens(splitter) => splitter.start(meter).map(Place::Tokens),
        }
    }

    /// The place after `byte`, and some other bytes that give the same.
    pub(super) fn step(
        &mut self,
        from: &Place,
        byte: u8,
        meter: &mut Meter,
    ) -> Result<(Next<Place>, ByteSet), LimitError> {
        Ok(match self {
            Stepper::Symbols(residuals) => {
                let (next, same) = residuals.step(from.residual(), byte, meter)?;
                (next.map(Place::Symbols), same)
            }
            Stepper::Tokens(splitter) => {
                (splitter.step(from.split(), byte, meter)?.map(Place::Tokens), ByteSet::EMPTY)
            }
        })
    }

    /// Whether `place` is within a character, and may turn out dead however that ends.
    pub(super) fn is_in_doubt(&mut self, place: &Place) -> Result<bool, LimitError> {
        match self {
            Stepper::Symbols(_) => Ok(false),
            Stepper::Tokens(splitter) => splitter.is_forked_within_char(place.split()),
        }
    }

    /// The bytes that can come next, and perhaps more.
    pub(super) fn first(&self, place: &Place) -> ByteSet {
        match self {
            Stepper::Symbols(residuals) => residuals.first(place.residual()),
            Stepper::Tokens(_) => ByteSet::FULL,
        }
    }

    /// Whether the text may end at `place`, which has not been cut.
    pub(super) fn accepts(&mut self, place: &Place, meter: &mut Meter) -> Result<bool, LimitError> {
        match self {
            Stepper::Symbols(residuals) => Ok(residuals.accepts(place.residual())),
            Stepper::Tokens(splitter) => splitter.accepts(place.split(), meter),
        }
    }

    /// `whole`, without what the rules have left beyond `depth` items. A depth of 0 keeps the least
    /// that is of any use.
    pub(super) fn cut(&mut self, whole: &Place, depth: usize) -> Place {
        match self {
            Stepper::Symbols(it) => Place::Symbols(it.cut(whole.residual(), depth.max(1))),
            Stepper::Tokens(splitter) => Place::Tokens(splitter.cut(whole.split(), depth)),
        }
    }

    /// A cut at a depth of 0, for texts that start with one of `bytes`.
    pub(super) fn cut_before(
        &mut self,
        whole: &Place,
        bytes: &[u8],
        meter: &mut Meter,
    ) -> Result<Place, LimitError> {
        let ended = match self {
            Stepper::Symbols(_) => None,
            Stepper::Tokens(it) => it.before(whole.split(), bytes, meter)?.map(Place::Tokens),
        };
        Ok(self.cut(ended.as_ref().unwrap_or(whole), 0))
    }

    pub(super) fn memory(&self) -> usize {
        match self {
            Stepper::Symbols(residuals) => residuals.memory(),
            Stepper::Tokens(splitter) => splitter.memory(),
        }
    }

    /// Reclaims all that `roots` do not need. None of them has been cut.
    pub(super) fn collect<'a>(&mut self, roots: impl Iterator<Item = &'a Place> + Clone) {
        match self {
            Stepper::Symbols(residuals) => residuals.collect(roots.map(Place::residual)),
            Stepper::Tokens(splitter) => splitter.collect(roots.map(Place::split)),
        }
    }
}
