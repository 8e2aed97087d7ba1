//! `&`, `-` and `~` spelled out, as one rule for each state of their minimal automaton.
//!
//! Invariant: the language of each rule is kept. What is not regular by construction is left as it is.

use hashbrown::HashMap;

use super::rules::Rules;
use crate::automata::{AutomatonError, Dfa, StateId};
use crate::grammar::Grammar;
use crate::grammar::flat::Expr;
use crate::limits::{LimitError, Limits};
use crate::term::fold::Fold;
use crate::term::{Kind, Term};

/// What a notation makes of an intersection or a complement.
pub(super) enum BooleanSupport {
    /// It has the operator, though perhaps not those of the operands.
    Operator,
    /// It can say the whole in other words.
    Whole,
    None,
}

/// `grammar` without what lacks support, in the rules that are `wanted`.
pub(super) fn spelled_out(
    grammar: &Grammar,
    wanted: impl Fn(usize) -> bool,
    support: impl Fn(&Term) -> BooleanSupport,
    limits: Limits,
) -> Result<Grammar, LimitError> {
    let flat = grammar.flat();
    if !flat.ids().any(|id| matches!(flat[id], Expr::And(_) | Expr::Not(_))) {
        return Ok(grammar.clone());
    }
    let mut rules = Rules::of(grammar, |term| term, limits)?;
    let original = rules.clone();
    let mut replace = Replace(HashMap::new());
    for (owner, body) in original.bodies().filter(|&(index, _)| wanted(original.owner(index))) {
        let mut pending = vec![body];
        while let Some(term) = pending.pop() {
            let is_boolean = matches!(term.kind(), Kind::And(_) | Kind::Not(_));
            match if is_boolean { support(term) } else { BooleanSupport::Operator } {
                BooleanSupport::Operator => pending.extend(term.children()),
                BooleanSupport::None if !replace.0.contains_key(term) => {
                    rules.spend(flat.len())?;
                    let mut alone = original.clone();
                    let start = alone.declare(owner);
                    alone.define(start, term.clone());
                    let Ok(alone) = alone.grammar(start)?.checked() else { continue };
                    let start = match Dfa::new(&alone, limits) {
                        Ok(dfa) => add_states(&dfa.minimal(), owner, &mut rules),
                        Err(AutomatonError::Limit(error)) => return Err(error),
                        Err(_) => continue,
                    };
                    replace.0.insert(term.clone(), start);
                }
                BooleanSupport::None | BooleanSupport::Whole => {}
            }
        }
        rules.define(owner, body.fold(&mut replace));
    }
    if replace.0.is_empty() { Ok(grammar.clone()) } else { rules.grammar(grammar.start().index()) }
}

/// Adds a right-linear rule for each state that needs one, and returns the term of the start.
fn add_states(dfa: &Dfa, owner: usize, rules: &mut Rules) -> Term {
    let stays = |state: StateId| dfa.edges(state).all(|(_, target)| target == state);
    let looping = |state: StateId| {
        let own = dfa.edges(state).filter(|&(_, target)| target == state);
        Term::alt(own.map(|(set, _)| Term::set(set))).star()
    };
    let ending = |state: StateId| if dfa.is_accepting(state) { Term::eps() } else { Term::null() };
    let indices: Vec<Option<usize>> =
        dfa.states().map(|state| (!stays(state)).then(|| rules.declare(owner))).collect();
    let term = |state: StateId| {
        indices[state.index()].map_or_else(|| looping(state) + ending(state), Term::var)
    };
    for (state, index) in dfa.states().filter_map(|it| Some((it, indices[it.index()]?))) {
        let onward = dfa.edges(state).filter(|&(_, target)| target != state);
        let onward = Term::alt(onward.map(|(set, target)| Term::set(set) + term(target)));
        rules.define(index, looping(state) + (onward | ending(state)));
    }
    term(dfa.start())
}

struct Replace(HashMap<Term, Term>);

impl Fold for Replace {
    type Output = Term;

    fn bind(&mut self, _: &Term, _: Option<&Term>) -> Term {
        unreachable!("binders have become rules")
    }

    fn combine(&mut self, term: &Term, children: &[Term], _: &[Term]) -> Term {
        self.0.get(term).cloned().unwrap_or_else(|| term.rebuilt(children))
    }
}
