//! A plan compiled for the writer: links followed, literals joined, and all that a choice needs to
//! know stored beside it.
//!
//! Invariant: step `i` derives what node `i` of the plan does, and leads only to live steps.

use std::rc::Rc;

use hashbrown::HashMap;

use super::sampler::Sampler;
use crate::charset::CharSet;
use crate::generate::plan::{DraftPlan, Extent, HIGHEST_RANK, PlanNode, add};
use crate::grammar::flat::ExprId;

/// Alternatives of one symbol each are joined into a set if they have at most this many ranges.
const MOST_JOINED: usize = 256;
/// The slack that a minor item wants, which doubles with each rank: so a name has up to a dozen
/// symbols more than it must. One that can be empty is mostly white space, and wants less.
const APPETITE: u64 = 6;
const OPTIONAL_APPETITE: u64 = 2;

#[derive(Debug)]
pub(crate) struct Bytecode {
    pub steps: Vec<CodeStep>,
    pub samplers: Vec<Sampler>,
    /// For each node, the step at the end of its links.
    resolved: Vec<usize>,
}

#[derive(Debug)]
pub(crate) struct CodeStep {
    /// The least length.
    pub min: i64,
    pub action: Opcode,
}

#[derive(Debug)]
pub(crate) enum Opcode {
    Symbol(char),
    Text(Box<str>),
    /// From `CodeStep::min` to `max` symbols of one sampler.
    Run {
        sampler: usize,
        max: i64,
    },
    Cat(Box<[Operand]>),
    Alt(Branching),
    Repeat(Loop),
    And {
        id: ExprId,
        operands: Box<[usize]>,
        witness: Option<Box<str>>,
    },
}

/// One part of a sequence.
#[derive(Debug)]
pub(crate) struct Operand {
    pub step: usize,
    /// The least length of this item and those after it.
    pub rest: i64,
    pub share: Share,
}

/// What an item gets of the slack of its sequence. Most goes to the items whose loops nest most
/// deeply, so a large document has much structure rather than much white space.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Share {
    /// The item has one length.
    Fixed,
    /// Usually less than `appetite`, and often nothing if the item can be empty.
    Minor { appetite: u64 },
    /// A part of all, if `peers` major items follow. Minor ones that follow want about `reserve`.
    Major { peers: u64, reserve: u64 },
}

#[derive(Debug)]
pub(crate) struct Branching {
    pub ways: Box<[Arm]>,
    /// The ways that are best at taking up much slack.
    pub roomy: Box<[Arm]>,
    pub shortest: usize,
    pub has_weights: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Arm {
    pub step: usize,
    /// The least and the greatest slack that this way takes up.
    pub least: i64,
    pub most: i64,
    pub is_recursive: bool,
    pub weight: u32,
}

#[derive(Debug)]
pub(crate) struct Loop {
    pub body: Arm,
    pub min: u32,
    pub max: Option<u32>,
}

impl Bytecode {
    pub(crate) fn new(
        plan: &DraftPlan,
        sampler: fn(&CharSet) -> Sampler,
        weights: &HashMap<ExprId, u32>,
    ) -> Bytecode {
        let code = Bytecode { steps: Vec::new(), samplers: Vec::new(), resolved: resolve(plan) };
        let sets = sets(plan, weights);
        let mut generator = CodeGenerator {
            plan,
            sets: &sets,
            weights,
            code,
            sampler,
            samplers: HashMap::new(),
            literals: Vec::new(),
        };
        for id in plan.ids() {
            let step = if plan.is_live(id) { generator.step(id) } else { CodeStep::text("") };
            generator.code.steps.push(step);
        }
        generator.code.steps.append(&mut generator.literals);
        generator.code
    }

