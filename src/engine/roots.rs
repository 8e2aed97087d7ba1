//! The places that have been handed out, so that reclaiming memory can spare those still held.

use std::sync::{Arc, Weak};

#[derive(Clone, Debug)]
pub(crate) struct Roots<T>(Vec<Weak<T>>);

impl<T> Default for Roots<T> {
    fn default() -> Roots<T> {
        Roots(Vec::new())
    }
}

impl<T> Roots<T> {
    /// Shares `place`, which is a root until its last holder drops it.
    pub(crate) fn add(&mut self, place: T) -> Arc<T> {
        // With room for as many again as are left, weeding takes constant time for each.
        if self.0.len() == self.0.capacity() {
            self.0.retain(|place| place.strong_count() > 0);
            self.0.reserve(self.0.len());
        }
        let place = Arc::new(place);
        self.0.push(Arc::downgrade(&place));
        place
    }

    pub(crate) fn held(&self) -> Vec<Arc<T>> {
        self.0.iter().filter_map(Weak::upgrade).collect()
    }

    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }
}
