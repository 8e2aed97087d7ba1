//! `fixre gen`.

use serde_json::Value;

use super::is_one_edit;
use crate::support::{fixre, run};

fn generate(args: &[&str]) -> (i32, String, String) {
    run(fixre(&["gen"]).args(args))
}

fn objects(args: &[&str]) -> Vec<Value> {
    let (status, out, _) = generate(&[args, &["--json"]].concat());
    assert_eq!(status, 0);
    out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn seeds_choose_the_members() {
    let with_seed =
        |seed| objects(&["grammars/json.fix", "-n", "30", "--size", "50", "--seed", seed]);
    let (first, second) = (with_seed("1"), with_seed("2"));
    assert_eq!((first.len(), &first), (30, &with_seed("1")));
    assert!(first.iter().all(|member| !second.contains(member)));
}

#[test]
fn shortest_says_when_that_is_all() {
    let (status, out, err) = generate(&["-e", "[01]{3}", "--shortest", "-n", "10"]);
    assert_eq!((status, out.lines().count()), (0, 8));
    assert_eq!(err, "that is all: the language has 8 members\n");
    assert_eq!(
        generate(&["-e", "'a'+", "--shortest", "-n", "2"]),
        (0, "a\naa\n".into(), "".into())
    );
}

#[test]
fn a_proof_of_nothing_is_no_and_giving_up_is_an_error() {
    assert_eq!(generate(&["-e", "'a' & 'b'+"]), (1, "".into(), "the language is empty\n".into()));
    let odd = generate(&["grammars/anbn.fix", "--length", "7"]);
    assert_eq!(odd, (1, "".into(), "no member has length 7\n".into()));
    let (status, out, err) = generate(&["grammars/anbncn.fix", "--length", "7"]);
    assert!(status == 2 && out.is_empty() && err.contains("gave up"), "{err}");
    let (status, _, err) = generate(&["-e", "'a'*", "--size", "99999999999"]);
    assert!(status == 2 && err.contains("--max-memory"), "{err}");
}

#[test]
fn cover_reports_its_coverage() {
    let (status, out, err) = generate(&["-e", "'-'? [1-9]", "--cover"]);
    assert_eq!((status, &*out), (0, "1\n-9\n"));
    assert_eq!(err, "covered 4 of 4 alternatives, repeat bounds and class edges with 2 members\n");
}

#[test]
fn near_misses_come_with_their_members() {
    for object in objects(&["grammars/anbn.fix", "--near-miss", "--length", "6"]) {
        assert_eq!(object["member"], "aaabbb");
        assert!(is_one_edit("aaabbb", object["text"].as_str().unwrap()));
    }
}

#[test]
fn out_writes_a_file_for_each_and_overwrites_none() {
    let temporary = tempfile::tempdir().unwrap();
    let directory = temporary.path().join("corpus");
    for grammar in [r#""\u{E9}""#, "'b'"] {
        let args = ["-e", grammar, "-n", "2", "--bytes", "--out", directory.to_str().unwrap()];
        assert_eq!(generate(&args), (0, "".into(), "".into()));
    }
    let read = |number| std::fs::read(directory.join(format!("member-00000{number}"))).unwrap();
    assert_eq!([1, 2, 3, 4].map(read), [b"\xE9", b"\xE9", b"b", b"b"]);
}
