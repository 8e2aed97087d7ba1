//! An automaton of any kind, as the page draws it.
//!
//! Invariant: at most one edge leads from a node to another, and it has all their labels.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::{Value, json};

use crate::bounds::Result;
use crate::text::clipped;

/// A larger drawing cannot be followed by eye, and takes seconds to lay out.
const MOST_NODES: usize = 100;
const MOST_EDGES: usize = 300;
/// The bytes of the label of an edge.
const LONGEST_LABEL: usize = 40;

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Node {
    pub name: String,
    /// The expression that is left to match.
    pub meaning: Option<String>,
    pub is_initial: bool,
    pub is_accepting: bool,
    /// The weight of ending here, unless that is zero or one.
    pub weight: Option<String>,
    /// Whether it applies a function, and is no state.
    pub is_call: bool,
    /// Whether the input leads here.
    pub is_reached: bool,
}

#[derive(Default)]
pub struct Graph {
    nodes: Vec<Node>,
    edges: BTreeMap<(usize, usize), String>,
}

impl Graph {
    /// A graph for so many nodes, unless they are too many.
    pub fn new(nodes: usize) -> Result<Graph> {
        check(nodes, MOST_NODES, "states").map(|()| Graph::default())
    }

    pub fn node(&mut self, node: Node) {
        self.nodes.push(node);
    }

    pub fn edge(&mut self, from: usize, to: usize, label: &dyn std::fmt::Display) {
        let labels = self.edges.entry((from, to)).or_default();
        let comma = if labels.is_empty() { "" } else { ", " };
        *labels = clipped(&format_args!("{labels}{comma}{label}"), LONGEST_LABEL);
    }

    pub fn finish(self) -> Result<Value> {
        check(self.edges.len(), MOST_EDGES, "edges")?;
        let edge = |((from, to), label)| json!({"from": from, "to": to, "label": label});
        let edges = Value::from_iter(self.edges.into_iter().map(edge));
        Ok(json!({"nodes": self.nodes, "edges": edges}))
    }
}

fn check(count: usize, most: usize, what: &str) -> Result<()> {
    if count > most {
        return Err(
            format!("the automaton has {count} {what}, and at most {most} are drawn").into()
        );
    }
    Ok(())
}
