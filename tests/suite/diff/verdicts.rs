//! Pairs whose verdict is known.

use fixre::compare::diff::{Proof, Side, Verdict, Witness};
use fixre::notation::{Document, Reader};
use fixre::{Found, Limit};

use super::{TWICE_AS_MANY, compare, grammar, within};
use crate::support::shared;

const ANBN: &str = r#"s = "" | "a" s "b""#;
const RIGHT_RECURSIVE: &str = include_str!("../../../grammars/arithmetic.fix");
const LEFT_RECURSIVE: &str = include_str!("../../../grammars/arithmetic-left.fix");
const AMBIGUOUS: &str = include_str!("../../../grammars/arithmetic-ambiguous.fix");
const JSON: &str = include_str!("../../../grammars/json.fix");

#[track_caller]
fn witness(left: &str, right: &str) -> Witness {
    match compare(left, right) {
        Verdict::Different(witness) => witness,
        verdict => panic!("{verdict:?}"),
    }
}

#[track_caller]
fn proof(left: &str, right: &str) -> Proof {
    match (compare(left, right), compare(right, left)) {
        (Verdict::Equivalent(proof), Verdict::Equivalent(_)) => proof,
        verdicts => panic!("{verdicts:?} for\n{left}\nand\n{right}"),
    }
}

fn subset(left: &str, right: &str) -> Verdict {
    within(20_000_000).subset(true).compare(&grammar(left), &grammar(right)).unwrap()
}

