//! The errors and warnings that show only once all rules are known.
//!
//! Invariant: if there is no error, the grammar keeps the invariant of [`Grammar`]. One fault gets
//! one diagnostic: a rule that is undefined or malformed is taken to match something.

mod shadowed;
mod tokens;

use super::Notation;
use super::assemble::Assembled;
use super::diagnostic::{Code, Diagnostic, Problem, Span};
use super::draft::Op;
use super::link::{Linker, RuleSlot, SlotOrigin};
use super::read::CORE_RULES;
use super::resolve::Home;
use super::write::loops;
use crate::grammar::flat::{Expr, ExprId};
use crate::grammar::{Grammar, Role, RuleId};
use crate::limits::Limits;
use crate::scc::Components;

/// Looking for a similar name takes a pass over all rules, so only this many names get one.
const MOST_SUGGESTIONS: usize = 50;
/// A name is similar to one that differs by one edit in this many characters.
const LETTERS_PER_SLIP: usize = 4;
/// The edit distance takes quadratic time, so a name of this many bytes gets no suggestion.
const LONGEST_COMPARED: usize = 100;
/// A warning names up to this many further rules.
const MOST_NAMED: usize = 20;

pub(super) struct Lint<'a> {
    linker: &'a Linker<'a>,
    grammar: &'a Grammar,
    owners: &'a [usize],
    start: usize,
    /// For each rule, whether the start rule or the lexer needs it.
    needed: Vec<bool>,
    /// The diagnostics of each draft.
    found: &'a mut [Vec<Diagnostic>],
}

