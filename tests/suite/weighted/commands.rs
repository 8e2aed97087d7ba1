//! `fixre weigh`, `fixre transduce`, and the drawings.

use fixre::weighted::Support;
use serde_json::{Value, json};

use super::{EDITS, EXT_DIST, eager};
use crate::support::{fixre, run};

#[track_caller]
fn prints(args: &[&str], expected: &str) {
    assert_eq!(run(&mut fixre(args)), (0, expected.to_owned(), String::new()));
}

#[test]
fn weigh_prints_only_the_weight() {
    for (weights, text, expected) in [
        ("bool", "a + a", "true\n"),
        ("nat", "a + <18446744073709551615>a", "18446744073709551616\n"),
        ("int", "a + <-3>a", "-2\n"),
        ("rat", "a + <1/3>a", "4/3\n"),
        ("real", "a + <0.25>a", "1.25\n"),
        ("tropical", "<3>a + <2>a", "2\n"),
        ("log", "b", "inf\n"),
    ] {
        prints(&["weigh", "--weights", weights, text, "a"], expected);
    }
    for support in ["optional", "set", "linear", "graded"] {
        prints(&["weigh", "--support", support, EXT_DIST, "aaa"], "3\n");
    }
    prints(&["weigh", "--weights", "tropical", EDITS, "", "abc"], "3\n");
    prints(&["weigh", "--json", "a", "b"], "{\"weight\":\"0\"}\n");
}

#[test]
fn expressions_and_words_can_come_from_files() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("lines"), "\u{FEFF}[^]* \\n\r\n[^]*\r\n").unwrap();
    let mut command = fixre(&["weigh", "--from", "lines", "--files", "-"]);
    let (status, out, _) = run(command.current_dir(&folder).write_stdin("a\nb\n"));
    assert_eq!((status, &*out), (0, "2\n"));

    let mut command = fixre(&["weigh", "--max-memory", "1K", "--files", "a", "-"]);
    let (status, _, error) = run(command.write_stdin("a".repeat(2_000)));
    assert!(status == 2 && error.contains("--max-memory raises the limit"), "{error}");

    let (status, _, error) = run(fixre(&["weigh", "--files", "a", "absent"]).current_dir(&folder));
    assert!(status == 2 && error.starts_with("error: cannot read absent"), "{error}");
}

#[test]
fn an_error_is_drawn_in_its_place() {
    let (status, out, error) = run(&mut fixre(&["weigh", "a + b|c", "a"]));
    assert_eq!((status, &*out), (2, ""));
    assert!(
        error.contains("<expression>:1:5") && error.contains("a + b|c\n  |     ^^^\n"),
        "{error}"
    );

    let message = "error: expected 2 words, one for each tape read, but got 1\n";
    assert_eq!(run(&mut fixre(&["weigh", "a|b", "a"])), (2, String::new(), message.into()));

    let (status, out, error) = run(&mut fixre(&["weigh", "--max-states", "3", EXT_DIST, "aaaaa"]));
    assert_eq!((status, &*out), (2, ""));
    assert!(error.contains("--support graded") && error.contains("--max-states"), "{error}");
}

#[test]
fn transduce_prints_outputs_and_weights() {
    prints(&["transduce", "(a{+}|x + b{+}|y)*", "aaba"], "xyx\t1\nxxyx\t1\n");
    prints(&["transduce", "--shortest", "a|(x + <2>yy)", "a"], "x\t1\nyy\t2\n");
    prints(&["transduce", r"a|\u{1b}\t", "a"], "\\u{1b}\\t\t1\n");
    prints(
        &["transduce", "--json", "-n", "1", r"a|\n{+}", "a"],
        "{\"output\":\"\\n\",\"weight\":\"1\"}\n",
    );
    assert_eq!(run(&mut fixre(&["transduce", "a|b", "c"])), (1, String::new(), String::new()));

    let (status, out, notes) = run(&mut fixre(&["transduce", "a|(<2>x)*", "a"]));
    assert_eq!((status, out.lines().count()), (0, 100));
    assert!(
        notes.contains("the shortest come first") && notes.contains("-n asks for more"),
        "{notes}"
    );
}

