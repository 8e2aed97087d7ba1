//! A writer of directed graphs in Graphviz's DOT language.
//!
//! Invariant: nodes are named by number, and text reaches the output only as an escaped label.

use std::fmt::{self, Write};

use crate::text::Escaped;

/// Graphviz refuses a quoted string of 16 KB, so a longer label is written as a sum of pieces.
const LONGEST_PIECE: usize = 1_000;

/// A graph that is being written.
#[derive(Debug)]
pub(super) struct Digraph {
    text: String,
}

/// The outline of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DotShape {
    /// A box with round corners.
    Rounded,
    /// The same with a double line, as for a final state.
    Double,
    /// No outline, as for a leaf of a tree.
    Plain,
}

impl Digraph {
    /// A graph that is laid out from left to right.
    pub(super) fn automaton() -> Digraph {
        Digraph::new("automaton", "rankdir=LR")
    }

    /// A graph that is laid out downwards, with each node's edges in the order given.
    pub(super) fn tree() -> Digraph {
        Digraph::new("tree", "ordering=out")
    }

    fn new(name: &str, layout: &str) -> Digraph {
        let mut graph = Digraph { text: format!("digraph {name} {{\n") };
        graph.line(format_args!("{layout}"));
        graph.line(format_args!("node [shape=box, style=rounded, width=0.4, height=0.4]"));
        graph
    }

    pub(super) fn node(&mut self, node: usize, label: &str, shape: DotShape) {
        let shape = match shape {
            DotShape::Rounded => "",
            DotShape::Double => ", peripheries=2",
            DotShape::Plain => ", shape=plaintext",
        };
        self.line(format_args!("{node} [label={}{shape}]", DotLabel(label)));
    }

    pub(super) fn edge(&mut self, from: usize, to: usize, label: Option<&str>) {
        self.arrow(from, to, label);
    }

    /// An arrow from nowhere into `node`, which marks an initial state.
    pub(super) fn initial_arrow(&mut self, node: usize, label: Option<&str>) {
        self.nowhere(format_args!("initial{node}"));
        self.arrow(format_args!("initial{node}"), node, label);
    }

    /// An arrow from `node` to nowhere, which marks a final state that has a weight.
    pub(super) fn final_arrow(&mut self, node: usize, label: Option<&str>) {
        self.nowhere(format_args!("final{node}"));
        self.arrow(node, format_args!("final{node}"), label);
    }

    /// The whole graph, ending in a newline.
    pub(super) fn finish(self) -> String {
        self.text + "}\n"
    }

    fn nowhere(&mut self, name: fmt::Arguments<'_>) {
        self.line(format_args!("{name} [shape=point, style=invis, width=0, height=0]"));
    }

    fn arrow(&mut self, from: impl fmt::Display, to: impl fmt::Display, label: Option<&str>) {
        match label {
            Some(label) => self.line(format_args!("{from} -> {to} [label={}]", DotLabel(label))),
            None => self.line(format_args!("{from} -> {to}")),
        }
    }

    fn line(&mut self, statement: fmt::Arguments<'_>) {
        writeln!(self.text, "  {statement};").expect("writing to a string cannot fail");
    }
}

/// Shows text as a quoted string that Graphviz draws as that same text.
struct DotLabel<'a>(&'a str);

impl fmt::Display for DotLabel<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for (index, symbol) in Escaped(self.0).to_string().chars().enumerate() {
            if index > 0 && index % LONGEST_PIECE == 0 {
                f.write_str("\" + \"")?;
            }
            match symbol {
                '"' | '\\' => write!(f, "\\{symbol}")?,
                // Graphviz decodes HTML entities even in plain labels.
                '&' => f.write_str("&amp;")?,
                _ => f.write_char(symbol)?,
            }
        }
        f.write_char('"')
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_stay_text() {
        assert_eq!(DotLabel("\"]; \\N &lt;\n").to_string(), r#""\"]; \\N &amp;lt;\\n""#);
    }

    #[test]
    fn long_labels_are_split_between_escapes() {
        let label = DotLabel(&"\\".repeat(LONGEST_PIECE + 1)).to_string();
        assert_eq!(label, format!(r#""{}" + "\\""#, r"\\".repeat(LONGEST_PIECE)));
    }
}
