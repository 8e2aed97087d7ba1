//! Anchors and look-ahead, where they say something of the whole text that a pattern matches.
//!
//! Invariant: an assertion anywhere else is left in place, and is then an error. Recursion is no
//! deeper than a pattern may nest.

use regex_syntax::hir::{Dot, Hir, HirKind, Look, Repetition};

use super::{skip_class, skip_symbol};
use crate::notation::read::cursor::Cursor;

/// An alternative of a pattern, as text.
pub(super) struct Alternative<'p> {
    /// The look-aheads at its start, each with whether it is negative.
    pub conditions: Vec<(&'p str, bool)>,
    pub body: &'p str,
}

/// The flags and the alternatives of `pattern`, if one of those starts with look-ahead.
pub(super) fn split(pattern: &str) -> Option<(&str, Vec<Alternative<'_>>)> {
    (pattern.contains("(?=") || pattern.contains("(?!")).then_some(())?;
    let mut cursor = Cursor::new(pattern);
    while cursor.attempt(flags).is_some() {}
    let (shared, mut alternatives) = (&pattern[..cursor.offset()], Vec::new());
    loop {
        let mut conditions = Vec::new();
        loop {
            let is_negative = cursor.eat("(?!");
            if is_negative || cursor.eat("(?=") {
                conditions.push((until(&mut cursor, ')')?, is_negative));
                cursor.eat(")").then_some(())?;
            } else if !cursor.eat("^") && !cursor.eat(r"\A") {
                break;
            }
        }
        alternatives.push(Alternative { conditions, body: until(&mut cursor, '|')? });
        if !cursor.eat("|") {
            let has_condition = alternatives.iter().any(|it| !it.conditions.is_empty());
            return has_condition.then_some((shared, alternatives));
        }
    }
}

fn flags(cursor: &mut Cursor<'_>) -> Option<()> {
    cursor.eat("(?").then_some(())?;
    cursor.take_while(|symbol| symbol.is_ascii_alphabetic() || symbol == '-');
    cursor.eat(")").then_some(())
}

/// The text up to an `end` that is in no group, or up to the end. Flags that are set there
/// would hold for later alternatives too, so then there is none.
fn until<'p>(cursor: &mut Cursor<'p>, end: char) -> Option<&'p str> {
    let (rest, start, mut depth) = (cursor.rest(), cursor.offset(), 0_usize);
    while let Some(symbol) = cursor.peek().filter(|it| depth > 0 || *it != end) {
        match symbol {
            '[' => {
                skip_class(cursor).ok()?;
                continue;
            }
            '(' if depth == 0 && flags(&mut cursor.clone()).is_some() => return None,
            '(' => depth += 1,
            ')' => depth = depth.checked_sub(1)?,
            _ => {}
        }
        skip_symbol(cursor)?;
    }
    Some(&rest[..cursor.offset() - start])
}

/// `hir` without the anchors that stand at its start, if `first`, and at its end, if `last`.
pub(super) fn unanchored(hir: &Hir, first: bool, last: bool) -> Hir {
    match hir.kind() {
        _ if hir.properties().look_set().is_empty() => hir.clone(),
        HirKind::Look(Look::Start | Look::StartLF | Look::StartCRLF) if first => Hir::empty(),
        HirKind::Look(Look::End | Look::EndLF | Look::EndCRLF) if last => Hir::empty(),
        HirKind::Capture(group) => unanchored(&group.sub, first, last),
        HirKind::Repetition(counts) if counts.max == Some(1) => {
            Hir::repetition(counts.with(unanchored(&counts.sub, first, last)))
        }
        HirKind::Alternation(all) => {
            Hir::alternation(all.iter().map(|it| unanchored(it, first, last)).collect())
        }
        HirKind::Concat(all) => {
            let is_wide = |part: &Hir| part.properties().maximum_len() != Some(0);
            let low = all.iter().position(is_wide).unwrap_or(all.len());
            let high = all.iter().rposition(is_wide).unwrap_or(0);
            let part = |(at, part)| unanchored(part, first && at <= low, last && at >= high);
            Hir::concat(all.iter().enumerate().map(part).collect())
        }
        _ => hir.clone(),
    }
}

/// The texts at whose start a look-ahead holds: anything may follow it, except after `$`.
pub(super) fn with_any_rest(hir: &Hir) -> Hir {
    match hir.kind() {
        _ if !hir.properties().look_set().contains(Look::End) => {
            let sub = Box::new(Hir::dot(Dot::AnyChar));
            let rest = Hir::repetition(Repetition { min: 0, max: None, greedy: true, sub });
            Hir::concat(vec![hir.clone(), rest])
        }
        HirKind::Look(_) => hir.clone(),
        HirKind::Capture(group) => with_any_rest(&group.sub),
        HirKind::Alternation(all) => Hir::alternation(all.iter().map(with_any_rest).collect()),
        HirKind::Concat(all) => {
            let (before, last) = all.split_at(all.len() - 1);
            Hir::concat(before.iter().cloned().chain(last.iter().map(with_any_rest)).collect())
        }
        // The anchor is then not at the end, and is refused.
        _ => Hir::concat(vec![hir.clone(), Hir::dot(Dot::AnyChar)]),
    }
}
