//! The classes of characters that some sets cannot tell apart: the minterms of symbolic automata.
//!
//! Invariant: every character is in one class, and classes are in the order of their least members.

use hashbrown::HashSet;

use crate::charset::{CharSet, Partition};
use crate::limits::LimitError;
use crate::meter::{Meter, cost};

/// The number of a class in its [`Alphabet`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Class(u32);

impl Class {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug)]
pub(crate) struct Alphabet {
    partition: Partition,
    /// The first character of each run of one class, in order.
    runs: Vec<(char, Class)>,
}

impl Alphabet {
    /// The fewest classes such that each of `sets` is a union of some.
    pub(crate) fn new<'a>(
        sets: impl IntoIterator<Item = &'a CharSet>,
        meter: &mut Meter,
    ) -> Result<Alphabet, LimitError> {
        let sets: HashSet<&CharSet> = sets.into_iter().collect();
        // Each range is cut by every end that lies within it, which can be quadratic.
        let ranges = sets.iter().flat_map(|set| set.ranges()).map(|range| range.into_inner());
        let mut ends: Vec<char> = ranges.clone().flat_map(|(low, high)| [low, high]).collect();
        ends.sort_unstable();
        ends.dedup();
        let rank = |symbol| ends.partition_point(|&end| end < symbol);
        ranges.for_each(|(low, high)| meter.count(cost::SORT * (rank(high) - rank(low))));
        meter.check()?;

        let partition = Partition::new(sets);
        let mut runs = Vec::new();
        for (number, set) in (0..).zip(partition.classes()) {
            runs.extend(set.ranges().map(|range| (*range.start(), Class(number))));
        }
        runs.sort_unstable();
        Ok(Alphabet { partition, runs })
    }

    /// The characters of each class.
    pub(crate) fn sets(&self) -> &[CharSet] {
        self.partition.classes()
    }

    pub(crate) fn classes(&self) -> impl ExactSizeIterator<Item = Class> + use<> {
        (0..self.sets().len()).map(|index| Class(index as u32))
    }

    pub(crate) fn class_of(&self, symbol: char) -> Class {
        self.runs[self.run_of(symbol)].1
    }

    /// The classes that meet `set`, sorted.
    pub(crate) fn classes_of(&self, set: &CharSet) -> Vec<Class> {
        let runs = set
            .ranges()
            .flat_map(|range| &self.runs[self.run_of(*range.start())..=self.run_of(*range.end())]);
        let mut classes: Vec<Class> = runs.map(|&(_, class)| class).collect();
        classes.sort_unstable();
        classes.dedup();
        classes
    }

    pub(crate) fn union(&self, classes: &[Class]) -> CharSet {
        classes.iter().flat_map(|class| self.sets()[class.index()].ranges()).collect()
    }

    /// A member of the class that reads well.
    pub(crate) fn representative(&self, class: Class) -> char {
        self.sets()[class.index()].representative().expect("no class is empty")
    }

    fn run_of(&self, symbol: char) -> usize {
        self.runs.partition_point(|&(start, _)| start <= symbol) - 1
    }
}

/// Values grouped by class, at a cost that does not depend on the classes left empty.
#[derive(Debug)]
pub(crate) struct Buckets<T> {
    buckets: Vec<Vec<T>>,
    used: Vec<Class>,
}

impl<T> Buckets<T> {
    pub(crate) fn new(alphabet: &Alphabet) -> Buckets<T> {
        Buckets { buckets: alphabet.classes().map(|_| Vec::new()).collect(), used: Vec::new() }
    }

    pub(crate) fn push(&mut self, class: Class, value: T) {
        let bucket = &mut self.buckets[class.index()];
        if bucket.is_empty() {
            self.used.push(class);
        }
        bucket.push(value);
    }

    /// The groups in order of class, each with its values in the order in which they came.
    pub(crate) fn groups(&mut self) -> impl Iterator<Item = (Class, &[T])> {
        self.used.sort_unstable();
        self.used.iter().map(|&class| (class, &self.buckets[class.index()][..]))
    }

    pub(crate) fn clear(&mut self) {
        self.used.drain(..).for_each(|class| self.buckets[class.index()].clear());
    }
}

/// The value for `class` in a row that is sorted by class.
pub(crate) fn lookup<T: Copy>(row: &[(Class, T)], class: Class) -> Option<T> {
    row.binary_search_by_key(&class, |&(class, _)| class).ok().map(|index| row[index].1)
}
