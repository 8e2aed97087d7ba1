//! A walk over a tree that gives the text between the nodes too.
//!
//! Invariant: the texts of a walk, in order, are all the bytes that it covers.

use std::iter::FusedIterator;
use std::ops::Range;

use super::Node;

/// One step of a [`Walk`].
#[derive(Clone, Copy, Debug)]
pub enum Event<'t, 'i> {
    /// A node starts.
    Enter(Node<'t, 'i>),
    /// The innermost open node matched these bytes itself. They are never empty, and together they
    /// make up the text of the walk. What a lexer has skipped before the root, or after it, comes
    /// while no node is open.
    Text(&'i [u8]),
    /// A node ends.
    Leave(Node<'t, 'i>),
}

/// The iterator of [`Node::walk`].
#[derive(Clone, Debug)]
pub struct Walk<'t, 'i> {
    /// The node that is walked, and the position of the next to be entered.
    root: Node<'t, 'i>,
    coming: usize,
    /// The position of each open node.
    open: Vec<usize>,
    /// The input up to the end of the walk, and how much of that has been given.
    bytes: &'i [u8],
    position: usize,
}

impl<'t, 'i> Walk<'t, 'i> {
    pub(super) fn new(root: Node<'t, 'i>, bytes: &'i [u8], span: Range<usize>) -> Walk<'t, 'i> {
        Walk {
            root,
            coming: root.index(),
            open: Vec::new(),
            bytes: &bytes[..span.end],
            position: span.start,
        }
    }

    /// The text up to `position` that has not been given, if there is any.
    #[inline]
    fn text_before(&mut self, position: usize) -> Option<Event<'t, 'i>> {
        let start = std::mem::replace(&mut self.position, position);
        (start < position).then(|| Event::Text(&self.bytes[start..position]))
    }
}

impl<'t, 'i> Iterator for Walk<'t, 'i> {
    type Item = Event<'t, 'i>;

    #[inline]
    fn next(&mut self) -> Option<Event<'t, 'i>> {
        match self.open.last().map(|&index| self.root.at(index)) {
            Some(node) if node.after() == self.coming => {
                self.text_before(node.span().end).or_else(|| {
                    self.open.pop();
                    Some(Event::Leave(node))
                })
            }
            None if self.coming > self.root.index() => self.text_before(self.bytes.len()),
            _ => {
                let node = self.root.at(self.coming);
                self.text_before(node.span().start).or_else(|| {
                    self.open.push(self.coming);
                    self.coming += 1;
                    Some(Event::Enter(node))
                })
            }
        }
    }
}

impl FusedIterator for Walk<'_, '_> {}
