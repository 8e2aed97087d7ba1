//! A JSON reader: `echo '{"a": [1, true]}' | cargo run --example json_reader`.
//!
//! The grammar does the parsing, and one fold turns its tree into a value.

use std::error::Error;
use std::io::Read;
use std::process::ExitCode;

use fixre::Parser;

/// A JSON value.
#[derive(Clone, Debug, PartialEq)]
pub enum Json {
    /// `null`.
    Null,
    /// `true` or `false`.
    Boolean(bool),
    /// A number, rounded to the nearest `f64`.
    Number(f64),
    /// A string, with its escapes decoded.
    String(String),
    /// The elements of an array.
    Array(Vec<Json>),
    /// The members of an object, in the order in which they were written.
    Object(Vec<(String, Json)>),
}

/// A parser of JSON, to be built once and used for any number of texts.
pub(crate) fn parser() -> Result<Parser, Box<dyn Error>> {
    Ok(Parser::new(&include_str!("../grammars/json.fix").parse()?)?)
}

/// The value of a JSON text.
pub(crate) fn read(parser: &Parser, text: &[u8]) -> Result<Json, Box<dyn Error>> {
    parser.parse(text)?.root().try_fold(|node, mut values| {
        Ok(match node.name() {
            "null" => Json::Null,
            "boolean" => Json::Boolean(node.text() == "true"),
            "number" => Json::Number(node.text().parse()?),
            "string" => Json::String(unquote(&node.text())?),
            // A member goes up to its object as an array of a key and a value.
            "array" | "member" => Json::Array(values),
            "object" => Json::Object(values.into_iter().filter_map(member).collect()),
            _ => values.remove(0),
        })
    })
}

fn member(pair: Json) -> Option<(String, Json)> {
    let Json::Array(pair) = pair else { return None };
    let Ok([Json::String(key), value]) = <[Json; 2]>::try_from(pair) else { return None };
    Some((key, value))
}

/// Decodes a string that the grammar has accepted. It goes through UTF-16, since an escape can be
/// half of a surrogate pair.
fn unquote(quoted: &str) -> Result<String, Box<dyn Error>> {
    let (mut rest, mut units) = (&quoted[1..quoted.len() - 1], Vec::new());
    while let Some((plain, escape)) = rest.split_once('\\') {
        let (unit, length) = match escape.as_bytes()[0] {
            b'u' => (u16::from_str_radix(&escape[1..5], 16)?, 5),
            b'b' => (0x08, 1),
            b't' => (0x09, 1),
            b'n' => (0x0A, 1),
            b'f' => (0x0C, 1),
            b'r' => (0x0D, 1),
            itself => (itself.into(), 1),
        };
        units.extend(plain.encode_utf16().chain([unit]));
        rest = &escape[length..];
    }
    units.extend(rest.encode_utf16());
    Ok(String::from_utf16(&units)?)
}

fn read_standard_input() -> Result<Json, Box<dyn Error>> {
    let mut text = Vec::new();
    std::io::stdin().read_to_end(&mut text)?;
    read(&parser()?, &text)
}

fn main() -> ExitCode {
    match read_standard_input() {
        Ok(value) => println!("{value:#?}"),
        Err(error) => {
            eprintln!("{error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}
