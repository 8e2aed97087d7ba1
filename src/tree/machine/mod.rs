//! The bodies of rules as automata, whose transitions read a symbol or call another body.
//!
//! A state is a partial derivative of one body, in which calls count as symbols. States and the
//! table of their moves are made only when the input asks for them, so a counted repeat is never
//! unrolled and a large grammar costs only what is used of it.
//!
//! Invariant: the moves of a state are in order of preference, which is earlier alternatives and
//! longer repetitions first.

mod expand;

use std::ops::Index;
use std::sync::Arc;

use hashbrown::HashMap;

use self::expand::{Frame, Rest, Rests};
use super::arena::{Arena, Id};
use super::filter::{Filter, Filters};
use super::input::END;
use super::lower::Goal;
use super::plan::Plan;
use crate::engine::ByteSet;
use crate::grammar::RuleId;
use crate::grammar::flat::{Expr, ExprId};
use crate::limits::LimitError;
use crate::meter::Meter;

/// A point within a body. It is the offset of its row in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct State(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Move {
    /// Read a symbol. If its key does not settle the matter, it must be in the set `only`.
    Read { next: State, only: Option<ExprId> },
    /// Match another body, and go on from one of two states. If all that the call can do is to read
    /// the next symbol, `chain` may have the nodes that it would make.
    Call { callee: Id<Callee>, next: State, next_if_empty: State, chain: Option<Id<Chain>> },
    /// End this body.
    Return,
    /// Ends a list of moves.
    Stop,
}

/// The rules of nested nodes over one symbol, the innermost first. The grammars of RFCs have two or
/// three for most characters, and a call for each would take most of the time.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Chain(pub Box<[RuleId]>);

/// A chain is looked for through at most this many calls.
const LONGEST_CHAIN: usize = 6;

/// An expression that is called: a rule, a `fix`, an `&`, a `~`, a large shared part, or the rest
/// of the body of one of those.
#[derive(Debug)]
pub(super) struct Callee {
    pub expr: ExprId,
    pub start: State,
    /// The state in which nothing is left but to return.
    pub end: State,
    pub rule: Option<RuleId>,
    /// The rule, unless it is hidden.
    pub shown: Option<RuleId>,
    pub filter: Option<Id<Filter>>,
    /// The recursive operands of an `&`, after the left one. Each must match the same span.
    pub conditions: Box<[ExprId]>,
    /// Whether it is left-recursive or has conditions, so that a descent cannot simply enter it.
    pub needs_group: bool,
    /// For a flat rule of operators, the rules that match the same as a list.
    pub twins: Option<[ExprId; 2]>,
    /// Whether it is a rule that calls nothing.
    pub is_leaf: bool,
    pub span_rank: u32,
    pub derives_itself: bool,
}

#[derive(Clone, Copy, Debug)]
struct Cell {
    /// The first of the moves, if they are known yet.
    moves: Option<Id<Move>>,
    /// The next state, if the only move is to read any symbol with this key, and else `NOWHERE`.
    next: State,
}

const NOWHERE: State = State(u32::MAX);

#[derive(Debug)]
pub(super) struct Machine {
    pub plan: Arc<Plan>,
    pub goal: Goal,
    pub filters: Filters,
    /// For each expression, whether it is called, and whether it calls any other.
    called: Vec<bool>,
    makes_calls: Vec<bool>,
    rests: Rests,
    /// What is left to match in each state, by row.
    rows: Vec<Id<Rest>>,
    states: HashMap<Id<Rest>, State>,
    columns: [u8; 256],
    /// A cell for each state and column.
    table: Vec<Cell>,
    moves: Arena<Move>,
    lists: HashMap<Vec<Move>, Id<Move>>,
    callees: Arena<Callee>,
    callee_ids: HashMap<ExprId, Id<Callee>>,
    pub chains: Arena<Chain>,
    chain_ids: HashMap<Chain, Id<Chain>>,
    root: Option<Id<Move>>,
    rest_calls: HashMap<State, Id<Move>>,
}

impl Machine {
    pub(super) fn new(plan: Arc<Plan>, goal: Goal) -> Machine {
        let (flat, called) = (plan.flat(), plan.called(goal != Goal::OneTree));
        let makes_calls = flat.solve(false, |id, known| {
            flat[id].children().iter().any(|child| called[child.index()] || known[child.index()])
        });
        Machine {
            goal,
            filters: Filters::default(),
            called,
            makes_calls,
            rests: Rests::default(),
            rows: Vec::new(),
            states: HashMap::new(),
            columns: plan.columns,
            table: Vec::new(),
            moves: Arena::default(),
            lists: HashMap::new(),
            callees: Arena::default(),
            callee_ids: HashMap::new(),
            chains: Arena::default(),
            chain_ids: HashMap::new(),
            root: None,
            rest_calls: HashMap::new(),
            plan,
        }
    }

    /// The first of the moves that can succeed before a symbol with this key. The others follow it,
    /// up to a [`Move::Stop`].
    #[inline]
    pub(super) fn moves(
        &mut self,
        state: State,
        key: u8,
        meter: &mut Meter,
    ) -> Result<Id<Move>, LimitError> {
        match self.known_moves(state, key) {
            Some(first) => Ok(first),
            None => self.fill(state, key, meter),
        }
    }

