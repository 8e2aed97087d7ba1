//! A few short words of every part, over classes of characters, for telling rules apart.
//!
//! Invariant: the words of a part are members of it, unless it has an intersection or a complement.

use super::bisimulation::Combinator;
use super::forms::Forms;
use super::joint::{Joint, JointPart, PartId};
use crate::least::{Least, Measure, least_lengths};

/// The most symbols in a sample.
const LONGEST: usize = 48;
/// The most samples of one part.
const MOST_SAMPLES: usize = 48;
/// Samples reach through this many levels of rules.
const LEVELS: usize = 3;

/// Classes of characters, in sequence.
pub(super) type ClassWord = Vec<usize>;

/// For each part, words that between them use much of it, and of the rules that it mentions.
pub(super) fn samples(joint: &Joint<'_>, forms: &Forms) -> Vec<Vec<ClassWord>> {
    let shortest = shortest(joint, forms);
    let least = shortest.iter().map(|word| Vec::from_iter(word.clone())).collect();
    (0..LEVELS).fold(least, |known: Vec<_>, _| deepen(joint, &shortest, &known))
}

/// A short word of each part, unless all are too long.
fn shortest(joint: &Joint<'_>, forms: &Forms) -> Vec<Option<ClassWord>> {
    let parts = Vec::from_iter(joint.parts().map(|(_, part)| part));
    let measure = |index: usize| match parts[index].operator {
        Combinator::Eps | Combinator::Not => Measure::Fixed(0),
        Combinator::Set(_) => Measure::Fixed(1),
        Combinator::Cat => Measure::Sum,
        Combinator::Alt => Measure::Min,
        Combinator::And => Measure::Max,
        Combinator::Repeat { min, .. } => Measure::Times(min),
    };
    let children = |index: usize| parts[index].children.iter().map(|child| child.index());
    let mut words: Vec<Option<ClassWord>> = vec![None; parts.len()];
    for (index, Least { best, .. }) in least_lengths(parts.len(), measure, children) {
        words[index] = match parts[index].operator {
            Combinator::Eps | Combinator::Not | Combinator::Repeat { min: 0, .. } => {
                Some(Vec::new())
            }
            Combinator::Set(set) => forms.classes(set).next().map(|class| vec![class]),
            Combinator::Cat => join(children(index).map(|child| words[child].as_deref())),
            Combinator::Alt | Combinator::And => words[best].clone(),
            Combinator::Repeat { min, .. } => repeat(words[best].as_deref(), min),
        };
    }
    words
}

/// The known samples of each part, and more that have a known sample of a rule within them.
fn deepen(
    joint: &Joint<'_>,
    shortest: &[Option<ClassWord>],
    known: &[Vec<ClassWord>],
) -> Vec<Vec<ClassWord>> {
    let mut all: Vec<Vec<ClassWord>> = Vec::with_capacity(shortest.len());
    for (id, JointPart { operator, children, .. }) in joint.parts() {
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
            if let Combinator::Repeat { min: 0, .. } = operator {
                words.extend(Some(word.clone()).filter(|word| !words.contains(word)));
            }
            let word = match *operator {
                Combinator::Cat => {
                    let (before, after) =
                        (children[..position].iter(), children[position + 1..].iter());
                    join(before.map(least).chain([Some(&word[..])]).chain(after.map(least)))
                }
                Combinator::Repeat { min, max: Some(1) } => repeat(Some(word), min.max(1)),
                Combinator::Repeat { min, .. } => repeat(Some(word), min.max(2)),
                _ => Some(word.clone()),
            };
            words.extend(word.filter(|word| !words.contains(word)));
        }
        all.push(words);
    }
    all
}

/// The words in sequence, if all are there and the whole is not too long.
fn join<'w>(mut words: impl Iterator<Item = Option<&'w [usize]>>) -> Option<ClassWord> {
    words.try_fold(Vec::new(), |mut whole, word| {
        whole.extend_from_slice(word?);
        (whole.len() <= LONGEST).then_some(whole)
    })
}

fn repeat(word: Option<&[usize]>, count: u32) -> Option<ClassWord> {
    join(std::iter::repeat_n(word, (count as usize).min(LONGEST + 1)))
}
