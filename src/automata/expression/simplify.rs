//! Constructors that look for a shorter expression, for results that people will read.
//!
//! Invariant: each gives the same language as the plain constructor of the arena.

use super::{Arena, Count, Id, LONGEST_FLATTENED, Node};
use crate::meter::cost;
use crate::numbering::Numbering;

/// How many unions deep common parts are factored out. This bounds the recursion.
const FACTORING_DEPTH: usize = 6;

#[derive(Clone, Copy, PartialEq)]
enum End {
    Front,
    Back,
}

impl Arena {
    /// `left right`, with repetitions of one thing merged where they meet.
    pub(crate) fn join(&mut self, left: Id, mut right: Id) -> Id {
        let mut items = if self.is_short(left) { self.factors(left).collect() } else { vec![left] };
        while let Some((kept, rest)) = self.merge_at_seam(&items, right) {
            items.truncate(kept);
            right = rest;
        }
        items.push(right);
        self.sequence(&items)
    }

    /// The union of `items`, with common starts and ends factored out and sets merged.
    pub(crate) fn union(&mut self, items: &[Id]) -> Id {
        self.union_within(items, FACTORING_DEPTH)
    }

    /// `body*`
    pub(crate) fn closure(&mut self, body: Id) -> Id {
        // (r+ | s)* = (r? | s)* = (r | s)*
        let bare = |id: Id| match self[id] {
            Node::Repeat(body, Count { min: 0 | 1, .. }) => body,
            _ => id,
        };
        let members: Vec<Id> = self.members(&bare(body)).iter().copied().map(bare).collect();
        let body = self.union(&members);
        self.repeat(body, Count::STAR)
    }

    /// Merges something on both sides of the seam between `items` and `right` into one repetition.
    /// Gives the number of items that stay, and all that follows them.
    fn merge_at_seam(&mut self, items: &[Id], right: Id) -> Option<(usize, Id)> {
        let counted = |id: Id| match self[id] {
            Node::Repeat(body, count) => (body, count),
            _ => (id, Count::ONCE),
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
    fn absorb(&mut self, before: &[Id], middle: Id, after: Id) -> Option<(usize, Id)> {
        let Node::Repeat(body, count) = self[middle] else { return None };
        let body: Vec<Id> = self.is_short(body).then(|| self.factors(body).collect())?;
        let common = self.factors(after).zip(&body).take_while(|(next, own)| next == *own).count();
        let mut splits = (0..=common).map(|at| body.split_at(at));
        let (y, x) = splits.find(|(_, x)| before.ends_with(x))?;
        let rest = y.iter().fold(after, |rest, _| self.split(rest).1);
        let turned = self.sequence(&[x, y].concat());
        let merged = self.repeat(turned, sum(count, Count::ONCE)?);
        Some((before.len() - x.len(), self.cat(merged, rest)))
    }

    fn is_character(&self, id: Id) -> bool {
        matches!(self.classes(id), [class] if self.alphabet().sets()[class.index()].single().is_some())
    }

    fn union_within(&mut self, items: &[Id], depth: usize) -> Id {
        if let [only] = *items {
            return only;
        }
        let mut members = Vec::new();
        for &item in items {
            let (item, optional) = match self[item] {
                Node::Repeat(body, Count::OPTIONAL) => (body, true),
                _ => (item, false),
            };
            members.extend(optional.then_some(Id::EPS));
            match self.members(&item) {
                inner if inner.len() <= LONGEST_FLATTENED => members.extend_from_slice(inner),
                _ => members.push(item),
            }
        }
        members.sort_unstable();
        members.dedup();
        let optional = members.first() == Some(&Id::EPS);
        members.retain(|&member| member != Id::EPS);
        if depth > 0 {
            members = self.factored(&members, End::Front, depth - 1);
            members = self.factored(&members, End::Back, depth - 1);
        }
        let classes = members.iter().flat_map(|&member| self.classes(member)).copied().collect();
        members.retain(|&member| self.classes(member).is_empty());
        members.push(self.set(classes));
        let union = self.alt(&members);
        match self[union] {
            _ if !optional => union,
            // ε | r+ = r*
            Node::Repeat(body, Count { min: 1, max }) => self.repeat(body, Count { min: 0, max }),
            _ => self.repeat(union, Count::OPTIONAL),
        }
    }

    /// `x a | x b = x (a | b)`, or the same at the other end.
    fn factored(&mut self, members: &[Id], end: End, depth: usize) -> Vec<Id> {
        let turned = |mut items: Vec<Id>| {
            if end == End::Back {
                items.reverse();
            }
            items
        };
        let mut outermost = Numbering::default();
        let mut groups: Vec<(Id, Vec<Vec<Id>>)> = Vec::new();
        for &member in members {
            let items = turned(self.factors(member).collect());
            self.meter.count(cost::LOOKUP * items.len());
            match groups.get_mut(outermost.number(items[0])) {
                Some((_, group)) => group.push(items),
                None => groups.push((member, vec![items])),
            }
        }
        let factor = |(member, group): (Id, Vec<Vec<Id>>)| {
            let [first, _, ..] = &group[..] else { return member };
            let agree = |&at: &usize| group.iter().all(|items| items.get(at) == Some(&first[at]));
            let length = (0..first.len()).take_while(agree).count();
            let mut sequence = |items: &[Id]| self.sequence(&turned(items.to_vec()));
            let common = sequence(&first[..length]);
            let rests: Vec<Id> = group.iter().map(|items| sequence(&items[length..])).collect();
            let rest = self.union_within(&rests, depth);
            if end == End::Front { self.join(common, rest) } else { self.join(rest, common) }
        };
        groups.into_iter().map(factor).collect()
    }
}

/// The count of two repetitions in sequence, unless it overflows.
fn sum(first: Count, second: Count) -> Option<Count> {
    let max = match first.max.zip(second.max) {
        Some((first, second)) => Some(first.checked_add(second)?),
        None => None,
    };
    Some(Count { min: first.min.checked_add(second.min)?, max })
}
