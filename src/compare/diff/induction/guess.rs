//! Guesses which rules include which, from their names and from a few short members of each.
//!
//! Invariant: nothing here bears on soundness. A wrong guess costs time, and is then dropped.

use std::cmp::Reverse;

use hashbrown::HashMap;

use super::Claim;
use crate::compare::diff::budget::{Budget, Spent};
use crate::compare::diff::forms::Forms;
use crate::compare::diff::joint::{Joint, PartId};
use crate::compare::diff::samples::{ClassWord, samples};
use crate::engine::graph::NodeId;

/// What the samples say of a claim. A greater fit is more promising.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    /// The outer rule lacks a member of the inner.
    None,
    /// It has members that the inner lacks.
    Loose,
    /// The two may be equal.
    Tight,
}

#[derive(Debug)]
pub(super) struct Guesses<'a> {
    joint: &'a Joint<'a>,
    by_name: HashMap<&'a str, Vec<PartId>>,
    samples: Vec<Vec<ClassWord>>,
    /// For a state, the rules whose markers it can start with.
    offered: HashMap<NodeId, Vec<PartId>>,
    passes: HashMap<Claim, bool>,
    /// How often the check of a claim has run out of steps.
    doubts: HashMap<Claim, u32>,
}

impl<'a> Guesses<'a> {
    pub(super) fn new(joint: &'a Joint<'a>, forms: &Forms) -> Guesses<'a> {
        let mut by_name = HashMap::<_, Vec<_>>::new();
        for (id, part) in joint.parts() {
            part.name.into_iter().for_each(|name| by_name.entry(name).or_default().push(id));
        }
        let samples = samples(joint, forms);
        let (offered, passes, doubts) = Default::default();
        Guesses { joint, by_name, samples, offered, passes, doubts }
    }

    /// Makes a claim less promising than others that fit as well.
    pub(super) fn doubt(&mut self, claim: Claim) {
        *self.doubts.entry(claim).or_default() += 1;
    }

    /// For each rule, whether it is recursive and seems to have a counterpart in the other grammar.
    pub(super) fn paired(
        &mut self,
        forms: &mut Forms,
        budget: &mut Budget,
    ) -> Result<Vec<bool>, Spent> {
        let joint = self.joint;
        let is_plainly_paired = |&id: &PartId| {
            let has_namesake = self.namesakes(id).any(|other| joint[other].is_recursive);
            joint[id].is_recursive && (has_namesake || joint[id].sides == [true; 2])
        };
        let mut paired: Vec<bool> = joint.rules.iter().map(is_plainly_paired).collect();
        let [lefts, rights] = [0, 1].map(|side| {
            let rules = joint.rules.iter().copied().enumerate();
            let is_single = |&(rule, id): &(usize, PartId)| {
                !paired[rule] && joint[id].is_recursive && joint[id].sides[side]
            };
            Vec::from_iter(rules.filter(is_single))
        });
        for (left, inner) in lefts {
            budget.spend(rights.len())?;
            let singles = rights.iter().filter(|&&(right, _)| !paired[right]);
            let claims = singles.map(|&(_, outer)| Claim { inner, outer }).collect();
            if let Some(claim) = self.most_promising(claims, Fit::Tight, forms, budget)? {
                (paired[left], paired[joint.rule(claim.outer)]) = (true, true);
            }
        }
        Ok(paired)
    }

    /// The most promising claim by which `state` can step over `inner`.
    pub(super) fn best(
        &mut self,
        inner: PartId,
        state: NodeId,
        least: Fit,
        is_allowed: &dyn Fn(Claim) -> bool,
        forms: &mut Forms,
        budget: &mut Budget,
    ) -> Result<Option<Claim>, Spent> {
        let joint = self.joint;
        if joint[inner].rule.is_none() {
            return Ok(None);
        }
        // The rule itself and its namesake are tried first, as that saves looking at all others.
        for outer in Vec::from_iter([inner].into_iter().chain(self.namesakes(inner))) {
            let claim = Claim { inner, outer };
            if is_allowed(claim)
                && self.offers(state, outer, forms, budget)?
                && (inner == outer || self.passes(claim, forms, budget)?)
            {
                return Ok(Some(claim));
            }
        }
        // A rule that is not recursive can be spelled out, which is safer than a loose fit.
        let least = if joint[inner].is_recursive { least } else { Fit::Tight };
        let claims =
            self.offered(state, forms, budget)?.iter().map(|&outer| Claim { inner, outer });
        let claims = claims.filter(|&claim| is_allowed(claim)).collect();
        self.most_promising(claims, least, forms, budget)
    }

    /// The most promising claim that a recursive rule is within any rule of the other grammar.
    pub(super) fn wider(
        &mut self,
        inner: PartId,
        is_allowed: &dyn Fn(Claim) -> bool,
        forms: &mut Forms,
        budget: &mut Budget,
    ) -> Result<Option<Claim>, Spent> {
        let joint = self.joint;
        if joint[inner].rule.is_none() || !joint[inner].is_recursive {
            return Ok(None);
        }
        budget.spend(joint.rules.len())?;
        let others = joint.rules.iter().filter(|&&outer| joint[outer].sides != joint[inner].sides);
        let claims = others.map(|&outer| Claim { inner, outer }).filter(|&claim| is_allowed(claim));
        self.most_promising(claims.collect(), Fit::Loose, forms, budget)
    }

    fn most_promising(
        &mut self,
        claims: Vec<Claim>,
        least: Fit,
        forms: &mut Forms,
        budget: &mut Budget,
    ) -> Result<Option<Claim>, Spent> {
        let mut best = None;
        for claim in claims {
            let [inner, outer] = [claim.inner, claim.outer].map(|part| &self.joint[part]);
            let fit = self.fit(claim, forms, budget)?;
            let promise = (
                fit,
                Reverse(self.doubts.get(&claim).copied()),
                inner.operator == outer.operator,
                Reverse(inner.children.len().abs_diff(outer.children.len())),
            );
            if fit >= least && best.is_none_or(|(best, _)| promise > best) {
                best = Some((promise, claim));
            }
        }
        Ok(best.map(|(_, claim)| claim))
    }

    fn namesakes(&self, part: PartId) -> impl Iterator<Item = PartId> {
        let alike = self.joint[part].name.into_iter().flat_map(|name| &self.by_name[name]);
        alike.copied().filter(move |&other| other != part)
    }

    fn offers(
        &self,
        state: NodeId,
        rule: PartId,
        forms: &mut Forms,
        budget: &mut Budget,
    ) -> Result<bool, Spent> {
        let derived = forms.derive(state, forms.marker(self.joint.rule(rule)), budget)?;
        Ok(derived.is_some_and(|node| node != NodeId::NULL))
    }

    fn offered(
        &mut self,
        state: NodeId,
        forms: &mut Forms,
        budget: &mut Budget,
    ) -> Result<&[PartId], Spent> {
        if !self.offered.contains_key(&state) {
            let mut rules = Vec::new();
            for &rule in &self.joint.rules {
                rules.extend(self.offers(state, rule, forms, budget)?.then_some(rule));
            }
            self.offered.insert(state, rules);
        }
        budget.spend(self.offered[&state].len() as u64)?;
        Ok(&self.offered[&state])
    }

    fn fit(&mut self, claim: Claim, forms: &mut Forms, budget: &mut Budget) -> Result<Fit, Spent> {
        let converse = Claim { inner: claim.outer, outer: claim.inner };
        Ok(match self.passes(claim, forms, budget)? {
            false => Fit::None,
            true if self.passes(converse, forms, budget)? => Fit::Tight,
            true => Fit::Loose,
        })
    }

    /// Whether no sample of the inner rule refutes the claim.
    fn passes(
        &mut self,
        claim: Claim,
        forms: &mut Forms,
        budget: &mut Budget,
    ) -> Result<bool, Spent> {
        if let Some(&known) = self.passes.get(&claim) {
            return Ok(known);
        }
        let [inner, outer] = [claim.inner, claim.outer].map(|id| forms.plain(self.joint.rule(id)));
        let mut passes = true;
        for word in &self.samples[claim.inner.index()] {
            if accepts(outer, word, forms, budget)? == Some(false)
                && accepts(inner, word, forms, budget)? == Some(true)
            {
                passes = false;
                break;
            }
        }
        self.passes.insert(claim, passes);
        Ok(passes)
    }
}

fn accepts(
    node: NodeId,
    word: &[usize],
    forms: &mut Forms,
    budget: &mut Budget,
) -> Result<Option<bool>, Spent> {
    Ok(forms.derive_word(node, word, budget)?.map(|node| forms.graph[node].nullable))
}
