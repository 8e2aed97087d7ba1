//! A few short words of every part, over classes of characters, for telling rules apart.
//!
//! Invariant: the words of a part are members of it, unless it has an intersection or a complement.

use std::collections::VecDeque;

use super::forms::Forms;
use super::joint::{Joint, Part, PartId};
use super::twins::Operator;

/// The most symbols in a sample.
const LONGEST: usize = 48;
/// The most samples of one part.
const MOST_SAMPLES: usize = 48;
/// Samples reach through this many levels of rules.
const LEVELS: usize = 3;

/// Classes of characters, in sequence.
pub(super) type Word = Vec<usize>;

/// For each part, words that between them use much of it, and of the rules that it mentions.
pub(super) fn samples(joint: &Joint<'_>, forms: &Forms) -> Vec<Vec<Word>> {
    let shortest = shortest(joint, forms);
    let least = shortest.iter().map(|word| Vec::from_iter(word.clone())).collect();
    (0..LEVELS).fold(least, |known: Vec<_>, _| deepen(joint, &shortest, &known))
}

/// A short word of each part, unless all are too long.
fn shortest(joint: &Joint<'_>, forms: &Forms) -> Vec<Option<Word>> {
    let mut parents = vec![Vec::new(); joint.parts().len()];
    for (id, part) in joint.parts() {
        part.children.iter().for_each(|child| parents[child.index()].push(id));
    }
    let mut words: Vec<Option<Word>> = vec![None; parents.len()];
    let mut is_queued = vec![true; parents.len()];
    let mut queue: VecDeque<PartId> = joint.parts().map(|(id, _)| id).collect();
    while let Some(id) = queue.pop_front() {
        is_queued[id.index()] = false;
        let mut operands = joint[id].children.iter().map(|child| words[child.index()].as_deref());
        let word = match joint[id].operator {
            Operator::Eps | Operator::Not | Operator::Repeat { min: 0, .. } => Some(Vec::new()),
            Operator::Set(set) => forms.classes(set).next().map(|class| vec![class]),
            Operator::Cat => join(operands),
            Operator::Alt => operands.flatten().min_by_key(|word| word.len()).map(Vec::from),
            Operator::And => operands.flatten().max_by_key(|word| word.len()).map(Vec::from),
            Operator::Repeat { min, .. } => repeat(operands.next().flatten(), min),
        };
        let known = words[id.index()].as_ref().map_or(usize::MAX, Vec::len);
        if word.as_ref().is_some_and(|word| word.len() < known) {
            words[id.index()] = word;
            let parents = parents[id.index()].iter();
            queue.extend(parents.filter(|id| !std::mem::replace(&mut is_queued[id.index()], true)));
        }
    }
    words
}

/// The known samples of each part, and more that have a known sample of a rule within them.
fn deepen(joint: &Joint<'_>, shortest: &[Option<Word>], known: &[Vec<Word>]) -> Vec<Vec<Word>> {
    let mut all: Vec<Vec<Word>> = Vec::with_capacity(shortest.len());
    for (id, Part { operator, children, .. }) in joint.parts() {
        let least = |child: &PartId| shortest[child.index()].as_deref();
        let samples = |child: &PartId| match joint[*child].rule {
            Some(_) => &known[child.index()],
            None => &all[child.index()],
        };
        let mut words = known[id.index()].clone();
        // The operands take turns, so that each has its share of the samples.
        let turns = (0..MOST_SAMPLES).flat_map(|rank| {
            let operands = children.iter().enumerate().take(MOST_SAMPLES);
            operands
                .filter_map(move |(position, child)| Some((position, samples(child).get(rank)?)))
        });
        for (position, word) in turns {
            if words.len() >= MOST_SAMPLES {
                break;
            }
            if let Operator::Repeat { min: 0, .. } = operator {
                words.extend(Some(word.clone()).filter(|word| !words.contains(word)));
            }
            let word = match *operator {
                Operator::Cat => {
                    let (before, after) =
                        (children[..position].iter(), children[position + 1..].iter());
                    join(before.map(least).chain([Some(&word[..])]).chain(after.map(least)))
                }
                Operator::Repeat { min, max: Some(1) } => repeat(Some(word), min.max(1)),
                Operator::Repeat { min, .. } => repeat(Some(word), min.max(2)),
                _ => Some(word.clone()),
            };
            words.extend(word.filter(|word| !words.contains(word)));
        }
        all.push(words);
    }
    all
}

/// The words in sequence, if all are there and the whole is not too long.
fn join<'w>(mut words: impl Iterator<Item = Option<&'w [usize]>>) -> Option<Word> {
    words.try_fold(Vec::new(), |mut whole, word| {
        whole.extend_from_slice(word?);
        (whole.len() <= LONGEST).then_some(whole)
    })
}

fn repeat(word: Option<&[usize]>, count: u32) -> Option<Word> {
    join(std::iter::repeat_n(word, (count as usize).min(LONGEST + 1)))
}
