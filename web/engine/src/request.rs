//! The questions that the page can ask.
//!
//! Invariant: a reply does not depend on the requests before it, so a worker can be replaced.

use fixre::Limit;
use serde::Deserialize;
use serde_json::Value;

use crate::bounds::{Result, limits};
use crate::source::{Shelf, Source};
use crate::{automaton, derivative, diff, generate, tree, weighted};

/// The page lays a diagram out in one go. This allows about 8,000 boxes and branches.
const MOST_DIAGRAM_BYTES: u64 = 8 << 20;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum TreeRequest {
    Check { source: Source },
    Parse { source: Source, input: String },
    Readings { source: Source, input: String },
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum ViewRequest {
    Railroad { source: Source },
    Derivatives { source: Source, input: String },
    Generate { source: Source, method: generate::Method, seed: u32, size: usize },
    Diff { left: Source, right: Source },
    Automaton { source: Source, construction: automaton::Construction, input: String },
    Weigh(weighted::Question),
}

impl TreeRequest {
    pub fn answer(self, shelf: &mut Shelf) -> Result<Value> {
        match self {
            Self::Check { source } => Ok(shelf.load(source).findings()),
            Self::Parse { source, input } => tree::parse(shelf.load(source).parser()?, &input),
            Self::Readings { source, input } => {
                tree::readings(shelf.load(source).parser()?, &input)
            }
        }
    }
}

impl ViewRequest {
    pub fn answer(self, shelf: &mut Shelf) -> Result<Value> {
        match self {
            Self::Railroad { source } => {
                let limits = limits().with(Limit::Memory, MOST_DIAGRAM_BYTES);
                Ok(shelf.load(source).grammar()?.to_svg(limits)?.into())
            }
            Self::Derivatives { source, input } => {
                derivative::steps(shelf.load(source).parser()?, &input)
            }
            Self::Generate { source, method, seed, size } => {
                generate::texts(shelf.load(source).parser()?, method, seed, size)
            }
            Self::Diff { left, right } => {
                let (left, right) = (shelf.load(left), shelf.load(right));
                diff::compare(
                    left.grammar().or(Err("the first grammar has errors"))?,
                    right.grammar().or(Err("the second grammar has errors"))?,
                )
            }
            Self::Automaton { source, construction, input } => {
                automaton::draw(shelf.load(source).grammar()?, construction, &input)
            }
            Self::Weigh(question) => Ok(question.answer()),
        }
    }
}
