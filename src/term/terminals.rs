//! Replaces the strings and the classes of a term, where they are to become tokens.

use super::fold::Fold;
use super::print::leading_literal;
use super::{Kind, Term};

impl Term {
    /// This term with `replace(run, true)` for each run of sets that one string spells, and
    /// `replace(set, false)` for each other set. What it gives is taken to stand under no binder.
    pub(crate) fn with_terminals(&self, replace: impl FnMut(&Term, bool) -> Term) -> Term {
        let mut terminals = TerminalRewriter(replace);
        let folded = self.fold(&mut terminals);
        terminals.parts(&[self], &[folded], 0, false).remove(0).normalised()
    }
}

struct TerminalRewriter<F>(F);

/// A part, and the number of binders around it. A set is left to its parent.
type Rewritten = (Term, usize);

impl<F: FnMut(&Term, bool) -> Term> TerminalRewriter<F> {
    /// What the `written` parts become under `depth` binders.
    fn parts(
        &mut self,
        written: &[&Term],
        folded: &[Rewritten],
        depth: usize,
        joins: bool,
    ) -> Vec<Term> {
        let written: Vec<Term> = written.iter().copied().cloned().collect();
        let (mut parts, mut index) = (Vec::new(), 0);
        while let Some((part, its_depth)) = folded.get(index) {
            let run = if joins { &written[index..] } else { &written[index..=index] };
            let length = leading_literal(run).map(|(text, _)| text.chars().count());
            parts.push(match (length, run[0].kind()) {
                (Some(length), _) => self.0(&Term::cat(run[..length].to_vec()), true).shift(depth),
                (None, Kind::Set(_)) => self.0(&run[0], false).shift(depth),
                _ if *its_depth == depth => part.clone(),
                // A closed part is folded once, wherever else it stands.
                _ => part.rewritten(|free| Term::var(free - its_depth + depth), |_, term| term),
            });
            index += length.unwrap_or(1);
        }
        parts
    }
}

impl<F: FnMut(&Term, bool) -> Term> Fold for TerminalRewriter<F> {
    type Output = Rewritten;

    fn bind(&mut self, binder: &Term, _: Option<&Rewritten>) -> Rewritten {
        (binder.clone(), 0)
    }

    fn combine(&mut self, term: &Term, children: &[Rewritten], bound: &[Rewritten]) -> Rewritten {
        let (written, depth) = (Vec::from_iter(term.children()), bound.len());
        match term.kind() {
            Kind::Let { .. } | Kind::Fix { .. } => {
                let last = children.len() - 1;
                let mut parts = self.parts(&written[..last], &children[..last], depth - 1, false);
                parts.extend(self.parts(&written[last..], &children[last..], depth, false));
                (Term::raw(term.kind().with_children(&parts)), depth - 1)
            }
            kind => {
                let parts = self.parts(&written, children, depth, matches!(kind, Kind::Cat(_)));
                (term.rebuilt(&parts), depth)
            }
        }
    }
}
