//! Drops the parts of a filled chart that belong to no tree.
//!
//! Invariant: what is kept stays in order, so a first link stays first.

use super::{Chart, Id, Item};
use crate::limits::LimitError;
use crate::meter::Meter;
use crate::scc::Components;

impl Chart {
    /// Keeps only what `root` depends on, and gives its new id.
    pub(in crate::tree) fn prune(
        &mut self,
        root: Id<Item>,
        meter: &mut Meter,
    ) -> Result<Id<Item>, LimitError> {
        let mut scratch = meter.clone();
        let mut items = scratch.array(false, self.items.len())?;
        let mut links = scratch.array(false, self.links.len())?;
        let mut calls = scratch.array(false, self.calls.len())?;
        let mut pending = vec![root];
        items[root.index()] = true;
        while let Some(item) = pending.pop() {
            calls[self.items[item].call.index()] = true;
            let ids = std::iter::successors(self.items[item].links, |&link| self.links[link].next);
            ids.for_each(|link| links[link.index()] = true);
            for part in self.parts(item) {
                if !std::mem::replace(&mut items[part.index()], true) {
                    scratch.push(&mut pending, part)?;
                }
            }
        }
        let items = self.items.keep(&items, meter);
        let links = self.links.keep(&links, meter);
        let calls = self.calls.keep(&calls, meter);
        for item in self.items.values_mut() {
            item.call = calls(item.call);
            item.links = item.links.map(&links);
        }
        for link in self.links.values_mut() {
            link.previous = items(link.previous);
            link.child = link.child.map(&items);
            link.next = link.next.map(&links);
        }
        Ok(items(root))
    }

    /// The groups of items that lie on common cycles, each after all that it depends on.
    pub(in crate::tree) fn components(&self, meter: &mut Meter) -> Result<Components, LimitError> {
        meter.hold::<[usize; 4]>(self.len())?;
        Ok(Components::new(self.len(), |index| self.parts(Id::new(index)).map(Id::index)))
    }
}
