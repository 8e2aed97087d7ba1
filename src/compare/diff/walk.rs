//! A breadth-first walk over pairs of derivatives, one symbol of each class at a time. If it
//! closes, the pairs are a bisimulation (Rutten, 1998).
//!
//! Invariant: a text is left out only if it cannot be extended to a witness, or if a text that is
//! no longer has led to the same pair. So the first witness found is a shortest one.
//!
//! Soundness: a witness `c w` of a pair is a witness `w` of its derivative by `c`. If the walk
//! closes, every such derivative has been seen, or has equal sides, and none has the empty witness.
//! So no pair has a witness, by induction on its length.

use hashbrown::HashSet;

use super::Relation;
use super::budget::{Budget, Spent};
use super::forms::Forms;
use super::joint::Joint;
use super::judge::Judge;
use crate::engine::graph::{Graph, NodeId};
use crate::grammar::Grammar;
use crate::limits::{Limit, LimitError};
use crate::meter::{Meter, cost};
use crate::parser::BuildError;
use crate::term::Term;

/// The derivatives of the left and the right grammar by one text.
pub(super) type DerivativePair = [NodeId; 2];

impl Relation {
    /// Whether the pair plainly has no witness.
    pub(super) fn is_settled(self, [left, right]: DerivativePair) -> bool {
        left == right || self == Relation::Inclusion && left == NodeId::NULL
    }

    /// Whether the empty text is a witness of the pair.
    pub(super) fn is_refuted(self, pair: DerivativePair, graph: &Graph) -> bool {
        self.accuses(pair.map(|node| graph[node].nullable)).is_some()
    }
}

/// How a walk has ended.
#[derive(Debug)]
pub(super) enum WalkEnd {
    /// A shortest witness.
    Witness(String),
    /// There is no witness.
    Closed,
    /// It has run out of memory, or a matcher has given up.
    Halted,
}

#[derive(Debug)]
pub(super) struct PairWalk {
    forms: Forms,
    question: Relation,
    memory: u64,
    /// In the order of their lengths. The first is the empty text.
    texts: Vec<WalkedText>,
    seen: HashSet<DerivativePair>,
    /// The text that is being extended, and the class to extend it by.
    cursor: (usize, usize),
}

#[derive(Clone, Copy, Debug)]
struct WalkedText {
    /// Without derivatives, the matchers judge the text, and it is merged with no other.
    pair: Option<DerivativePair>,
    parent: usize,
    last: char,
    length: usize,
}

impl PairWalk {
    /// The empty text must be no witness of `root`.
    pub(super) fn new(
        forms: Forms,
        root: DerivativePair,
        question: Relation,
        memory: u64,
    ) -> PairWalk {
        let texts = vec![WalkedText { pair: Some(root), parent: 0, last: '\0', length: 0 }];
        PairWalk { forms, question, memory, texts, seen: HashSet::from([root]), cursor: (0, 0) }
    }

    /// No text of up to this many characters is a witness.
    pub(super) fn checked_length(&self) -> usize {
        self.texts.get(self.cursor.0).map_or(0, |text| text.length)
    }

    /// Goes on from where the last turn stopped.
    pub(super) fn resume(
        &mut self,
        judge: &Judge<'_>,
        budget: &mut Budget,
    ) -> Result<WalkEnd, Spent> {
        while let Some(&WalkedText { pair, length, .. }) = self.texts.get(self.cursor.0) {
            let (parent, class) = self.cursor;
            if class == self.forms.class_count() {
                self.cursor = (parent + 1, 0);
                continue;
            } else if self.memory_used() > self.memory {
                return Ok(WalkEnd::Halted);
            }
            let pair = match pair {
                Some(pair) => self.forms.derive_pair(pair, class, budget)?,
                None => None,
            };
            let text = WalkedText {
                pair,
                parent,
                last: self.forms.representative(class),
                length: length + 1,
            };
            let is_open = match pair {
                Some(pair) if self.question.is_refuted(pair, &self.forms.graph) => {
                    return Ok(WalkEnd::Witness(self.spell(text)));
                }
                Some(pair) => !self.question.is_settled(pair) && self.seen.insert(pair),
                None => {
                    let spelled = self.spell(text);
                    budget.spend(2 * judge.cost(&spelled))?;
                    match (judge.is_witness(&spelled), judge.may_extend(&spelled)) {
                        (Ok(true), _) => return Ok(WalkEnd::Witness(spelled)),
                        (Ok(false), Ok(is_open)) => is_open,
                        _ => return Ok(WalkEnd::Halted),
                    }
                }
            };
            self.texts.extend(is_open.then_some(text));
            self.cursor.1 += 1;
        }
        Ok(WalkEnd::Closed)
    }

    /// Vectors and tables have up to as much room again as they use.
    fn memory_used(&self) -> u64 {
        let own = self.texts.len() * (size_of::<WalkedText>() + size_of::<DerivativePair>());
        2 * (own + self.forms.graph.memory()) as u64
    }

    fn spell(&self, text: WalkedText) -> String {
        let prefixes = std::iter::successors(Some(text), |text| Some(self.texts[text.parent]));
        let backwards: Vec<char> = prefixes.take(text.length).map(|text| text.last).collect();
        backwards.into_iter().rev().collect()
    }
}

/// A shortest member of a grammar that has no lexer and no empty member, which is a shortest witness
/// that it is not within the empty language.
pub(crate) fn shortest_member(
    grammar: &Grammar,
    meter: &Meter,
) -> Result<Option<String>, LimitError> {
    let nothing = Grammar::from_term(Term::null()).expect("the term is closed");
    let (grammars, limits) = ([grammar, &nothing], meter.limits());
    let judge = Judge::new(grammars, Relation::Inclusion, limits).map_err(|error| match error {
        BuildError::Limit(error) => limits.exceeded(error.limit()),
        BuildError::Grammar(error) => unreachable!("a grammar was checked when made: {error}"),
    })?;
    let joint = Joint::new(grammars);
    let forms = Forms::new(&joint, limits)?;
    let root = joint.roots.map(|root| forms.plain(joint.rule(root)));
    let mut walk = PairWalk::new(forms, root, Relation::Inclusion, limits.get(Limit::Memory) / 2);
    let mut budget = Budget::new(meter.share(meter.left() / cost::SEARCH as u64), None);
    match walk.resume(&judge, &mut budget) {
        Ok(WalkEnd::Witness(member)) => Ok(Some(member)),
        Ok(WalkEnd::Closed) => Ok(None),
        Ok(WalkEnd::Halted) if walk.memory_used() > walk.memory => {
            Err(limits.exceeded(Limit::Memory))
        }
        Ok(WalkEnd::Halted) | Err(Spent) => Err(limits.exceeded(Limit::Work)),
    }
}

impl Forms {
    /// Both derivatives, if both can be taken.
    pub(super) fn derive_pair(
        &mut self,
        [left, right]: DerivativePair,
        class: usize,
        budget: &mut Budget,
    ) -> Result<Option<DerivativePair>, Spent> {
        let Some(left) = self.derive(left, class, budget)? else { return Ok(None) };
        Ok(self.derive(right, class, budget)?.map(|right| [left, right]))
    }
}
