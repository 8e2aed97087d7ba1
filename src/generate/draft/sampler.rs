//! Drawing a character from a set.
//!
//! Invariant: any member can be drawn, but most draws are printable ASCII or an edge of the set.

use crate::charset::CharSet;
use crate::generate::random::Random;

const LAST_OF_BASIC_PLANE: char = '\u{FFFF}';
/// Of this many draws, a few look beyond printable ASCII: enough to test a parser, and few enough
/// to keep a text readable. One in as many of those may leave the basic plane.
const DRAWS: u64 = 16;
const UNUSUAL_DRAWS: u64 = 2;

/// A set that is not empty, prepared for drawing.
#[derive(Clone, Debug)]
pub(crate) struct Sampler {
    plain: Box<[u8]>,
    /// Of [`DRAWS`] draws, how many look beyond `plain`.
    unusual: u64,
    ranges: Box<[(char, char)]>,
}

impl Sampler {
    pub(crate) fn new(set: &CharSet) -> Sampler {
        let ascii = set.chars().take_while(char::is_ascii);
        let plain: Box<[u8]> = ascii.filter(|&c| is_plain(c)).map(|symbol| symbol as u8).collect();
        let unusual = match plain.len() {
            0 => DRAWS,
            all if all == set.len() => 0,
            _ => UNUSUAL_DRAWS,
        };
        Sampler { plain, unusual, ranges: set.ranges().map(|range| range.into_inner()).collect() }
    }

    /// A sampler that draws each member of a small set as often as any other.
    pub(crate) fn even(set: &CharSet) -> Sampler {
        Sampler {
            plain: [].into(),
            unusual: DRAWS,
            ranges: set.chars().map(|it| (it, it)).collect(),
        }
    }

    /// Appends `count` draws, as UTF-8.
    #[inline(always)]
    pub(crate) fn extend(&self, bytes: &mut Vec<u8>, count: usize, random: &mut Random) {
        if self.unusual > 0 {
            return (0..count).for_each(|_| push(bytes, self.draw(random)));
        }
        // Most runs are short, and a processor cannot guess how short. Writing too much and cutting
        // it off needs no guess.
        let end = bytes.len() + count;
        loop {
            let bits = random.bits();
            let pick = |shift: u32| (usize::from((bits >> shift) as u16) * self.plain.len()) >> 16;
            bytes.extend_from_slice(&[0, 16, 32, 48].map(|shift| self.plain[pick(shift)]));
            if bytes.len() >= end {
                return bytes.truncate(end);
            }
        }
    }

    #[inline]
    pub(crate) fn draw(&self, random: &mut Random) -> char {
        let bits = random.bits();
        if bits % DRAWS < self.unusual {
            return self.draw_unusual(random);
        }
        self.plain[(((bits >> 32) * self.plain.len() as u64) >> 32) as usize].into()
    }

    fn draw_unusual(&self, random: &mut Random) -> char {
        let basic = self.ranges.partition_point(|&(low, _)| low <= LAST_OF_BASIC_PLANE);
        let (ranges, last) = match basic == 0 || random.one_in(DRAWS) {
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

/// Appends `symbol` as UTF-8.
#[inline(always)]
pub(crate) fn push(bytes: &mut Vec<u8>, symbol: char) {
    match symbol.is_ascii() {
        true => bytes.push(symbol as u8),
        false => bytes.extend_from_slice(symbol.encode_utf8(&mut [0; 4]).as_bytes()),
    }
}

/// Whether `symbol` is printable ASCII or common white space.
pub(crate) fn is_plain(symbol: char) -> bool {
    matches!(symbol, ' '..='~' | '\t' | '\n' | '\r')
}

/// The order of symbols from plain to odd.
pub(crate) fn oddness(symbol: char) -> (u8, char) {
    let kind = match symbol {
        '0'..='9' => 0,
        'a'..='z' => 1,
        'A'..='Z' => 2,
        ' '..='~' => 3,
        _ => 4,
    };
    (kind, symbol)
}

/// The first and last member of each range of `set`, in order.
pub(crate) fn edges(set: &CharSet) -> Vec<char> {
    let mut edges: Vec<char> =
        set.ranges().flat_map(|range| <[char; 2]>::from(range.into_inner())).collect();
    edges.dedup();
    edges
}