impl<'a> Lint<'a> {
    pub(super) fn new(
        linker: &'a Linker<'a>,
        Assembled { grammar, owners }: &'a Assembled,
        start: usize,
        found: &'a mut [Vec<Diagnostic>],
    ) -> Lint<'a> {
        Lint { linker, grammar, owners, start, needed: grammar.needed(), found }
    }

    /// Finds the errors and, with `warn`, the same faults where they do no harm.
    pub(super) fn errors(&mut self, warn: bool) {
        self.missing(warn);
        self.recursive_complements();
        self.duplicates();
        if self.is_well_formed() {
            self.lexer_faults();
        }
    }

    pub(super) fn warnings(&mut self, limits: Limits) {
        self.replaced_prose();
        if self.is_well_formed() {
            self.unreachable();
            self.unproductive();
            self.unused_tokens();
            self.idle_levels();
            self.refused_by_llama();
        }
        if !self.found.iter().flatten().any(Diagnostic::is_error) {
            self.shadowed_tokens(limits);
        }
    }

    /// What a malformed rule would have used or matched is unknown.
    fn is_well_formed(&self) -> bool {
        !self.linker.resolver.drafts.iter().any(|draft| draft.has_errors())
    }

    fn missing(&mut self, warn: bool) {
        let slots = &self.linker.slots;
        let mut suggestions = 0..MOST_SUGGESTIONS;
        for (slot, &needed) in slots.iter().zip(&self.needed).filter(|&(_, &it)| it || warn) {
            let name = Code(slot.name);
            let (draft, diagnostic) = match &slot.origin {
                SlotOrigin::Undefined { draft, span } => {
                    let message = format!("rule {name} is used but never defined");
                    let mut found =
                        Diagnostic::warning(Problem::Undefined, message).at(span.clone());
                    if suggestions.next().is_some() {
                        found = self.explained(found, *draft, slot.name);
                    }
                    (*draft, found)
                }
                SlotOrigin::Prose { user, span } => {
                    let user_name = Code(&self.linker.resolver.entry(*user).name);
                    let message = format!("rule {user_name} has prose in place of a rule: {name}");
                    (user.draft, Diagnostic::warning(Problem::Prose, message).at(span.clone()))
                }
                SlotOrigin::Defined(_)
                | SlotOrigin::Abstract(_)
                | SlotOrigin::Pass
                | SlotOrigin::AnyTokens => {
                    continue;
                }
            };
            self.found[draft].push(diagnostic.fatal_if(needed));
        }
    }

    fn explained(&self, undefined: Diagnostic, draft: usize, name: &str) -> Diagnostic {
        let own = &self.linker.resolver.drafts[draft];
        let left = name.split_once('-').map(|(left, _)| left);
        if own.notation == Notation::Fix && left.is_some_and(|left| own.find(left).is_some()) {
            return undefined.with_help("a name may hold `-`, so a difference needs spaces");
        }
        let core = CORE_RULES.iter().map(|it| it.0).filter(|_| own.notation == Notation::Abnf);
        suggesting(undefined, name, own.entries.iter().map(|entry| &*entry.name).chain(core))
    }

    fn recursive_complements(&mut self) {
        let flat = self.grammar.flat();
        let rules = self.grammar.recursive_complements();
        let mut owners: Vec<usize> =
            rules.filter_map(|rule| self.owners.get(rule.index())).copied().collect();
        owners.dedup();
        for slot in owners.into_iter().map(|owner| &self.linker.slots[owner]) {
            let (draft, span) = culprit(slot, |used| flat.is_recursive(ExprId::new(used)));
            let message = "the operand of `~`, and the right of `-`, must be free of recursion";
            self.found[draft]
                .push(Diagnostic::error(Problem::RecursiveComplement, message).at(span));
        }
    }

    fn duplicates(&mut self) {
        for (index, draft) in self.linker.resolver.drafts.iter().enumerate() {
            let help = match draft.notation {
                Notation::Fix | Notation::Antlr => "join the alternatives with `|`",
                Notation::Gbnf => "the last definition counts, as in llama.cpp",
                Notation::Abnf => "the definitions are read as alternatives, which `=/` would say",
                _ => "the definitions are read as alternatives",
            };
            for entry in &draft.entries {
                for again in entry.definitions.iter().filter(|it| !it.extends).skip(1) {
                    let message = format!("rule {} is defined more than once", Code(&entry.name));
                    let found = Diagnostic::warning(Problem::Duplicate, message).with_help(help);
                    let is_error = matches!(draft.notation, Notation::Fix | Notation::Antlr);
                    self.found[index].push(found.at(again.span.clone()).fatal_if(is_error));
                }
            }
        }
    }

    /// What llama.cpp refuses in a well-formed grammar.
    fn refused_by_llama(&mut self) {
        let main = &self.linker.resolver.drafts[0];
        if main.notation != Notation::Gbnf {
            return;
        }
        let warning = |what: &str| {
            Diagnostic::warning(Problem::Portability, format!("llama.cpp refuses {what}"))
                .with_help("`fixre show --as gbnf` writes the grammar in a form that it takes")
        };
        if main.find("root").is_none() {
            self.found[0].push(warning("a grammar with no rule `root`"));
        }
        let flat = self.grammar.flat();
        let is_idle =
            |slot: &RuleSlot<'_>| repeats_nothing(slot, |used| flat.is_nullable(ExprId::new(used)));
        if let Some(slot) = self.linker.slots.iter().position(is_idle) {
            self.report(slot, warning("an endless repetition of what can be empty"));
        } else if let Some(id) = loops(flat).next() {
            self.report(flat.owner(id).index(), warning("left recursion"));
        }
    }

    /// Prose that describes a core rule in its own words may not mean quite the same.
    fn replaced_prose(&mut self) {
        let resolver = self.linker.resolver;
        for (index, entry) in resolver.drafts[0].entries.iter().enumerate() {
            let Some(prose) = entry.only_prose() else { continue };
            let replacement = resolver.replacement(Home { draft: 0, entry: index });
            let cites_abnf = ["ABNF", "5234", "4234", "2234"].iter().any(|it| prose.contains(it));
            if !cites_abnf && replacement.is_some_and(|home| resolver.is_core(home)) {
                let name = Code(&entry.name);
                let message = format!("rule {name} is prose, so the core rule of RFC 5234 is used");
                self.found[0].push(Diagnostic::warning(Problem::Prose, message).at(entry.span()));
            }
        }
    }

    /// One warning for each rule that heads a group which the start rule does not need.
    fn unreachable(&mut self) {
        let slots = &self.linker.slots;
        let mut seen = vec![false; slots.len()];
        let mut visit = |root: usize| {
            let (mut pending, mut reached) = (vec![root], Vec::new());
            while let Some(index) = pending.pop() {
                if !std::mem::replace(&mut seen[index], true) {
                    reached.push(index);
                    pending.extend(slots[index].uses());
                }
            }
            reached
        };
        for root in (0..slots.len()).filter(|&index| self.needed[index]) {
            visit(root);
        }
        let components = Components::new(slots.len(), |index| slots[index].uses());
        let heads: Vec<usize> = components.iter().flat_map(|it| it.iter().min().copied()).collect();
        for head in heads.into_iter().rev() {
            let mut group = visit(head);
            group.retain(|&index| self.span(index).is_some());
            let Some((&first, rest)) = group.split_first_mut().map(|(first, rest)| (&*first, rest))
            else {
                continue;
            };
            rest.sort_unstable();
            let (name, start) = (Code(slots[first].name), Code(slots[self.start].name));
            let message = format!("rule {name} cannot be reached from the start rule {start}");
            let mut found = Diagnostic::warning(Problem::Unreachable, message);
            if !rest.is_empty() {
                found = found.with_help(format!("nor can what it uses: {}", self.names(rest)));
            } else if self.grammar.has_lexer() && self.has_literals(first) {
                found = found.with_help("its literals are tokens all the same");
            }
            self.report(first, found);
        }
    }

    fn has_literals(&self, slot: usize) -> bool {
        let used = self.grammar[RuleId::new(slot)].body().free_variables();
        used.into_iter().any(|rule| self.grammar[RuleId::new(rule)].role() == Role::Literal)
    }

    fn unproductive(&mut self) {
        let flat = self.grammar.flat();
        let productive = flat.solve(false, |id, known| {
            let mut children = flat[id].children().iter().map(|child| known[child.index()]);
            match flat[id] {
                _ if flat.is_productive(id) => true,
                Expr::Rule { rule, .. } if !self.grammar[rule].is_defined() => true,
                // Such a token only names a kind.
                Expr::Rule { rule, .. }
                    if self.grammar[rule].is_token() && self.grammar[rule].body().is_null() =>
                {
                    true
                }
                Expr::Null | Expr::Alt(_) => children.any(|child| child),
                _ => children.all(|child| child),
            }
        });
        for (index, slot) in self.linker.slots.iter().enumerate().filter(|it| !productive[it.0]) {
            let name = Code(slot.name);
            let mut found = if index == self.start {
                let message =
                    format!("the language is empty: the start rule {name} matches nothing");
                Diagnostic::warning(Problem::EmptyLanguage, message)
            } else {
                Diagnostic::warning(Problem::Unproductive, format!("rule {name} matches nothing"))
            };
            if flat.is_cyclic(ExprId::new(index)) {
                found = found.with_help("its recursion needs an alternative that ends it");
            }
            self.report(index, found);
        }
    }

    /// The draft and the name of a rule, unless the rule is borrowed.
    fn span(&self, slot: usize) -> Option<(usize, Span)> {
        self.linker.place(slot).filter(|&(draft, _)| self.linker.resolver.is_own(draft))
    }

    /// Adds a warning about a rule, unless the rule is borrowed.
    fn report(&mut self, slot: usize, warning: Diagnostic) {
        if let Some((draft, span)) = self.span(slot) {
            self.found[draft].push(warning.at(span));
        }
    }

    fn names(&self, slots: &[usize]) -> String {
        let name = |&slot: &usize| Code(self.linker.slots[slot].name).to_string();
        let list = slots.iter().take(MOST_NAMED).map(name).collect::<Vec<_>>().join(", ");
        match slots.len().saturating_sub(MOST_NAMED) {
            0 => list,
            more => format!("{list} and {more} more"),
        }
    }
}

