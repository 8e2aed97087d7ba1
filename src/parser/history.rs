//! The end of the input that a matcher has taken, which a rejection is explained from.
//!
//! Invariant: what [`History::recent`] gives does not depend on how the input was cut into pieces.
//! A clone shares all but the last short page.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::limits::{Limit, Limits};
use crate::text::{Location, Symbols};

/// This many bytes are kept, which is as far back as the opener of a bracket can be found.
const MOST_KEPT: u64 = 1 << 20;
/// But they take at most this fraction of the limit on memory.
const SHARE_OF_MEMORY: u64 = 16;
/// A page is shared once it has this many bytes.
const SHORTEST_PAGE: usize = 512;

#[derive(Clone, Debug)]
pub(super) struct History {
    pages: Arc<VecDeque<Arc<Page>>>,
    last: Page,
    kept: u64,
}

#[derive(Clone, Debug)]
struct Page {
    start: Location,
    bytes: Vec<u8>,
}

impl History {
    pub(super) fn new(limits: Limits) -> History {
        let kept = MOST_KEPT.min(limits.get(Limit::Memory) / SHARE_OF_MEMORY);
        History { pages: Arc::default(), last: Page::at(Location::START), kept }
    }

    /// Adds whole symbols, which end at `end`.
    pub(super) fn push(&mut self, bytes: &[u8], end: Location) {
        self.last.bytes.extend_from_slice(bytes);
        if self.last.bytes.len() >= SHORTEST_PAGE {
            let pages = Arc::make_mut(&mut self.pages);
            pages.push_back(Arc::new(std::mem::replace(&mut self.last, Page::at(end))));
            while pages.get(1).is_some_and(|next| end.offset() - next.start.offset() >= self.kept) {
                pages.pop_front();
            }
        }
    }

    /// The symbols that are kept, and the place where they start.
    pub(super) fn recent(&self, symbols: Symbols) -> (Location, Vec<u8>) {
        let pages = Vec::from_iter(self.pages.iter().map(|page| &**page).chain([&self.last]));
        let mut bytes = Vec::from_iter(pages.iter().map(|page| &page.bytes[..])).concat();
        let surplus =
            symbols.start_of_symbol(&bytes, bytes.len().saturating_sub(self.kept as usize));
        let start = pages[0].start.after(&bytes[..surplus], symbols);
        bytes.drain(..surplus);
        (start, bytes)
    }
}

impl Page {
    fn at(start: Location) -> Page {
        Page { start, bytes: Vec::new() }
    }
}
