//! What one transition reads.
//!
//! Invariant: a label reads a symbol on at least one tape, and [`Tape::Same`] follows [`Tape::Set`].

use std::fmt::{self, Write};
use std::sync::Arc;

use super::Result;
use crate::charset::{CharSet, Partition};
use crate::meter::{Meter, cost};
use crate::text::write_escaped;

/// The characters that are letters only after a backslash.
const SPECIAL: &str = r"\+|.*?,()<>[]{} ε∅";
/// To make classes goes over each range about this many times: to cut, number, collect and copy it.
const PASSES: u64 = 4;

/// At most one symbol for each tape. It prints as an expression, such as `a|\e`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(Arc<[Tape]>);

/// What a [`Label`] reads on one tape.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Tape {
    /// Nothing.
    Empty,
    /// Any one symbol of a set.
    Set(CharSet),
    /// The symbol that the tape before this one reads.
    Same,
}

impl Label {
    /// What it reads on each tape.
    pub fn tapes(&self) -> &[Tape] {
        &self.0
    }

    pub(super) fn new(set: CharSet) -> Label {
        Label(Arc::new([Tape::Set(set)]))
    }

    /// The tapes of `left`, and then those of `right`.
    pub(super) fn join(left: &[Tape], right: &[Tape]) -> Label {
        debug_assert!(right.first() != Some(&Tape::Same) || matches!(left, [.., Tape::Set(_)]));
        Label(left.iter().chain(right).cloned().collect())
    }

    /// The symbols of a label that has one tape.
    pub(super) fn set(&self) -> &CharSet {
        match self.tapes() {
            [Tape::Set(set)] => set,
            _ => unreachable!("{self} has several tapes"),
        }
    }

    /// Reads the first tapes from `words`, moving `offsets` on. If it fails, they mean nothing.
    pub(super) fn read(&self, words: &[&str], offsets: &mut [usize]) -> bool {
        let mut previous = None;
        self.0.iter().zip(words).zip(offsets).all(|((tape, word), offset)| {
            let next = word[*offset..].chars().next();
            let symbol = match tape {
                Tape::Empty => return true,
                Tape::Set(set) => next.filter(|&symbol| set.contains(symbol)),
                Tape::Same => next.filter(|_| next == previous),
            };
            previous = symbol;
            *offset += symbol.map_or(0, char::len_utf8);
            symbol.is_some()
        })
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, tape) in self.0.iter().enumerate() {
            if index > 0 && *tape != Tape::Same {
                f.write_str("|")?;
            }
            match tape {
                Tape::Empty => f.write_str(r"\e")?,
                Tape::Set(set) => write_set(f, set)?,
                Tape::Same => f.write_str("{=}")?,
            }
        }
        Ok(())
    }
}

/// Writes a set as a letter or a class.
pub(super) fn write_set(out: &mut impl Write, set: &CharSet) -> fmt::Result {
    match set.single() {
        Some(letter) => write_escaped(out, letter, SPECIAL),
        None if set.is_full() => out.write_str("[^]"),
        None => write!(out, "{set}"),
    }
}

/// Disjoint classes that cover just `sets` and split none of them, each with its least member.
pub(super) fn classes<'a>(
    sets: impl IntoIterator<Item = &'a CharSet>,
    meter: &mut Meter,
) -> Result<Vec<(char, CharSet)>> {
    let mut sets: Vec<&CharSet> = sets.into_iter().collect();
    sets.sort_unstable();
    sets.dedup();
    let with_member = |class: &CharSet| Some((class.chars().next()?, class.clone()));
    if sets.len() == 1 || sets.iter().all(|set| set.single().is_some()) {
        return Ok(sets.into_iter().filter_map(with_member).collect());
    }
    // Each set may cover a part of every range.
    let ranges: u64 = sets.iter().map(|set| set.ranges().len() as u64).sum();
    meter.spend((ranges * (cost::INSERT + sets.len()) as u64).saturating_mul(PASSES))?;
    let covered: CharSet = sets.iter().flat_map(|set| set.ranges()).collect();
    let partition = Partition::new(sets);
    let classes = partition.classes().iter().filter_map(with_member);
    Ok(classes.filter(|&(member, _)| covered.contains(member)).collect())
}
