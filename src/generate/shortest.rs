//! The distinct members in order of length.
//!
//! A *pattern* is a sequence of classes of symbols, so its texts are all members or all not. For
//! each node and length only the first few patterns are kept, and twice as many when those run out.
//!
//! Invariant: the first `k` patterns of a pair come from the first `k` of its two sides.

use std::collections::BTreeSet;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::Generator;
use super::lengths::Lengths;
use super::plan::Node;
use super::shrink::oddness;
use crate::charset::CharSet;
use crate::grammar::flat::ExprId;
use crate::limits::{Limit, LimitError};

/// The steps, and the bytes, that a pattern or an entry costs beyond its symbols.
const OVERHEAD: u64 = 64;

/// Positions in [`Shortest::classes`].
type Pattern = Arc<[u32]>;
/// A node, and a length that it has.
type Entry = (ExprId, u64);

/// The members of a language, shortest first. See [`Generator::shortest`].
#[derive(Debug)]
pub struct Shortest<'a> {
    generator: &'a Generator,
    lengths: Lengths,
    /// The ranges of each class. Plain classes come first, and so do the plain ranges of each.
    classes: Vec<Vec<(char, char)>>,
    patterns: HashMap<Entry, Vec<Pattern>>,
    /// The most patterns that an entry has.
    kept: usize,
    length: u64,
    /// The patterns of this length that have been begun.
    begun: usize,
    /// The last text, as the class, range and symbol at each place.
    dials: Vec<(usize, usize, char)>,
    work: u64,
    memory: u64,
    has_ended: bool,
}

impl Generator {
    /// Every member once, in order of length. The iterator ends only when there is no other member;
    /// if it gives up, its last item is the error. Each item has the work limit to itself.
    ///
    /// ```
    /// use fixre::Limits;
    /// use fixre::generate::Generator;
    ///
    /// let generator = Generator::new(&"[01]{1,2}".parse()?, Limits::default())?;
    /// let members: Vec<String> = generator.shortest().collect::<Result<_, _>>()?;
    /// assert_eq!(members, ["0", "1", "00", "01", "10", "11"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn shortest(&self) -> Shortest<'_> {
        let mut classes: Vec<_> = self.classes.iter().map(plain_ranges_first).collect();
        classes.sort_by_key(|ranges| oddness(ranges[0].0));
        Shortest {
            generator: self,
            lengths: Lengths::new(&self.relaxed),
            classes,
            patterns: HashMap::new(),
            kept: 16,
            length: self.relaxed.facts(self.grammar.root()).min,
            begun: 0,
            dials: Vec::new(),
            work: 0,
            memory: 0,
            has_ended: false,
        }
    }
}

impl Iterator for Shortest<'_> {
    type Item = Result<String, LimitError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_ended {
            return None;
        } else if self.turn_dials() {
            return Some(Ok(self.text()));
        }
        self.work = 0;
        let next = self.next_pattern().transpose();
        self.has_ended = !matches!(next, Some(Ok(_)));
        next
    }
}

impl std::iter::FusedIterator for Shortest<'_> {}

