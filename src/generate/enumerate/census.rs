//! The members of a grammar with a lexer, in order of length.
//!
//! A sequence of tokens has a *weight*: the least lengths of its tokens, added up. The sequences that
//! the rules derive are listed by weight, as the members of a grammar in which each token is padded
//! to its own. A member of length `n` spells one of weight `n` or less, and a depth-first walk over
//! the points of a [`Scribe`] finds all of those.
//!
//! Invariant: a text lexes in one way only, so each member is given once.

use std::collections::{BTreeMap, VecDeque};

use hashbrown::HashSet;

use super::ordered::{Dial, Ordered, plain_ranges_first};
use crate::charset::CharSet;
use crate::generate::GenerateError;
use crate::generate::draft::{Drafter, Unit};
use crate::generate::spell::tokens::possible_kinds;
use crate::grammar::Grammar;
use crate::lexer::{Point, Scribe, Way};
use crate::limits::{Limit, LimitError, Limits};
use crate::meter::Meter;
use crate::term::Term;

/// The steps that looking at a sequence or a point counts for, its moves apart.
const STEPS_PER_VISIT: usize = 64;

#[derive(Debug)]
pub(crate) struct Census<'a> {
    scribe: Scribe,
    /// The ranges of each of the scribe's classes.
    classes: Vec<Vec<(char, char)>>,
    sequences: Ordered<'a>,
    /// The sequences that have yet to be tried at this length, and those that may have longer texts.
    /// No text of one is shorter than its number.
    due: VecDeque<(Vec<char>, u64)>,
    later: Vec<(Vec<char>, u64)>,
    length: u64,
    walk: Vec<WalkFrame>,
    /// The points of the walk that lead to no text of the length, each with its depth.
    barren: HashSet<(Point, u64)>,
    /// Whether the walk has left out something for being too long.
    is_cut: bool,
    meter: Meter,
}

/// One character of the text that the walk is at.
#[derive(Debug)]
struct WalkFrame {
    from: Point,
    /// The moves that are left, the next one last.
    moves: Vec<(usize, Point)>,
    /// The character of the last move, once that has been begun.
    dial: Option<Dial>,
    /// Whether that move has led to a text, and whether any has.
    is_fruitful: bool,
    has_fruit: bool,
}

/// The drafter of the padded sequences of `grammar`. Tokens that can be empty have no place in the
/// order of weights, so the rules must not take one.
pub(crate) fn padded_rules(
    grammar: &Grammar,
    scribe: &mut Scribe,
    limits: Limits,
) -> Result<Drafter, GenerateError> {
    let samples = scribe.samples()?;
    let (kinds, weights) = (possible_kinds(scribe.lexer(), &samples), scribe.weights());
    let pad = char::from_u32(weights.len() as u32).expect("there is a symbol to spare");
    let mut is_weightless = false;
    let padded = grammar.syntax().with_sets(|set| {
        let mut groups = BTreeMap::<u32, Vec<_>>::new();
        for symbol in set.intersection(&kinds).chars() {
            let weight = u32::try_from(weights[symbol as usize]).unwrap_or(u32::MAX);
            is_weightless |= weight == 0;
            groups.entry(weight.saturating_sub(1)).or_default().push(symbol..=symbol);
        }
        Term::alt(groups.into_iter().map(|(pads, symbols)| {
            Term::set(CharSet::from_iter(symbols)) + Term::set(pad).repeat(pads, pads)
        }))
    });
    limits.check(Limit::EmptyTokens, is_weightless.into())?;
    Drafter::new(&padded, &kinds.union(&pad.into()), Unit::Tokens, limits)
}