    /// The step of a live node.
    pub(crate) fn step_of(&self, id: ExprId) -> usize {
        self.resolved[id.index()]
    }
}

impl CodeStep {
    fn text(text: &str) -> CodeStep {
        let mut symbols = text.chars();
        let action = match (symbols.next(), symbols.next()) {
            (Some(only), None) => Opcode::Symbol(only),
            _ => Opcode::Text(text.into()),
        };
        CodeStep { min: text.chars().count() as i64, action }
    }
}

fn resolve(plan: &DraftPlan) -> Vec<usize> {
    let mut resolved: Vec<usize> = plan.ids().map(ExprId::index).collect();
    let mut chain = Vec::new();
    for mut id in plan.ids().filter(|&id| plan.is_live(id)) {
        while let (&PlanNode::Link(body), true) = (&plan[id], resolved[id.index()] == id.index()) {
            chain.push(id.index());
            id = body;
        }
        let end = resolved[id.index()];
        chain.drain(..).for_each(|link| resolved[link] = end);
    }
    resolved
}

/// For each node that is just a choice of one symbol, the symbols. Grammars often spell a class as
/// one alternative for each range, and an even choice among those would be mostly astral.
fn sets(plan: &DraftPlan, weights: &HashMap<ExprId, u32>) -> Vec<Option<Rc<CharSet>>> {
    let mut order: Vec<ExprId> = plan.ids().filter(|&id| plan.is_live(id)).collect();
    order.sort_by_key(|&id| plan.facts(id).component);
    let mut sets: Vec<Option<Rc<CharSet>>> = vec![None; plan.nodes().len()];
    for id in order {
        sets[id.index()] = match &plan[id] {
            PlanNode::Set(set) => Some(Rc::new(set.clone())),
            PlanNode::Link(body) => sets[body.index()].clone(),
            PlanNode::Alt(ways) if !ways.iter().any(|way| weights.contains_key(way)) => {
                let ways = plan.live_children(id).map(|way| sets[way.index()].as_deref());
                let ways: Option<Vec<&CharSet>> = ways.collect();
                let ranges = ways.as_ref().map(|ways| ways.iter().flat_map(|set| set.ranges()));
                let ranges = ranges.filter(|ranges| ranges.clone().nth(MOST_JOINED).is_none());
                ranges.map(|ranges| Rc::new(ranges.collect()))
            }
            _ => None,
        };
    }
    sets
}

struct CodeGenerator<'a> {
    plan: &'a DraftPlan,
    sets: &'a [Option<Rc<CharSet>>],
    weights: &'a HashMap<ExprId, u32>,
    code: Bytecode,
    sampler: fn(&CharSet) -> Sampler,
    samplers: HashMap<&'a CharSet, usize>,
    /// The steps that come after those of the nodes.
    literals: Vec<CodeStep>,
}

impl<'a> CodeGenerator<'a> {
    fn step(&mut self, id: ExprId) -> CodeStep {
        let facts = self.plan.facts(id);
        let action = match self.plan[id] {
            _ if facts.max == 0 && facts.min == 0 => return CodeStep::text(""),
            PlanNode::Dead | PlanNode::Link(_) => return CodeStep::text(""),
            PlanNode::Text(ref text) => return CodeStep::text(text),
            PlanNode::Set(ref set) => match set.single() {
                Some(symbol) => Opcode::Symbol(symbol),
                None => self.run(set, facts),
            },
            PlanNode::Cat(ref items) => match self.literal(items) {
                (text, []) => return CodeStep::text(&text),
                _ => Opcode::Cat(self.items(items, facts)),
            },
            PlanNode::Alt(_) => match self.set(id) {
                Some(set) => self.run(set, facts),
                None => Opcode::Alt(self.choice(id, facts)),
            },
            PlanNode::Repeat { body, min, max } => match self.set(body) {
                Some(set) => self.run(set, facts),
                None => {
                    let Extent { min: least, max: most, .. } = *self.plan.facts(body);
                    let (least, most) = (least as i64, most as i64);
                    let body = Arm { least, most, ..self.way(body, facts) };
                    // Empty rounds can make up any count.
                    Opcode::Repeat(Loop { body, min: if least == 0 { 0 } else { min }, max })
                }
            },
            PlanNode::And { ref witness, .. } => {
                let operands = self.plan.live_children(id).map(|id| self.code.step_of(id));
                Opcode::And { id, operands: operands.collect(), witness: witness.clone() }
            }
        };
        CodeStep { min: facts.min as i64, action }
    }

