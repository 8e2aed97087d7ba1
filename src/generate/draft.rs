//! Derivations of a grammar that has no lexer, or of one layer of a grammar that has.
//!
//! Invariant: a drafter knows a member of its grammar, so it can always write one.

use std::sync::{Arc, OnceLock};

use hashbrown::HashMap;

use super::aim::Routes;
use super::conjunction::{Conjunctions, Probe};
use super::palette::Palette;
use super::plan::{Node, Plan};
use super::random::Random;
use super::recipe::Recipe;
use super::write::Writer;
use super::{GenerateError, check_length, longest, lower, parser_of};
use crate::charset::CharSet;
use crate::grammar::Grammar;
use crate::grammar::flat::ExprId;
use crate::limits::{Limit, Limits};
use crate::parser::Parser;

/// What the symbols of a drafter's grammar are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unit {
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
    pub(super) parser: Parser,
    pub(super) limits: Limits,
    pub(super) unit: Unit,
    /// The classes of the alphabet that the grammar does not tell apart.
    pub(super) classes: Vec<CharSet>,
    /// It derives every member, and with an `And` perhaps more.
    pub(super) relaxed: Arc<Plan>,
    /// It keeps only those `And`s of which a member is known.
    pub(super) plan: Arc<Plan>,
    pub(super) recipe: Recipe,
    pub(super) conjunctions: Conjunctions,
    pub(super) routes: OnceLock<Routes>,
}

impl Drafter {
    /// Prepares those members of `grammar` that keep to `alphabet`, and finds a first one.
    pub(super) fn new(
        grammar: &Grammar,
        alphabet: &CharSet,
        unit: Unit,
        limits: Limits,
    ) -> Result<Drafter, GenerateError> {
        let (flat, root) = (grammar.flat(), grammar.root());
        let classes = flat.classes(alphabet);

        let mut relaxed = Arc::new(Plan::new(lower::lower(grammar, alphabet, limits)?));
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
    pub(super) fn weigh(&mut self, weights: &HashMap<ExprId, u32>) {
        self.recipe = Recipe::new(&self.plan, self.unit.palette(), weights);
    }

    /// A random member of about `size` symbols.
    pub(super) fn member(&self, seed: u64, size: u64) -> String {
        let (root, size) = (self.grammar.root(), longest(self.limits).min(size));
        let mut writer = self.writer(Random::new(seed), size);
        writer.write(root, size.saturating_sub(self.plan.facts(root).min));
        writer.finish()
    }

    /// A random text of a live node, about `slack` symbols longer than its shortest.
    pub(super) fn part(&self, id: ExprId, slack: u64, seed: u64) -> String {
        let mut writer = self.writer(Random::new(seed), slack);
        writer.write(id, slack);
        writer.finish()
    }

    pub(super) fn writer(&self, random: Random, size: u64) -> Writer<'_> {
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
