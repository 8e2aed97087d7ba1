//! A parse tree, and the ways to look at one.
//!
//! Invariant: the nodes lie in one array in pre-order, so a node's descendants follow it, and nothing
//! recurses on the depth of a tree. Children lie within their parent's span, in order, and do not
//! overlap.

use std::borrow::Cow;
use std::convert::Infallible;
use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;

use super::records::Record;
use crate::grammar::{Grammar, RuleId};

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
    source: Source<'i>,
    records: Box<[Record]>,
}

/// What gives the records of a tree their meaning.
#[derive(Clone)]
pub(super) struct Source<'i> {
    pub grammar: Grammar,
    pub bytes: &'i [u8],
    /// The same bytes, if they are UTF-8.
    text: Option<&'i str>,
}

impl<'i> Source<'i> {
    pub(super) fn new(grammar: &Grammar, bytes: &'i [u8]) -> Source<'i> {
        Source { grammar: grammar.clone(), bytes, text: simdutf8::basic::from_utf8(bytes).ok() }
    }
}

impl<'i> Tree<'i> {
    pub(super) fn new(source: Source<'i>, records: Box<[Record]>) -> Tree<'i> {
        Tree { source, records }
    }

    /// The outermost node. It is there even if its rule is hidden.
    pub fn root(&self) -> Node<'_, 'i> {
        Node { source: &self.source, records: &self.records }
    }

    /// Every node, in pre-order.
    pub fn nodes(&self) -> Nodes<'_, 'i> {
        self.root().nodes()
    }
}

/// Trees are equal if they have the same rules at the same spans of equal inputs.
impl PartialEq for Tree<'_> {
    fn eq(&self, other: &Self) -> bool {
        let same = |(a, b): (Node<'_, '_>, Node<'_, '_>)| {
            (a.name(), a.span(), a.records.len()) == (b.name(), b.span(), b.records.len())
        };
        self.source.bytes == other.source.bytes && self.nodes().zip(other.nodes()).all(same)
    }
}

impl Eq for Tree<'_> {}

impl fmt::Debug for Tree<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.nodes()).finish()
    }
}

/// A rule and the span that it matched, within a [`Tree`]. It prints as its subtree.
#[derive(Clone, Copy)]
pub struct Node<'t, 'i> {
    source: &'t Source<'i>,
    /// This node and its descendants.
    records: &'t [Record],
}

impl<'t, 'i> Node<'t, 'i> {
    /// The rule that matched.
    pub fn rule(self) -> RuleId {
        self.records[0].rule
    }

    /// The name of that rule.
    pub fn name(self) -> &'t str {
        self.source.grammar[self.rule()].name()
    }

    /// Where it matched, in bytes from the start of the input.
    pub fn span(self) -> Range<usize> {
        self.records[0].start as usize..self.records[0].end as usize
    }

    /// What it matched.
    pub fn bytes(self) -> &'i [u8] {
        &self.source.bytes[self.span()]
    }

    /// What it matched, as text. This borrows the input, except that bytes that are not UTF-8 become
    /// U+FFFD; only a parser of [`Symbols::Bytes`](crate::Symbols::Bytes) can match those.
    pub fn text(self) -> Cow<'i, str> {
        let text = self.source.text.and_then(|text| text.get(self.span()));
        text.map_or_else(|| String::from_utf8_lossy(self.bytes()), Cow::Borrowed)
    }

    /// Whether it has no children.
    pub fn is_leaf(self) -> bool {
        self.records.len() == 1
    }

    /// The nodes directly within this one, from left to right.
    pub fn children(self) -> Children<'t, 'i> {
        Children(Nodes { source: self.source, rest: &self.records[1..] })
    }

    /// The first child of this name.
    pub fn child(self, name: &str) -> Option<Node<'t, 'i>> {
        self.children().find(|child| child.name() == name)
    }

    /// This node and all within it, in pre-order.
    pub fn nodes(self) -> Nodes<'t, 'i> {
        Nodes { source: self.source, rest: self.records }
    }

    /// The nodes of this name among [`Node::nodes`].
    pub fn find_all(self, name: &str) -> impl Iterator<Item = Node<'t, 'i>> {
        self.nodes().filter(move |node| node.name() == name)
    }

    /// The start and end of each node within this one, itself included, with the text between.
    ///
    /// ```
    /// use fixre::Parser;
    /// use fixre::tree::Event;
    ///
    /// let parser = Parser::new(&r#"list = "[" item* "]"; item = [a-z]"#.parse()?)?;
    /// let tree = parser.parse("[x]")?;
    /// let markup = tree.root().walk().map(|event| match event {
    ///     Event::Enter(node) => format!("<{}>", node.name()),
    ///     Event::Text(bytes) => String::from_utf8_lossy(bytes).into(),
    ///     Event::Leave(node) => format!("</{}>", node.name()),
    /// });
    /// assert_eq!(markup.collect::<String>(), "<list>[<item>x</item>]</list>");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn walk(self) -> Walk<'t, 'i> {
        Walk { coming: self.nodes(), open: Vec::new(), position: self.span().start }
    }

    /// Makes a value for each node from the values of its children, and gives this node's. Depth
    /// costs no stack.
    ///
    /// ```
    /// use fixre::Parser;
    ///
    /// let parser = Parser::new(&r#"sum = sum "+" number | number; number = [0-9]+"#.parse()?)?;
    /// let total = parser.parse("1+20+300")?.root().fold(|node, values| match node.name() {
    ///     "number" => node.text().parse().unwrap(),
    ///     _ => values.into_iter().sum::<u32>(),
    /// });
    /// assert_eq!(total, 321);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn fold<T>(self, mut combine: impl FnMut(Node<'t, 'i>, Vec<T>) -> T) -> T {
        let Ok(value) = self.try_fold(|node, values| Ok::<T, Infallible>(combine(node, values)));
        value
    }

    /// Like [`Node::fold`], but stops at the first error.
    pub fn try_fold<T, E>(
        self,
        mut combine: impl FnMut(Node<'t, 'i>, Vec<T>) -> Result<T, E>,
    ) -> Result<T, E> {
        // The values so far of the children of the innermost open node, and those of the outer ones.
        let (mut values, mut outer) = (Vec::new(), Vec::new());
        for event in self.walk() {
            match event {
                Event::Enter(_) => outer.push(std::mem::take(&mut values)),
                Event::Text(_) => {}
                Event::Leave(node) => {
                    let value = combine(node, values)?;
                    values = outer.pop().expect("a node is entered before it is left");
                    values.push(value);
                }
            }
        }
        Ok(values.pop().expect("this node has been left"))
    }
}

