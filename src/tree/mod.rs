//! Parse trees and forests.
//!
//! [`Parser::parse`](crate::Parser::parse) gives one [`Tree`] of rule names and byte spans, and
//! [`Parser::forest`](crate::Parser::forest) gives a [`Forest`] of them all.
//!
//! Both run a `machine`, which holds the body of each rule as a lazy automaton. For one tree a
//! `descent` is tried first, which is fast and holds little but the tree. Where that gives up, and
//! for a forest, an Earley `chart` is filled, which is at worst cubic.
//!
//! Invariant: the input is known to be a member, so nothing here has to explain a rejection. The
//! descent and the chart give the same tree.

mod arena;
mod chart;
mod descent;
mod filter;
mod forest;
mod input;
mod machine;
mod node;
mod plan;
mod records;
mod search;

use std::sync::{Arc, OnceLock};

pub use self::forest::{Ambiguity, Count, Forest, Trees};
use self::input::Input;
use self::machine::{Goal, Machine};
use self::node::Source;
pub use self::node::{Children, Event, Node, Nodes, Tree, Walk};
use self::plan::Plan;
pub use self::search::AmbiguitySearch;
use crate::engine::{Engine, Program};
use crate::limits::LimitError;
use crate::meter::Meter;
use crate::pool::Pool;

const IS_MEMBER: &str = "the recogniser has accepted the input";

/// What a parser keeps between calls for building trees. It is empty until the first of them.
#[derive(Debug, Default)]
pub(crate) struct Cache(OnceLock<Machines>);

#[derive(Debug)]
struct Machines {
    plan: Arc<Plan>,
    for_trees: Pool<Machine>,
    for_forests: Pool<Machine>,
}

impl Cache {
    /// The preferred tree of `bytes`, which `program` must accept.
    pub(crate) fn tree<'i>(
        &self,
        program: &Program,
        bytes: &'i [u8],
    ) -> Result<Tree<'i>, LimitError> {
        let input = Input { bytes, symbols: program.config.symbols };
        let fresh = Meter::for_tree(program.config.limits, bytes.len())?;
        let records = self.with_machine(program, Goal::OneTree, |machine| {
            let mut meter = fresh.clone();
            if program.config.engine == Engine::Auto
                && let Some(records) = descent::descend(machine, input, &mut meter)?
            {
                return records.into_pre_order(&mut meter);
            }
            meter = fresh;
            let (mut chart, root) = chart::fill(machine, input, &mut meter)?.expect(IS_MEMBER);
            if machine.callees().iter().any(|callee| callee.derives_itself) {
                chart.cut_cycles(&mut meter)?;
            }
            let records = chart.pick(root, &program.grammar, &mut meter)?;
            drop(chart);
            records.into_pre_order(&mut meter)
        })?;
        Ok(Tree::new(Source::new(&program.grammar, bytes), records))
    }

    /// All the trees of `bytes`, which `program` must accept.
    pub(crate) fn forest<'i>(
        &self,
        program: &Program,
        bytes: &'i [u8],
    ) -> Result<Forest<'i>, LimitError> {
        let input = Input { bytes, symbols: program.config.symbols };
        let meter = Meter::for_tree(program.config.limits, bytes.len())?;
        self.with_machine(program, Goal::AllTrees, |machine| {
            Ok(Forest::new(machine, input, meter)?.expect(IS_MEMBER))
        })
    }

    /// Searches for a shortest text of up to `longest` symbols that has several trees.
    pub(crate) fn find_ambiguity(
        &self,
        program: &Program,
        longest: usize,
    ) -> Result<AmbiguitySearch, LimitError> {
        self.with_machine(program, Goal::AllTrees, |machine| {
            search::search(machine, program.config.symbols, longest, program.config.limits)
        })
    }

    fn with_machine<T>(
        &self,
        program: &Program,
        goal: Goal,
        task: impl FnOnce(&mut Machine) -> Result<T, LimitError>,
    ) -> Result<T, LimitError> {
        let machines = self.0.get_or_init(|| Machines {
            plan: Arc::new(Plan::new(&program.grammar)),
            for_trees: Pool::default(),
            for_forests: Pool::default(),
        });
        let pool = if goal == Goal::OneTree { &machines.for_trees } else { &machines.for_forests };
        pool.with(
            || Machine::new(machines.plan.clone(), goal),
            |machine| {
                let result = task(machine);
                let keep = result.is_ok() && machine.memory() <= program.config.cache_size;
                (result, keep)
            },
        )
    }
}
