//! Rules of operators as loops, from which one tree is found in linear time.
//!
//! A rule with levels becomes `primary operator*`, with a copy for each bound on the level. That is
//! precedence climbing (Richards, 1979; Clarke, 1986), and ANTLR's rewriting of left recursion. The
//! loops are greedy, so an operator goes to the innermost operand that may take it.
//!
//! A rule with no levels whose operators compete, such as `e = e "+" e | "-" e | n`, keeps its body.
//! It gains two twins that match the same text as a flat list of pieces: a loop, which is the quicker,
//! and a left-linear rule, whose matches can be compared.

use std::collections::BTreeMap;

use hashbrown::HashSet;

use super::{Effect, Level, Lowering, Operator, Part, Piece, Step, Twins};
use crate::grammar::flat::{ExprId, Flat};
use crate::grammar::{Rule, RuleId};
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
            if operator.has_left {
                let count = self.parts.len();
                tails.push((operator.level, self.nested(&operator.path, &Effect::Wrap, body)?));
                if let Some(outermost) = self.parts[count..].last_mut() {
                    outermost.level = Some(Level(id, operator.level));
                }
            } else {
                primaries.push(self.nested(&operator.path, &Effect::Node, body)?);
            }
        }
        self.rules[id.index()] = Rule::new("", None);
        self.parts[id.index()].effect = Effect::Scope;
        let primary = Term::alt(primaries);
        for (reach, copy) in copies {
            self.parts[copy].level = reach.map(|reach| Level(id, reach));
            let tails = tails.iter().filter(|&&(level, _)| Some(level) <= reach);
            self.define(copy, &primary + Term::alt(tails.map(|(_, tail)| tail.clone())).star())?;
        }
        Ok(())
    }

    /// Adds the twins of a left-recursive rule, if that has operands on the right too.
    pub(super) fn add_sequence(&mut self, id: RuleId) -> Result<(), LimitError> {
        let (operators, own) = (Operator::all(self.source, id), Step { rule: id, label: None });
        if !operators.iter().any(|it| it.has_left) || !operators.iter().any(|it| it.has_right) {
            return Ok(());
        }
        let first = self.rules.len();
        // The pieces with no operand, a right one, a left one, and both.
        let mut pieces: [Vec<Term>; 4] = Default::default();
        for (Operator { path, has_left, has_right, middle, .. }, rank) in
            operators.into_iter().zip(0..)
        {
            let shown = path.iter().filter(|step| !self.source[step.rule].is_hidden());
            let nodes =
                shown.map(|step| self.add(step, Effect::Node, Term::null()).map(RuleId::new));
            let piece =
                Piece { rank, has_left, has_right, nodes: nodes.collect::<Result<_, _>>()? };
            let piece = Term::var(self.add(&own, Effect::Piece(piece), middle)?);
            pieces[2 * usize::from(has_left) + usize::from(has_right)].push(piece);
        }
        let [primary, prefix, postfix, infix] = pieces.clone().map(Term::alt);
        let operand = prefix.clone().star() + &primary + postfix.star();
        let looped = self.add(&own, Effect::Sequence, &operand + (&infix + &operand).star())?;
        // The first ends with an operand, and the second is waiting for one.
        let [closed, open] = [1, 2].map(|offset| Term::var(looped + offset));
        // Each piece is an alternative of its own, so that matches with different pieces differ in rank.
        let each =
            |head: &Term, shape: usize| Term::alt(pieces[shape].iter().map(|piece| head + piece));
        self.add(&own, Effect::Sequence, each(&closed, 2) | each(&open, 0) | primary)?;
        let last = self.add(&own, Effect::Sequence, each(&closed, 3) | each(&open, 1) | prefix)?;
        self.rules[last] = self.rules[last].clone().hidden();
        self.twins.push((first, Twins { rule: id, forms: [looped, looped + 1].map(ExprId::new) }));
        Ok(())
    }
}

/// Whether twins, whose pieces are the rules from `first` on, can stand in for their rule. They must
/// not start with the rule in some other way, and only an infix piece may be empty.
pub(super) fn are_sound(flat: &Flat, parts: &[Part], first: usize, twins: Twins) -> bool {
    let is_solid = |index: usize| match &parts[index].effect {
        Effect::Piece(piece) if !(piece.has_left && piece.has_right) => {
            !flat.is_nullable(ExprId::new(index))
        }
        _ => true,
    };
    let looped = twins.forms[0];
    (first..looped.index()).all(is_solid) && !leads_to(flat, looped, twins.rule.into())
}

/// Whether `to` can start where `from` does.
fn leads_to(flat: &Flat, from: ExprId, to: ExprId) -> bool {
    let (mut seen, mut pending) = (HashSet::new(), vec![from]);
    while let Some(id) = pending.pop() {
        pending.extend(flat.leading_parts(id).iter().filter(|&&part| seen.insert(part)));
    }
    seen.contains(&to)
}
