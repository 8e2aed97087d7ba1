//! Shrinking an expression whose sharing hides a huge tree.
//!
//! Derivatives see a shared part afresh at each use, so the output of state elimination, or rules
//! that double each other, can have exponentially many although the minimal automaton is small.
//! Replacing each large shared part with its own minimal automaton, from the leaves up, avoids that.
//!
//! Invariant: the language stays the same. This is only an attempt, which leaves a part as it is if
//! its automaton is large, and stops when half of any limit is spent.

use hashbrown::HashMap;

use crate::automata::equations::System;
use crate::automata::expression::derive::Deriver;
use crate::automata::expression::{Regex, RegexArena, RegexId};
use crate::limits::LimitError;

/// A smaller tree has few enough partial derivatives as it is.
const SMALLEST_TREE: u64 = 10_000;

/// A smaller part is not worth an automaton.
const SMALLEST_PART: u64 = 200;

/// The states that the automaton of a part may have before it is minimised.
const MOST_STATES: u64 = 2_000;

/// What stands for a part.
#[derive(Clone, Copy)]
struct Replacement {
    id: RegexId,
    /// The size as a tree, in which an automaton counts as its states. `None` once an attempt on
    /// the part, or on anything within it, has failed.
    size: Option<u64>,
}

impl RegexArena {
    /// Expressions of the same languages as `roots`. What they shared, they still share.
    pub(crate) fn compacted<const N: usize>(
        &mut self,
        roots: [RegexId; N],
    ) -> Result<[RegexId; N], LimitError> {
        if roots.iter().all(|&root| self.size(root) < SMALLEST_TREE) {
            return Ok(roots);
        }
        let uses = roots.map(|root| self.uses(root, |_| true));
        let mut ids = Vec::from_iter(uses.iter().flat_map(|uses| uses.keys().copied()));
        ids.sort_unstable();
        ids.dedup();
        let mut parts: HashMap<RegexId, Replacement> = HashMap::new();
        for id in ids {
            let children: Vec<Replacement> = self.children(id).map(|child| parts[&child]).collect();
            let size = children.iter().try_fold(1_u64, |size, child| size.checked_add(child.size?));
            let mut part = Replacement { id: self.rebuilt(id, &children), size };
            let is_shared = uses.iter().any(|uses| uses.get(&id) > Some(&1));
            if is_shared && size >= Some(SMALLEST_PART) && !self.is_half_spent() {
                part = self.minimised(part.id)?.unwrap_or(Replacement { size: None, ..part });
            }
            parts.insert(id, part);
        }
        Ok(roots.map(|root| parts[&root].id))
    }

    fn rebuilt(&mut self, id: RegexId, children: &[Replacement]) -> RegexId {
        let children: Vec<RegexId> = children.iter().map(|child| child.id).collect();
        match self[id] {
            _ if self.children(id).eq(children.iter().copied()) => id,
            Regex::Alt(_) => self.alt(&children),
            Regex::And(_) => self.and(&children),
            Regex::Not(_) => self.not(children[0]),
            Regex::Repeat(_, count) => self.repeat(children[0], count),
            _ => self.sequence(&children),
        }
    }

    fn minimised(&mut self, id: RegexId) -> Result<Option<Replacement>, LimitError> {
        let Some(table) = Deriver::new(self).small_table(id, MOST_STATES)? else { return Ok(None) };
        let table = table.minimal(self.alphabet()).0;
        let id = System::from_table(&table, self).unsolved(self)?;
        Ok(Some(Replacement { id, size: Some(table.len() as u64) }))
    }
}