#[test]
fn a_graded_automaton_is_written_with_its_calls() {
    let automaton = eager::<u64>("<2>aMax(<3>b*, \"*)<5>", Support::Graded);
    let text = "3 states\nq0: <2>aMax(<3>b*, \"*)<5>\n  <2>a -> f0\n\
                q1: b*\n  final 1\n  b -> q1\nq2: \"*\n  final 1\n  \" -> q2\nf0: Max(<3>q1, q2)<5>\n";
    assert_eq!(automaton.to_string(), text);

    let dot = automaton.to_dot();
    for line in [r#"0 -> 3 [label="<2>a"]"#, r#"3 -> 1 [label="<3>#1"]"#, r#"2 -> 2 [label="\""]"#]
    {
        assert!(dot.contains(line), "{dot}");
    }

    let object: Value = serde_json::from_str(&automaton.to_json()).unwrap();
    assert_eq!(
        object["states"][0]["transitions"],
        json!([{"label": "a", "weight": "2", "call": 0}])
    );
    let arguments = json!([[{"weight": "3", "state": 1}], [{"weight": "1", "state": 2}]]);
    assert_eq!(
        object["calls"],
        json!([{"function": "Max", "arguments": arguments, "weight": "5"}])
    );
}

#[test]
fn automaton_draws_a_finite_automaton_and_refuses_an_infinite_one() {
    let draw = |support| {
        run(&mut fixre(&[
            "automaton",
            "-e",
            EXT_DIST,
            "--weights",
            "nat",
            "--max-states",
            "50",
            "--support",
            support,
            "--as",
            "dot",
        ]))
    };
    assert_eq!(
        draw("graded"),
        (0, eager::<u64>(EXT_DIST, Support::Graded).to_dot(), String::new())
    );
    let (status, out, error) = draw("linear");
    assert_eq!((status, &*out), (2, ""));
    assert!(error.starts_with("error: gave up at the state limit of 50 states"), "{error}");
}

#[test]
fn the_flag_that_a_note_names_deals_with_how_a_file_was_saved() {
    let (count, rewrite) = ("[a-z]* ana [a-z]*", "(a|o + [b-z]{=})*");
    for (input, flags) in [
        (&b"banana\n"[..], ["--final-newline", "strip"]),
        (b"banana\r\n", ["--final-newline", "strip"]),
        (b"\xEF\xBB\xBFbanana", ["--encoding", "utf-8"]),
        (b"b\0a\0n\0a\0n\0a\0", ["--encoding", "utf-16"]),
        (b"\xFF\xFEb\0a\0n\0a\0n\0a\0", ["--encoding", "utf-16"]),
    ] {
        for (command, text, right) in
            [("weigh", count, "2\n"), ("transduce", rewrite, "bonono\t1\n")]
        {
            let ask = |flags: &[&str]| {
                run(fixre(&[command, "--files", text, "-"]).args(flags).write_stdin(input))
            };
            assert!(ask(&[]).2.contains(&flags.join(" ")), "{command} {input:?}");
            assert_eq!(ask(&flags), (0, right.into(), String::new()));
        }
    }
    let weigh = |text, input| run(fixre(&["weigh", "--files", text, "-"]).write_stdin(input));
    assert!(weigh(r"([a-z] + \n)*", "a\r\nb\r\n").2.contains("--newlines lf"));
    assert_eq!(weigh("b", "a\n"), (0, "0\n".into(), String::new()));

    let (status, _, error) = run(fixre(&["weigh", "--from", "-", "aa"]).write_stdin("a\0*\0"));
    assert!(status == 2 && error.contains("looks like UTF-16"), "{error}");
}
