//! JSON for `--json`: one object a line, and nothing in it that could drive a terminal.

use std::io::{self, Write};

use serde_json::{Value, json};

/// `value` as text, with an escape for each character beyond ASCII that `is_plain` turns down.
pub fn escaped(value: &Value, is_plain: fn(char) -> bool) -> String {
    let mut text = String::new();
    for symbol in value.to_string().chars() {
        if symbol < '\u{7F}' || is_plain(symbol) {
            text.push(symbol);
        } else {
            text.extend(
                symbol.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")),
            );
        }
    }
    text
}

/// `value` as text in which everything shows.
pub fn text(value: &Value) -> String {
    escaped(value, |symbol| symbol.escape_debug().len() == 1)
}

pub fn print(out: &mut dyn Write, object: &Value) -> io::Result<()> {
    writeln!(out, "{}", text(object))
}

/// Prints `object`, with the name of the input that it is about and the verdict on that.
pub fn print_verdict(
    out: &mut dyn Write,
    input: &str,
    verdict: &str,
    mut object: Value,
) -> io::Result<()> {
    (object["input"], object["verdict"]) = (json!(input), json!(verdict));
    print(out, &object)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_does_not_show_is_escaped() {
        let value = json!("é\u{1b}\u{7f}\u{9b}\u{202e}\u{e0001}");
        assert_eq!(text(&value), r#""é\u001b\u007f\u009b\u202e\udb40\udc01""#);
        assert_eq!(text(&value).parse::<Value>().unwrap(), value);
    }
}
