//! Sends the engine ahead of a call that has often failed far from its start.
//!
//! In `e = sum "->" e | sum`, the first alternative fails only at the end of `sum`, and only once every
//! other reading of `sum` has been tried. A look-ahead DFA would need states for each depth of
//! nesting. The engine has a stack, and tells in a nanosecond or two a byte.
//!
//! Invariant: as with look-ahead, a move is refuted only if it fails before its own body returns.

use std::sync::Arc;

use hashbrown::HashMap;

use super::{Machine, Move, State};
use crate::engine::{Config, Engine, Program, Run};
use crate::grammar::flat::{Expr, ExprId, Flat};
use crate::grammar::{Grammar, Rule, RuleId};
use crate::limits::{Limit, LimitError};
use crate::term::Term;
use crate::text::Symbols;
use crate::tree::arena::Id;

/// A machine has at most this many scouts. Together they have half of the cache and of the limits.
const MOST_SCOUTS: usize = 8;
/// A scout is compiled once its move has wasted this many symbols for each expression of the grammar.
/// By then the two have taken about as long.
const WASTE_PER_EXPRESSION: usize = 2;
/// The engine's first block has this many bytes, and each further one twice as many, up to the last.
const BLOCKS: std::ops::RangeInclusive<usize> = 64..=1 << 16;
/// A descent takes about this many of the engine's steps to fail on one symbol.
const GAIN_PER_SYMBOL: i64 = 64;
/// A scout is dropped once it has cost this many steps more than it has gained. A table takes about
/// a tenth of that to get warm.
const MOST_LOSS: i64 = 2_000_000;

/// The position of a scout among those of its machine.
#[derive(Clone, Copy, Debug)]
pub(in crate::tree) struct Scout(u8);

#[derive(Debug, Default)]
pub(super) struct Scouts {
    /// For the callee and the next state of a call, its scout, or else the symbols that it has wasted.
    calls: HashMap<(ExprId, State), Result<Scout, usize>>,
    /// Each with what it has gained. It is gone if that has fallen too low, or a limit has stopped it.
    runs: Vec<Option<(Run, i64)>>,
}

impl Scouts {
    pub(super) fn memory(&self) -> usize {
        self.runs.iter().flatten().map(|(run, _)| run.memory()).sum()
    }
}

impl Machine {
    /// Notes that `step` has failed after about this many symbols, which look-ahead could not tell.
    pub(in crate::tree) fn note_far_failure(
        &mut self,
        step: Id<Move>,
        symbols: u32,
        config: Config,
    ) {
        let Move::Call { callee, next, .. } = self[step] else { return };
        let (call, flat) = ((self[callee].expr, next), self.plan.flat());
        let has_tokens = self.plan.lowered.source.has_lexer();
        if has_tokens && !self.plan.has_a_key_for_each_token {
            return;
        }
        let known = self.scouts.calls.entry(call).or_insert(Err(0));
        if let Err(waste) = known {
            *waste = waste.saturating_add(symbols as usize);
            if *waste < WASTE_PER_EXPRESSION * flat.len() || self.scouts.runs.len() == MOST_SCOUTS {
                return;
            }
            *known = Ok(Scout(self.scouts.runs.len() as u8));
            let symbols = if has_tokens { Symbols::Bytes } else { config.symbols };
            let items = std::iter::once(call.0).chain(self.rests.leading(self.rest(next)));
            let run = compile(&self.plan.grammar, items, Config { symbols, ..config });
            self.scouts.runs.push(run.ok().map(|run| (run, 0)));
        }
        self.instructions[step.index()].scout = self.scouts.calls[&call].ok();
    }

    /// Whether `step`, which has this scout, fails before `ahead`. It gives up once it has used the
    /// steps that are `allowed`, and takes those that it uses from them.
    pub(in crate::tree) fn scout(
        &mut self,
        step: Id<Move>,
        scout: Scout,
        ahead: &[u8],
        allowed: &mut i64,
    ) -> bool {
        let slot = &mut self.scouts.runs[usize::from(scout.0)];
        let Some((run, gain)) = slot else {
            self.instructions[step.index()].scout = None;
            return false;
        };
        let before = *allowed;
        let verdict = fails_after(run, ahead, allowed);
        let refuted = verdict.ok().flatten();
        *gain += refuted.map_or(0, |symbols| GAIN_PER_SYMBOL * (symbols as i64 + 1));
        *gain -= before - *allowed;
        if verdict.is_err() || *gain < -MOST_LOSS || run.is_bloated() {
            *slot = None;
        }
        refuted.is_some()
    }
}

/// A run whose members are the texts that start with a match of `items`, or of the first few.
fn compile(
    grammar: &Grammar,
    items: impl Iterator<Item = ExprId>,
    config: Config,
) -> Result<Run, LimitError> {
    let terms = open_terms(grammar.flat());
    let start = Term::cat(items.map_while(|id| terms[id.index()].clone())) + Term::full();
    let mut rules: Vec<Rule> = grammar.rules().map(|(_, rule)| rule.clone()).collect();
    rules.push(Rule::new("_", Some(start)));
    let start = RuleId::new(rules.len() - 1);
    let grammar = Grammar::unchecked(rules, start).expect("every variable is a rule");
    let share = |limit| config.limits.get(limit) / (2 * MOST_SCOUTS as u64);
    let limits = config.limits.with(Limit::Work, share(Limit::Work));
    let config = Config {
        engine: Engine::Auto,
        limits: limits.with(Limit::Memory, share(Limit::Memory)),
        cache_size: config.cache_size / (2 * MOST_SCOUTS),
        ..config
    };
    Ok(Run::new(Arc::new(Program::new(&grammar, config)?)))
}

/// The term of each expression in which there is no `fix`, with rules as its variables.
fn open_terms(flat: &Flat) -> Vec<Option<Term>> {
    flat.solve(None, |id, terms| match flat[id] {
        Expr::Rule { rule, .. } => Some(Term::var(rule.index())),
        Expr::Fix { .. } => None,
        _ => flat.term(id, terms),
    })
}

/// The number of bytes after which no text that starts like `ahead` is a member, if that is found.
fn fails_after(
    run: &mut Run,
    ahead: &[u8],
    allowed: &mut i64,
) -> Result<Option<usize>, LimitError> {
    run.restart();
    let (mut at, mut size) = (0, *BLOCKS.start());
    while *allowed > 0 {
        let end = run.symbols().start_of_symbol(ahead, ahead.len().min(at + size));
        let (block, work) = (&ahead[at..end], run.work());
        let taken = run.advance(block, &mut ())?;
        *allowed -= (taken + BLOCKS.start()) as i64 + (run.work() - work) as i64;
        if taken == block.len() && run.accepts()? {
            break;
        } else if taken < block.len() || end == ahead.len() {
            return Ok(Some(at + taken));
        }
        run.remember(block)?;
        (at, size) = (end, (2 * size).min(*BLOCKS.end()));
    }
    Ok(None)
}
