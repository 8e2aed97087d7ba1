//! Generation, against the brute-force definition and on the grammars that come with fixre.

#[cfg(feature = "quickcheck")]
mod arbitrary;
mod command;
mod languages;
mod limits;
mod properties;
pub mod tokens;
mod weights;

use fixre::generate::Generator;
use fixre::{Grammar, Limits};

pub const JSON: &str = include_str!("../../../grammars/json.fix");
const ANBNCN: &str = include_str!("../../../grammars/anbncn.fix");

pub fn generator(text: &str) -> Generator {
    Generator::new(&grammar(text), Limits::default()).unwrap()
}

fn grammar(text: &str) -> Grammar {
    text.parse().unwrap()
}

/// Whether one symbol inserted, removed or replaced turns one text into the other.
fn is_one_edit(left: &str, right: &str) -> bool {
    let [left, right] = [left, right].map(|text| Vec::from_iter(text.chars()));
    let start = left.iter().zip(&right).take_while(|(left, right)| left == right).count();
    let rests_agree = |(skip_left, skip_right): (usize, usize)| {
        left.get(start + skip_left..)
            .is_some_and(|rest| Some(rest) == right.get(start + skip_right..))
    };
    [(1, 0), (0, 1), (1, 1)].into_iter().any(rests_agree)
}