    fn set(&self, id: ExprId) -> Option<&'a CharSet> {
        self.sets[id.index()].as_deref()
    }

    fn run(&mut self, set: &'a CharSet, facts: &Extent) -> Opcode {
        let samplers = &mut self.code.samplers;
        let sampler = *self.samplers.entry(set).or_insert_with(|| {
            samplers.push((self.sampler)(set));
            samplers.len() - 1
        });
        Opcode::Run { sampler, max: facts.max as i64 }
    }

    /// The fixed symbols that `items` start with, and the items after those.
    fn literal<'i>(&self, items: &'i [ExprId]) -> (String, &'i [ExprId]) {
        let text: String = items.iter().map_while(|&item| self.set(item)?.single()).collect();
        let rest = &items[text.chars().count()..];
        (text, rest)
    }

    fn items(&mut self, mut ids: &[ExprId], whole: &Extent) -> Box<[Operand]> {
        let top = ids.iter().map(|&id| self.plan.facts(id).rank).fold(0, u8::max);
        let mut items = Vec::new();
        while let Some(&id) = ids.first() {
            let (text, rest) = self.literal(ids);
            let facts = self.plan.facts(id);
            if !text.is_empty() {
                let step = self.plan.nodes().len() + self.literals.len();
                self.literals.push(CodeStep::text(&text));
                items.push(Operand {
                    step,
                    rest: (ids.len() - rest.len()) as i64,
                    share: Share::Fixed,
                });
                ids = rest;
                continue;
            }
            let share = match facts.spread() {
                0 => Share::Fixed,
                _ if facts.rank == top || facts.component == whole.component => {
                    Share::Major { peers: 0, reserve: 0 }
                }
                spread => {
                    let usual = if facts.min == 0 { OPTIONAL_APPETITE } else { APPETITE };
                    let usual = usual << facts.rank.clamp(1, HIGHEST_RANK);
                    Share::Minor { appetite: spread.min(usual) }
                }
            };
            items.push(Operand { step: self.code.step_of(id), rest: facts.min as i64, share });
            ids = &ids[1..];
        }
        let (mut rest, mut peers, mut reserve) = (0, 0, 0);
        for item in items.iter_mut().rev() {
            rest = add(rest, item.rest as u64);
            item.rest = rest as i64;
            match item.share {
                Share::Fixed => {}
                Share::Minor { appetite } => reserve += appetite,
                Share::Major { .. } => {
                    item.share = Share::Major { peers, reserve };
                    peers += 1;
                }
            }
        }
        items.into()
    }

    fn choice(&self, id: ExprId, whole: &Extent) -> Branching {
        let children = || self.plan.live_children(id);
        let top = children().map(|child| self.plan.facts(child).rank).fold(0, u8::max);
        let roomy = children().filter(|&child| {
            let facts = self.plan.facts(child);
            facts.rank == top && facts.max >= whole.max / 2
        });
        let ways: Box<[Arm]> = children().map(|child| self.way(child, whole)).collect();
        let roomy: Box<[Arm]> = roomy.map(|child| self.way(child, whole)).collect();
        let roomy = if roomy.is_empty() { ways.clone() } else { roomy };
        let has_weights = children().any(|child| self.weights.contains_key(&child));
        Branching { ways, roomy, shortest: self.code.step_of(whole.best), has_weights }
    }

    fn way(&self, id: ExprId, whole: &Extent) -> Arm {
        let facts = self.plan.facts(id);
        Arm {
            step: self.code.step_of(id),
            least: facts.min as i64 - whole.min as i64,
            most: facts.max as i64 - whole.min as i64,
            is_recursive: facts.component == whole.component,
            weight: self.weights.get(&id).copied().unwrap_or(1),
        }
    }
}
