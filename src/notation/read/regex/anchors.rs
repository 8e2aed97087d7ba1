//! Anchors, where they say something of the whole text that a pattern matches.
//!
//! Invariant: an anchor anywhere else is left in place, and is then an error. Recursion is no deeper
//! than a pattern may nest.

use regex_syntax::hir::{Dot, Hir, HirKind, Look, Repetition};

/// The opener of each kind of look-ahead, and how the name of the group that stands for it starts.
pub(super) const CONDITIONS: [(&str, &str); 2] = [("(?=", "__if"), ("(?!", "__unless")];

/// If `hir` stands for a look-ahead: its operand, and whether it is negative.
pub(super) fn condition(hir: &Hir) -> Option<(&Hir, bool)> {
    let HirKind::Capture(group) = hir.kind() else { return None };
    let name = group.name.as_deref()?;
    let &(opener, _) = CONDITIONS.iter().find(|it| name.starts_with(it.1))?;
    Some((&group.sub, opener == "(?!"))
}

/// `hir` without the anchors that stand at its start, if `first`, and at its end, if `last`.
pub(super) fn unanchored(hir: &Hir, first: bool, last: bool) -> Hir {
    match hir.kind() {
        _ if hir.properties().look_set().is_empty() || condition(hir).is_some() => hir.clone(),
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
            let is_wide = |part: &Hir| {
                part.properties().maximum_len() != Some(0) && condition(part).is_none()
            };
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
