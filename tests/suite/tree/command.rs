//! `fixre parse` and `fixre check --ambiguity`.

use serde_json::{Value, json};

use crate::support::{fixre, run};

const PAIR: &str = r#"pair = key "=" value; key = [a-z]+; value = .*"#;
const SUM: &str = r#"e = e "+" e | "1""#;

fn parse(grammar: &str, input: &str, flags: &[&str]) -> (i32, String, String) {
    run(fixre(&["parse", "-e", grammar]).args(flags).write_stdin(input))
}

#[test]
fn it_prints_an_indented_tree_that_is_safe_on_a_terminal() {
    let tree = "pair 0..4\n  key 0..1 \"a\"\n  \"=\"\n  value 2..4 \"\\u{1b}\\n\"\n";
    assert_eq!(parse(PAIR, "a=\x1B\n", &[]), (0, tree.into(), String::new()));
    assert_eq!(parse(PAIR, "a=1", &["--hide", "key,value"]).1, "pair 0..3 \"a=1\"\n");
    assert_eq!(parse(PAIR, "a=1", &["--hide", "nothing"]).0, 2);
}

#[test]
fn it_prints_json_and_dot() {
    let object: Value = serde_json::from_str(&parse(PAIR, "a=\"", &["--json"]).1).unwrap();
    let key = json!({"rule": "key", "start": 0, "end": 1, "text": "a", "children": []});
    let value = json!({"rule": "value", "start": 2, "end": 3, "text": "\"", "children": []});
    let tree = json!({"rule": "pair", "start": 0, "end": 3, "children": [key, value]});
    assert_eq!(object, json!({"input": "<stdin>", "verdict": "accepted", "tree": tree}));
    let dot = parse(PAIR, "a=", &["--as", "dot"]).1;
    assert!(dot.contains("1 [label=\"key\"];\n  0 -> 1;") && dot.contains("0 -> 4;"), "{dot}");
}

#[test]
fn it_counts_and_lists_trees() {
    assert_eq!(parse(SUM, "1+1+1+1", &["--count"]).1, "5\n");
    assert_eq!(parse(SUM, "1+1+1+1", &["--all"]).1.split("\n\n").count(), 5);
    assert_eq!(parse(SUM, "1+1+1+1", &["--all", "--json", "-n", "3"]).1.lines().count(), 3);
    assert_eq!(parse("s = s | 'x'", "x", &["--count"]).1, "infinite\n");
    let (status, _, error) = parse("s = s | 'x'", "x", &["--all"]);
    assert!(status == 2 && error.contains("infinitely many trees; -n N"), "{error}");
}

#[test]
fn it_shows_the_smallest_ambiguity() {
    assert_eq!(parse(SUM, "1+1", &["--ambiguity"]).1, "unambiguous\n");
    assert!(parse(SUM, "1+1+1+1", &["--ambiguity"]).1.starts_with("`e` can read 0..5 in"));
    let object: Value =
        serde_json::from_str(&parse(SUM, "1+1+1", &["--ambiguity", "--json"]).1).unwrap();
    assert_eq!(object["readings"].as_array().unwrap().len(), 2);
}

#[test]
fn each_input_gets_its_own_answer() {
    let (status, out, error) = parse(SUM, "", &["--count", "-t", "1+", "-t", "1"]);
    assert_eq!((status, &*out), (1, "<text>: 1\n"));
    assert!(error.contains(r#"expected "1", found the end of the input"#), "{error}");
    let object: Value = serde_json::from_str(&parse(SUM, "1+", &["--json"]).1).unwrap();
    assert_eq!((&object["verdict"], &object["offset"]), (&json!("rejected"), &json!(2)));
}

#[test]
fn a_limit_names_its_flag() {
    let (status, out, error) =
        parse(SUM, &["1"; 200].join("+"), &["--count", "--max-memory", "1M"]);
    assert!(status == 2 && out.is_empty() && error.contains("--max-memory"), "{error}");
}

#[test]
fn check_searches_for_an_ambiguous_text() {
    let check = |grammar, flags: &[&str]| {
        let (status, out, _) = run(fixre(&["check", "--ambiguity", "-e", grammar]).args(flags));
        assert_eq!(status, 0);
        out.split_once("ambiguous: ").unwrap().1.to_owned()
    };
    let found = check(SUM, &[]);
    assert!(found.starts_with("yes, a shortest such text is \"1+1+1\""), "{found}");
    assert_eq!(found.matches("\ne 0..5\n").count(), 2);
    assert_eq!(check(PAIR, &[]), "no\n");
    assert!(check(SUM, &["--max-length", "4"]).starts_with("unknown, but not up to length 4,"));
}

#[test]
fn it_prints_labels_s_expressions_and_statistics() {
    const GRAMMAR: &str = r#"e = N > add: e "+" e; @token N = [0-9]+; @skip S = " ""#;
    assert_eq!(
        parse(GRAMMAR, " 1 + 23 ", &["--as", "sexp"]).1,
        "(e:add (e (N \"1\")) (e (N \"23\")))\n"
    );
    let object: Value = serde_json::from_str(&parse(GRAMMAR, "1+2", &["--json"]).1).unwrap();
    assert_eq!(object["tree"]["label"], "add");
    assert_eq!(object["tree"]["children"][0].get("label"), None);
    assert!(
        parse(GRAMMAR, "1 + 2", &["--stats"])
            .1
            .starts_with("5 bytes, 3 tokens, 5 nodes, depth 3, ")
    );
    assert!(parse(SUM, "1+1", &["--stats"]).1.starts_with("3 bytes, 3 nodes, depth 2, "));
}

#[test]
fn a_file_of_4_gib_is_refused_before_it_is_read() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(4 << 30).unwrap();
    let (status, _, error) = run(fixre(&["parse", "-e", ".*"]).arg(file.path()));
    assert_eq!(status, 2);
    assert!(error.contains("too long for a tree") && !error.contains("--max-memory"), "{error}");
}
