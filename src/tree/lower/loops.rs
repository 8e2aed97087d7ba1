//! Rules of operators as loops, from which one tree is found in linear time.
//!
//! A rule with levels becomes `primary operator*`, with a copy for each bound on the level. That is
//! precedence climbing (Richards, 1979; Clarke, 1986), and ANTLR's rewriting of left recursion. The
//! loops are greedy, so an operator goes to the innermost operand that may take it.
//!
//! A rule with no levels whose operators compete, such as `e = e "+" e | "-" e | n`, keeps its body.
//! It gains a left-linear twin that matches the same text as a flat list of pieces.

use std::collections::BTreeMap;

use hashbrown::HashSet;

use super::{Effect, Lowering, Operator, Part, Piece, Step};
use crate::grammar::flat::{ExprId, Flat};
use crate::grammar::{Grammar, Rule, RuleId};
use crate::limits::LimitError;
use crate::term::Term;

impl Lowering<'_> {
    pub(super) fn add_loops(&mut self, id: RuleId) -> Result<(), LimitError> {
        let (mut operators, own) = (Operator::all(self.source, id), Step { rule: id, label: None });
        // As in ANTLR, an infix operator is tried before a postfix one.
        operators.sort_by_key(|it| it.has_left && !it.has_right);
        // Two bounds are the same if they admit the same operators.
        let levels = || operators.iter().filter(|it| it.has_left).map(|it| it.level);
        let reach = |bound: usize| levels().filter(|&level| level < bound).max();
        let mut copies = BTreeMap::from([(reach(usize::MAX), id.index())]);
        let (mut primaries, mut tails) = (Vec::new(), Vec::new());
        for operator in &operators {
            let mut body = operator.middle.clone();
            if operator.has_right {
                let copy = match copies.get(&reach(operator.bound)) {
                    Some(&copy) => copy,
                    None => self.add(&own, Effect::Scope, Term::null())?,
                };
                copies.insert(reach(operator.bound), copy);
                body = body + Term::var(copy);
            }
            match operator.has_left {
                true => {
                    tails.push((operator.level, self.nested(&operator.path, &Effect::Wrap, body)?))
                }
                false => primaries.push(self.nested(&operator.path, &Effect::Node, body)?),
            }
        }
        self.rules[id.index()] = Rule::new("", None);
        self.parts[id.index()].effect = Effect::Scope;
        let primary = Term::alt(primaries);
        for (reach, copy) in copies {
            let tails = tails.iter().filter(|&&(level, _)| Some(level) <= reach);
            self.define(copy, &primary + Term::alt(tails.map(|(_, tail)| tail.clone())).star())?;
        }
        Ok(())
    }

    /// Adds the twin of a left-recursive rule, if that has operands on the right too.
    pub(super) fn add_sequence(&mut self, id: RuleId) -> Result<(), LimitError> {
        let (operators, own) = (Operator::all(self.source, id), Step { rule: id, label: None });
        if !operators.iter().any(|it| it.has_left) || !operators.iter().any(|it| it.has_right) {
            return Ok(());
        }
        // The first ends with an operand, and the second is waiting for one.
        let closed = self.add(&own, Effect::Sequence, Term::null())?;
        let open = self.add(&own, Effect::Sequence, Term::null())?;
        self.rules[open] = self.rules[open].clone().hidden();
        let mut bodies = [Vec::new(), Vec::new()];
        for (Operator { path, has_left, has_right, middle, .. }, rank) in
            operators.into_iter().zip(0..)
        {
            let shown = path.iter().filter(|step| !self.source[step.rule].is_hidden());
            let nodes =
                shown.map(|step| self.add(step, Effect::Node, Term::null()).map(RuleId::new));
            let piece =
                Piece { rank, has_left, has_right, nodes: nodes.collect::<Result<_, _>>()? };
            let piece = Term::var(self.add(&own, Effect::Piece(piece), middle)?);
            let body = &mut bodies[usize::from(has_right)];
            match has_left {
                true => body.push(Term::var(closed) + piece),
                false => body.extend([Term::var(open) + &piece, piece]),
            }
        }
        for (index, body) in [closed, open].into_iter().zip(bodies) {
            self.define(index, Term::alt(body))?;
        }
        self.sequences.push((id, RuleId::new(closed)));
        Ok(())
    }
}

/// Whether `sequence` can stand in for `rule`: it does not start with the rule in some other way,
/// and only an infix piece can be empty.
pub(super) fn is_sound(grammar: &Grammar, parts: &[Part], rule: RuleId, sequence: RuleId) -> bool {
    let is_solid = |(part, index): (&Part, usize)| match &part.effect {
        Effect::Piece(piece) if !(piece.has_left && piece.has_right) => {
            !grammar.flat().is_nullable(ExprId::new(index))
        }
        _ => true,
    };
    // The rules that were added for this one come together, and the first is the sequence.
    let added = parts[sequence.index() + 1..].iter().zip(sequence.index() + 1..);
    let mut own =
        added.take_while(|(part, _)| part.effect != Effect::Sequence || part.rule == rule);
    own.all(is_solid) && !leads_to(grammar.flat(), sequence.into(), rule.into())
}

/// Whether `to` can start where `from` does.
fn leads_to(flat: &Flat, from: ExprId, to: ExprId) -> bool {
    let (mut seen, mut pending) = (HashSet::new(), vec![from]);
    while let Some(id) = pending.pop() {
        pending.extend(flat.leading_parts(id).iter().filter(|&&part| seen.insert(part)));
    }
    seen.contains(&to)
}
