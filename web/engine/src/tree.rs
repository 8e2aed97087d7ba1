//! The tree of an input, and two readings of an ambiguous one.
//!
//! Invariant: a tree is a flat list of rows in pre-order, so no depth makes JSON recurse.

use std::collections::BTreeMap;

use fixre::tree::{Event, Node};
use fixre::{MatchError, Parser};
use serde_json::{Value, json};

use crate::bounds::Result;
use crate::text::{Places, clipped, rejection};

/// A browser cannot scroll through many more rows than this.
const MOST_ROWS: usize = 500_000;
/// The digits of a count that are shown.
const MOST_DIGITS: usize = 24;

pub fn parse(parser: &Parser, input: &str) -> Result<Value> {
    match parser.parse(input) {
        Ok(tree) => Ok(json!({"tree": outline(tree.root(), input)?})),
        Err(MatchError::Rejected(why)) => Ok(json!({"rejection": rejection(&why, input)})),
        Err(error) => Err(error.into()),
    }
}

/// The smallest ambiguous node of a member, or null if it has one tree.
pub fn readings(parser: &Parser, input: &str) -> Result<Value> {
    let forest = parser.forest(input)?;
    let Some(ambiguity) = forest.ambiguity()? else { return Ok(Value::Null) };
    let [first, second] = ambiguity.readings();
    Ok(json!({
        "count": forest.count().ok().map(|count| clipped(&count, MOST_DIGITS)),
        "rule": ambiguity.name(),
        "span": Places::new(input).span(ambiguity.span()),
        "trees": [outline(first.root(), input)?, outline(second.root(), input)?],
    }))
}

/// A row for each node, and for the text between nodes unless that is blank.
fn outline(root: Node<'_, '_>, input: &str) -> Result<Value> {
    let places = Places::new(input);
    // Text has the kind 0.
    let (mut kinds, mut numbers) = (vec![Value::Null], BTreeMap::new());
    let mut rows: Vec<[usize; 4]> = Vec::new();
    let (mut depth, mut position, mut is_in_leaf) = (0, 0, false);
    for event in root.walk() {
        let (kind, level, span) = match event {
            Event::Enter(node) => {
                let kind =
                    numbers.entry((node.rule().index(), node.label())).or_insert_with(|| {
                        kinds.push(json!({"name": node.name(), "label": node.label()}));
                        kinds.len() - 1
                    });
                (depth, position, is_in_leaf) = (depth + 1, node.span().start, node.is_leaf());
                (*kind, depth - 1, node.span())
            }
            Event::Leave(node) => {
                (depth, position, is_in_leaf) = (depth - 1, node.span().end, false);
                continue;
            }
            Event::Text(text) if depth > 0 && !is_in_leaf && !text.trim_ascii().is_empty() => {
                let start = position + text.len() - text.trim_ascii_start().len();
                (0, depth, start..start + text.trim_ascii().len())
            }
            _ => continue,
        };
        if rows.len() == MOST_ROWS {
            return Err(format!("gave up on showing a tree of over {MOST_ROWS} rows").into());
        }
        let [from, to] = places.span(span);
        rows.push([kind, level, from, to]);
    }
    Ok(json!({"kinds": kinds, "rows": rows.as_flattened()}))
}
