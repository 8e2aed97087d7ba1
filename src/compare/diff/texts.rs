//! Tries every text in order of length, with nothing but the two matchers.
//!
//! Invariant: a text is left out only if no witness starts with it, or if it differs from one that is
//! tried by characters that neither grammar tells apart. So the first witness is a shortest one, and
//! if the texts run out there is none.

use std::collections::VecDeque;

use super::budget::{Budget, Spent};
use super::judge::Judge;
use super::walk::WalkEnd;

#[derive(Debug)]
pub(super) struct Texts<'a> {
    characters: &'a [char],
    /// The texts that are no witnesses, and have yet to be extended.
    queue: VecDeque<String>,
    /// The position of the character that the first of those is to be extended by.
    cursor: usize,
    memory: u64,
}

impl<'a> Texts<'a> {
    /// The empty text must be no witness. `characters` has one of each class.
    pub(super) fn new(characters: &'a [char], memory: u64) -> Texts<'a> {
        Texts { characters, queue: [String::new()].into(), cursor: 0, memory }
    }

    /// No text of up to this many characters is a witness.
    pub(super) fn checked_length(&self) -> usize {
        self.queue.front().map_or(0, |text| text.chars().count())
    }

    /// Goes on from where the last turn stopped.
    pub(super) fn resume(
        &mut self,
        judge: &Judge<'_>,
        budget: &mut Budget,
    ) -> Result<WalkEnd, Spent> {
        while let Some(prefix) = self.queue.front() {
            let Some(symbol) = self.characters.get(self.cursor) else {
                self.queue.pop_front();
                self.cursor = 0;
                continue;
            };
            let text = format!("{prefix}{symbol}");
            if (2 * self.queue.len() * (size_of::<String>() + text.len())) as u64 > self.memory {
                return Ok(WalkEnd::Halted);
            }
            budget.spend(2 * judge.cost(&text))?;
            match (judge.is_witness(&text), judge.may_extend(&text)) {
                (Ok(true), _) => return Ok(WalkEnd::Witness(text)),
                (Ok(false), Ok(is_open)) => self.queue.extend(is_open.then_some(text)),
                _ => return Ok(WalkEnd::Halted),
            }
            self.cursor += 1;
        }
        Ok(WalkEnd::Closed)
    }
}
