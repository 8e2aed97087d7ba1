//! Hand-written recognisers: the speed to aim for.
//!
//! Each step takes the rest of the input and gives what is left after it, or `None`. They take
//! `&str`, so unlike fixre they do not pay for checking UTF-8.

type Rest<'a> = Option<&'a [u8]>;

/// A counting loop for a^n b^n.
pub fn anbn(text: &str) -> bool {
    let count = text.bytes().take_while(|&byte| byte == b'a').count();
    text.len() == 2 * count && text.as_bytes()[count..].iter().all(|&byte| byte == b'b')
}

/// Recursive descent for `grammars/arithmetic.fix`.
pub fn arithmetic(text: &str) -> bool {
    sum(text.as_bytes()).is_some_and(<[u8]>::is_empty)
}

fn sum(input: &[u8]) -> Rest<'_> {
    let mut input = product(input)?;
    while let [b'+', rest @ ..] = input {
        input = product(rest)?;
    }
    Some(input)
}

#[inline]
fn product(input: &[u8]) -> Rest<'_> {
    let mut input = factor(input)?;
    while let [b'*', rest @ ..] = input {
        input = factor(rest)?;
    }
    Some(input)
}

#[inline]
fn factor(input: &[u8]) -> Rest<'_> {
    match input {
        [b'(', rest @ ..] => sum(rest)?.strip_prefix(b")"),
        _ => digits(input),
    }
}

/// RFC 8259. Strings are scanned a word at a time.
pub fn json(text: &str) -> bool {
    value(space(text.as_bytes())).is_some_and(|rest| space(rest).is_empty())
}

#[inline(always)]
fn value(input: &[u8]) -> Rest<'_> {
    match input {
        [b'"', rest @ ..] => string(rest),
        [b'{', rest @ ..] => object(space(rest)),
        [b'[', rest @ ..] => array(space(rest)),
        [b't', ..] => input.strip_prefix(b"true"),
        [b'f', ..] => input.strip_prefix(b"false"),
        [b'n', ..] => input.strip_prefix(b"null"),
        [b'-', rest @ ..] => number(rest),
        _ => number(input),
    }
}

fn object(mut input: &[u8]) -> Rest<'_> {
    if let [b'}', rest @ ..] = input {
        return Some(rest);
    }
    loop {
        let after_colon = space(string(input.strip_prefix(b"\"")?)?).strip_prefix(b":")?;
        match space(value(space(after_colon))?) {
            [b',', rest @ ..] => input = space(rest),
            rest => return rest.strip_prefix(b"}"),
        }
    }
}

fn array(mut input: &[u8]) -> Rest<'_> {
    if let [b']', rest @ ..] = input {
        return Some(rest);
    }
    loop {
        match space(value(input)?) {
            [b',', rest @ ..] => input = space(rest),
            rest => return rest.strip_prefix(b"]"),
        }
    }
}

/// The rest of a string, after its opening quote.
#[inline(always)]
fn string(mut input: &[u8]) -> Rest<'_> {
    const ONES: u64 = u64::MAX / 255;
    let any_below = |word: u64, bound: u8| word.wrapping_sub(ONES * u64::from(bound)) & !word;
    let any_equal = |word: u64, byte: u8| any_below(word ^ (ONES * u64::from(byte)), 1);
    loop {
        while let Some((&bytes, rest)) = input.split_first_chunk() {
            let word = u64::from_le_bytes(bytes);
            let special = any_below(word, b' ') | any_equal(word, b'"') | any_equal(word, b'\\');
            if special & ONES << 7 != 0 {
                input = &input[(special & ONES << 7).trailing_zeros() as usize / 8..];
                break;
            }
            input = rest;
        }
        input = match input {
            [b'"', rest @ ..] => return Some(rest),
            [b'\\', b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', rest @ ..] => rest,
            [b'\\', b'u', rest @ ..] if rest.get(..4)?.iter().all(u8::is_ascii_hexdigit) => {
                &rest[4..]
            }
            [] | [b'\\' | ..0x20, ..] => return None,
            [_, rest @ ..] => rest,
        };
    }
}

#[inline(always)]
fn number(input: &[u8]) -> Rest<'_> {
    let mut input = input.strip_prefix(b"0").or_else(|| digits(input))?;
    if let [b'.', rest @ ..] = input {
        input = digits(rest)?;
    }
    match input {
        [b'e' | b'E', b'+' | b'-', rest @ ..] | [b'e' | b'E', rest @ ..] => digits(rest),
        _ => Some(input),
    }
}

#[inline(always)]
fn digits(input: &[u8]) -> Rest<'_> {
    let [b'0'..=b'9', input @ ..] = input else { return None };
    let mut input = input;
    while let [b'0'..=b'9', rest @ ..] = input {
        input = rest;
    }
    Some(input)
}

#[inline(always)]
fn space(mut input: &[u8]) -> &[u8] {
    while let [b' ' | b'\t' | b'\n' | b'\r', rest @ ..] = input {
        input = rest;
    }
    input
}

/// `serde_json`, building nothing.
pub fn serde_json(text: &str) -> bool {
    ::serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok()
}
