//! The automaton of derivatives, built as far as each question needs.
//!
//! Invariant: an error leaves what has been built valid, so the next question can use it.

use std::collections::BTreeMap;

use super::arithmetic::footprint;
use super::derivative::WeightedDeriver;
use super::states::LazyStates;
use super::table::TransitionCache;
use super::{Expression, Order, Outputs, Result, Semiring, Support, WeightErrorKind};
use crate::Limits;
use crate::meter::cost;

/// A map takes the room of at least this many entries that have room to grow: one node of a B-tree.
const SLOTS_PER_MAP: usize = 6;

/// An automaton that builds a state when a word first needs it, and so may be infinite.
///
/// It keeps its states for later questions, within the memory limit. The state limit applies too,
/// unless the automaton is sure to be finite: linear or graded, and with no function.
///
/// ```
/// use fixre::Limits;
/// use fixre::weighted::{Expression, LazyAutomaton, Support};
///
/// let occurrences: Expression<u64> = "[^]* ana [^]*".parse()?;
/// let mut automaton = LazyAutomaton::new(&occurrences, Support::Linear, Limits::default());
/// assert_eq!(automaton.weigh(&["banana"])?, 2);
/// assert_eq!(automaton.weigh(&["cherry"])?, 0);
/// # Ok::<(), fixre::weighted::WeightError>(())
/// ```
#[derive(Clone, Debug)]
pub struct LazyAutomaton<W> {
    states: LazyStates<W>,
    table: TransitionCache<W>,
}

impl<W: Semiring> Expression<W> {
    /// The weight of one word for each tape. To weigh many, keep a [`LazyAutomaton`].
    ///
    /// # Errors
    ///
    /// If the words do not fit the tapes, a weight is out of range, or a limit is reached.
    pub fn weigh(&self, words: &[&str], limits: Limits) -> Result<W> {
        LazyAutomaton::new(self, Support::Graded, limits).weigh(words)
    }
}

impl<W: Semiring> LazyAutomaton<W> {
    /// The automaton that `support` gives `expression`, with no state built yet.
    pub fn new(expression: &Expression<W>, support: Support, limits: Limits) -> LazyAutomaton<W> {
        let deriver = WeightedDeriver::new(expression.workspace(limits), support);
        let table = TransitionCache::new(&deriver.store);
        let states = LazyStates::new(deriver, expression.root);
        LazyAutomaton { states, table }
    }

    /// The number of states whose transitions have been built so far.
    pub fn states_built(&self) -> usize {
        self.states.count()
    }

    /// The weight of one word for each tape.
    ///
    /// In a finite automaton, the number of operations on weights is at most linear in the product
    /// of the lengths of the words.
    ///
    /// # Errors
    ///
    /// If the words do not fit the tapes, a weight is out of range, or a limit is reached.
    pub fn weigh(&mut self, words: &[&str]) -> Result<W> {
        self.begin(words, 0)?;
        match words {
            [word] => self.table.weigh(&mut self.states, word),
            _ => self.weigh_tuple(words),
        }
    }

    /// The words that the last tape can hold when the others hold `inputs`, each with its weight.
    ///
    /// ```
    /// use fixre::Limits;
    /// use fixre::weighted::{Expression, LazyAutomaton, Order, Support, Tropical};
    ///
    /// let plural: Expression<Tropical> = r"[a-z]*{=} (<2>\e|s + <1>y|ies)".parse()?;
    /// let mut automaton = LazyAutomaton::new(&plural, Support::Linear, Limits::default());
    /// let (best, cost) = automaton.transduce(&["pony"], Order::Best)?.next().unwrap()?;
    /// assert_eq!((best.as_str(), cost.get()), ("ponies", 1.0));
    /// # Ok::<(), fixre::weighted::WeightError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the inputs do not fit the tapes, a weight is out of range, or a limit is reached.
    pub fn transduce(&mut self, inputs: &[&str], order: Order) -> Result<Outputs<W>> {
        self.begin(inputs, 1)?;
        Outputs::new(&mut self.states, inputs, order)
    }

    /// Starts on a question that gives a word for all but `unread` tapes.
    fn begin(&mut self, words: &[&str], unread: usize) -> Result<()> {
        let store = &mut self.states.deriver.store;
        let (expected, found) = (store[self.states.start].tapes - unread, words.len());
        store.meter.restart(words.iter().map(|word| word.len()).sum());
        if expected == found {
            Ok(())
        } else {
            Err(WeightErrorKind::Words { expected, found }.into())
        }
    }

    /// Sweeps the grid of offsets. Every edge moves some offset on, so the least cell is complete.
    fn weigh_tuple(&mut self, words: &[&str]) -> Result<W> {
        let mut next = vec![0; words.len()];
        let mut cells =
            BTreeMap::from([(next.clone(), BTreeMap::from([(self.states.start, W::one())]))]);
        let mut total = W::zero();
        while let Some((offsets, cell)) = cells.pop_first() {
            let is_end = offsets.iter().zip(words).all(|(&offset, word)| offset == word.len());
            for (state, weight) in &cell {
                if is_end {
                    let store = &mut self.states.deriver.store;
                    let constant = store[*state].constant.clone();
                    store.meter.add_product(&mut total, weight, &constant)?;
                    continue;
                }
                let edges = self.states.edges(*state)?;
                let meter = &mut self.states.deriver.store.meter;
                meter.spend(edges.len() as u64 * words.len() as u64)?;
                // The cells ahead are taken to be like this one.
                let slots = cells.len() as u64 * cell.len().max(SLOTS_PER_MAP) as u64;
                meter.check_room(slots * footprint::<(usize, W)>(weight))?;
                for edge in &*edges {
                    next.copy_from_slice(&offsets);
                    if edge.label.read(words, &mut next) {
                        meter.spend(cost::LOOKUP)?;
                        let ahead = match cells.get_mut(&next) {
                            Some(ahead) => ahead,
                            None => cells.entry(next.clone()).or_default(),
                        };
                        let sum = ahead.entry(edge.target).or_insert_with(W::zero);
                        meter.add_product(sum, weight, &edge.weight)?;
                    }
                }
            }
        }
        Ok(total)
    }
}
