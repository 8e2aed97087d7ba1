//! A walk over a tree that gives the text between the nodes too.
//!
//! Invariant: the texts of a walk, in order, are all the bytes that it covers.

use std::iter::FusedIterator;
use std::ops::Range;

use super::{Node, Nodes};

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
    coming: Nodes<'t, 'i>,
    /// Each open node, with the number of nodes that come after its subtree.
    open: Vec<(Node<'t, 'i>, usize)>,
    /// The input up to the end of the walk, and how much of that has been given.
    bytes: &'i [u8],
    position: usize,
}

impl<'t, 'i> Walk<'t, 'i> {
    pub(super) fn new(coming: Nodes<'t, 'i>, bytes: &'i [u8], span: Range<usize>) -> Walk<'t, 'i> {
        Walk { coming, open: Vec::new(), bytes: &bytes[..span.end], position: span.start }
    }
}

impl<'t, 'i> Iterator for Walk<'t, 'i> {
    type Item = Event<'t, 'i>;

    fn next(&mut self) -> Option<Event<'t, 'i>> {
        let (event, position) = match (self.open.last(), self.coming.clone().next()) {
            (Some(&(node, after)), _) if after == self.coming.len() => {
                (Some(Event::Leave(node)), node.span().end)
            }
            (_, Some(node)) => (Some(Event::Enter(node)), node.span().start),
            (_, None) => (None, self.bytes.len()),
        };
        if self.position < position {
            let start = std::mem::replace(&mut self.position, position);
            return Some(Event::Text(&self.bytes[start..position]));
        }
        if let Event::Enter(node) = event? {
            self.open.push((node, self.coming.len() - node.nodes().len()));
            self.coming.next();
        } else {
            self.open.pop();
        }
        event
    }
}

impl FusedIterator for Walk<'_, '_> {}
