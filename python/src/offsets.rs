//! From the library's offsets, which count bytes of UTF-8, to Python's, which count the items of
//! what was given: the characters of a `str`, and the bytes of anything else.
//!
//! Invariant: only a piece that is a `str`, and not all ASCII, takes memory: a quarter of its size.

use std::sync::Arc;

/// The offsets of input that has come in pieces. A clone shares them.
#[derive(Clone, Default)]
pub struct Offsets {
    length: u64,
    last: Option<Arc<Piece>>,
}

struct Piece {
    start: u64,
    blocks: Box<[Block]>,
    previous: Option<Arc<Piece>>,
}

/// The continuation bytes of UTF-8: a bit for each of 64 bytes, and how many come before those.
#[derive(Clone, Copy)]
struct Block {
    marks: u64,
    before: u64,
}

impl Offsets {
    pub fn of(bytes: &[u8], is_str: bool) -> Offsets {
        let mut offsets = Offsets::default();
        offsets.push(bytes, is_str);
        offsets
    }

    /// Adds the bytes of one more piece.
    pub fn push(&mut self, bytes: &[u8], is_str: bool) {
        if is_str && !bytes.is_ascii() {
            let mut before = self.length - self.index(self.length);
            let blocks = bytes.chunks(64).map(|chunk| {
                let mark = |marks, &byte| marks << 1 | u64::from(byte & 0xC0 == 0x80);
                let block = Block {
                    marks: if chunk.is_ascii() { 0 } else { chunk.iter().rev().fold(0, mark) },
                    before,
                };
                before += u64::from(block.marks.count_ones());
                block
            });
            let (start, blocks, previous) = (self.length, blocks.collect(), self.last.take());
            self.last = Some(Arc::new(Piece { start, blocks, previous }));
        }
        self.length += bytes.len() as u64;
    }

    /// The index in Python of the place `offset` bytes in. Later pieces each cost a step.
    pub fn index(&self, offset: u64) -> u64 {
        let mut pieces = std::iter::successors(self.last.as_deref(), |it| it.previous.as_deref());
        let Some(piece) = pieces.find(|piece| piece.start <= offset) else { return offset };
        let block = ((offset - piece.start) / 64).min(piece.blocks.len() as u64 - 1);
        let Block { marks, before } = piece.blocks[block as usize];
        let within = (offset - piece.start - 64 * block).min(64) as u32;
        offset - before - u64::from(marks.unbounded_shl(64 - within).count_ones())
    }
}

impl Drop for Piece {
    /// A matcher may have had millions of pieces, so this must not recurse.
    fn drop(&mut self) {
        while let Some(mut piece) = self.previous.take().and_then(Arc::into_inner) {
            self.previous = piece.previous.take();
        }
    }
}
