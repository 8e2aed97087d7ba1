//! The labels and levels of the rule being read.

use crate::notation::draft::BranchTag;

#[derive(Default)]
pub(super) struct BranchTags<'a> {
    finished: Vec<BranchTag<'a>>,
    /// That of the alternative being read.
    pub current: BranchTag<'a>,
}

impl<'a> BranchTags<'a> {
    /// The next alternative is of the same level, unless [`BranchTags::loosen`] says otherwise.
    pub(super) fn end_alternative(&mut self) {
        self.finished.push(self.current.clone());
        self.current.label = None;
    }

    /// Starts the next level.
    pub(super) fn loosen(&mut self) {
        self.current = BranchTag { level: self.current.level + 1, ..BranchTag::default() };
    }

    /// Puts all the alternatives so far on one level.
    pub(super) fn forget_levels(&mut self) {
        for branch in self.finished.iter_mut().chain([&mut self.current]) {
            (branch.level, branch.is_right) = (0, false);
        }
    }

    /// Whether no alternative of the current level is finished.
    pub(super) fn starts_level(&self) -> bool {
        self.finished.last().is_none_or(|last| last.level < self.current.level)
    }

    /// The branch of each alternative, or none if they all say nothing. Then it starts afresh.
    pub(super) fn finish(&mut self) -> Vec<BranchTag<'a>> {
        self.current = BranchTag::default();
        if self.finished.iter().any(|branch| *branch != BranchTag::default()) {
            return std::mem::take(&mut self.finished);
        }
        self.finished.clear();
        Vec::new()
    }
}
