//! Distinct names for rules that come from several places.

use hashbrown::{HashMap, HashSet};

/// Hands out names, each once.
#[derive(Debug, Default)]
pub(crate) struct Names {
    taken: HashSet<String>,
    last_numbers: HashMap<String, usize>,
    ignores_case: bool,
}

impl Names {
    pub(crate) fn new(ignores_case: bool) -> Names {
        Names { ignores_case, ..Names::default() }
    }

    /// `name`, with a number from 2 up if it is taken.
    pub(crate) fn unique(&mut self, name: &str) -> String {
        let key = |name: &str| if self.ignores_case { name.to_lowercase() } else { name.into() };
        let mut unique = name.to_owned();
        while !self.taken.insert(key(&unique)) {
            let last = self.last_numbers.entry(key(name)).or_insert(1);
            *last += 1;
            unique = format!("{name}-{last}");
        }
        unique
    }
}
