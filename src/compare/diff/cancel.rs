//! A walk over pairs of derivatives that cancels what both sides start or end with.
//!
//! The pairs of `s = "" | "a" s "b"` and any like grammar grow without end, but only by a common
//! tail. With that cancelled, they come back to a pair that is already under test.
//!
//! Soundness: when the walk closes, the empty text is a witness of no pair, and each derivative of a
//! pair is `(h x t, h y t)`, where `(x, y)` is a pair or plainly has no witness. Suppose that no
//! pair has a witness of up to `n` symbols. Then neither has such a derivative: a member of `h x t`
//! splits in three, and its middle, which is no longer, is in `y` too; and likewise the other way.
//! So no pair has a witness of up to `n + 1` symbols.
//!
//! The converse fails, as `x t = y t` does not make `x = y`. So this walk finds no witnesses.

use hashbrown::HashSet;

use super::Question;
use super::budget::{Budget, Spent};
use super::forms::Forms;
use super::walk::Pair;
use crate::automata::numbering::Numbering;
use crate::engine::graph::{Graph, NodeId};

/// Longer sequences are left whole: each look at one costs its length.
const LONGEST: u8 = 128;

/// Whether the walk closes. If not, more steps will not help.
pub(super) fn proves(
    forms: &mut Forms,
    root: Pair,
    question: Question,
    budget: &mut Budget,
) -> Result<bool, Spent> {
    // The derivatives that it has turned out to be a mistake to cancel.
    let mut kept_whole = HashSet::new();
    'attempt: loop {
        let mut pairs = Numbering::default();
        pairs.number(root);
        // For each pair, the last derivative that was cancelled on the way to it.
        let mut suspects: Vec<Option<Pair>> = vec![None];
        let mut next = 0;
        while let Some(&pair) = pairs.get(next) {
            if question.is_refuted(pair, &forms.graph) {
                let Some(suspect) = suspects[next] else { return Ok(false) };
                kept_whole.insert(suspect);
                continue 'attempt;
            }
            for class in 0..forms.class_count() {
                let Some(whole) = forms.derive_pair(pair, class, budget)? else { return Ok(false) };
                if question.is_settled(whole) {
                    continue;
                }
                let lengths = whole.map(|node| forms.graph[node].length);
                let mut core = whole;
                if lengths.iter().all(|&length| length <= LONGEST) && !kept_whole.contains(&whole) {
                    budget.spend(u64::from(lengths[0]) + u64::from(lengths[1]))?;
                    core = cancel(whole, &mut forms.graph);
                }
                if pairs.number(core) == suspects.len() {
                    suspects.push(if core == whole { suspects[next] } else { Some(whole) });
                }
            }
            next += 1;
        }
        return Ok(true);
    }
}

/// The pair without the items that both of its sequences start with, or end with.
fn cancel(pair: Pair, graph: &mut Graph) -> Pair {
    let [left, right] = pair.map(|node| Vec::from_iter(graph.items(node)));
    let is_same = |(left, right): &(&NodeId, &NodeId)| left == right;
    let head = left.iter().zip(&right).take_while(is_same).count();
    let (left, right) = (&left[head..], &right[head..]);
    let tail = left.iter().rev().zip(right.iter().rev()).take_while(is_same).count();
    if head + tail == 0 {
        return pair;
    }
    [left, right].map(|items| {
        items[..items.len() - tail].iter().rfold(NodeId::EPS, |rest, &item| graph.cat(item, rest))
    })
}
