//! `Node`: a position in a tree that stays in Rust.
//!
//! Invariant: a node holds no Python object, so nothing recurses when a deep tree is dropped.

use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use fixre::tree::OwnedTree;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PySlice, PyString};

use crate::call::released;
use crate::offsets::Offsets;

/// `repr` shows this many characters or bytes of a node's text.
const MOST_SHOWN: usize = 40;

type View<'t> = fixre::tree::Node<'t, 't>;

struct Tree {
    nodes: OwnedTree,
    is_str: bool,
    /// Filled when the first span is asked for.
    offsets: OnceLock<Offsets>,
}

/// A rule, and the part of the input that it matched. It is a sequence of its children.
#[pyclass(frozen, generic, sequence, eq, hash, module = "fixre")]
pub struct Node {
    tree: Arc<Tree>,
    index: usize,
    /// The indices of its children. They are kept so that a loop over `node[i]` takes linear time.
    children: OnceLock<Box<[usize]>>,
}

/// The children of a node, or all the nodes within it.
#[pyclass(module = "fixre")]
pub struct Nodes {
    tree: Arc<Tree>,
    indices: Range<usize>,
    descends: bool,
}

impl Tree {
    fn view(&self, index: usize) -> View<'_> {
        self.nodes.nodes().nth(index).expect("an index comes from its tree")
    }

    fn node(self: &Arc<Tree>, index: usize) -> Node {
        Node { tree: self.clone(), index, children: OnceLock::new() }
    }

    fn offset(&self, bytes: usize) -> usize {
        let offsets = self.offsets.get_or_init(|| Offsets::of(self.nodes.input(), self.is_str));
        offsets.index(bytes as u64) as usize
    }

    /// A span of the input, as the type that was given.
    fn text<'py>(&self, py: Python<'py>, span: Range<usize>) -> PyResult<Bound<'py, PyAny>> {
        let bytes = &self.nodes.input()[span];
        Ok(match self.is_str {
            true => PyString::from_bytes(py, bytes)?.into_any(),
            false => PyBytes::new(py, bytes).into_any(),
        })
    }
}

impl Node {
    pub fn root(tree: fixre::tree::Tree<'_>, is_str: bool) -> Node {
        Arc::new(Tree { nodes: tree.into_owned(), is_str, offsets: OnceLock::new() }).node(0)
    }

    fn view(&self) -> View<'_> {
        self.tree.view(self.index)
    }

    fn other(&self, view: View<'_>) -> Node {
        self.tree.node(view.index())
    }

    fn child_indices(&self) -> &[usize] {
        self.children.get_or_init(|| self.view().children().map(View::index).collect())
    }

    fn iterator(&self, first: usize, descends: bool) -> Nodes {
        let indices = first..self.index + self.view().nodes().len();
        Nodes { tree: self.tree.clone(), indices, descends }
    }

    /// A misspelt name is an error, and not a node that is never found.
    fn check_name(&self, name: &str) -> PyResult<()> {
        match self.tree.nodes.grammar().rules().any(|(_, rule)| rule.name() == name) {
            true => Ok(()),
            false => Err(PyValueError::new_err(format!("the grammar has no rule {name:?}"))),
        }
    }
}

#[pymethods]
impl Node {
    /// The name of the rule that matched.
    #[getter]
    fn name(&self) -> &str {
        self.view().name()
    }

    /// The label of the alternative that matched, if it has one.
    #[getter]
    fn label(&self) -> Option<&str> {
        self.view().label()
    }

    /// Whether it is a token of the lexer, and so a leaf.
    #[getter]
    fn is_token(&self) -> bool {
        self.view().is_token()
    }

