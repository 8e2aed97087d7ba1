//! Thompson's construction (1968).
//!
//! Invariant: a part is built between two given states, and adds no edge into the first or out of
//! the second. So parts can share those states without their paths mixing.

use hashbrown::HashMap;

use crate::automata::error::AutomatonError;
use crate::automata::expression::derive::Deriver;
use crate::automata::expression::{Bounds, Regex, RegexId};
use crate::automata::lower::linear::Recursion;
use crate::automata::lower::{Language, lower};
use crate::automata::machine::builder::AutomatonBuilder;
use crate::automata::machine::nfa::Nfa;
use crate::automata::table::StateId;
use crate::limits::{Limit, LimitError, Limits};

impl Nfa {
    /// Thompson's automaton, which glues together an automaton for each part with ε-moves.
    ///
    /// The construction has no case for `&`, `~` or a large group of recursive rules. Such a part
    /// is glued in as the automaton of its [partial derivatives](Nfa::partial_derivatives).
    ///
    /// # Errors
    ///
    /// If the language is not [regular](Language), or a limit is reached.
    pub fn thompson<'a>(
        language: impl Into<Language<'a>>,
        limits: Limits,
    ) -> Result<Nfa, AutomatonError> {
        let (mut arena, [root]) = lower([language.into()], Recursion::Kept, limits)?;
        let (builder, sets, pending) = Default::default();
        let mut thompson = Thompson { deriver: Deriver::new(&mut arena), builder, sets, pending };
        let (start, end) = (thompson.state()?, thompson.state()?);
        thompson.builder.initial(start).accepting(end);
        thompson.pending.push((start, root, end));
        while let Some((from, id, to)) = thompson.pending.pop() {
            thompson.build(from, id, to)?;
        }
        Ok(thompson.builder.build_nfa())
    }
}

/// A state and its list of edges take about this much, in the builder and again in the automaton.
const BYTES_PER_STATE: usize = 128;

struct Thompson<'a> {
    deriver: Deriver<'a>,
    builder: AutomatonBuilder,
    /// The builder's number for each set of the arena.
    sets: HashMap<RegexId, Option<usize>>,
    /// The parts still to build, each between its two states.
    pending: Vec<(StateId, RegexId, StateId)>,
}

impl Thompson<'_> {
    fn build(&mut self, from: StateId, id: RegexId, to: StateId) -> Result<(), LimitError> {
        let arena = &mut *self.deriver.arena;
        arena.meter.count_written::<(StateId, Option<usize>)>(1);
        arena.check()?;
        match arena[id] {
            Regex::Null => {}
            Regex::Eps => _ = self.builder.epsilon(from, to),
            Regex::Set(ref classes) => {
                let number = || self.builder.set(arena.alphabet().union(classes));
                let set = *self.sets.entry(id).or_insert_with(number);
                self.builder.connect(from, set, to);
            }
            Regex::Cat(head, tail) => {
                let middle = self.state()?;
                self.pending.extend([(middle, tail, to), (from, head, middle)]);
            }
            Regex::Alt(ref members) => {
                for member in members.clone() {
                    self.enclose(from, member, to)?;
                }
            }
            Regex::Repeat(body, Bounds { min: min @ (0 | 1), max: None }) => {
                let (first, last) = self.enclose(from, body, to)?;
                self.builder.epsilon(last, first);
                self.pending.extend((min == 0).then_some((from, RegexId::EPS, to)));
            }
            Regex::Repeat(body, count) => {
                let rest = arena.repeat(body, count.less_one());
                let middle = if rest == RegexId::EPS { to } else { self.state()? };
                self.pending.extend((rest != RegexId::EPS).then_some((middle, rest, to)));
                self.pending.extend((count.min == 0).then_some((from, RegexId::EPS, to)));
                self.pending.push((from, body, middle));
            }
            Regex::And(_) | Regex::Not(_) | Regex::Ref(_) => self.embed(from, id, to)?,
        }
        Ok(())
    }

    /// Builds a part between two new states, which ε-moves join to `from` and `to`.
    fn enclose(
        &mut self,
        from: StateId,
        id: RegexId,
        to: StateId,
    ) -> Result<(StateId, StateId), LimitError> {
        let (first, last) = (self.state()?, self.state()?);
        self.builder.epsilon(from, first).epsilon(last, to);
        self.pending.push((first, id, last));
        Ok((first, last))
    }

    fn embed(&mut self, from: StateId, root: RegexId, to: StateId) -> Result<(), LimitError> {
        let equations = self.deriver.equations(root)?;
        let states = equations.iter().map(|&(id, _)| Ok((id, self.state()?)));
        let states: HashMap<RegexId, StateId> = states.collect::<Result<_, LimitError>>()?;
        self.builder.epsilon(from, states[&root]);
        for (id, moves) in equations {
            let arena = &mut *self.deriver.arena;
            for moves in moves.chunk_by(|a, b| a.target == b.target) {
                let classes = moves.iter().flat_map(|step| arena.classes(step.set));
                let set = arena.set(classes.copied().collect());
                self.pending.push((states[&id], set, states[&moves[0].target]));
            }
            self.pending.extend(arena.is_nullable(id).then_some((states[&id], RegexId::EPS, to)));
        }
        Ok(())
    }

    fn state(&mut self) -> Result<StateId, LimitError> {
        let state = self.builder.state();
        self.deriver.arena.meter.count_held::<u8>(BYTES_PER_STATE);
        self.deriver.arena.meter.limits().check(Limit::States, state.index() as u64 + 1)?;
        Ok(state)
    }
}