    /// The same, if the table has the answer. Equal lists of moves have the same id.
    #[inline]
    pub(super) fn known_moves(&self, state: State, key: u8) -> Option<Id<Move>> {
        self.table[self.cell(state, key)].moves
    }

    /// Reads ASCII from `position` for as long as that is known to be the only move, as a DFA would.
    #[inline(always)]
    pub(super) fn follow(&self, mut state: State, bytes: &[u8], position: &mut u32) -> State {
        let (mut at, table) = (*position as usize, &self.table[..]);
        let after =
            |state, byte: u8| Some(table[self.cell(state, byte)].next).filter(|_| byte.is_ascii());
        while let Some(next) =
            bytes.get(at).and_then(|&byte| after(state, byte)).filter(|&it| it != NOWHERE)
        {
            at += 1;
            if std::mem::replace(&mut state, next) == next {
                // Within a run that stays in one state, no load waits for the one before it.
                at +=
                    bytes[at..].iter().take_while(|&&byte| after(next, byte) == Some(next)).count();
            }
        }
        *position = at as u32;
        state
    }

    #[inline]
    pub(super) fn is_stop(&self, step: Id<Move>) -> bool {
        matches!(self[step], Move::Stop)
    }

    /// The state that a [`Move::Call`] leads to.
    #[inline]
    pub(super) fn after_call(&self, step: Id<Move>, is_empty: bool) -> State {
        let Move::Call { next, next_if_empty, .. } = self[step] else {
            unreachable!("only a call returns")
        };
        if is_empty { next_if_empty } else { next }
    }

    /// The moves of `state` before any symbol. One that reads has no set only if it takes every symbol.
    pub(super) fn all_moves(
        &mut self,
        state: State,
        meter: &mut Meter,
    ) -> Result<Vec<Move>, LimitError> {
        self.expand(self.rest(state), ByteSet::FULL, meter)
    }

    /// No way from `state` to the end of its body reads fewer symbols than this.
    pub(super) fn shortest(&self, state: State) -> u32 {
        self.rests.shortest(self.rest(state))
    }

    /// Whether a [`Move::Read`] with this `only` takes `symbol`, given that its key allows that.
    #[inline]
    pub(super) fn reads(&self, only: Option<ExprId>, symbol: char) -> bool {
        only.is_none_or(
            |id| matches!(&self.plan.flat()[id], Expr::Set(set) if set.contains(symbol)),
        )
    }

    pub(super) fn callee(
        &mut self,
        id: ExprId,
        meter: &mut Meter,
    ) -> Result<Id<Callee>, LimitError> {
        if let Some(&known) = self.callee_ids.get(&id) {
            return Ok(known);
        }
        let plan = self.plan.clone();
        let end = self.rests.end(id, plan.facts(id).follow, meter)?;
        let start = self.rests.push(&plan, Frame::Body(id), end, meter)?;
        let (rule, operands) = match plan.flat()[id] {
            Expr::Rule { rule, .. } => (Some(rule), &[][..]),
            Expr::And(ref operands) => (None, &operands[1..]),
            _ => (None, &[][..]),
        };
        let conditions: Box<[ExprId]> =
            operands.iter().copied().filter(|&it| plan.flat().is_recursive(it)).collect();
        let callee = Callee {
            expr: id,
            start: self.state(start, meter)?,
            end: self.state(end, meter)?,
            rule,
            shown: rule.filter(|&rule| !plan.grammar[rule].is_hidden()),
            filter: self.filters.of(plan.flat(), id, meter)?,
            needs_group: plan.facts(id).is_left_recursive || !conditions.is_empty(),
            conditions,
            twins: plan.twins.get(&id).copied(),
            is_leaf: rule.is_some() && !self.makes_calls[id.index()],
            span_rank: plan.facts(id).span_rank,
            derives_itself: plan.facts(id).derives_itself,
        };
        let callee = self.callees.push(callee, meter)?;
        self.callee_ids.insert(id, callee);
        Ok(callee)
    }

    /// The move that calls the start rule. After it there is nothing but to return at the end of the input.
    pub(super) fn root(&mut self, meter: &mut Meter) -> Result<Id<Move>, LimitError> {
        if let Some(known) = self.root {
            return Ok(known);
        }
        let root = self.plan.grammar.root();
        let end = self.rests.end(root, ByteSet::range(END, END), meter)?;
        let (callee, next) = (self.callee(root, meter)?, self.state(end, meter)?);
        let step =
            self.list(vec![Move::Call { callee, next, next_if_empty: next, chain: None }], meter)?;
        Ok(*self.root.insert(step))
    }

