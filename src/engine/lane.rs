//! Moves one language over some input, by table or by chart, and counts what that costs.

use super::chart::{Chart, Item};
use super::graph::{Graph, Stuck};
use super::table::{Cursor, Filled, Observer, Table};
use super::{ByteSet, Config, Program};
use crate::limits::{Limit, LimitError};

/// The work limit is for this much input.
const BYTES_PER_WORK_LIMIT: usize = 1 << 20;
/// Tuning the table allocates, so input shorter than this never sets it off.
const SHORT_INPUT: usize = 1 << 10;
/// What a miss costs apart from its derivative, in steps.
const STEPS_PER_MISS: u64 = 4;

/// What is left to match of one language.
#[derive(Clone, Debug)]
pub(super) enum Lane {
    Table(Cursor),
    Chart(Vec<Item>),
}

impl Lane {
    /// Matches nothing. With `&`, a second pass over some input can find a lane dead that the first
    /// did not; it then becomes this, rather than stand at a place that the input has left behind.
    pub(super) const DEAD: Lane = Lane::Chart(Vec::new());
}

/// Why [`Machine::advance`] stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// The input is used up.
    End,
    /// The next byte cannot come next.
    Dead,
    /// Memory should be reclaimed before going on.
    Full,
    /// The table has spent its budget.
    Swollen,
}

/// Everything that lanes share and fill.
#[derive(Clone, Debug)]
pub(super) struct Machine {
    pub graph: Graph,
    pub table: Table,
    pub chart: Chart,
    config: Config,
    /// Past this many bytes of memory, it is time to reclaim some.
    pub high_water: usize,
    /// The value of [`Machine::work`] at which the work limit is passed.
    deadline: u64,
    /// Input read since the deadline was set.
    read: usize,
    /// Steps that the table may take before the chart takes over.
    credit: u64,
    most_credit: u64,
    /// What each byte of input adds to the credit.
    income: u64,
}

impl Machine {
    pub(super) fn new(program: &Program) -> Machine {
        let mut config = program.config;
        // A large grammar has more to derive before its table is warm.
        let scale = 1 + program.graph.len() as u64 / 25_000;
        config.table_budget = config.table_budget.saturating_mul(scale);
        let memory = config.limits.get(Limit::Memory).min(Graph::MAX_MEMORY);
        config.limits = config.limits.with(Limit::Memory, memory);
        let mut machine = Machine {
            graph: program.graph.clone(),
            table: Table::new(program.classes.clone()),
            chart: Chart::default(),
            config,
            high_water: 0,
            deadline: 0,
            read: 0,
            credit: 0,
            most_credit: config.table_budget.saturating_mul(10),
            income: 0,
        };
        machine.set_high_water(program);
        machine
    }

    /// Renews the budgets, for another input.
    pub(super) fn restart(&mut self) {
        self.credit = self.config.table_budget;
        self.income = self.config.table_budget / 1000;

        self.renew_work_limit();
    }

    /// Counts input that every lane has read.
    pub(super) fn count_input(&mut self, length: usize) {
        self.read += length;
        if self.read >= SHORT_INPUT {
            self.table.adapt(length);
        }
        if self.read >= BYTES_PER_WORK_LIMIT {
            self.renew_work_limit();
        }
    }

    pub(super) fn renew_work_limit(&mut self) {
        self.read = 0;
        self.deadline = self.work().saturating_add(self.config.limits.get(Limit::Work));
    }

    pub(super) fn memory(&self) -> usize {
        self.graph.memory() + self.table.memory() + self.chart.memory()
    }

    /// Takes note that memory has been reclaimed, and that lanes hold `held` bytes besides.
    pub(super) fn after_collecting(
        &mut self,
        program: &Program,
        held: usize,
    ) -> Result<(), LimitError> {
        // For a light grammar the chart is a small NFA, which is faster than a table that overflows. For
        // any other it might be quadratic where the table is linear.
        if program.lanes.iter().all(|&lane| self.graph[lane].is_light()) {
            self.income = self.config.table_budget / 10_000;
        }
        self.set_high_water(program);
        // Leave room to work in, or nearly all the time would go into reclaiming.
        self.check_memory(held + self.memory() / 8)
    }

    /// Fails if the machine and `held` bytes besides are past the memory limit.
    pub(super) fn check_memory(&self, held: usize) -> Result<(), LimitError> {
        self.config.limits.check(Limit::Memory, (self.memory() + held) as u64)
    }

    /// Moves `lane` over `input` from `at`, which is left at the first byte that was not taken.
    pub(super) fn advance(
        &mut self,
        lane: &mut Lane,
        input: &[u8],
        at: &mut usize,
        observer: &mut impl Observer,
    ) -> Result<Stop, LimitError> {
        match lane {
            Lane::Table(cursor) => self.advance_table(cursor, input, at, observer),
            Lane::Chart(items) => self.advance_chart(items, input, at, observer),
        }
    }

