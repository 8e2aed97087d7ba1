//! Parse trees as indented text, and in DOT.
//!
//! Invariant: the output is linear in the size of the tree and its text, however deep the tree is.

use std::fmt::{self, Write};

use super::dot::{Digraph, Shape};
use crate::text::{Escaped, write_escaped};
use crate::tree::{Event, Node, Tree};

/// A line is indented by at most this many levels. A deeper one starts with its depth.
const DEEPEST_INDENT: usize = 60;

impl Tree<'_> {
    /// A drawing in Graphviz's DOT language, with the text as leaves.
    pub fn to_dot(&self) -> String {
        let mut graph = Digraph::tree();
        let (mut open, mut count) = (Vec::new(), 0);
        for event in self.root().walk() {
            match event {
                Event::Enter(node) => graph.node(count, node.name(), Shape::Rounded),
                Event::Text(bytes) => graph.node(count, &Literal(bytes).to_string(), Shape::Plain),
                Event::Leave(_) => {
                    open.pop();
                    continue;
                }
            }
            if let Some(&parent) = open.last() {
                graph.edge(parent, count, None);
            }
            open.extend(matches!(event, Event::Enter(_)).then_some(count));
            count += 1;
        }
        graph.finish()
    }
}

impl fmt::Display for Tree<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.root().fmt(f)
    }
}

/// One line for each node, with its text if it is a leaf, and one for each text between nodes.
impl fmt::Display for Node<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut depth, mut is_in_leaf) = (0, false);
        for event in self.walk() {
            match event {
                Event::Enter(node) => {
                    start_line(f, depth)?;
                    write!(f, "{} {:?}", Escaped(node.name()), node.span())?;
                    (depth, is_in_leaf) = (depth + 1, node.is_leaf());
                    if is_in_leaf {
                        write!(f, " {}", Literal(node.bytes()))?;
                    }
                }
                Event::Text(_) if is_in_leaf => {}
                Event::Text(bytes) => {
                    start_line(f, depth)?;
                    Literal(bytes).fmt(f)?;
                }
                Event::Leave(_) => (depth, is_in_leaf) = (depth - 1, false),
            }
        }
        Ok(())
    }
}

fn start_line(f: &mut fmt::Formatter<'_>, depth: usize) -> fmt::Result {
    const INDENT: &str = match str::from_utf8(&[b' '; 2 * DEEPEST_INDENT]) {
        Ok(spaces) => spaces,
        Err(_) => unreachable!(),
    };
    match depth {
        0 => Ok(()),
        1..=DEEPEST_INDENT => write!(f, "\n{}", &INDENT[..2 * depth]),
        _ => write!(f, "\n{INDENT}[{depth}] "),
    }
}

/// Shows bytes in quotes, with an escape for each that is not UTF-8.
struct Literal<'a>(&'a [u8]);

impl fmt::Display for Literal<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for chunk in self.0.utf8_chunks() {
            chunk.valid().chars().try_for_each(|symbol| write_escaped(f, symbol, "\"\\"))?;
            chunk.invalid().iter().try_for_each(|byte| write!(f, "\\x{byte:02X}"))?;
        }
        f.write_char('"')
    }
}
