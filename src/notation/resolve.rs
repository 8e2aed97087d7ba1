//! Which rule a name stands for, among several documents.
//!
//! A document's own rule comes first, unless it is only a stand-in for one defined elsewhere. Then
//! come the core rules, for ABNF, and then the other documents in order.
//!
//! Invariant: the first draft is the main document, and the last is the core rules.

use super::Notation;
use super::draft::{Draft, DraftRule, Op};

/// An entry of one of the drafts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Home {
    pub draft: usize,
    pub entry: usize,
}

#[derive(Debug)]
pub(super) struct Resolver<'a> {
    pub drafts: &'a [Draft<'a>],
    file_names: Vec<&'a str>,
    /// The drafts that share their names, as the files of an ANTLR grammar do. The earliest counts.
    family: Vec<usize>,
    /// For each entry of each draft, whether it gives way to a rule from elsewhere.
    stand_ins: Vec<Vec<bool>>,
}

impl<'a> Resolver<'a> {
    pub(super) fn new(
        drafts: &'a [Draft<'a>],
        file_names: Vec<&'a str>,
        family: Vec<usize>,
    ) -> Resolver<'a> {
        let stand_ins = |draft: &Draft<'_>| {
            let can_extend = matches!(draft.notation, Notation::Abnf | Notation::Lark);
            let is_stand_in =
                |entry: &DraftRule<'_>| can_extend && entry.only_extends() || is_vague(entry);
            draft.entries.iter().map(is_stand_in).collect()
        };
        Resolver { drafts, file_names, family, stand_ins: drafts.iter().map(stand_ins).collect() }
    }

    pub(super) fn entry(&self, home: Home) -> &'a DraftRule<'a> {
        &self.drafts[home.draft].entries[home.entry]
    }

    pub(super) fn is_core(&self, home: Home) -> bool {
        home.draft == self.drafts.len() - 1
    }

    /// Whether the draft is a part of the main grammar, and not just one to borrow from.
    pub(super) fn is_own(&self, draft: usize) -> bool {
        draft == 0 || self.family.first() == Some(&0) && self.family.contains(&draft)
    }

    /// The drafts whose tokens make the lexer, in order of priority.
    pub(super) fn lexer_drafts(&self) -> impl Iterator<Item = usize> {
        let is_apart = |draft: &usize| !self.family.contains(draft) && !self.family.contains(&0);
        (0..self.drafts.len()).filter(is_apart).chain(self.family.iter().copied())
    }

    /// The rule that `name` stands for within `draft`.
    pub(super) fn rule(&self, draft: usize, name: &str) -> Option<Home> {
        let own = match self.family.contains(&draft) {
            true => self.family.iter().find_map(|&member| self.own(member, name)),
            false if self.drafts[0].overrides.contains(name) => self.own(0, name),
            false => self.own(draft, name),
        };
        match own {
            Some(own) => Some(self.replacement(own).unwrap_or(own)),
            None => self.elsewhere(draft, name, ""),
        }
    }

    /// The rule from elsewhere that takes the place of `home`.
    pub(super) fn replacement(&self, home: Home) -> Option<Home> {
        let entry = self.entry(home);
        self.is_stand_in(home).then_some(())?;
        self.elsewhere(home.draft, &entry.name, entry.only_prose().unwrap_or_default())
    }

    /// The rule that prose within `user` cites. `<name>` alone may also be a rule of the same
    /// document, as RFC 5234 allows.
    pub(super) fn cited(&self, user: Home, name: &str, prose: &str) -> Option<Home> {
        let own = || self.own(user.draft, name).filter(|&own| own != user && name == prose);
        self.elsewhere(user.draft, name, prose).or_else(own)
    }

    fn own(&self, draft: usize, name: &str) -> Option<Home> {
        self.drafts[draft].find(name).map(|entry| Home { draft, entry })
    }

    fn is_stand_in(&self, home: Home) -> bool {
        self.stand_ins[home.draft][home.entry]
    }

    /// A full definition outside `draft`. A file named for the RFC that `prose` cites comes first.
    fn elsewhere(&self, draft: usize, name: &str, prose: &str) -> Option<Home> {
        let core = self.drafts.len() - 1;
        let is_abnf = self.drafts[draft].notation == Notation::Abnf;
        let others = (0..core).filter(|&other| other != draft);
        let number = rfc_number(prose);
        let cited = (others.clone())
            .filter(|&other| number.is_some_and(|number| self.file_names[other].contains(number)));
        let mut order = cited.chain(is_abnf.then_some(core)).chain(others);
        order.find_map(|other| self.own(other, name).filter(|&home| !self.is_stand_in(home)))
    }
}

/// Whether the entry has prose that does not lead to a rule of another name.
fn is_vague(entry: &DraftRule<'_>) -> bool {
    entry.ops().any(|op| match op {
        Op::Prose { cited, .. } => cited.is_none_or(|name| name.eq_ignore_ascii_case(&entry.name)),
        _ => false,
    })
}

fn rfc_number(prose: &str) -> Option<&str> {
    let after = prose.split_once("RFC")?.1.trim_start();
    after.split(|symbol: char| !symbol.is_ascii_digit()).next().filter(|number| !number.is_empty())
}
