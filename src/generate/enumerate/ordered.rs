//! The distinct members of plain rules, in order of length.
//!
//! A *pattern* is a sequence of classes of symbols, so its texts are all members or all not. For
//! each node and length only the first few patterns are kept, and twice as many when those run out.
//!
//! Invariant: the first `k` patterns of a pair come from the first `k` of its two sides.

use std::collections::BTreeSet;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use crate::charset::CharSet;
use crate::generate::draft::Drafter;
use crate::generate::draft::sampler::oddness;
use crate::generate::plan::PlanNode;
use crate::generate::plan::lengths::LengthTable;
use crate::grammar::flat::ExprId;
use crate::limits::LimitError;
use crate::meter::Meter;

/// The bytes that a pattern or an entry holds beyond its symbols.
const OVERHEAD: u64 = 64;
/// The steps for making a pattern and finding its place among the others, its symbols apart.
const STEPS_PER_PATTERN: u64 = 256;
/// The steps for looking at an entry, and for trying one way to split its length.
const STEPS_PER_ENTRY: usize = 64;
const STEPS_PER_SPLIT: usize = 4;
/// The steps for one symbol of a text that the parser turns down.
const STEPS_PER_MATCHED_SYMBOL: u64 = 64;
/// The patterns that an entry has at first. Most callers want only a few members.
const FIRST_KEPT: usize = 16;

/// Positions in [`Ordered::classes`].
type Pattern = Arc<[u32]>;
/// A node, and a length that it has.
type SizedNode = (ExprId, u64);

#[derive(Debug)]
pub(crate) struct Ordered<'a> {
    drafter: &'a Drafter,
    lengths: LengthTable,
    /// The ranges of each class. Plain classes come first, and so do the plain ranges of each.
    classes: Vec<Vec<(char, char)>>,
    patterns: HashMap<SizedNode, Vec<Pattern>>,
    /// The most patterns that an entry has.
    kept: usize,
    length: u64,
    /// The patterns of this length that have been begun.
    begun: usize,
    /// The last text.
    dials: Vec<Dial>,
    /// It holds the patterns.
    meter: Meter,
}

/// A symbol that can be turned through its class.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dial {
    class: usize,
    range: usize,
    pub symbol: char,
}

impl Dial {
    pub(crate) fn new(class: usize, classes: &[Vec<(char, char)>]) -> Dial {
        Dial { class, range: 0, symbol: classes[class][0].0 }
    }

    /// Goes to the next symbol, and says whether that has not brought it back to the first.
    pub(crate) fn turn(&mut self, classes: &[Vec<(char, char)>]) -> bool {
        let ranges = &classes[self.class];
        if let Some(next) = (self.symbol..=ranges[self.range].1).nth(1) {
            self.symbol = next;
            return true;
        }
        self.range = (self.range + 1) % ranges.len();
        self.symbol = ranges[self.range].0;
        self.range > 0
    }
}

