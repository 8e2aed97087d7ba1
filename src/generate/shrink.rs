//! Making a text shorter and plainer while something stays true of it. The passes that remove are
//! delta debugging (Zeller and Hildebrandt, 2002), and the order of texts is shortlex.
//!
//! Invariant: a candidate is tried only if it is shorter than the best so far, or as long and
//! plainer. So shrinking ends, and texts that fail for one reason tend to end up the same.

use std::ops::Range;

use super::Generator;
use super::draft::Drafter;
use super::draft::sampler::oddness;
use super::plan::PlanNode;
use crate::charset::CharSet;
use crate::grammar::flat::ExprId;
use crate::meter::Meter;

/// Pairs of places are tried in texts of at most this many symbols.
const SHORT: usize = 64;
/// Past this many, a text is first tried at a few places only, and is made plainer only in bulk.
const LONG: usize = 256;
const FEW: usize = 4;
/// In a long text, only stretches up to this wide are tried at every place.
const NARROW: usize = 12;
/// The vocabulary has at most this many symbols, and as many words of up to `NARROW` symbols.
const MOST_WORDS: usize = 96;
/// Making and matching one symbol of a candidate takes about this many steps of work.
const STEPS_PER_SYMBOL: usize = 20;
/// Asking about a candidate at all costs as much as this many symbols.
const SYMBOLS_PER_CALL: usize = 16;
/// Comparing this many symbols with those of the last candidate costs as much as matching one.
const COMPARED_PER_SYMBOL: usize = 64;

/// The simplest text found for which `holds` is true, as it must be of `text`.
///
/// `words` may stand in for any stretch of the text. It stops when `meter` has no steps left.
pub(crate) fn shrink(
    text: &str,
    words: &[String],
    meter: Meter,
    holds: &mut dyn FnMut(&str) -> bool,
) -> String {
    let words: Vec<Vec<char>> = words.iter().map(|word| word.chars().collect()).collect();
    let mut shrinker =
        Shrinker { best: text.chars().collect(), refused: None, words: &words, meter, holds };
    let passes: [fn(&mut Shrinker<'_>); 11] = [
        |shrinker| shrinker.remove_a_few_blocks(),
        |shrinker| shrinker.flatten_blocks(),
        |shrinker| shrinker.remove_refrains(),
        |shrinker| shrinker.unwrap(),
        |shrinker| shrinker.remove_blocks(),
        |shrinker| shrinker.keep_a_stretch(),
        |shrinker| shrinker.remove_stretches(),
        |shrinker| shrinker.remove_pairs(),
        |shrinker| shrinker.replace_everywhere(),
        |shrinker| shrinker.replace_stretches(),
        |shrinker| shrinker.replace_symbols(),
    ];
    // The cheap passes come first, and run again as soon as a dearer one has made headway.
    let mut next = 0;
    while next < passes.len() && !shrinker.is_over() {
        let before = shrinker.best.clone();
        passes[next](&mut shrinker);
        next = if shrinker.best == before { next + 1 } else { 0 };
    }
    shrinker.best.into_iter().collect()
}

impl Generator {
    /// A short and plain member for which `holds` is true, as it should be of `member`. Only
    /// members are tried, and if none will do the result is `member` itself.
    ///
    /// ```
    /// use fixre::Limits;
    /// use fixre::generate::Generator;
    ///
    /// let grammar = r#"sum = [0-9]+ | sum "+" sum | "(" sum ")""#.parse()?;
    /// let generator = Generator::new(&grammar, Limits::default())?;
    /// assert_eq!(generator.shrink("12+((3+45)+6)", |text| text.contains("+(")), "0+(0)");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn shrink(&self, member: &str, mut holds: impl FnMut(&str) -> bool) -> String {
        self.shrink_text(member, &mut |text| self.is_member(text) && holds(text))
    }

    /// A short and plain text for which `holds` is true, as it must be of `text`. Members and
    /// non-members alike are tried.
    pub(crate) fn shrink_text(&self, text: &str, holds: &mut dyn FnMut(&str) -> bool) -> String {
        shrink(text, self.vocabulary(), self.meter(), holds)
    }

    /// A symbol of each class, and a shortest member of each token or else each rule and alternative,
    /// simplest first.
    pub(crate) fn vocabulary(&self) -> &[String] {
        self.vocabulary.get_or_init(|| {
            let mut members = match &self.tokens {
                Some(tokens) => tokens.samples().map(String::from).collect(),
                None => self.rules.short_parts(),
            };
            members.retain(|text| (2..=NARROW).contains(&text.chars().count()));
            members.sort_by_key(|text| text.chars().count());
            members.truncate(MOST_WORDS);
            let symbols = self.classes.iter().filter_map(CharSet::representative).take(MOST_WORDS);
            let symbols = symbols.chain('0'..='9').chain(['a', ' ', '\0']);
            let mut words: Vec<String> = symbols.map(String::from).chain(members).collect();
            words.sort_by_cached_key(|word| {
                (word.chars().count(), word.chars().map(oddness).collect::<Vec<_>>())
            });
            words.dedup();
            words
        })
    }
}