    /// What it matched: a `str` if that is what was parsed, and otherwise `bytes`.
    #[getter]
    fn text<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.tree.text(py, self.view().span())
    }

    /// The index in the input at which it starts.
    #[getter]
    fn start(&self) -> usize {
        self.tree.offset(self.view().span().start)
    }

    /// The index just after it, so that `text` is `input[start:end]`.
    #[getter]
    fn end(&self) -> usize {
        self.tree.offset(self.view().span().end)
    }

    /// `start` and `end`.
    #[getter]
    fn span(&self) -> (usize, usize) {
        (self.start(), self.end())
    }

    /// The line on which it starts, from 1.
    #[getter]
    fn line(&self) -> u64 {
        self.view().start().line()
    }

    /// The column at which it starts, from 1.
    #[getter]
    fn column(&self) -> u64 {
        self.view().start().column()
    }

    /// The line of the place just after it.
    #[getter]
    fn end_line(&self) -> u64 {
        self.view().end().line()
    }

    /// The column of the place just after it.
    #[getter]
    fn end_column(&self) -> u64 {
        self.view().end().column()
    }

    /// A new list of the nodes directly within it.
    #[getter]
    fn children(&self) -> Vec<Node> {
        self.view().children().map(|child| self.other(child)).collect()
    }

    /// Its children, with the text between them: literals, and whatever a lexer has skipped.
    #[getter]
    fn parts<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let (mut parts, mut rest) = (Vec::new(), self.view().span());
        for child in self.view().children() {
            let before = std::mem::replace(&mut rest.start, child.span().end)..child.span().start;
            parts.extend((!before.is_empty()).then(|| self.tree.text(py, before)));
            parts.push(self.other(child).into_bound_py_any(py));
        }
        parts.extend((!rest.is_empty()).then(|| self.tree.text(py, rest)));
        parts.into_iter().collect()
    }

    /// The node that it is directly within.
    #[getter]
    fn parent(&self) -> Option<Node> {
        self.view().parent().map(|view| self.other(view))
    }

    /// The child of its parent that comes after it.
    #[getter]
    fn next_sibling(&self) -> Option<Node> {
        self.view().next_sibling().map(|view| self.other(view))
    }

    /// The child of its parent that comes before it.
    #[getter]
    fn previous_sibling(&self) -> Option<Node> {
        self.view().previous_sibling().map(|view| self.other(view))
    }

    /// Its first child of this rule, if it has one.
    fn child(&self, name: &str) -> PyResult<Option<Node>> {
        match self.view().child(name) {
            Some(child) => Ok(Some(self.other(child))),
            None => self.check_name(name).map(|()| None),
        }
    }

    /// The nodes of this rule among `nodes()`.
    fn find_all(&self, name: &str) -> PyResult<Vec<Node>> {
        let found = Vec::from_iter(self.view().find_all(name).map(|view| self.other(view)));
        if found.is_empty() {
            self.check_name(name)?;
        }
        Ok(found)
    }

    /// This node and all within it, in pre-order.
    fn nodes(&self) -> Nodes {
        self.iterator(self.index, true)
    }

    /// Calls `combine(node, values)` from the leaves up, with the values of each node's children,
    /// and gives the value of this node.
    fn fold<'py>(&self, combine: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        self.view().try_fold(|view, values| combine.call1((self.other(view), values)))
    }

    /// The subtree as an S-expression on one line.
    fn to_sexp(&self, py: Python<'_>) -> PyResult<String> {
        released(py, || self.view().to_sexp())
    }

    fn __iter__(&self) -> Nodes {
        self.iterator(self.index + 1, false)
    }

    fn __len__(&self) -> usize {
        self.child_indices().len()
    }

    fn __getitem__<'py>(&self, key: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let (py, children) = (key.py(), self.child_indices());
        if let Ok(slice) = key.cast::<PySlice>() {
            let slice = slice.indices(children.len() as isize)?;
            let places = (0..slice.slicelength as isize).map(|n| slice.start + n * slice.step);
            let nodes = places.map(|place| self.tree.node(children[place as usize]));
            return Vec::from_iter(nodes).into_bound_py_any(py);
        }
        let place: isize = key.extract()?;
        let place = if place < 0 { place + children.len() as isize } else { place };
        let index = usize::try_from(place).ok().and_then(|place| children.get(place));
        let index = index.ok_or_else(|| PyIndexError::new_err("child index out of range"))?;
        self.tree.node(*index).into_bound_py_any(py)
    }

    /// A leaf is true too, so that `if node.child(name)` asks whether there is one.
    fn __bool__(&self) -> bool {
        true
    }

    fn __str__(&self, py: Python<'_>) -> PyResult<String> {
        released(py, || self.view().to_outline(|bytes| self.tree.offset(bytes)))
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let (start, end) = self.span();
        let label = self.label().map_or(String::new(), |label| format!(":{label}"));
        let text = self.text(py)?.get_item(PySlice::new(py, 0, MOST_SHOWN as isize, 1))?.repr()?;
        let more = if end - start > MOST_SHOWN { "..." } else { "" };
        Ok(format!(
            "<{}{} {start}..{end} {text}{more}>",
            self.name().escape_debug(),
            label.escape_debug()
        ))
    }
}

/// Nodes are equal if they are the same node of one tree.
impl PartialEq for Node {
    fn eq(&self, other: &Node) -> bool {
        Arc::ptr_eq(&self.tree, &other.tree) && self.index == other.index
    }
}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (Arc::as_ptr(&self.tree), self.index).hash(state);
    }
}

#[pymethods]
impl Nodes {
    fn __iter__(this: PyRef<'_, Nodes>) -> PyRef<'_, Nodes> {
        this
    }

    fn __next__(&mut self) -> Option<Node> {
        let index = self.indices.next()?;
        if !self.descends {
            self.indices.start = index + self.tree.view(index).nodes().len();
        }
        Some(self.tree.node(index))
    }
}