impl<'a> Ordered<'a> {
    pub(crate) fn new(drafter: &'a Drafter) -> Ordered<'a> {
        let mut classes: Vec<_> = drafter.classes.iter().map(plain_ranges_first).collect();
        classes.sort_by_key(|ranges| oddness(ranges[0].0));
        Ordered {
            drafter,
            lengths: LengthTable::new(&drafter.relaxed),
            classes,
            patterns: HashMap::new(),
            kept: FIRST_KEPT,
            length: drafter.relaxed.facts(drafter.grammar.root()).min,
            begun: 0,
            dials: Vec::new(),
            meter: Meter::new(drafter.limits),
        }
    }

    /// The next member, unless it would have more than `longest` symbols.
    pub(crate) fn next_up_to(&mut self, longest: u64) -> Result<Option<String>, LimitError> {
        if self.dials.iter_mut().rev().any(|dial| dial.turn(&self.classes)) {
            return Ok(Some(self.text()));
        }
        let next = self.next_pattern(longest)?;
        if next.is_none() {
            self.dials.clear();
        }
        Ok(next)
    }

    /// Whether every member has been given.
    pub(crate) fn is_done(&self) -> bool {
        self.length > self.drafter.relaxed.facts(self.drafter.grammar.root()).max
    }

    /// The work since the last call. What comes next has the limit to itself.
    pub(crate) fn take_work(&mut self) -> u64 {
        let work = self.meter.work();
        self.meter.renew();
        work
    }

    fn text(&self) -> String {
        self.dials.iter().map(|dial| dial.symbol).collect()
    }

    /// The first text of the next pattern of members.
    fn next_pattern(&mut self, longest: u64) -> Result<Option<String>, LimitError> {
        let Drafter { grammar, parser, conjunctions, .. } = self.drafter;
        let root = grammar.root();
        while self.length <= longest && !self.is_done() {
            self.lengths.extend(root, self.length, &mut self.meter)?;
            if self.lengths.has(root, self.length) {
                self.fill((root, self.length))?;
            }
            let patterns = self.patterns.get(&(root, self.length));
            if let Some(pattern) = patterns.and_then(|patterns| patterns.get(self.begun)) {
                let dial = |&class: &u32| Dial::new(class as usize, &self.classes);
                self.dials = pattern.iter().map(dial).collect();
                self.begun += 1;
                let text = self.text();
                if conjunctions.is_empty() || parser.is_match(&text)? {
                    return Ok(Some(text));
                }
                self.meter.spend(STEPS_PER_MATCHED_SYMBOL * self.length)?;
            } else if self.begun == self.kept {
                self.kept *= 2;
                self.meter.release_all();
                self.patterns.clear();
            } else {
                (self.length, self.begun) = (self.length + 1, 0);
            }
        }
        Ok(None)
    }

    /// Works out the patterns of an entry, after those of the shorter ones that it needs.
    fn fill(&mut self, entry: SizedNode) -> Result<(), LimitError> {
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
                self.meter.spend(made.saturating_mul(entry.1 + STEPS_PER_PATTERN))?;
            }
            let patterns: Vec<Pattern> = patterns.into_iter().take(self.kept).collect();
            let bytes = size_of::<u32>() as u64 * entry.1 + OVERHEAD;
            self.meter.hold_bytes(OVERHEAD + patterns.len() as u64 * bytes)?;
            self.meter.check_room(self.lengths.memory())?;
            self.patterns.insert(entry, patterns);
        }
        Ok(())
    }

    /// Adds those patterns of a pair that are among the first, and says how many it looked at.
    fn add_products(&self, [left, right]: [SizedNode; 2], patterns: &mut BTreeSet<Pattern>) -> u64 {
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
        (id, length): SizedNode,
    ) -> Result<(BTreeSet<Pattern>, Vec<[SizedNode; 2]>), LimitError> {
        let (mut patterns, mut pairs) = (BTreeSet::new(), Vec::new());
        let (mut pending, mut seen) = (vec![id], HashSet::new());
        if length == 0 {
            return Ok(([Pattern::default()].into(), pairs));
        }
        while let Some(id) = pending.pop() {
            self.meter.count(STEPS_PER_ENTRY);
            match self.lengths.pairs[id] {
                _ if !self.lengths.has(id, length) || !seen.insert(id) => {}
                PlanNode::Set(ref set) => {
                    self.meter.count(self.classes.len());
                    let within =
                        (0..).zip(&self.classes).filter(|(_, class)| set.contains(class[0].0));
                    patterns.extend(within.map(|(class, _)| Pattern::from([class])));
                }
                PlanNode::Cat(ref pair) => {
                    for split in self.lengths.splits(pair[0], pair[1], length) {
                        self.meter.count(STEPS_PER_SPLIT);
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
        self.meter.spend(STEPS_PER_ENTRY * pairs.len())?;
        Ok((patterns, pairs))
    }
}

pub(crate) fn plain_ranges_first(class: &CharSet) -> Vec<(char, char)> {
    let bands = ['0'..='9', 'a'..='z', 'A'..='Z', ' '..='~', '\0'..=char::MAX];
    let (mut ranges, mut rest) = (Vec::new(), class.clone());
    for band in bands.map(CharSet::from) {
        ranges.extend(rest.intersection(&band).ranges().map(|range| range.into_inner()));
        rest = rest.difference(&band);
    }
    ranges
}
