//! Constructors that look for a shorter expression, for results that people will read.
//!
//! Invariant: each gives the same language as the plain constructor of the arena.

use super::{Bounds, LONGEST_FLATTENED, Regex, RegexArena, RegexId};
use crate::meter::cost;
use crate::numbering::Numbering;

/// How many unions deep common parts are factored out. This bounds the recursion.
const FACTORING_DEPTH: usize = 6;

#[derive(Clone, Copy, PartialEq)]
enum Affix {
    Front,
    Back,
}

impl RegexArena {
    /// `left right`, with repetitions of one thing merged where they meet.
    pub(crate) fn join(&mut self, left: RegexId, mut right: RegexId) -> RegexId {
        let mut items = if self.is_short(left) { self.factors(left).collect() } else { vec![left] };
        while let Some((kept, rest)) = self.merge_at_seam(&items, right) {
            items.truncate(kept);
            right = rest;
        }
        items.push(right);
        self.sequence(&items)
    }

    /// The union of `items`, with common starts and ends factored out and sets merged.
    pub(crate) fn union(&mut self, items: &[RegexId]) -> RegexId {
        self.union_within(items, FACTORING_DEPTH)
    }

    /// `body*`
    pub(crate) fn closure(&mut self, body: RegexId) -> RegexId {
        // (r+ | s)* = (r? | s)* = (r | s)*
        let bare = |id: RegexId| match self[id] {
            Regex::Repeat(body, Bounds { min: 0 | 1, .. }) => body,
            _ => id,
        };
        let members: Vec<RegexId> = self.members(&bare(body)).iter().copied().map(bare).collect();
        let body = self.union(&members);
        self.repeat(body, Bounds::STAR)
    }

    /// Merges something on both sides of the seam between `items` and `right` into one repetition.
    /// Gives the number of items that stay, and all that follows them.
    fn merge_at_seam(&mut self, items: &[RegexId], right: RegexId) -> Option<(usize, RegexId)> {
        let counted = |id: RegexId| match self[id] {
            Regex::Repeat(body, count) => (body, count),
            _ => (id, Bounds::ONCE),
        };
        let ((&last, earlier), (head, tail)) = (items.split_last()?, self.split(right));
        let ((body, first), (other, second)) = (counted(last), counted(head));
        if body != other {
            return self.absorb(items, head, tail).or_else(|| self.absorb(earlier, last, right));
        } else if last == body && head == body && self.is_character(body) {
            return None; // "oo" reads better than "o"{2}.
        }
        let merged = self.repeat(body, sum(first, second)?); // r{a,b} r{c,d} = r{a+c,b+d}
        Some((earlier.len(), self.cat(merged, tail)))
    }

    /// `x (y x)* y = (x y)+`, where `x` ends `before`, `y` starts `after`, and either may be `ε`.
    fn absorb(
        &mut self,
        before: &[RegexId],
        middle: RegexId,
        after: RegexId,
    ) -> Option<(usize, RegexId)> {
        let Regex::Repeat(body, count) = self[middle] else { return None };
        let body: Vec<RegexId> = self.is_short(body).then(|| self.factors(body).collect())?;
        let common = self.factors(after).zip(&body).take_while(|(next, own)| next == *own).count();
        let mut splits = (0..=common).map(|at| body.split_at(at));
        let (y, x) = splits.find(|(_, x)| before.ends_with(x))?;
        let rest = y.iter().fold(after, |rest, _| self.split(rest).1);
        let turned = self.sequence(&[x, y].concat());
        let merged = self.repeat(turned, sum(count, Bounds::ONCE)?);
        Some((before.len() - x.len(), self.cat(merged, rest)))
    }

    fn is_character(&self, id: RegexId) -> bool {
        matches!(self.classes(id), [class] if self.alphabet().sets()[class.index()].single().is_some())
    }

    fn union_within(&mut self, items: &[RegexId], depth: usize) -> RegexId {
        if let [only] = *items {
            return only;
        }
        let mut members = Vec::new();
        for &item in items {
            let (item, optional) = match self[item] {
                Regex::Repeat(body, Bounds::OPTIONAL) => (body, true),
                _ => (item, false),
            };
            members.extend(optional.then_some(RegexId::EPS));
            match self.members(&item) {
                inner if inner.len() <= LONGEST_FLATTENED => members.extend_from_slice(inner),
                _ => members.push(item),
            }
        }
        members.sort_unstable();
        members.dedup();
        let optional = members.first() == Some(&RegexId::EPS);
        members.retain(|&member| member != RegexId::EPS);
        if depth > 0 {
            members = self.factored(&members, Affix::Front, depth - 1);
            members = self.factored(&members, Affix::Back, depth - 1);
        }
        let classes = members.iter().flat_map(|&member| self.classes(member)).copied().collect();
        members.retain(|&member| self.classes(member).is_empty());
        members.push(self.set(classes));
        let union = self.alt(&members);
        match self[union] {
            _ if !optional => union,
            // ε | r+ = r*
            Regex::Repeat(body, Bounds { min: 1, max }) => {
                self.repeat(body, Bounds { min: 0, max })
            }
            _ => self.repeat(union, Bounds::OPTIONAL),
        }
    }

    /// `x a | x b = x (a | b)`, or the same at the other end.
    fn factored(&mut self, members: &[RegexId], end: Affix, depth: usize) -> Vec<RegexId> {
        let turned = |mut items: Vec<RegexId>| {
            if end == Affix::Back {
                items.reverse();
            }
            items
        };
        let mut outermost = Numbering::default();
        let mut groups: Vec<(RegexId, Vec<Vec<RegexId>>)> = Vec::new();
        for &member in members {
            let items = turned(self.factors(member).collect());
            self.meter.count(cost::LOOKUP * items.len());
            match groups.get_mut(outermost.number(items[0])) {
                Some((_, group)) => group.push(items),
                None => groups.push((member, vec![items])),
            }
        }
        let factor = |(member, group): (RegexId, Vec<Vec<RegexId>>)| {
            let [first, _, ..] = &group[..] else { return member };
            let agree = |&at: &usize| group.iter().all(|items| items.get(at) == Some(&first[at]));
            let length = (0..first.len()).take_while(agree).count();
            let mut sequence = |items: &[RegexId]| self.sequence(&turned(items.to_vec()));
            let common = sequence(&first[..length]);
            let rests: Vec<RegexId> =
                group.iter().map(|items| sequence(&items[length..])).collect();
            let rest = self.union_within(&rests, depth);
            if end == Affix::Front { self.join(common, rest) } else { self.join(rest, common) }
        };
        groups.into_iter().map(factor).collect()
    }
}

/// The count of two repetitions in sequence, unless it overflows.
fn sum(first: Bounds, second: Bounds) -> Option<Bounds> {
    let max = match first.max.zip(second.max) {
        Some((first, second)) => Some(first.checked_add(second)?),
        None => None,
    };
    Some(Bounds { min: first.min.checked_add(second.min)?, max })
}
