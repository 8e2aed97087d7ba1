//! Members of a grammar, and near misses.
//!
//! Invariant: a list that is shorter than usual, or cut, has a note that says why.

use fixre::Parser;
use fixre::generate::{GenerateError, Generator};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::bounds::{Result, limits};
use crate::text::rejection;

/// The texts that fill a screen.
const COUNT: usize = 12;
/// A cover of a large grammar has thousands of members.
const MOST_LISTED: usize = 300;

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Method {
    Random,
    Shortest,
    Cover,
}

pub fn texts(parser: &Parser, method: Method, seed: u32, size: usize) -> Result<Value> {
    let generator = match Generator::new(parser.grammar(), limits()) {
        Err(error @ GenerateError::Empty) => {
            let none = list(Vec::new(), Some(error.to_string()));
            return Ok(json!({"members": none, "misses": none}));
        }
        generator => generator?,
    };
    generator.check_size(size)?;
    let seeds = (0..COUNT as u64).map(|index| u64::from(seed) << 32 | index);
    // Sizes rise to the one asked for, or a grammar with one member of each length would give one.
    let draws = seeds.zip((1..=COUNT).map(|index| (size * index).div_ceil(COUNT)));
    let member = |text| json!({"text": text});
    let members = match method {
        Method::Random => {
            gather(&mut draws.clone().map(|(seed, size)| Ok(member(generator.member(seed, size)))))
        }
        Method::Shortest => gather(&mut generator.shortest().map(|text| Ok(member(text?)))),
        Method::Cover => cover(&generator),
    };
    let misses = gather(&mut draws.map(|(seed, size)| {
        let text = generator.near_miss(seed, size)?.text;
        let error = parser.validate(&text).err();
        let why = error.as_ref().and_then(|error| error.rejection());
        Ok(json!({"rejection": why.map(|why| rejection(why, &text)), "text": text}))
    }));
    Ok(json!({"members": members, "misses": misses}))
}

/// The distinct texts among the first [`COUNT`], up to an error.
fn gather(texts: &mut dyn Iterator<Item = Result<Value>>) -> Value {
    let mut found = Vec::new();
    for _ in 0..COUNT {
        match texts.next() {
            Some(Ok(text)) if found.contains(&text) => {}
            Some(Ok(text)) => found.push(text),
            Some(Err(error)) => return list(found, Some(error.to_string())),
            None => return list(found, Some("that is the whole language".into())),
        }
    }
    list(found, None)
}

fn cover(generator: &Generator) -> Value {
    let cover = match generator.cover() {
        Ok(cover) => cover,
        Err(error) => return list(Vec::new(), Some(error.to_string())),
    };
    let (goals, count) = (cover.goals, cover.members.len());
    let covered = goals - cover.missed.len();
    let mut note = format!("covers {covered} of {goals} alternatives, bounds and class edges");
    if count > MOST_LISTED {
        note += &format!(" with {count} members, of which these are the first {MOST_LISTED}");
    }
    let members = cover.members.iter().take(MOST_LISTED);
    list(members.map(|text| json!({"text": text})).collect(), Some(note))
}

fn list(texts: Vec<Value>, note: Option<String>) -> Value {
    json!({"texts": texts, "note": note})
}
