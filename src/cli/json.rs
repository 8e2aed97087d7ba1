//! JSON for `--json`: one object a line, and nothing in it that could drive a terminal.

use std::io::{self, Write};

use serde_json::{Value, json};

/// `value` as text in which everything shows.
pub fn text(value: &Value) -> String {
    fixre::escaped_json(value, false)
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