impl<'a> Census<'a> {
    /// The members of `length` characters and more. `padded` comes from [`padded_rules`].
    pub(crate) fn new(padded: &'a Drafter, scribe: Scribe, length: u64) -> Census<'a> {
        let classes = scribe.classes().iter().map(|(_, class)| plain_ranges_first(class)).collect();
        let (sequences, meter) = (Ordered::new(padded), Meter::new(padded.limits));
        let (due, later, walk, barren) = Default::default();
        Census {
            scribe,
            classes,
            sequences,
            due,
            later,
            length,
            walk,
            barren,
            is_cut: false,
            meter,
        }
    }

    /// The next member, if there is one. It has the work limit to itself.
    pub(crate) fn next(&mut self) -> Result<Option<String>, LimitError> {
        self.meter.renew();
        loop {
            if let Some(text) = self.next_of_length()? {
                return Ok(Some(text));
            } else if self.later.is_empty() && self.sequences.is_done() {
                return Ok(None);
            }
            self.meter.spend(STEPS_PER_VISIT)?;
            (self.length, self.due) = (self.length + 1, std::mem::take(&mut self.later).into());
        }
    }

    /// The next member of the present length, if there is one.
    pub(crate) fn next_of_length(&mut self) -> Result<Option<String>, LimitError> {
        loop {
            if !self.walk.is_empty() {
                if let Some(text) = self.resume()? {
                    return Ok(Some(text));
                }
                self.later.extend(self.is_cut.then(|| (self.scribe.script().into(), 0)));
            }
            let Some((sequence, least)) = self.next_sequence()? else { return Ok(None) };
            self.meter.spend(STEPS_PER_VISIT)?;
            if least > self.length {
                self.later.push((sequence, least));
            } else if self.length == 0 {
                // Only the empty sequence has no weight.
                self.later.push((sequence, 1));
                return Ok(Some(String::new()));
            } else {
                self.meter.spend(STEPS_PER_VISIT * sequence.len())?;
                let origin = self.scribe.begin(sequence)?;
                (self.barren, self.is_cut) = (HashSet::new(), false);
                self.enter(origin)?;
            }
        }
    }

    fn next_sequence(&mut self) -> Result<Option<(Vec<char>, u64)>, LimitError> {
        while self.due.is_empty() {
            let padded = self.sequences.next_up_to(self.length)?;
            self.meter.spend(self.sequences.take_work())?;
            let Some(padded) = padded else { break };
            let kinds = self.scribe.weights().len();
            let sequence = Vec::from_iter(padded.chars().filter(|&it| (it as usize) < kinds));
            let least = match self.scribe.spell(sequence.clone(), &mut self.meter)? {
                Way::Found(text, _) => text.chars().count() as u64,
                Way::Unknown => 0,
                Way::None => continue,
            };
            self.meter.hold::<char>(sequence.len() + STEPS_PER_VISIT)?;
            self.due.push_back((sequence, least));
        }
        Ok(self.due.pop_front())
    }

    fn enter(&mut self, from: Point) -> Result<(), LimitError> {
        let mut moves = self.scribe.moves(&from, &mut self.meter)?;
        moves.reverse();
        let [walk, classes, barren] =
            [self.walk.len(), self.classes.len(), self.barren.len()].map(|count| count as u64);
        self.meter.check_room(2 * (walk * classes + 2 * barren) * size_of::<Point>() as u64)?;
        self.walk.push(WalkFrame { from, moves, dial: None, is_fruitful: false, has_fruit: false });
        Ok(())
    }

    /// Goes on to the next text of the script that has the length.
    fn resume(&mut self) -> Result<Option<String>, LimitError> {
        while let Some(frame) = self.walk.last_mut() {
            self.meter.spend(STEPS_PER_VISIT)?;
            let (next, depth) = (frame.advance(&self.classes), self.walk.len() as u64);
            let Some(point) = next else {
                let WalkFrame { from, has_fruit, .. } = self.walk.pop().expect("there is a frame");
                match has_fruit {
                    true => self.walk.last_mut().into_iter().for_each(WalkFrame::bear),
                    false => _ = self.barren.insert((from, depth - 1)),
                }
                continue;
            };
            let rest = self.scribe.weight(point.taken + 1, self.scribe.script().len());
            if depth == self.length || depth.saturating_add(rest) > self.length {
                self.is_cut = true;
                if depth == self.length && self.scribe.can_end(&point)? {
                    self.walk.last_mut().into_iter().for_each(WalkFrame::bear);
                    return Ok(Some(
                        self.walk.iter().filter_map(|it| Some(it.dial?.symbol)).collect(),
                    ));
                }
            } else if !self.barren.contains(&(point.clone(), depth)) {
                self.enter(point)?;
            }
        }
        Ok(None)
    }
}

impl WalkFrame {
    fn bear(&mut self) {
        (self.is_fruitful, self.has_fruit) = (true, true);
    }

    /// Takes the next character of a class that leads to texts, or else the next move.
    fn advance(&mut self, classes: &[Vec<(char, char)>]) -> Option<Point> {
        if let Some(dial) = &mut self.dial
            && !(std::mem::take(&mut self.is_fruitful) && dial.turn(classes))
        {
            self.moves.pop();
            self.dial = None;
        }
        let (class, point) = self.moves.last()?;
        self.dial.get_or_insert_with(|| Dial::new(*class, classes));
        Some(point.clone())
    }
}