impl fmt::Debug for Node<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {:?}", self.name(), self.span())
    }
}

/// The iterator of [`Node::children`].
#[derive(Clone, Debug)]
pub struct Children<'t, 'i>(Nodes<'t, 'i>);

impl<'t, 'i> Iterator for Children<'t, 'i> {
    type Item = Node<'t, 'i>;

    fn next(&mut self) -> Option<Node<'t, 'i>> {
        let child = self.0.next()?;
        self.0.rest = &self.0.rest[child.records.len() - 1..];
        Some(child)
    }
}

impl FusedIterator for Children<'_, '_> {}

/// The iterator of [`Node::nodes`] and [`Tree::nodes`].
#[derive(Clone)]
pub struct Nodes<'t, 'i> {
    source: &'t Source<'i>,
    rest: &'t [Record],
}

impl<'t, 'i> Iterator for Nodes<'t, 'i> {
    type Item = Node<'t, 'i>;

    fn next(&mut self) -> Option<Node<'t, 'i>> {
        let node =
            Node { source: self.source, records: &self.rest[..self.rest.first()?.size as usize] };
        self.rest = &self.rest[1..];
        Some(node)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.rest.len(), Some(self.rest.len()))
    }
}

impl ExactSizeIterator for Nodes<'_, '_> {}

impl FusedIterator for Nodes<'_, '_> {}

impl fmt::Debug for Nodes<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}

/// One step of a [`Walk`].
#[derive(Clone, Copy, Debug)]
pub enum Event<'t, 'i> {
    /// A node starts.
    Enter(Node<'t, 'i>),
    /// The innermost open node matched these bytes itself. They are never empty, and together they
    /// make up the text of the walk.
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
    position: usize,
}

impl<'t, 'i> Iterator for Walk<'t, 'i> {
    type Item = Event<'t, 'i>;

    fn next(&mut self) -> Option<Event<'t, 'i>> {
        let (event, position) = match self.open.last() {
            Some(&(node, after)) if after == self.coming.len() => {
                (Event::Leave(node), node.span().end)
            }
            _ => self.coming.clone().next().map(|node| (Event::Enter(node), node.span().start))?,
        };
        if self.position < position {
            let start = std::mem::replace(&mut self.position, position);
            return Some(Event::Text(&self.coming.source.bytes[start..position]));
        }
        if let Event::Enter(node) = event {
            self.open.push((node, self.coming.len() - node.records.len()));
            self.coming.next();
        } else {
            self.open.pop();
        }
        Some(event)
    }
}

impl FusedIterator for Walk<'_, '_> {}