impl Shortest<'_> {
    fn text(&self) -> String {
        self.dials.iter().map(|&(.., symbol)| symbol).collect()
    }

    /// Goes to the next text of the same pattern, if there is one.
    fn turn_dials(&mut self) -> bool {
        self.dials.iter_mut().rev().any(|(class, range, symbol)| {
            let ranges = &self.classes[*class];
            if let Some(next) = (*symbol..=ranges[*range].1).nth(1) {
                *symbol = next;
                return true;
            }
            *range = (*range + 1) % ranges.len();
            *symbol = ranges[*range].0;
            *range > 0
        })
    }

    /// The first text of the next pattern of members.
    fn next_pattern(&mut self) -> Result<Option<String>, LimitError> {
        let Generator { grammar, relaxed, parser, conjunctions, limits, .. } = self.generator;
        let root = grammar.root();
        while self.length <= relaxed.facts(root).max {
            self.lengths.extend(root, self.length, &mut self.work, *limits)?;
            if self.lengths.has(root, self.length) {
                self.fill((root, self.length))?;
            }
            let patterns = self.patterns.get(&(root, self.length));
            if let Some(pattern) = patterns.and_then(|patterns| patterns.get(self.begun)) {
                let dial = |&class: &u32| (class as usize, 0, self.classes[class as usize][0].0);
                self.dials = pattern.iter().map(dial).collect();
                self.begun += 1;
                let text = self.text();
                if conjunctions.is_empty() || parser.is_match(&text)? {
                    return Ok(Some(text));
                }
                self.spend(OVERHEAD * self.length, 0)?;
            } else if self.begun == self.kept {
                (self.kept, self.memory) = (2 * self.kept, 0);
                self.patterns.clear();
            } else {
                (self.length, self.begun) = (self.length + 1, 0);
            }
        }
        Ok(None)
    }

    /// Works out the patterns of an entry, after those of the shorter ones that it needs.
    fn fill(&mut self, entry: Entry) -> Result<(), LimitError> {
        let mut pending = vec![entry];
        while let Some(&entry) = pending.last() {
            if self.patterns.contains_key(&entry) {
                pending.pop();
                continue;
            }
            let (mut patterns, pairs) = self.sources(entry)?;
            let before = pending.len();
            pending
                .extend(pairs.iter().flatten().filter(|side| !self.patterns.contains_key(*side)));
            if pending.len() > before {
                continue;
            }
            for pair in pairs {
                let made = self.add_products(pair, &mut patterns);
                self.spend(made.saturating_mul(entry.1 + 4 * OVERHEAD), 0)?;
            }
            let patterns: Vec<Pattern> = patterns.into_iter().take(self.kept).collect();
            self.spend(0, OVERHEAD + patterns.len() as u64 * (4 * entry.1 + OVERHEAD))?;
            self.patterns.insert(entry, patterns);
        }
        Ok(())
    }

    /// Adds those patterns of a pair that are among the first, and says how many it looked at.
    fn add_products(&self, [left, right]: [Entry; 2], patterns: &mut BTreeSet<Pattern>) -> u64 {
        let mut made = 0;
        for left in &self.patterns[&left] {
            for right in &self.patterns[&right] {
                let pattern: Pattern = left.iter().chain(&**right).copied().collect();
                made += 1;
                if patterns.len() >= self.kept
                    && patterns.last().is_some_and(|last| *last <= pattern)
                {
                    return made;
                } else if patterns.insert(pattern) && patterns.len() > self.kept {
                    patterns.pop_last();
                }
            }
        }
        made
    }

    /// The patterns of an entry that have no parts, and the pairs of shorter entries for the rest.
    fn sources(
        &mut self,
        (id, length): Entry,
    ) -> Result<(BTreeSet<Pattern>, Vec<[Entry; 2]>), LimitError> {
        let (mut patterns, mut pairs) = (BTreeSet::new(), Vec::new());
        let (mut pending, mut seen, mut work) = (vec![id], HashSet::new(), 0);
        if length == 0 {
            return Ok(([Pattern::default()].into(), pairs));
        }
        while let Some(id) = pending.pop() {
            work += OVERHEAD;
            match self.lengths.pairs[id] {
                _ if !self.lengths.has(id, length) || !seen.insert(id) => {}
                Node::Set(ref set) => {
                    work += self.classes.len() as u64;
                    let within =
                        (0..).zip(&self.classes).filter(|(_, class)| set.contains(class[0].0));
                    patterns.extend(within.map(|(class, _)| Pattern::from([class])));
                }
                Node::Cat(ref pair) => {
                    for split in self.lengths.splits(pair[0], pair[1], length) {
                        work += 4;
                        let sides = [(pair[0], split), (pair[1], length - split)];
                        match sides {
                            _ if !sides
                                .iter()
                                .all(|&(id, length)| self.lengths.has(id, length)) => {}
                            [(_, 0), (whole, _)] | [(whole, _), (_, 0)] => pending.push(whole),
                            _ => pairs.push(sides),
                        }
                    }
                }
                ref node => pending.extend(node.children()),
            }
        }
        self.spend(work + OVERHEAD * pairs.len() as u64, 0)?;
        Ok((patterns, pairs))
    }

    fn spend(&mut self, work: u64, memory: u64) -> Result<(), LimitError> {
        (self.work, self.memory) = (self.work + work, self.memory + memory);
        self.generator.limits.check(Limit::Work, self.work)?;
        self.generator.limits.check(Limit::Memory, self.memory + self.lengths.memory())
    }
}

fn plain_ranges_first(class: &CharSet) -> Vec<(char, char)> {
    let bands = ['0'..='9', 'a'..='z', 'A'..='Z', ' '..='~', '\0'..=char::MAX];
    let (mut ranges, mut rest) = (Vec::new(), class.clone());
    for band in bands.map(CharSet::from) {
        ranges.extend(rest.intersection(&band).ranges().map(|range| range.into_inner()));
        rest = rest.difference(&band);
    }
    ranges
}
