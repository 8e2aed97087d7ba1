//! Drawing a character from a set.
//!
//! Invariant: any member can be drawn, but most draws are printable ASCII or an edge of the set.

use super::random::Random;
use crate::charset::CharSet;

const LAST_OF_BASIC_PLANE: char = '\u{FFFF}';

/// A set that is not empty, prepared for drawing.
#[derive(Clone, Debug)]
pub(super) struct Palette {
    plain: Box<[char]>,
    /// Of 16 draws, how many look beyond `plain`.
    unusual: u64,
    ranges: Box<[(char, char)]>,
}

impl Palette {
    pub(super) fn new(set: &CharSet) -> Palette {
        let ascii = set.chars().take_while(char::is_ascii);
        let plain: Box<[char]> = ascii.filter(|&symbol| is_plain(symbol)).collect();
        let unusual = match plain.len() {
            0 => 16,
            all if all == set.len() => 0,
            _ => 2,
        };
        Palette { plain, unusual, ranges: set.ranges().map(|range| range.into_inner()).collect() }
    }

    #[inline]
    pub(super) fn draw(&self, random: &mut Random) -> char {
        let bits = random.bits();
        if bits & 15 < self.unusual {
            return self.draw_unusual(random);
        }
        self.plain[(((bits >> 32) * self.plain.len() as u64) >> 32) as usize]
    }

    fn draw_unusual(&self, random: &mut Random) -> char {
        let basic = self.ranges.partition_point(|&(low, _)| low <= LAST_OF_BASIC_PLANE);
        let (ranges, last) = match basic == 0 || random.one_in(16) {
            true => (&*self.ranges, char::MAX),
            false => (&self.ranges[..basic], LAST_OF_BASIC_PLANE),
        };
        let &(low, high) = random.pick(ranges);
        let high = high.min(last);
        match random.below(4) {
            0 => low,
            1 => high,
            _ => {
                let offset = random.magnitude(u64::from(high) - u64::from(low)) as u32;
                char::from_u32(u32::from(low) + offset).unwrap_or(low)
            }
        }
    }
}

/// Whether `symbol` is printable ASCII or common white space.
pub(super) fn is_plain(symbol: char) -> bool {
    matches!(symbol, ' '..='~' | '\t' | '\n' | '\r')
}

/// The first and last member of each range of `set`, in order.
pub(super) fn edges(set: &CharSet) -> Vec<char> {
    let mut edges: Vec<char> =
        set.ranges().flat_map(|range| <[char; 2]>::from(range.into_inner())).collect();
    edges.dedup();
    edges
}
