//! From the bytes of a file to its text, with or without a byte order mark.
//!
//! Invariant: what is guessed or damaged says so, in its [`Encoding`].

use std::borrow::Cow;

/// How far the decoding can be trusted.
#[derive(Clone, Copy, Debug)]
pub(super) enum Encoding {
    Certain,
    Windows1252,
    /// This encoding, with U+FFFD in place of what is not valid in it.
    Damaged(&'static str),
}

pub(super) fn decode(bytes: &[u8]) -> (Cow<'_, str>, Encoding) {
    // Without a byte order mark, UTF-16 shows by the zero byte of each ASCII character, if most are.
    let has_zero = memchr::memchr(0, bytes).is_some();
    let is_zero_at = |parity: usize| {
        let zeros = bytes.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
        let units = bytes.len() / 2;
        bytes.len().is_multiple_of(2) && zeros > units / 2
    };
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] => utf16(bytes, u16::from_be_bytes),
        _ if has_zero && is_zero_at(1) => utf16(bytes, u16::from_le_bytes),
        _ if has_zero && is_zero_at(0) => utf16(bytes, u16::from_be_bytes),
        _ => match str::from_utf8(bytes) {
            Ok(text) => (text.into(), Encoding::Certain),
            // Text in a code page hardly ever holds a well-formed UTF-8 sequence.
            Err(_) if bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii()) => {
                (bytes.iter().copied().map(windows_1252).collect(), Encoding::Windows1252)
            }
            Err(_) => (String::from_utf8_lossy(bytes), Encoding::Damaged("UTF-8")),
        },
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> (Cow<'static, str>, Encoding) {
    let (units, rest) = bytes.as_chunks();
    let symbols = char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok);
    collect("UTF-16", symbols, rest)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> (Cow<'static, str>, Encoding) {
    let (units, rest) = bytes.as_chunks();
    collect("UTF-32", units.iter().copied().map(unit).map(char::from_u32), rest)
}

fn collect(
    name: &'static str,
    symbols: impl Iterator<Item = Option<char>>,
    left_over: &[u8],
) -> (Cow<'static, str>, Encoding) {
    let mut encoding = Encoding::Certain;
    let text = symbols.chain(left_over.first().map(|_| None)).map(|symbol| {
        symbol.unwrap_or_else(|| {
            encoding = Encoding::Damaged(name);
            char::REPLACEMENT_CHARACTER
        })
    });
    (text.collect(), encoding)
}

fn windows_1252(byte: u8) -> char {
    /// The bytes from 0x80 to 0x9F. The others stand for the code points of the same value.
    const DIFFERENT: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";
    let different = byte.checked_sub(0x80).and_then(|index| DIFFERENT.chars().nth(index.into()));
    different.unwrap_or(byte.into())
}