    /// The same language as `lane`, on the chart.
    pub(super) fn charted(&mut self, lane: &Lane) -> Lane {
        let Lane::Table(cursor) = lane else { return lane.clone() };
        let states: Vec<_> = [cursor.state].into_iter().chain(cursor.stack.frames()).collect();
        Lane::Chart(vec![
            self.chart.start(states.iter().rev().map(|&state| self.table.node(state))),
        ])
    }

    /// Whether the input may end here.
    #[inline]
    pub(super) fn accepts(&mut self, lane: &Lane) -> Result<bool, LimitError> {
        match lane {
            Lane::Table(cursor) => Ok(cursor.state.accepts()),
            Lane::Chart(items) => self.look(items).map(|()| self.chart.accepts()),
        }
    }

    /// The bytes that can come next.
    pub(super) fn first(&mut self, lane: &Lane) -> Result<ByteSet, LimitError> {
        match lane {
            Lane::Table(cursor) => Ok(self.table.first(&self.graph, cursor.state)),
            Lane::Chart(items) => self.look(items).map(|()| self.chart.first(&self.graph)),
        }
    }

    fn advance_table(
        &mut self,
        cursor: &mut Cursor,
        input: &[u8],
        at: &mut usize,
        observer: &mut impl Observer,
    ) -> Result<Stop, LimitError> {
        let start = *at;
        loop {
            let from = std::mem::replace(at, self.table.scan(cursor, input, *at, observer));
            let earned = self.income.saturating_mul((*at - from) as u64);
            self.credit = self.most_credit.min(self.credit.saturating_add(earned));
            let Some(&byte) = input.get(*at) else { return Ok(Stop::End) };
            // Reclaiming forgets all entries, so doing it twice for one byte might never end.
            if *at > start && self.memory() > self.high_water {
                return Ok(Stop::Full);
            }
            let (before, steps) = (self.graph.work(), self.steps_left()?);
            self.graph.allow(self.credit.min(steps));
            let filled = self.table.fill(&mut self.graph, cursor, byte, self.config.symbols);
            let credit = self.credit.checked_sub(self.graph.work() - before + STEPS_PER_MISS);
            self.credit = credit.unwrap_or(0);
            match filled {
                Ok(Filled::Dead) => return Ok(Stop::Dead),
                Ok(Filled::Retry)
                    if credit.is_some() && self.table.memory() < Table::MAX_MEMORY => {}
                Ok(Filled::Retry) | Err(Stuck) => return Ok(Stop::Swollen),
            }
        }
    }

    fn advance_chart(
        &mut self,
        items: &mut Vec<Item>,
        input: &[u8],
        at: &mut usize,
        observer: &mut impl Observer,
    ) -> Result<Stop, LimitError> {
        while let Some(&byte) = input.get(*at) {
            let steps = self.steps_left()?;
            self.graph.allow(steps);
            let stepped = self.chart.step(&mut self.graph, items, byte, steps);
            let is_alive = stepped.map_err(|Stuck| self.exhausted())?;
            observer.observe(*at..*at + 1, self.chart.accepts());
            if !is_alive {
                return Ok(Stop::Dead);
            }
            *at += 1;
            if self.memory() > self.high_water {
                return Ok(Stop::Full);
            }
        }
        Ok(Stop::End)
    }

    fn look(&mut self, items: &[Item]) -> Result<(), LimitError> {
        let steps = self.steps_left()?;
        self.chart.look(&mut self.graph, items, steps).map_err(|Stuck| self.exhausted())
    }

    pub(super) fn work(&self) -> u64 {
        self.graph.work() + self.chart.work()
    }

    /// The most steps that one operation may take. They could not fill the whole memory limit, so
    /// even an operation that never gives a chance to reclaim stays near it.
    fn steps_left(&self) -> Result<u64, LimitError> {
        let limits = self.config.limits;
        let steps = self.deadline.checked_sub(self.work()).ok_or(limits.exceeded(Limit::Work))?;
        Ok(steps.min(limits.get(Limit::Memory) / Graph::BYTES_PER_STEP))
    }

    /// The limit that stopped an operation which was given [`Machine::steps_left`].
    fn exhausted(&self) -> LimitError {
        self.steps_left().err().unwrap_or(self.config.limits.exceeded(Limit::Memory))
    }

    fn set_high_water(&mut self, program: &Program) {
        // With room for as much again as is live, reclaiming takes constant time for each byte used.
        let room = self.config.cache_size.max(self.memory().saturating_sub(program.graph.memory()));
        let limit = usize::try_from(self.config.limits.get(Limit::Memory)).unwrap_or(usize::MAX);
        self.high_water = self.memory().saturating_add(room).min(limit);
    }
}
