//! `fixre automaton`.

use crate::support::{fixre, run};

fn automaton(args: &[&str]) -> (i32, String, String) {
    run(fixre(&["automaton"]).args(args))
}

#[test]
fn lists_states_with_their_expressions() {
    let expected = r#"0 (initial): "a" "bc"*
  "a" -> 1
1 (accepting): "bc"*
  "b" -> 2
2: "c" "bc"*
  "c" -> 1
"#;
    assert_eq!(automaton(&["-e", r#""a" ("bc")*"#]), (0, expected.into(), String::new()));
}

#[test]
fn every_kind_saves_loads_and_draws() {
    for kind in ["dfa", "minimal", "nfa", "thompson", "prebase"] {
        let output =
            |format| automaton(&["-e", r#"[ab]* "abb""#, "--kind", kind, "--as", format]).1;
        let loaded = |args: &[&str]| {
            run(fixre(&["automaton", "--load", "-"]).args(args).write_stdin(output("json"))).1
        };
        assert!(output("dot").starts_with("digraph automaton {"), "{kind}");
        assert_eq!(loaded(&["--as", "dot"]), output("dot"), "{kind}");
        assert_eq!(loaded(&["--kind", "minimal", "--as", "term"]), "[ab]* \"abb\"\n", "{kind}");
    }
}

#[test]
fn a_long_set_is_written_once_or_cut_short() {
    let text = automaton(&["-e", r"/\p{L}{2}/"]).1;
    assert!(
        text.starts_with(
            "0 (initial)\n  set0 -> 1\n1\n  set0 -> 2\n2 (accepting): ε\nset0 = [A-Za-zªµ"
        ),
        "{text}"
    );
    assert!(
        automaton(&["-e", r"/\p{L}/", "--as", "dot"]).1.contains("0 -> 1 [label=\"[A-Za-zªµ]… (")
    );
}

#[test]
fn refusals_say_why() {
    for (args, message) in [
        (&["-e", r#"s = "(" s ")" | """#][..], "rule `s` is self-embedding"),
        (
            &["-e", r#".* "a" .{30}"#, "--max-states", "99"],
            "gave up at the state limit of 99 states",
        ),
        (&["-e", r#""x"{1,4000000000}"#], "--max-states raises the limit"),
        (&["--load", "Cargo.toml"], "cannot load Cargo.toml: not a saved automaton"),
        (&["--load", "Cargo.toml", "--start", "s"], "cannot be used with"),
        (&["-e", "a", "--weights", "nat", "--kind", "nfa"], "cannot be used with"),
        (&["-e", "a", "--weights", "nat", "--as", "term"], "text, json or dot"),
        (&[], "required"),
    ] {
        let (status, out, error) = automaton(args);
        assert!(status == 2 && out.is_empty() && error.contains(message), "{args:?}: {error}");
    }
}

#[test]
fn weights_make_the_text_a_weighted_expression() {
    let (status, drawing, _) = automaton(&["-e", "(<2>a + b)*", "--weights", "nat", "--as", "dot"]);
    assert!(status == 0 && drawing.contains("0 -> 0") && drawing.contains("<2>a"), "{drawing}");
    let mut from_input = fixre(&["automaton", "-", "--weights", "nat", "--as", "dot"]);
    assert_eq!(run(from_input.write_stdin("(<2>a + b)*\n")).1, drawing);
}

#[test]
fn show_prints_a_pattern_for_the_regex_crate() {
    let grammar = r#"list = list "," name | name  name = [a-z]+ - "if""#;
    let (status, pattern, _) = run(&mut fixre(&["show", "-e", grammar, "--as", "regex"]));
    let regex = regex::Regex::new(pattern.trim_end()).unwrap();
    assert!(status == 0 && regex.is_match("i,iffy") && !regex.is_match("a,if"), "{pattern}");
}
