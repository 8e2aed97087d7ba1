//! Decides whether a bounded language, such as `aⁿ bᵐ` with `n ≠ m`, is within another language.
//!
//! A language is bounded if it lies within some `w₁* … wₙ*` (Ginsburg and Spanier, 1964). The inner
//! grammar is widened to a regular one, as Mohri and Nederhof (2001) do. If no two cycles of its
//! automaton meet, that is the *bound*. A text that the bound accepts is then told from all others by
//! how often it takes each edge, and by Parikh's theorem the counts of a grammar's texts are a
//! [`Semilinear`] set.
//!
//! Soundness: every inner member is accepted by the bound. If its counts are those of an outer
//! member that the bound accepts, then it is that member. The inner counts are exact. The outer
//! ones may be too few, since what has no productions is taken to be empty.

mod counts;
mod semilinear;

use super::Side;
use super::bnf::{Bnf, BnfSymbol, Denotation};
use super::budget::{Budget, Spent};
use super::forms::term_of;
use crate::automata::{AutomatonError, Dfa};
use crate::grammar::{Grammar, Rule, RuleId};
use crate::limits::{Limit, Limits};
use crate::scc::Components;
use crate::term::Term;

/// The most states of a bound. A set of them is one word.
const MOST_STATES: usize = u128::BITS as usize;
/// The most states of its automaton before that is minimised.
const MOST_DERIVATIVES: u64 = 8 * MOST_STATES as u64;

/// An automaton in which no two cycles meet. State 0 need not be the start.
#[derive(Debug)]
struct BoundingDfa {
    start: usize,
    accepting: Vec<usize>,
    state_count: usize,
    /// The source, class and target of each.
    edges: Vec<(usize, usize, usize)>,
}

/// Whether one side is proved to be included in the other. If not, more steps will not help.
pub(super) fn proves(
    bnf: &Bnf,
    side: Side,
    limits: Limits,
    budget: &mut Budget,
) -> Result<bool, Spent> {
    let [inner, outer] = [side, side.other()].map(|side| bnf.roots[side.index()]);
    budget.spend(bnf.symbols().len())?;
    let Some(widened) = widened(bnf, inner, side) else { return Ok(false) };
    let limits = limits.with(Limit::States, MOST_DERIVATIVES).with(Limit::Work, budget.left());
    let dfa = match Dfa::new(&widened, limits) {
        Ok(dfa) => dfa.minimal(),
        Err(AutomatonError::Limit(error)) if error.limit() == Limit::Work => {
            return budget.spend(budget.left()).and(Err(Spent));
        }
        Err(_) => return Ok(false),
    };
    let Some(bound) = BoundingDfa::new(&dfa) else { return Ok(false) };
    let inner = counts::of(bnf, inner, &bound, budget)?;
    inner.is_within(&counts::of(bnf, outer, &bound, budget)?, budget)
}

/// A regular grammar that includes one side, if all of that has productions. Rule `2 i` is symbol
/// `i`, and rule `2 i + 1` is what may come after it within its group of mutually recursive symbols.
fn widened(bnf: &Bnf, root: BnfSymbol, side: Side) -> Option<Grammar> {
    let definitions = Vec::from_iter(bnf.symbols().map(|(_, definition)| definition));
    let mentions = |index: usize| definitions[index].productions().iter().flatten();
    let components = Components::new(definitions.len(), |at| mentions(at).map(|it| it.index()));
    let mut groups = vec![0; definitions.len()];
    for (group, members) in components.iter().enumerate() {
        members.iter().for_each(|&member| groups[member] = group);
    }
    let mut rules: Vec<Vec<Term>> =
        definitions.iter().flat_map(|_| [Vec::new(), vec![Term::eps()]]).collect();
    for (index, definition) in definitions.iter().enumerate() {
        match definition.meaning {
            Denotation::Class(class) => rules[2 * index].push(term_of(class)),
            _ if definition.unfoldings.is_empty() && definition.sides[side.index()] => return None,
            _ => {}
        }
        for production in definition.productions() {
            let (mut rule, mut items) = (2 * index, Vec::new());
            for symbol in production.iter().map(|symbol| symbol.index()) {
                items.push(Term::var(2 * symbol));
                if groups[symbol] == groups[index] {
                    rules[rule].push(Term::cat(items.drain(..)));
                    rule = 2 * symbol + 1;
                }
            }
            rules[rule].push(Term::cat(items.into_iter().chain([Term::var(2 * index + 1)])));
        }
    }
    let rules = rules.into_iter().map(|ways| Rule::new("", Some(Term::alt(ways)))).collect();
    Grammar::new(rules, RuleId::new(2 * root.index())).ok()
}

impl BoundingDfa {
    fn new(dfa: &Dfa) -> Option<BoundingDfa> {
        let state_count = Some(dfa.state_count()).filter(|&count| count <= MOST_STATES)?;
        let mut edges = Vec::new();
        for source in dfa.states() {
            for (codes, target) in dfa.edges(source) {
                let classes = codes.chars().map(|code| ('\0'..code).count());
                edges.extend(classes.map(|class| (source.index(), class, target.index())));
            }
        }
        let targets = |state| edges.iter().filter(move |edge| edge.0 == state).map(|edge| edge.2);
        let is_one_cycle = |members: &[usize]| {
            let stays = |&state: &usize| targets(state).filter(|it| members.contains(it)).count();
            members.iter().all(|state| stays(state) <= 1)
        };
        let is_flat = Components::new(state_count, targets).iter().all(is_one_cycle);
        let accepting = dfa.states().filter(|&state| dfa.is_accepting(state));
        let accepting = accepting.map(|state| state.index()).collect();
        is_flat.then(|| BoundingDfa { start: dfa.start().index(), accepting, state_count, edges })
    }
}
