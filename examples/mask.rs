//! Holds a stand-in for a language model to JSON that has at most 200 characters, and nowhere the word
//! `secret`. Left to itself, the stand-in writes `["the secret door", "the secret door", …` for ever.
//!
//! `cargo run --example mask`

use std::error::Error;

use fixre::Parser;
use fixre::mask::Vocabulary;

const PIECES: [&str; 9] = ["", "[", "\"the", " sec", "ret", "ond", " door", "\", ", "\"]"];
const EOS: u32 = 0;

/// The pieces that the stand-in would write after `last`, the likeliest first.
fn wishes(last: Option<u32>) -> &'static [u32] {
    match last.map(|id| PIECES[id as usize]) {
        None => &[1],
        Some("[" | "\", ") => &[2],
        Some("\"the") => &[3],
        Some(" sec") => &[4, 5],
        Some("ret" | "ond") => &[6],
        Some(" door") => &[7, 8],
        Some(_) => &[EOS],
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let rule = r#"answer = (json & .{0,200}) - (.* "secret" .*)"#;
    let grammar = format!("{rule}\n{}", include_str!("../grammars/json.fix")).parse()?;
    let vocabulary = Vocabulary::new(PIECES, EOS)?;
    let mut constraint = Parser::new(&grammar)?.constraint(&vocabulary)?;

    let mut mask = vec![0; vocabulary.mask_len()];
    let (mut written, mut tried) = (Vec::new(), None);
    while !constraint.has_ended() {
        constraint.fill_mask(&mut mask)?;
        let is_allowed = |&id: &u32| mask[id as usize / 32] >> (id % 32) & 1 == 1;
        let wishes = wishes(written.last().copied()).iter().copied();
        if let Some(id) = wishes.filter(|&id| Some(id) > tried).find(is_allowed) {
            constraint.advance(id)?;
            written.push(id);
            tried = None;
        } else {
            // A mask does not foresee that the brackets cannot be closed within the 200, so go back.
            constraint.rollback(1)?;
            tried = written.pop();
        }
    }
    println!("{}", String::from_iter(written.iter().map(|&id| PIECES[id as usize])));
    Ok(())
}
