//! Numbers for values, in the order in which they are first seen.
//!
//! Invariant: equal values have the same number, and the numbers in use are `0..len`.

use std::hash::{BuildHasher, Hash};

use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashTable};

use crate::limits::{Limit, LimitError, Limits};

/// A set that numbers its members.
///
/// It is also the work list of a breadth-first search: expand `get(0)`, `get(1)` and so on, and
/// number each successor, until `get` gives `None`.
#[derive(Clone, Debug)]
pub(crate) struct Numbering<K> {
    keys: Vec<K>,
    numbers: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl<K> Default for Numbering<K> {
    fn default() -> Self {
        Numbering { keys: Vec::new(), numbers: HashTable::new(), hasher: Default::default() }
    }
}

impl<K: Eq + Hash> Numbering<K> {
    /// The number of `key`, which is the next free one if the key is new.
    pub(crate) fn number(&mut self, key: K) -> usize {
        let Numbering { keys, numbers, hasher } = self;
        let is_key = |&number: &u32| keys[number as usize] == key;
        let rehash = |&number: &u32| hasher.hash_one(&keys[number as usize]);
        match numbers.entry(hasher.hash_one(&key), is_key, rehash) {
            Entry::Occupied(entry) => *entry.get() as usize,
            Entry::Vacant(entry) => {
                entry.insert(u32::try_from(keys.len()).expect("2^32 keys do not fit in memory"));
                keys.push(key);
                keys.len() - 1
            }
        }
    }

    /// The same for a state of an automaton, of which there may be only [`Limit::States`].
    pub(crate) fn state(&mut self, key: K, limits: Limits) -> Result<usize, LimitError> {
        let number = self.number(key);
        limits.check(Limit::States, self.keys.len() as u64)?;
        Ok(number)
    }

    pub(crate) fn get(&self, number: usize) -> Option<&K> {
        self.keys.get(number)
    }

    /// The keys, by number.
    pub(crate) fn keys(&self) -> &[K] {
        &self.keys
    }

    pub(crate) fn clear(&mut self) {
        self.keys.clear();
        self.numbers.clear();
    }

    pub(crate) fn into_keys(self) -> Vec<K> {
        self.keys
    }
}