    /// A move that calls what is left of the body of `owner` in `state`, and then ends that body.
    pub(super) fn call_rest(
        &mut self,
        owner: Id<Callee>,
        state: State,
        meter: &mut Meter,
    ) -> Result<Id<Move>, LimitError> {
        if let Some(&known) = self.rest_calls.get(&state) {
            return Ok(known);
        }
        let Callee { expr, end, span_rank, derives_itself, .. } = self[owner];
        let (rule, shown, filter, conditions, needs_group, twins, is_leaf) = Default::default();
        let rest = Callee {
            expr,
            start: state,
            end,
            rule,
            shown,
            filter,
            conditions,
            needs_group,
            twins,
            is_leaf,
            span_rank,
            derives_itself,
        };
        let callee = self.callees.push(rest, meter)?;
        let step = self
            .list(vec![Move::Call { callee, next: end, next_if_empty: end, chain: None }], meter)?;
        self.rest_calls.insert(state, step);
        Ok(step)
    }

    /// Whether `step` calls `callee`.
    #[inline]
    pub(super) fn calls(&self, step: Id<Move>, callee: Id<Callee>) -> bool {
        matches!(self[step], Move::Call { callee: called, .. } if called == callee)
    }

    /// The callee of a [`Move::Call`].
    #[inline]
    pub(super) fn called_by(&self, step: Id<Move>) -> Id<Callee> {
        let Move::Call { callee, .. } = self[step] else {
            unreachable!("only a call has a callee")
        };
        callee
    }

    /// The callees so far, by id.
    pub(super) fn callees(&self) -> &[Callee] {
        self.callees.values()
    }

    /// About how many bytes have been added since the machine was new.
    pub(super) fn memory(&self) -> usize {
        let tables = size_of_val(&self.table[..]) + 2 * size_of_val(self.moves.values());
        tables + self.rests.memory() + self.filters.memory()
    }

    #[inline]
    fn cell(&self, state: State, key: u8) -> usize {
        state.0 as usize + usize::from(self.columns[usize::from(key)])
    }

    fn rest(&self, state: State) -> Id<Rest> {
        self.rows[state.0 as usize / self.plan.width]
    }

    #[cold]
    fn fill(&mut self, state: State, key: u8, meter: &mut Meter) -> Result<Id<Move>, LimitError> {
        let mut moves = self.expand(self.rest(state), ByteSet::range(key, key), meter)?;
        for step in &mut moves {
            if let Move::Call { callee, chain, .. } = step
                && self.goal == Goal::OneTree
                && key.is_ascii()
            {
                *chain = self.chain(*callee, key, meter)?;
            }
        }
        let next = if let [Move::Read { next, only: None }] = moves[..] { next } else { NOWHERE };
        let (first, cell) = (self.list(moves, meter)?, self.cell(state, key));
        self.table[cell] = Cell { moves: Some(first), next };
        Ok(first)
    }

    /// The nodes of a call that can only read one symbol with this key, by way of other such calls.
    fn chain(
        &mut self,
        mut callee: Id<Callee>,
        key: u8,
        meter: &mut Meter,
    ) -> Result<Option<Id<Chain>>, LimitError> {
        let mut rules = Vec::new();
        for _ in 0..LONGEST_CHAIN {
            let Callee { expr, start, end, shown, filter, needs_group, .. } = self[callee];
            if filter.is_some() || needs_group || self.plan.facts(expr).shortest != 1 {
                break;
            }
            rules.extend(shown);
            match self.expand(self.rest(start), ByteSet::range(key, key), meter)?[..] {
                [Move::Call { callee: inner, next, .. }] if next == end => callee = inner,
                [Move::Read { next, only: None }] if next == end => {
                    let chain = Chain(rules.into_iter().rev().collect());
                    let id = *self.chain_ids.entry(chain.clone()).or_insert(self.chains.next_id());
                    if id == self.chains.next_id() {
                        self.chains.push(chain, meter)?;
                    }
                    return Ok(Some(id));
                }
                _ => break,
            }
        }
        Ok(None)
    }

    /// The first of these moves, which a [`Move::Stop`] is to follow.
    fn list(&mut self, mut moves: Vec<Move>, meter: &mut Meter) -> Result<Id<Move>, LimitError> {
        moves.push(Move::Stop);
        if let Some(&known) = self.lists.get(&moves) {
            return Ok(known);
        }
        let first = self.moves.next_id();
        meter.hold::<Move>(moves.len() + 4)?;
        for &step in &moves {
            self.moves.push(step, meter)?;
        }
        self.lists.insert(moves, first);
        Ok(first)
    }

    fn state(&mut self, rest: Id<Rest>, meter: &mut Meter) -> Result<State, LimitError> {
        if let Some(&known) = self.states.get(&rest) {
            return Ok(known);
        }
        let row = self.rows.len() * self.plan.width;
        meter.extend(&mut self.table, Cell { moves: None, next: NOWHERE }, self.plan.width)?;
        meter.push(&mut self.rows, rest)?;
        self.states.insert(rest, State(row as u32));
        Ok(State(row as u32))
    }
}

impl Index<Id<Move>> for Machine {
    type Output = Move;

    #[inline]
    fn index(&self, id: Id<Move>) -> &Move {
        &self.moves[id]
    }
}

impl Index<Id<Callee>> for Machine {
    type Output = Callee;

    #[inline]
    fn index(&self, id: Id<Callee>) -> &Callee {
        &self.callees[id]
    }
}
