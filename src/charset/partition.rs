//! The coarsest partition of the alphabet that keeps some sets apart.

use hashbrown::{HashMap, HashSet};

use super::{CharSet, after, before};

/// Classes of characters, such that each given set is a union of classes.
///
/// Classes are numbered in the order of their least members, and together hold every character.
#[derive(Clone, Debug)]
pub(crate) struct Partition {
    classes: Vec<CharSet>,
}

impl Partition {
    pub(crate) fn new<'a>(sets: impl IntoIterator<Item = &'a CharSet>) -> Partition {
        let sets: HashSet<&CharSet> = sets.into_iter().collect();
        let ranges = sets.iter().flat_map(|set| &set.ranges);
        let mut starts: Vec<char> =
            ranges.flat_map(|&(low, high)| [Some(low), after(high)]).flatten().collect();
        starts.push('\0');
        starts.sort_unstable();
        starts.dedup();

        // Each set moves the intervals that it covers from their class to a twin of that class.
        let mut labels = vec![0; starts.len()];
        let mut last_label = 0_usize;
        for set in sets {
            let mut twins = HashMap::new();
            for &(low, high) in &set.ranges {
                let from = starts.partition_point(|&start| start < low);
                let to = starts.partition_point(|&start| start <= high);
                for label in &mut labels[from..to] {
                    *label = *twins.entry(*label).or_insert_with(|| {
                        last_label += 1;
                        last_label
                    });
                }
            }
        }

        let mut numbers = HashMap::new();
        let mut classes: Vec<Vec<_>> = Vec::new();
        for (index, (&start, label)) in starts.iter().zip(labels).enumerate() {
            let end = starts.get(index + 1).and_then(|&next| before(next)).unwrap_or(char::MAX);
            let number = *numbers.entry(label).or_insert(classes.len());
            classes.resize_with(classes.len().max(number + 1), Vec::new);
            classes[number].push(start..=end);
        }
        Partition { classes: classes.into_iter().map(CharSet::from_iter).collect() }
    }

    /// The classes, none of which is empty.
    pub(crate) fn classes(&self) -> &[CharSet] {
        &self.classes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn classes_are_as_few_as_possible() {
        let partition = Partition::new(&[CharSet::from('a'..='z'), CharSet::from_iter(['e', '0'])]);
        assert_eq!(format!("{:?}", partition.classes()), "[[^0a-z], [0], [a-df-z], [e]]");
    }
}
