//! `fixre diff`.

use serde_json::{Value, json};

use super::TWICE_AS_MANY;
use crate::support::{fixre, run};

const ANBN: &str = "grammars/anbn.fix";
const BALANCED: &str = r#"s = ("a" s "b")*"#;

fn diff(args: &[&str]) -> (i32, String, String) {
    run(fixre(&["diff"]).args(args))
}

fn diff_json(args: &[&str]) -> (i32, Value) {
    let (status, out, _) = run(fixre(&["diff", "--json"]).args(args));
    (status, serde_json::from_str(&out).unwrap())
}

#[test]
fn a_witness_is_shown_with_the_place_where_it_is_rejected() {
    let (status, out, error) = diff(&[ANBN, "-e", BALANCED]);
    assert_eq!(status, 1);
    assert_eq!(out, "different: only the right grammar accepts \"abab\" (a shortest witness)\n");
    let expected = r#"note: the left grammar, grammars/anbn.fix, stops here
 --> <witness>:1:3
  |
1 | abab
  |   ^ expected the end of the input, found "a"
"#;
    assert_eq!(error, expected);
}

#[test]
fn an_expression_stands_in_for_either_grammar() {
    for (args, side) in [([ANBN, "-e", BALANCED], "right"), (["-e", BALANCED, ANBN], "left")] {
        let (status, answer) = diff_json(&args);
        assert_eq!((status, &answer["verdict"]), (1, &json!("different")));
        assert_eq!((&answer["witness"], &answer["accepted_by"]), (&json!("abab"), &json!(side)));
        assert_eq!(answer["rejection"]["offset"], 2);
    }
}

#[test]
fn a_proof_is_named() {
    let files = ["grammars/arithmetic.fix", "grammars/arithmetic-left.fix"];
    let (status, out, error) = diff(&files);
    assert_eq!((status, &*out, &*error), (0, "equivalent: proved by induction on the rules\n", ""));
    assert_eq!(diff_json(&files).1["verdict"], "equivalent");
}

#[test]
fn inclusion_is_never_called_equivalence() {
    let (status, answer) = diff_json(&["--subset", ANBN, "-e", BALANCED]);
    assert_eq!((status, &answer["verdict"]), (0, &json!("included")));
    assert_eq!(diff(&["--subset", "-e", BALANCED, ANBN]).0, 1);
}

#[test]
fn an_undecided_search_says_how_far_it_went_and_what_stopped_it() {
    let huge = ["-e", r#""x"{1,4000000000}"#, "-e", r#""x"+"#];
    let (status, answer) = diff_json(&[&huge[..], &["--time", "0.2"]].concat());
    assert_eq!((status, &answer["verdict"]), (0, &json!("undecided")));
    assert!(answer["checked_length"].is_u64() && answer.get("witness").is_none());

    let (status, out, error) = diff(&[&huge[..], &["--max-work", "50K"]].concat());
    assert!(status == 0 && out.starts_with("undecided: no difference up to length "), "{out}");
    assert!(error.contains("--max-work raises the limit"), "{error}");
}

#[test]
fn half_a_proof_is_reported_and_a_whole_one_can_be_required() {
    let args = ["-e", TWICE_AS_MANY[0], "-e", TWICE_AS_MANY[1], "--max-work=3M", "--time=1000"];
    let (status, out, _) = diff(&args);
    assert!(status == 0 && out.ends_with("only that the right is included in the left\n"), "{out}");
    let (status, answer) = diff_json(&[&args[..], &["--require-proof"]].concat());
    assert_eq!((status, &answer["included"]), (2, &json!("right")));
    assert_eq!(diff(&["--require-proof", ANBN, ANBN]).0, 0);
    assert_eq!(diff(&["--require-proof", ANBN, "-e", BALANCED]).0, 1);
}

#[test]
fn a_witness_cannot_drive_the_terminal() {
    let (_, out, error) = diff(&["-e", r#""\u{1B}[2J""#, "-e", "∅"]);
    assert!(out.contains(r#""\u{1b}[2J""#), "{out}");
    assert!(!out.contains('\u{1B}') && !error.contains('\u{1B}'));
}

#[test]
fn bad_arguments_are_errors() {
    let cases: [(&[&str], &str); 5] = [
        (&[ANBN], "give two grammars"),
        (&[ANBN, ANBN, "-e", "'a'"], "give two grammars"),
        (&[ANBN, "missing.fix"], "cannot read missing.fix"),
        (&[ANBN, "-e", "s = t"], "`t`"),
        (&[ANBN, ANBN, "--time=-1"], "expected a number of seconds"),
    ];
    for (args, message) in cases {
        let (status, out, error) = diff(args);
        assert!(status == 2 && out.is_empty() && error.contains(message), "{args:?}: {error}");
    }
}

#[test]
fn the_time_covers_a_grammar_that_never_finishes_loading() {
    use std::process::{Command, Stdio};
    let mut command = Command::new(env!("CARGO_BIN_EXE_fixre"));
    command
        .args(["diff", "-", ANBN, "--time", "0.01"])
        .stdin(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let _open = child.stdin.take();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8(output.stderr).unwrap().contains("--time raises the limit"));
}
