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
use self::code::Recipe;
use self::conjunction::Conjunctions;
use self::probe::Probe;
use self::sampler::Palette;
use self::write::Writer;
use super::plan::lower::lower;
use super::plan::{Node, Plan};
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
    fn palette(self) -> fn(&CharSet) -> Palette {
        if self == Unit::Tokens { Palette::even } else { Palette::new }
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
    pub(crate) relaxed: Arc<Plan>,
    /// It keeps only those `And`s of which a member is known.
    pub(crate) plan: Arc<Plan>,
    pub(crate) recipe: Recipe,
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

        let mut relaxed = Arc::new(Plan::new(lower(grammar, alphabet, limits)?));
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
            recipe: Recipe::new(&plan, unit.palette(), &HashMap::new()),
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
        self.recipe = Recipe::new(&self.plan, self.unit.palette(), weights);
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

    pub(crate) fn writer(&self, random: Random, size: u64) -> Writer<'_> {
        Writer::new(&self.recipe, &self.conjunctions, random, size)
            .within(self.limits.get(Limit::Memory))
    }
}

/// The plan without the `And`s that are empty, and the plan of those with a known member.
fn settled(plan: &Plan, probes: Vec<(ExprId, Probe)>) -> (Arc<Plan>, Arc<Plan>) {
    let (mut relaxed, mut known) = (plan.nodes().to_vec(), plan.nodes().to_vec());
    for (id, probe) in probes {
        if matches!(probe, Probe::Empty) {
            relaxed[id.index()] = Node::Dead;
        }
        known[id.index()] = match probe {
            Probe::Member(member) => {
                Node::And { operands: plan[id].children().into(), witness: Some(member.into()) }
            }
            Probe::Empty | Probe::Unknown => Node::Dead,
        };
    }
    (Arc::new(Plan::new(relaxed)), Arc::new(Plan::new(known)))
}
