//! The names of encodings, and how a byte that does not decode travels with the text around it.
//!
//! Invariant: an escaped byte is never valid UTF-8, so it is rejected in its place, and not matched
//! as a replacement character.

use encoding_rs::Encoding;

/// What Python, iconv and Windows call some encodings, less punctuation, with a label that the
/// WHATWG Encoding Standard has for each.
const ALIASES: &[(&[&str], &str)] = &[
    (&["utf8sig", "utf8bom", "cp65001"], "utf-8"),
    (&["utf16", "utf16le", "ucs2", "ucs2le", "cp1200"], "utf-16le"),
    (&["utf16be", "ucs2be", "cp1201"], "utf-16be"),
    (&["shiftjis", "cp932", "windows31j"], "shift_jis"),
    (&["eucjp"], "euc-jp"),
    (&["iso2022jp"], "iso-2022-jp"),
    (&["euckr", "cp949", "uhc"], "euc-kr"),
    (&["cp936", "euccn"], "gbk"),
    (&["cp950", "big5hkscs"], "big5"),
    (&["cp874", "tis620"], "windows-874"),
    (&["koi8r"], "koi8-r"),
    (&["koi8u"], "koi8-u"),
    (&["macroman"], "macintosh"),
    (&["maccyrillic"], "x-mac-cyrillic"),
    (&["usascii"], "ascii"),
    (&["latin7"], "iso-8859-13"),
    (&["latin8"], "iso-8859-14"),
    (&["latin9"], "iso-8859-15"),
    (&["latin10", "iso885916"], "iso-8859-16"),
];

/// The first byte of an escape is this, plus the top two bits of the byte that it stands for.
const ESCAPE: u8 = 0xF8;

/// The encoding of this name, whatever its case and punctuation.
pub fn named(name: &str) -> Result<&'static Encoding, &'static str> {
    let bare = name.to_ascii_lowercase().replace(['-', '_', ' '], "");
    let number = ["windows", "win", "ms"].iter().find_map(|prefix| bare.strip_prefix(prefix));
    let code_page = number.map(|number| format!("cp{number}"));
    let labels = [name, &bare].into_iter().chain(code_page.as_deref()).map(|label| {
        ALIASES.iter().find(|(names, _)| names.contains(&label)).map_or(label, |alias| alias.1)
    });
    { labels }
        .find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
        .ok_or("expected the name of an encoding, such as utf-8, utf-16, utf-16be or latin1")
}

/// What stands in decoded text for a byte that did not decode.
pub fn escape(byte: u8) -> [u8; 2] {
    [ESCAPE | byte >> 6, 0x80 | byte & 0x3F]
}

/// Whether `byte` is the first of an escape.
pub fn starts_escape(byte: u8) -> bool {
    byte & !3 == ESCAPE
}

/// The original byte, if decoded text starts with an escape.
pub fn unescape(decoded: &[u8]) -> Option<u8> {
    let &[high, low] = decoded.first_chunk()?;
    starts_escape(high).then_some(high << 6 | low & 0x3F)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_spellings_name_an_encoding() {
        for (names, expected) in [
            (&["utf16", "UTF_16", "utf-16-le"][..], "UTF-16LE"),
            (&["utf_16_be"], "UTF-16BE"),
            (&["utf_8", "utf-8-sig"], "UTF-8"),
            (&["latin-1", "ISO_8859_1", "win1252", "windows1252", "cp-1252"], "windows-1252"),
            (&["cp932", "Shift-JIS", "windows-932"], "Shift_JIS"),
        ] {
            names.iter().for_each(|name| assert_eq!(named(name).unwrap().name(), expected));
        }
        assert!(ALIASES.iter().flat_map(|alias| alias.0).all(|name| named(name).is_ok()));
        assert!(named("utf-32").is_err());
    }
}
