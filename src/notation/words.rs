//! The rules that spell a word by its characters, as `name = letter, {letter | digit}` does.
//!
//! Neither the name nor the body of such a rule says that it is a token, and yet no space belongs in it.

use super::draft::Op;
use super::link::{Linker, RuleSlot};
use crate::scc::Components;
use crate::term::Kind;

/// A choice of this many characters is an alphabet. The octal digits are the smallest that is usual.
const SMALLEST_ALPHABET: usize = 8;

/// The slots that repeat an alphabet, and mention no rule that is more than a character.
pub(super) fn spelled(linker: &Linker<'_>) -> Vec<usize> {
    let slots = &linker.slots;
    // For each slot that is a choice of characters, about how many it has.
    let mut sizes = vec![None; slots.len()];
    for component in Components::new(slots.len(), |slot| slots[slot].uses()).iter() {
        sizes[component[0]] = choices(&slots[component[0]], &sizes);
    }
    let is_word = |&index: &usize| {
        let slot = &slots[index];
        let repeats = slot.ops().any(|op| matches!(op, Op::Repeat { max: None, .. }));
        (repeats || slot.uses().any(|used| used == index))
            && slot.uses().any(|used| sizes[used] >= Some(SMALLEST_ALPHABET))
            && slot.uses().all(|used| used == index || sizes[used].is_some())
    };
    (0..slots.len()).filter(is_word).collect()
}

fn choices(slot: &RuleSlot<'_>, sizes: &[Option<usize>]) -> Option<usize> {
    let own = slot.ops().map(|op| match op {
        Op::Literal(term, _) | Op::Pattern(term, _) => match term.kind() {
            Kind::Set(set) => Some(set.len()),
            _ => None,
        },
        Op::Alt(_) | Op::Rule { .. } | Op::Prose { .. } => Some(0),
        _ => None,
    });
    own.chain(slot.uses().map(|used| sizes[used]))
        .try_fold(0, |sum, it| Some(it?.saturating_add(sum)))
}