#[test]
fn a_bound_on_nesting_is_found() {
    let bounded: Vec<String> = (0..=20).map(|n| format!(r#""a"{{{n}}} "b"{{{n}}}"#)).collect();
    let witness = witness(ANBN, &bounded.join(" | "));
    assert_eq!(witness.text(), "a".repeat(21) + &"b".repeat(21));
    assert_eq!((witness.accepted_by(), witness.is_shortest()), (Side::Left, true));
    assert_eq!(witness.rejection().location().offset(), 20);
    assert_eq!(witness.rejection().found(), Found::Char('a'));
}

#[test]
fn nesting_alone_does_not_give_equally_many() {
    let equally_many = r#"s = "" | "a" s "b" s | "b" s "a" s"#;
    let witness = witness(r#"s = "a" s "b" | "b" s "a" | """#, equally_many);
    assert_eq!((witness.text(), witness.accepted_by()), ("abba", Side::Right));
}

#[test]
fn a_witness_may_be_empty_or_beyond_ascii() {
    assert_eq!(witness(ANBN, r#"s = "ab" | "a" s "b""#).text(), "");
    assert_eq!(witness(r#"s = [α-ω] | "(" s ")""#, r#"s = [α-ψ] | "(" s ")""#).text(), "ω");
    assert_eq!(
        witness(r#"s = . | "(" s ")""#, r#"s = [^\x00] | "(" s ")""#).to_string(),
        r#""\u{0}""#
    );
}

#[test]
fn regular_grammars_are_decided() {
    assert_eq!(proof(r#"[ab]*"#, r#"("a"* "b")* "a"*"#), Proof::Automata);
    assert_eq!(
        proof(r#"~(.* "aa" .*) & [ab]*"#, r#"s = "" | "a" | ("b" | "ab") s"#),
        Proof::Automata
    );
    assert_eq!(witness(r#""a"{0,3000}"#, r#""a"*"#).text().len(), 3001);
}

#[test]
fn names_order_and_inlining_do_not_matter() {
    let named = r#"s = "[" t | "" | u  t = u "]"  u = "a" u "a" | (s "b")+"#;
    let inlined = r#"s = "[" u "]" | "" | "a" u "a" | (s "b")+  u = "a" u "a" | (s "b")+"#;
    assert_eq!(proof(named, inlined), Proof::Structure);
    let shuffled = r#"e = t | t "+" e  n = [0-9]+  f = "(" e ")" | n  t = f | f "*" t"#;
    assert_eq!(proof(RIGHT_RECURSIVE, shuffled), Proof::Structure);
    let knot = r#"s = "a" | (s "b" & s [bc]) | "(" s ")""#;
    assert_eq!(proof(knot, r#"t = "(" t ")" | (t [bc] & t "b") | "a""#), Proof::Structure);
}

#[test]
fn all_forms_of_arithmetic_are_equivalent() {
    let starred =
        r#"sum = product ("+" product)*  product = (atom "*")* atom  atom = [0-9]+ | "(" sum ")""#;
    let inlined = r#"x = ([0-9]+ | "(" x ")") ([+*] ([0-9]+ | "(" x ")"))*"#;
    let forms = [RIGHT_RECURSIVE, LEFT_RECURSIVE, AMBIGUOUS, starred, inlined];
    for (index, left) in forms.iter().enumerate() {
        forms[..index].iter().for_each(|right| _ = proof(left, right));
    }
}

#[test]
fn rewritten_recursion_is_equivalent() {
    let pairs = [
        (ANBN, r#"s = "" | "ab" | "aa" s "bb""#),
        (ANBN, r#"s = "" | "a" t  t = "b" | "a" t "b""#),
        (ANBN, r#"s = "" | t "b"  t = "a" | "a" t "b""#),
        (r#"s = "" | "(" s ")" s"#, r#"s = "" | s s | "(" s ")""#),
        (r#"s = "" | "(" s ")" s"#, r#"s = "" | s "(" s ")""#),
        // Left recursion through two rules, and behind something that may be empty.
        (r#"a = b "x" | "(" a ")"  b = a "y" | "z""#, r#"a = ("zx" | "(" a ")") "yx"*"#),
        (r#"a = "w"? a "x" | "z""#, r#"a = a "x" | "w" a "x" | "z""#),
        // Rules so ambiguous that their derivatives never repeat.
        (r#"s = "(" s ")" | ("b" | s)*"#, r#"s = "(" s ")" | t  t = "" | ("b" | s) t"#),
        (r#"s = (s ("b" | s) "a"+ | "a"+)*"#, r#"s = ((s ("b" | s))? "a" "a"*)*"#),
        // Left recursion through an intersection, which has no derivatives here.
        (r#"s = "a"+ | (s "b" & s .)"#, r#"s = "a" "a"* | (s "b" & s .)"#),
        // Rules that do not line up.
        (
            r#"a = "x" | "(" ("[" a "]") ")""#,
            r#"s = "x" | "(" b ")"  b = "[" ("x" | "(" b ")") "]""#,
        ),
        (r#"s = "x"{1,4000000000} | "(" s ")" s"#, r#"s = ("(" s ")")* "x"{1,4000000000}"#),
    ];
    pairs.iter().for_each(|(left, right)| _ = proof(left, right));
}

#[test]
fn white_space_may_change_its_owner() {
    let around_values = r#"s = w v w  v = "x" | "[" w (v w ("," w v w)*)? "]"  w = " "*"#;
    let around_marks = r#"s = w v w  v = "x" | w "[" w (v (w "," w v)*)? w "]" w  w = " "*"#;
    assert_eq!(proof(around_values, around_marks), Proof::Induction);
}

#[test]
fn our_json_is_that_of_rfc_8259() {
    let Some(rfc) = shared("corpus/json/json.abnf") else { return };
    let rfc = Reader::new().read(Document::new(rfc).named("json.abnf")).unwrap();
    let verdict = within(20_000_000).compare(&grammar(JSON), &rfc).unwrap();
    assert_eq!(verdict, Verdict::Equivalent(Proof::Induction));
}

#[test]
fn intersections_are_proved_by_their_operands() {
    let anbncn = include_str!("../../../grammars/anbncn.fix");
    proof(
        anbncn,
        r#"s = as y & x "c"*  as = "" | as "a"  x = ("a" x "b")?  y = "" | "bc" | "bb" y "cc""#,
    );
    proof(
        &format!("s = expr - (.* \"00\" .*)\n{LEFT_RECURSIVE}"),
        &format!("s = expr - (.* \"00\" .*)\n{AMBIGUOUS}"),
    );
}

#[test]
fn left_recursion_through_an_intersection_is_searched_by_the_matchers() {
    let witness = witness(r#"s = "a" | (s [ab] & .{0,5})"#, r#"s = "a" | (s [ab] & .{0,6})"#);
    assert_eq!((witness.text(), witness.is_shortest()), ("aaaaaa", true));
}

#[test]
fn a_common_tail_does_not_hide_a_difference() {
    // The tail makes up for the difference here, and not there.
    proof(r#"s = "a"? "a"* | "(" s ")""#, r#"s = "a"* | "(" s ")""#);
    assert_eq!(witness(r#"s = "x" | "(" s "a"? ")""#, r#"s = "x" | "(" s ")""#).text(), "(xa)");
}

#[test]
fn rules_that_only_name_each_other_are_not_assumed_equal_to_anything() {
    assert_eq!(witness(r#"s = "(" s ")" | t  t = u  u = t"#, r#"s = "(" s ")" | "x""#).text(), "x");
    assert_eq!(witness(r#"s = s | "(" s ")" | "x""#, r#"s = s | "(" s ")" | [xy]"#).text(), "y");
}

#[test]
fn a_complement_is_not_taken_for_monotone() {
    let with = |word| format!(r#"s = "(" s ")" | "<" ~w ">"  w = {word}"#);
    assert!(matches!(subset(&with("[ab]"), &with("'a'")), Verdict::Included(_)));
    assert!(matches!(subset(&with("'a'"), &with("[ab]")), Verdict::Different(_)));
}

#[test]
fn inclusion_looks_one_way() {
    let dyck = r#"s = ("a" s "b")*"#;
    assert!(matches!(subset(ANBN, dyck), Verdict::Included(_)));
    assert!(matches!(subset(ANBN, r#""a"* "b"* & (..)*"#), Verdict::Included(_)));
    assert!(matches!(subset(JSON, r#"[^\x00-\x08]+"#), Verdict::Included(_)));
    assert_eq!(subset(ANBN, ANBN), Verdict::Included(Proof::Structure));
    let Verdict::Different(witness) = subset(dyck, ANBN) else { panic!() };
    assert_eq!((witness.text(), witness.accepted_by()), ("abab", Side::Left));
}

#[test]
fn with_no_proof_the_verdict_says_how_far_the_search_went() {
    let (left, right) = (grammar(TWICE_AS_MANY[0]), grammar(TWICE_AS_MANY[1]));
    let verdict = within(3_000_000).compare(&left, &right).unwrap();
    let Verdict::Undecided(undecided) = verdict else { panic!("{verdict:?}") };
    assert!(undecided.checked_length() >= 6, "{undecided:?}");
    assert_eq!(undecided.limit().map(|error| error.limit()), Some(Limit::Work));
    assert_eq!(undecided.included(), Some(Side::Right));
    assert_eq!(within(3_000_000).compare(&left, &right).unwrap(), verdict);
}

#[test]
fn a_deep_difference_is_found_by_generation_and_shrunk() {
    // Every bracket differs from the others, so a walk branches five ways at each of 13 levels.
    let nest = |rule: usize, next: usize| {
        let ways = ["()", "[]", "{}", "<>", "ab"].map(|pair| pair.split_at(1));
        let ways = ways.map(|(open, close)| format!("'{open}' r{next} '{close}'"));
        format!("r{rule} = {}\n", ways.join(" | "))
    };
    let outer: String = (0..12).map(|rule| nest(rule, rule + 1)).collect();
    for (left, right, core) in
        [("'x'*", "'x'{0,40}", "x".repeat(41)), ("[c-y]", "[c-z]", "z".into())]
    {
        let [left, right] = [left, right].map(|end| format!("{outer} r12 = r0 | {end}"));
        let found = witness(&left, &right);
        assert_eq!(&found.text()[12..found.text().len() - 12], core);
        assert!(!found.is_shortest());
        assert_eq!(witness(&left, &right), found);
    }
}

#[test]
fn injected_errors_in_published_grammars_are_found() {
    let read = |path: &str| Some(String::from_utf8(shared(path)?).unwrap());
    let Some(mutants) = read("cases/mutants.jsonl") else { return };
    for line in mutants.lines().step_by(12) {
        let mutant: serde_json::Value = serde_json::from_str(line).unwrap();
        let field = |name: &str| mutant[name].as_str().unwrap();
        let text = read(&format!("corpus/{}", field("grammar"))).unwrap();
        let (start, _) =
            text.char_indices().nth(mutant["offset"].as_u64().unwrap() as usize).unwrap();
        let changed = [&text[..start], field("new"), &text[start + field("old").len()..]].concat();
        let [left, right] = [text, changed].map(|text| {
            Reader::new().start(field("start")).read(Document::new(text).named("a.abnf")).unwrap()
        });
        let verdict = within(20_000_000).compare(&left, &right).unwrap();
        assert!(matches!(verdict, Verdict::Different(_)), "{line}: {verdict:?}");
    }
}
