//! Which rule is the start.

use std::cmp::Reverse;

use super::Notation;
use super::diagnostic::{Code, Diagnostic, Problem, Setting};
use super::draft::{Draft, DraftRule, LexerCommand, Op, TokenMark};
use super::link::{Linker, SlotOrigin};
use super::lint::suggesting;
use super::resolve::{Home, Resolver};

/// Each candidate for the start takes a pass over the rules, so only this many are tried.
const MOST_ROOTS: usize = 50;

/// Whether the notation leaves no doubt about the start of `main`.
pub(super) fn is_declared(main: &Draft<'_>) -> bool {
    main.notation == Notation::Fix || main.start.is_some() || root(main).is_some()
}

/// The rule that the user has `asked` for, or else that the main document names.
pub(super) fn named(
    resolver: &Resolver<'_>,
    asked: Option<&str>,
) -> Result<Option<Home>, Diagnostic> {
    let main = &resolver.drafts[0];
    let declared = main.start.as_ref().filter(|_| asked.is_none());
    let Some(name) = asked.or(declared.map(|start| start.name)) else {
        return Ok(root(main).map(|entry| Home { draft: 0, entry }));
    };
    let name = name.strip_prefix('<').and_then(|it| it.strip_suffix('>')).unwrap_or(name);
    let names = || main.entries.iter().map(|entry| &*entry.name);
    let alike: Vec<&str> = names().filter(|other| other.eq_ignore_ascii_case(name)).collect();
    let home = resolver.rule(0, if let [only] = alike[..] { only } else { name });
    let placed =
        |error| declared.into_iter().fold(error, |it: Diagnostic, start| it.at(start.span.clone()));
    if home.is_some_and(|home| is_unseen(resolver.entry(home))) {
        let message =
            format!("no rule ever sees the token {}, so it cannot be the start", Code(name));
        return Err(placed(Diagnostic::error(Problem::Token, message)));
    }
    home.map(Some).ok_or_else(|| {
        let message = format!("there is no rule {} to start from", Code(name));
        placed(suggesting(Diagnostic::error(Problem::NoSuchStart, message), name, names()))
    })
}

/// Whether the entry is a token that is skipped, or that is only the start of the next.
fn is_unseen(entry: &DraftRule<'_>) -> bool {
    let is_action = |it: &&LexerCommand<'_>| {
        matches!(it, LexerCommand::Skip | LexerCommand::More | LexerCommand::As(_))
    };
    matches!(
        entry.definitions[0].commands.iter().rfind(is_action),
        Some(LexerCommand::Skip | LexerCommand::More)
    )
}

/// The slot to start from if none is named. There is none if all rules are the lexer's.
pub(super) fn likeliest(linker: &Linker<'_>, found: &mut Vec<Diagnostic>) -> Option<usize> {
    let (resolver, slots) = (linker.resolver, &linker.slots);
    let main = &resolver.drafts[0];
    if !main.has_lexer() {
        let is_own = |entry: &DraftRule<'_>, name: &str| {
            main.find(name).is_some_and(|it| main.entries[it].name != entry.name)
        };
        let first =
            main.entries.iter().find(|it| it.only_prose().is_none_or(|name| is_own(it, name)));
        let first = linker.find(0, &first.unwrap_or(&main.entries[0]).name)?;
        let start = if main.notation == Notation::Iso { outermost(linker, first) } else { first };
        if let Some((0, span)) = linker.place(start).filter(|_| start != first) {
            let message = "this rule is taken for the start, since the first needs few others";
            found.push(Diagnostic::guess(span, message).settled_by(Setting::Start));
        }
        return Some(start);
    }
    let is_lexical = linker.reached_from(linker.tokens.iter().map(|&(slot, _)| slot));
    let mut ordinary = (0..slots.len()).filter(|&index| {
        matches!(slots[index].origin, SlotOrigin::Defined(home) if resolver.is_own(home.draft))
            && !is_lexical[index]
            && linker.mark(&slots[index]) != TokenMark::Fragment
    });
    if main.notation != Notation::Antlr {
        return ordinary.next();
    }
    let is_used = used(linker);
    // A rule that others use and that may end the input, as `eos : ';' | EOF`, is no start.
    ordinary.min_by_key(|&index| {
        let has_end = slots[index].ops().any(|op| matches!(op, Op::End(_)));
        let last: Vec<_> = slots[index].bodies.iter().flat_map(|it| it.ops.last_chunk()).collect();
        let always_ends = matches!(last[..], [[Op::End(_), Op::Cat(_)]]);
        let is_root = !is_used[index] && has_end;
        Reverse((is_root, always_ends))
    })
}

/// For each slot, whether another uses it.
fn used(linker: &Linker<'_>) -> Vec<bool> {
    let mut is_used = vec![false; linker.slots.len()];
    for (user, slot) in linker.slots.iter().enumerate() {
        slot.uses().filter(|&used| used != user).for_each(|used| is_used[used] = true);
    }
    is_used
}

/// `first`, or else the unused or last rule that needs it and the most others. ISO EBNF is often
/// written from the digits up.
fn outermost(linker: &Linker<'_>, first: usize) -> usize {
    let is_used = used(linker);
    let roots = (0..is_used.len()).filter(|&index| !is_used[index]).take(MOST_ROOTS);
    let last = linker.resolver.drafts[0].entries.last().and_then(|it| linker.find(0, &it.name));
    let reach = |root: usize| {
        let reached = linker.reached_from([root]);
        reached[first].then(|| reached.iter().filter(|&&it| it).count())
    };
    let has_most = reach(first) > Some(is_used.len() / 2);
    let roots = last.into_iter().chain(roots);
    roots.filter(|_| !has_most).chain([first]).max_by_key(|&root| reach(root)).unwrap_or(first)
}

/// The entry that GBNF starts from.
fn root(draft: &Draft<'_>) -> Option<usize> {
    draft.find("root").filter(|_| draft.notation == Notation::Gbnf)
}
