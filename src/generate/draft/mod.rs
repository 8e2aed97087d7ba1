//! Derivations of a grammar that has no lexer, or of one layer of a grammar that has.
//!
//! Invariant: a drafter knows a member of its grammar, so it can always write one.

pub(crate) mod aim;
pub(super) mod code;
pub(super) mod conjunction;
mod extreme;
mod probe;
pub(super) mod sampler;
mod write;

use std::sync::{Arc, OnceLock};

use hashbrown::HashMap;

use self::aim::Routes;
use self::code::Bytecode;
use self::conjunction::Conjunctions;
use self::probe::FirstMember;
use self::sampler::Sampler;
use self::write::DraftWriter;
use super::plan::lower::lower;
use super::plan::{DraftPlan, PlanNode};
use super::random::Random;
use super::{GenerateError, check_length, longest, parser_of};
use crate::charset::CharSet;
use crate::grammar::Grammar;
use crate::grammar::flat::ExprId;
use crate::limits::{Limit, Limits};
use crate::parser::Parser;

/// What the symbols of a drafter's grammar are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Characters,
    /// Their numbers mean nothing, so none is plainer than another, and a set has no edges.
    Tokens,
}

impl Unit {
    fn sampler(self) -> fn(&CharSet) -> Sampler {
        if self == Unit::Tokens { Sampler::even } else { Sampler::new }
    }
}

#[derive(Debug)]
pub(crate) struct Drafter {
    pub(crate) grammar: Grammar,
    pub(crate) parser: Parser,
    pub(crate) limits: Limits,
    pub(crate) unit: Unit,
    /// The classes of the alphabet that the grammar does not tell apart.
    pub(crate) classes: Vec<CharSet>,
    /// It derives every member, and with an `And` perhaps more.
    pub(crate) relaxed: Arc<DraftPlan>,
    /// It keeps only those `And`s of which a member is known.
    pub(crate) plan: Arc<DraftPlan>,
    pub(crate) code: Bytecode,
    pub(crate) conjunctions: Conjunctions,
    pub(crate) routes: OnceLock<Routes>,
}

impl Drafter {
    /// Prepares those members of `grammar` that keep to `alphabet`, and finds a first one.
    pub(crate) fn new(
        grammar: &Grammar,
        alphabet: &CharSet,
        unit: Unit,
        limits: Limits,
    ) -> Result<Drafter, GenerateError> {
        let (flat, root) = (grammar.flat(), grammar.root());
        let classes = flat.classes(alphabet);

        let mut relaxed = Arc::new(DraftPlan::new(lower(grammar, alphabet, limits)?));
        let mut plan = relaxed.clone();
        let conjunctions = Conjunctions::new(flat, &relaxed, alphabet, limits)?;
        if !conjunctions.is_empty() {
            (relaxed, plan) = settled(&relaxed, conjunctions.probe(&relaxed, &classes, limits));
        }
        if !relaxed.is_live(root) {
            return Err(GenerateError::Empty);
        } else if !plan.is_live(root) {
            return Err(limits.exceeded(Limit::Work).into());
        }
        check_length(plan.facts(root).min, limits)?;
        Ok(Drafter {
            grammar: grammar.clone(),
            parser: parser_of(grammar, limits)?,
            code: Bytecode::new(&plan, unit.sampler(), &HashMap::new()),
            limits,
            unit,
            classes,
            relaxed,
            plan,
            conjunctions,
            routes: OnceLock::new(),
        })
    }

    /// Gives these nodes a weight, wherever they are ways of a choice.
    pub(crate) fn weigh(&mut self, weights: &HashMap<ExprId, u32>) {
        self.code = Bytecode::new(&self.plan, self.unit.sampler(), weights);
    }

    /// A random member of about `size` symbols.
    pub(crate) fn member(&self, seed: u64, size: u64) -> String {
        let (root, size) = (self.grammar.root(), longest(self.limits).min(size));
        let mut writer = self.writer(Random::new(seed), size);
        writer.write(root, size.saturating_sub(self.plan.facts(root).min));
        writer.finish()
    }

    /// A random text of a live node, about `slack` symbols longer than its shortest.
    pub(crate) fn part(&self, id: ExprId, slack: u64, seed: u64) -> String {
        let mut writer = self.writer(Random::new(seed), slack);
        writer.write(id, slack);
        writer.finish()
    }

    pub(crate) fn writer(&self, random: Random, size: u64) -> DraftWriter<'_> {
        DraftWriter::new(&self.code, &self.conjunctions, random, size)
            .within(self.limits.get(Limit::Memory))
    }
}

/// The plan without the `And`s that are empty, and the plan of those with a known member.
fn settled(
    plan: &DraftPlan,
    probes: Vec<(ExprId, FirstMember)>,
) -> (Arc<DraftPlan>, Arc<DraftPlan>) {
    let (mut relaxed, mut known) = (plan.nodes().to_vec(), plan.nodes().to_vec());
    for (id, probe) in probes {
        if matches!(probe, FirstMember::Empty) {
            relaxed[id.index()] = PlanNode::Dead;
        }
        known[id.index()] = match probe {
            FirstMember::Member(member) => {
                PlanNode::And { operands: plan[id].children().into(), witness: Some(member.into()) }
            }
            FirstMember::Empty | FirstMember::Unknown => PlanNode::Dead,
        };
    }
    (Arc::new(DraftPlan::new(relaxed)), Arc::new(DraftPlan::new(known)))
}