/// The draft and span of the complement in `slot` that is most plainly recursive.
fn culprit(slot: &RuleSlot<'_>, is_recursive: impl Fn(usize) -> bool) -> (usize, Span) {
    let mut fallback = (0, 0..0);
    for body in slot.bodies {
        let (mut uses, mut last_recursive) = (body.uses.iter(), None);
        for op in body.ops {
            match op {
                Op::Rule { span, .. } | Op::Prose { span, .. } => {
                    let recursive = uses.next().is_some_and(|&used| is_recursive(used));
                    last_recursive = recursive.then_some(span.start).or(last_recursive);
                }
                Op::Not(span) if last_recursive.is_some_and(|at| span.contains(&at)) => {
                    return (body.draft, span.clone());
                }
                Op::Not(span) => fallback = (body.draft, span.clone()),
                _ => {}
            }
        }
    }
    fallback
}

/// Adds "did you mean", if one of `names` is close to `name`.
pub(super) fn suggesting<'n>(
    diagnostic: Diagnostic,
    name: &str,
    names: impl Iterator<Item = &'n str>,
) -> Diagnostic {
    let (name, allowed) = (name.to_lowercase(), (name.chars().count() + 1) / LETTERS_PER_SLIP);
    let near = names.filter(|other| {
        name.len() < LONGEST_COMPARED && other.len().abs_diff(name.len()) <= allowed
    });
    let distances = near.map(|other| (strsim::osa_distance(&name, &other.to_lowercase()), other));
    match distances.filter(|&(distance, _)| distance <= allowed).min_by_key(|it| it.0) {
        Some((_, other)) => diagnostic.with_help(format!("did you mean {}?", Code(other))),
        None => diagnostic,
    }
}

/// Whether a rule of GBNF repeats without end what can be empty. This goes by the rule as it is
/// written, since the laws of terms turn `x*+` into `x*`.
fn repeats_nothing(slot: &RuleSlot<'_>, is_nullable: impl Fn(usize) -> bool) -> bool {
    let (mut stack, mut uses) = (Vec::new(), slot.uses());
    for op in slot.ops() {
        let mut take = |count: usize| stack.split_off(stack.len() - count);
        let can_be_empty = match *op {
            Op::Empty => true,
            Op::Literal(ref term, _) | Op::Pattern(ref term, _) => term.is_nullable(),
            Op::Rule { .. } => uses.next().is_some_and(&is_nullable),
            Op::Cat(count) => !take(count).contains(&false),
            Op::Alt(count) => take(count).contains(&true),
            Op::Repeat { min, max } => match take(1)[0] {
                true if max.is_none() => return true,
                is_empty => is_empty || min == 0,
            },
            // The rule is borrowed from another notation.
            _ => return false,
        };
        stack.push(can_be_empty);
    }
    false
}
