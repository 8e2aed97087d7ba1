//! A shortest member of any grammar.
//!
//! It follows from the least lengths of the parts. Those say nothing about `&` and `~`, so a regular
//! one is left to the automata, and a grammar with any other to the walk by which `diff` finds a
//! shortest witness. With a lexer, texts are tried in order of length.
//!
//! Invariant: the answer is exact. A search that does not end gives an error.

use std::ops::Range;

use hashbrown::HashMap;

use crate::automata::{self, AutomatonError};
use crate::compare::diff;
use crate::generate::shortest_text;
use crate::grammar::Grammar;
use crate::grammar::flat::{Expr, ExprId, Flat};
use crate::least::{Least, Measure, least_lengths};
use crate::limits::{Limit, LimitError, Limits};
use crate::meter::{Meter, cost};

/// A shortest member of each `&` and `~` that matters, if it has one.
type BooleanMembers = HashMap<ExprId, Option<String>>;

impl Grammar {
    /// A member with the fewest symbols, or `None` if the language is empty. With a lexer, the symbols
    /// are characters all the same, and a space that is needed counts.
    ///
    /// With `&` over recursive rules emptiness is undecidable, so the search may end only at
    /// [`Limit::Work`]. So it may with a lexer.
    /// [`Limit::GrammarSize`] bounds the length of the member.
    ///
    /// ```
    /// use fixre::{Grammar, Limits};
    ///
    /// let grammar: Grammar = r#"s = "(" s ")" | ("if" | "else") - "if""#.parse()?;
    /// assert_eq!(grammar.shortest_member(Limits::default())?.as_deref(), Some("else"));
    /// let grammar: Grammar = r#"s = "if" NAME  @token NAME = [a-z]+  @skip GAP = " ""#.parse()?;
    /// assert_eq!(grammar.shortest_member(Limits::default())?.as_deref(), Some("if a"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it reaches a limit.
    pub fn shortest_member(&self, limits: Limits) -> Result<Option<String>, LimitError> {
        let (flat, root) = (self.flat(), self.root());
        if self.is_nullable() {
            return Ok(Some(String::new()));
        } else if self.has_lexer() {
            return shortest_text(self, limits);
        }
        let (mut members, mut meter) = (BooleanMembers::new(), Meter::new(limits));
        for id in outermost_booleans(flat, root) {
            let part = Grammar::part(flat, id);
            meter.spend(cost::EXPRESSION * part.rules().len())?;
            match automata::shortest_member(&part, &mut meter) {
                Ok(member) => _ = members.insert(id, member),
                Err(AutomatonError::Limit(error)) => return Err(error),
                Err(_) => return diff::shortest_member(self, &meter),
            }
        }
        let least = settle(flat, &members);
        let Some(Least { length, .. }) = least[root.index()] else { return Ok(None) };
        limits.check(Limit::GrammarSize, length)?;
        let member = spell(flat, root, &least, &members);
        debug_assert_eq!(member.chars().count() as u64, length);
        Ok(Some(member))
    }
}

/// The `&`s and `~`s beneath `root` that a shortest member may need, and that are within no other.
fn outermost_booleans(flat: &Flat, root: ExprId) -> Vec<ExprId> {
    let (mut seen, mut pending, mut found) = (vec![false; flat.len()], vec![root], Vec::new());
    while let Some(id) = pending.pop() {
        let is_new = !std::mem::replace(&mut seen[id.index()], true);
        match flat[id] {
            _ if !is_new || flat.is_nullable(id) || !flat.is_productive(id) => {}
            Expr::And(_) | Expr::Not(_) => found.push(id),
            ref expr => pending.extend(expr.children()),
        }
    }
    found
}

fn settle(flat: &Flat, members: &BooleanMembers) -> Vec<Option<Least>> {
    let known = |id| match &flat[id] {
        _ if flat.is_nullable(id) => (Measure::Fixed(0), &[][..]),
        Expr::And(_) | Expr::Not(_) => match members.get(&id) {
            Some(Some(member)) => (Measure::Fixed(member.chars().count() as u64), &[][..]),
            _ => (Measure::Min, &[][..]),
        },
        expr => (expr.measure(), expr.children()),
    };
    let measure = |index| known(ExprId::new(index)).0;
    let children = |index| known(ExprId::new(index)).1.iter().map(|child| child.index());
    let mut all = vec![None; flat.len()];
    for (index, least) in least_lengths(flat.len(), measure, children) {
        all[index] = Some(least);
    }
    all
}

enum SpellTask {
    Spell(ExprId),
    /// The expression has been spelled from this offset on.
    Done(ExprId, usize),
}

/// Each expression is spelled once and then copied, so the time is linear.
fn spell(flat: &Flat, root: ExprId, least: &[Option<Least>], members: &BooleanMembers) -> String {
    let mut text = String::new();
    let mut spelled: HashMap<ExprId, Range<usize>> = HashMap::new();
    let mut tasks = vec![SpellTask::Spell(root)];
    while let Some(task) = tasks.pop() {
        match task {
            SpellTask::Spell(id) if flat.is_nullable(id) => {}
            SpellTask::Spell(id) if spelled.contains_key(&id) => {
                text.extend_from_within(spelled[&id].clone());
            }
            SpellTask::Spell(id) => {
                tasks.push(SpellTask::Done(id, text.len()));
                let best = least[id.index()].map(|least| ExprId::new(least.best));
                match &flat[id] {
                    Expr::Set(set) => text.extend(set.representative()),
                    Expr::And(_) | Expr::Not(_) => text.extend(members[&id].as_deref()),
                    Expr::Cat(items) => {
                        tasks.extend(items.iter().rev().copied().map(SpellTask::Spell));
                    }
                    _ => tasks.extend(best.map(SpellTask::Spell)),
                }
            }
            SpellTask::Done(id, start) => {
                if let Expr::Repeat { min, .. } = flat[id] {
                    let once = start..text.len();
                    (1..min).for_each(|_| text.extend_from_within(once.clone()));
                }
                spelled.insert(id, start..text.len());
            }
        }
    }
    text
}