impl Drafter {
    /// A shortest member of the shortest rules and alternatives.
    fn short_parts(&self) -> Vec<String> {
        let is_short = |&id: &ExprId| {
            self.plan.is_live(id) && (2..=NARROW as u64).contains(&self.plan.facts(id).min)
        };
        let rules = self.grammar.rules().map(|(rule, _)| ExprId::from(rule));
        let choices = self.plan.nodes().iter().filter(|node| matches!(node, PlanNode::Alt(_)));
        let parts = choices.flat_map(PlanNode::children).copied().chain(rules).filter(is_short);
        let mut parts: Vec<ExprId> = parts.collect();
        parts.sort_by_key(|&id| self.plan.facts(id).min);
        parts.into_iter().take(MOST_WORDS).map(|id| self.part(id, 0, 0)).collect()
    }
}

struct Shrinker<'a> {
    best: Vec<char>,
    /// The last candidate that was refused. A run of one symbol gives the same at each place.
    refused: Option<Vec<char>>,
    words: &'a [Vec<char>],
    meter: Meter,
    holds: &'a mut dyn FnMut(&str) -> bool,
}

impl Shrinker<'_> {
    fn is_over(&self) -> bool {
        self.meter.left() == 0
    }

    /// Takes `candidate` as the best, if it is simpler and the property holds of it.
    fn offer(&mut self, candidate: Vec<char>) -> bool {
        if self.refused.as_ref() == Some(&candidate) {
            self.meter.count(STEPS_PER_SYMBOL * (candidate.len() / COMPARED_PER_SYMBOL + 1));
            return false;
        }
        let odd = |symbol: &char| oddness(*symbol);
        let by_symbols = || candidate.iter().map(odd).cmp(self.best.iter().map(odd));
        self.meter.count(STEPS_PER_SYMBOL * (candidate.len() + SYMBOLS_PER_CALL));
        let is_better = !self.is_over()
            && candidate.len().cmp(&self.best.len()).then_with(by_symbols).is_lt()
            && (self.holds)(&String::from_iter(&candidate));
        match is_better {
            true => self.best = candidate,
            false => self.refused = Some(candidate),
        }
        is_better
    }

    /// Offers the best with `word` in place of each of the stretches, which are in order.
    fn splice(&mut self, stretches: &[Range<usize>], word: &[char]) -> bool {
        if self.is_over() || stretches.iter().any(|stretch| stretch.end > self.best.len()) {
            return false;
        }
        let mut candidate = self.best.clone();
        for stretch in stretches.iter().rev() {
            candidate.splice(stretch.clone(), word.iter().copied());
        }
        self.offer(candidate)
    }

    fn replace(&mut self, stretch: Range<usize>, word: &[char]) -> bool {
        self.splice(std::slice::from_ref(&stretch), word)
    }

    /// Removes halves, then quarters and so on: at a few places, from both ends at once, and from
    /// either side of the middle. Where only the length matters, this is a binary search.
    fn remove_a_few_blocks(&mut self) {
        let mut width = self.best.len().next_power_of_two();
        while width > 0 {
            let (length, middle) = (self.best.len(), self.best.len() / 2);
            let mut starts = (0..FEW).map(|place| place * length.saturating_sub(width) / (FEW - 1));
            let is_shorter = starts
                .any(|start| self.replace(start..length.min(start + width), &[]))
                || length >= 2 * width
                    && (self.splice(&[0..width, length - width..length], &[])
                        || self.replace(middle - width..middle + width, &[]));
            if !is_shorter {
                width /= 2;
            }
        }
    }

    fn remove_blocks(&mut self) {
        let widths = (0..self.best.len().max(1).ilog2()).rev().map(|power| 1 << power);
        widths.for_each(|width| self.slide(width, width, &[]));
    }

    /// Makes every digit of a long text 0, and removes every occurrence of a short stretch of it.
    fn remove_refrains(&mut self) {
        if self.best.len() <= LONG {
            return;
        }
        self.offer(
            self.best.iter().map(|&old| if old.is_ascii_digit() { '0' } else { old }).collect(),
        );
        let (text, start) = (String::from_iter(&self.best), self.best.len() / 4);
        let places = (1..FEW).flat_map(|width| (start..start + FEW).map(move |at| at..at + width));
        let refrains: Vec<String> = places.map(|place| self.best[place].iter().collect()).collect();
        for refrain in refrains {
            if self.offer(text.replace(&refrain, "").chars().collect()) {
                return;
            }
        }
    }

    /// In deep nesting, what opens at the start closes at the end. This removes many levels at once.
    fn unwrap(&mut self) {
        for (left, right) in (1..NARROW).flat_map(|left| (1..NARROW).map(move |n| (left, n))) {
            let mut levels = 1;
            while levels > 0 && self.best.len() > SHORT {
                let length = self.best.len();
                let fits = levels * (left + right) <= length;
                match fits && self.splice(&[0..levels * left, length - levels * right..length], &[])
                {
                    true => levels *= 2,
                    false => levels /= 2,
                }
            }
        }
    }

    /// Fills blocks of a long text with one symbol. If only the length matters, the later passes
    /// then offer the same few texts again and again, which a caller can remember.
    fn flatten_blocks(&mut self) {
        let (mut width, mut refusals) = (self.best.len().next_power_of_two() / 2, 0);
        // Narrow blocks of a text that stays uneven are not worth their number.
        while width > 0 && refusals < FEW && self.best.len() > LONG {
            refusals = 0;
            for start in (0..self.best.len()).step_by(width) {
                let block = start..self.best.len().min(start + width);
                let is_even =
                    self.best[block.clone()].iter().all(|&symbol| symbol == self.best[start]);
                let mut fill = |symbol| self.replace(block.clone(), &vec![symbol; block.len()]);
                refusals += usize::from(!is_even && !fill('0') && !fill('a'));
            }
            width /= 2;
        }
    }

    /// Tries `word` in place of each stretch of `width` symbols, `stride` apart.
    fn slide(&mut self, width: usize, stride: usize, word: &[char]) {
        let mut start = 0;
        while start < self.best.len() && !self.is_over() {
            if !self.replace(start..self.best.len().min(start + width), word) {
                start += stride;
            }
        }
    }

    fn widest(&self) -> usize {
        if self.best.len() <= LONG { self.best.len() } else { NARROW }
    }

    /// Keeps one stretch alone, the narrowest that will do.
    fn keep_a_stretch(&mut self) {
        for width in 1..self.widest() {
            for start in 0..=self.best.len() - width {
                if self.is_over() || self.offer(self.best[start..start + width].to_vec()) {
                    return;
                }
            }
        }
    }

    fn remove_stretches(&mut self) {
        (2..self.widest()).rev().for_each(|width| self.slide(width, 1, &[]));
    }

    /// Removes two stretches at once, such as a pair of brackets.
    fn remove_pairs(&mut self) {
        let length = self.best.len();
        if length > SHORT {
            return;
        }
        for (left, right) in [(1, 1), (2, 1), (1, 2), (2, 2), (3, 1), (4, 1)] {
            for first in 0..length {
                for second in first + left + 1..length {
                    self.splice(&[first..first + left, second..second + right], &[]);
                }
            }
        }
    }

    /// Removes every occurrence of one symbol, or puts a plainer one in its place.
    fn replace_everywhere(&mut self) {
        let mut symbols = self.best.clone();
        symbols.sort_unstable();
        symbols.dedup();
        for old in symbols {
            let words = self.words.iter().filter(|word| word.len() == 1).map(Vec::as_slice);
            for new in [&[][..]].into_iter().chain(words) {
                let replaced = self.best.iter().flat_map(|symbol| match *symbol == old {
                    true => new,
                    false => std::slice::from_ref(symbol),
                });
                if self.is_over() || self.offer(replaced.copied().collect()) {
                    break;
                }
            }
        }
    }

    fn replace_stretches(&mut self) {
        if self.best.len() > LONG {
            return;
        }
        // Removing all but one symbol, and replacing that, does the work of the other symbols.
        let words = self.words.iter().filter(|word| !matches!(word[..], [only] if only != '0'));
        for width in (2..=self.best.len().min(NARROW)).rev() {
            for word in words.clone().filter(|word| word.len() <= width) {
                self.slide(width, 1, word);
            }
        }
    }

    fn replace_symbols(&mut self) {
        if self.best.len() > LONG {
            return;
        }
        self.words.iter().filter(|word| word.len() == 1).for_each(|word| self.slide(1, 1, word));
        for at in 0..self.best.len() {
            if self.best[at].is_ascii_uppercase() {
                self.replace(at..at + 1, &[self.best[at].to_ascii_lowercase()]);
            }
        }
    }
}
