//! `fixre match`.

use std::io::{Read, Write};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::support::{fixre, run};

fn matching(args: &[&str], input: impl Into<Vec<u8>>) -> (i32, String, String) {
    run(fixre(&["match"]).args(args).write_stdin(input))
}

#[test]
fn the_status_is_the_verdict() {
    for engine in ["auto", "term", "chart"] {
        let args = ["grammars/anbn.fix", "--engine", engine];
        assert_eq!(matching(&args, "aabb"), (0, "accepted\n".into(), String::new()));
        assert_eq!(matching(&args, "aab").0, 1);
        assert_eq!(matching(&args, b"\xFF").0, 1);
    }
    assert_eq!(matching(&["grammars/anbn.fix", "-q"], "b"), (1, String::new(), String::new()));
}

#[test]
fn the_flag_that_a_message_names_deals_with_its_cause() {
    let lines = r#"([a-zé]+ "\n")+"#;
    for (grammar, input, flags) in [
        ("[ab]*", &b"aabb\n"[..], &["--final-newline", "strip"][..]),
        ("[ab]*", b"aabb\r\n", &["--lines"]),
        (lines, b"a", &["--final-newline", "add"]),
        (lines, b"\xEF\xBB\xBFa\n", &["--encoding", "utf-8"]),
        (lines, b"\xFE\xFF\0a\0\n", &["--encoding", "utf-16"]),
        (lines, b"caf\xE9\n", &["--bytes"]),
        (lines, b"a\r\nb\r\n", &["--newlines", "lf"]),
        (r#""a\r\nb""#, b"a\nb", &["--newlines", "crlf"]),
    ] {
        let (status, _, message) = matching(&["-e", grammar], input);
        assert!(status == 1 && message.contains(&flags.join(" ")), "{message}");
        assert_eq!(matching(&[&["-e", grammar], flags].concat(), input).0, 0, "{flags:?}");
    }
    assert_eq!(matching(&["-e", lines, "--encoding", "latin1"], b"caf\xE9\n").0, 0);
    let (status, _, message) = matching(&["-e", ".*", "--encoding", "utf-16"], b"a\0\0\xD8");
    assert!(status == 1 && message.contains("not valid UTF-16LE"), "{message}");
}

#[test]
fn a_long_line_is_drawn_short_and_safe() {
    let input = format!("[{}\x1b[2J\u{202e}\x07]", "1,".repeat(1_000_000));
    let (status, _, message) = matching(&["grammars/json.fix"], input);
    assert!(
        status == 1 && message.len() < 600 && message.contains("<stdin>:1:2000002"),
        "{message}"
    );
    assert!(message.contains(r"1,1,\u{1b}[2J\u{202e}\u{7}]"), "{message}");
}

#[test]
fn lines_as_json() {
    let (status, output, _) = matching(&["grammars/anbn.fix", "--lines", "--json"], "ab\naac\n");
    let objects: Vec<Value> = output.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(status, 1);
    assert_eq!(objects[0], json!({"input": "<stdin>", "line": 1, "verdict": "accepted"}));
    let expected = json!({
        "input": "<stdin>", "verdict": "rejected", "offset": 5, "line": 2, "column": 3, "found": "c",
        "expected": ["\"a\"", "\"b\""], "message": r#"expected "a" or "b", found "c""#,
        "cause": null, "help": null,
    });
    assert_eq!(objects[1..], [expected]);
}

#[test]
fn each_file_gets_its_verdict() {
    let (status, output, message) = matching(&["-e", ".*", "missing", "Cargo.toml", "-"], b"\xFF");
    assert_eq!((status, &*output), (2, "Cargo.toml: accepted\n<stdin>: rejected\n"));
    assert!(message.contains("cannot read missing"), "{message}");
}

#[test]
fn giving_up_is_not_a_verdict() {
    let args = ["grammars/palindromes.fix", "--max-work", "10K"];
    let (status, output, message) = matching(&args, "a".repeat(5000));
    assert_eq!((status, &*output), (2, ""));
    assert!(message.contains("gave up at the work limit") && message.contains("--max-work"));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fixre"));
    command.args(["match", "-e", ".*", "--lines"]);
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(b"a\nb\n").unwrap();
    let mut message = String::new();
    child.stderr.take().unwrap().read_to_string(&mut message).unwrap();
    assert_eq!((child.wait().unwrap().code(), &*message), (Some(2), ""));
}

#[test]
fn standard_input_is_read_once() {
    for args in [
        &["match", "-"][..],
        &["parse", "-", "-"],
        &["match", "-e", ".*", "-", "-"],
        &["diff", "-", "-"],
        &["weigh", "--from", "-", "--files", "-"],
    ] {
        let (status, _, message) = run(fixre(args).write_stdin("'x'?"));
        assert!(status == 2 && message.contains("standard input is needed twice"), "{message}");
    }
}

#[test]
fn a_decoding_error_names_the_byte_of_the_input() {
    for padding in [0, 21_844, 21_845, 32_767] {
        let input = [&b"\xB1".repeat(padding)[..], b"a\x82"].concat();
        let args = ["-e", ".*", "--encoding", "cp932"];
        let (_, _, message) = matching(&args, &*input);
        assert!(message.contains("found the byte 0x82") && message.contains(r"a\x82"), "{message}");
        let (_, output, _) = matching(&[&args[..], &["--json"]].concat(), input);
        assert_eq!(output.parse::<Value>().unwrap()["found"], 0x82);
    }
    let (_, _, message) = matching(&["-e", ".*", "--encoding", "utf8", "--lines"], b"\xE9\n\xC0\n");
    assert!(message.contains("byte 0xE9") && message.contains("byte 0xC0"), "{message}");
}
