//! A parse tree as a whole: its nodes, and the text that they span.
//!
//! Invariant: the nodes lie in one array in pre-order, so a node's descendants follow it, and nothing
//! recurses on the depth of a tree. Children lie within their parent's span, in order, and do not
//! overlap.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::lower::Lowered;
use super::{Node, Nodes};
use crate::grammar::{Grammar, RuleId};
use crate::text::{Location, Symbols};

/// The line and column are kept for every offset that is a multiple of this, which bounds the bytes
/// that are read to place a node. The index takes a tenth of the size of the input.
const BYTES_PER_LANDMARK: usize = 256;

/// The rules that matched an input, and where. It borrows the input, and prints indented.
///
/// ```
/// use fixre::Parser;
///
/// let parser = Parser::new(&r#"pair = key "=" value; key = [a-z]+; value = [0-9]+"#.parse()?)?;
/// let tree = parser.parse("port=80")?;
/// let value = tree.root().child("value").unwrap();
/// assert_eq!((value.span(), value.text()), (5..7, "80".into()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Tree<'i> {
    shape: Shape,
    text: Text<'i>,
}

/// A [`Tree`] with its own copy of the input, to return from a function or send to a thread.
///
/// ```
/// use fixre::Parser;
///
/// let parser = Parser::new(&r#"words = word (" " word)*; word = [a-z]+"#.parse()?)?;
/// let tree = parser.parse(&String::from("to be"))?.into_owned();
/// let count = std::thread::spawn(move || tree.root().children().count());
/// assert_eq!(count.join().unwrap(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct OwnedTree {
    shape: Shape,
    /// The bytes, if they are not UTF-8.
    text: Result<Box<str>, Box<[u8]>>,
}

/// One node. Its rule is a lowered one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Record {
    pub rule: RuleId,
    pub start: u32,
    pub end: u32,
    /// The number of nodes in the subtree, this one included.
    pub size: u32,
}

/// All of a tree but its text.
#[derive(Clone)]
pub(super) struct Shape {
    pub lowered: Arc<Lowered>,
    pub records: Box<[Record]>,
    /// Whether the tree is of the whole input, and so has the skipped text around its root.
    pub is_whole: bool,
    symbols: Symbols,
    tokens: Option<usize>,
    parents: OnceLock<Box<[u32]>>,
    landmarks: OnceLock<Box<[Location]>>,
}

/// The input, as bytes only if it is not UTF-8.
#[derive(Clone, Copy)]
pub(super) struct Text<'i>(Result<&'i str, &'i [u8]>);

/// What gives the records of a tree their meaning.
#[derive(Clone)]
pub(super) struct Source<'i> {
    pub lowered: Arc<Lowered>,
    pub text: Text<'i>,
    symbols: Symbols,
    pub tokens: Option<usize>,
}

impl<'i> Source<'i> {
    pub(super) fn new(lowered: Arc<Lowered>, bytes: &'i [u8], symbols: Symbols) -> Source<'i> {
        Source {
            lowered,
            text: Text(simdutf8::basic::from_utf8(bytes).map_err(|_| bytes)),
            symbols,
            tokens: None,
        }
    }
}

impl<'i> Text<'i> {
    pub(super) fn bytes(self) -> &'i [u8] {
        self.0.map_or_else(|bytes| bytes, str::as_bytes)
    }

    pub(super) fn get(self, span: Range<usize>) -> Cow<'i, str> {
        let text = self.0.ok().and_then(|text| text.get(span.clone()));
        text.map_or_else(|| String::from_utf8_lossy(&self.bytes()[span]), Cow::Borrowed)
    }
}

impl Shape {
    /// The position of each node's parent. The root has its own.
    pub(super) fn parents(&self) -> &[u32] {
        self.parents.get_or_init(|| {
            let mut parents = vec![0; self.records.len()];
            for (parent, record) in self.records.iter().enumerate() {
                let mut child = parent + 1;
                while child < parent + record.size as usize {
                    parents[child] = parent as u32;
                    child += self.records[child].size as usize;
                }
            }
            parents.into()
        })
    }

    pub(super) fn location(&self, bytes: &[u8], offset: usize) -> Location {
        let landmarks = self.landmarks.get_or_init(|| {
            let after = |last: &mut Location, block| {
                *last = last.after(block, self.symbols);
                Some(*last)
            };
            let later = bytes.chunks_exact(BYTES_PER_LANDMARK).scan(Location::START, after);
            std::iter::once(Location::START).chain(later).collect()
        });
        let landmark = landmarks[offset / BYTES_PER_LANDMARK];
        landmark.after(&bytes[landmark.offset() as usize..offset], self.symbols)
    }
}

impl<'i> Tree<'i> {
    pub(super) fn new(source: &Source<'i>, records: Box<[Record]>, is_whole: bool) -> Tree<'i> {
        let Source { lowered, text, symbols, tokens } = source.clone();
        let (parents, landmarks) = Default::default();
        Tree {
            shape: Shape { lowered, records, is_whole, symbols, tokens, parents, landmarks },
            text,
        }
    }

    /// The outermost node. It is there even if its rule is hidden.
    pub fn root(&self) -> Node<'_, 'i> {
        Node::new(&self.shape, self.text, 0)
    }

    /// Every node, in pre-order.
    pub fn nodes(&self) -> Nodes<'_, 'i> {
        self.root().nodes()
    }

    /// The grammar whose rules the nodes are of.
    pub fn grammar(&self) -> &Grammar {
        &self.shape.lowered.source
    }

    /// The number of tokens in the input that are not skipped, if the grammar has a lexer.
    pub fn token_count(&self) -> Option<usize> {
        self.shape.tokens
    }

    /// The same tree, with a copy of the input.
    pub fn into_owned(self) -> OwnedTree {
        OwnedTree { shape: self.shape, text: self.text.0.map(Box::from).map_err(Box::from) }
    }
}

impl OwnedTree {
    /// The whole input, with what a lexer has skipped around the root.
    pub fn input(&self) -> &[u8] {
        self.text.as_deref().map_or_else(|bytes| &**bytes, str::as_bytes)
    }

    /// The outermost node.
    #[inline]
    pub fn root(&self) -> Node<'_, '_> {
        Node::new(&self.shape, Text(self.text.as_deref().map_err(|bytes| &**bytes)), 0)
    }

    /// Every node, in pre-order.
    pub fn nodes(&self) -> Nodes<'_, '_> {
        self.root().nodes()
    }

    /// The grammar whose rules the nodes are of.
    pub fn grammar(&self) -> &Grammar {
        &self.shape.lowered.source
    }
}

/// Trees are equal if they have the same rules and labels at the same spans of equal inputs.
impl PartialEq for Tree<'_> {
    fn eq(&self, other: &Self) -> bool {
        let facts = |node: Node<'_, '_>| (node.span(), node.nodes().len());
        let same = |(a, b): (Node<'_, '_>, Node<'_, '_>)| {
            (a.name(), a.label(), facts(a)) == (b.name(), b.label(), facts(b))
        };
        self.text.bytes() == other.text.bytes() && self.nodes().zip(other.nodes()).all(same)
    }
}

impl Eq for Tree<'_> {}

impl fmt::Debug for Tree<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.nodes().fmt(f)
    }
}

impl fmt::Debug for OwnedTree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.nodes().fmt(f)
    }
}
