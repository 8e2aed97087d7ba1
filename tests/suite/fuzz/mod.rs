//! A grammar against a parser.

#[cfg(unix)]
mod command;
#[allow(dead_code, reason = "the example has a `main` of its own")]
#[path = "../../../examples/fuzz_version_range.rs"]
mod version_range;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use fixre::Parser;
use fixre::compare::fuzz::{Fault, Fuzzer, Outcome, Report};

use crate::generate::{JSON, generator};

fn found(report: &Report) -> Vec<(Fault, &str)> {
    let mut found: Vec<_> =
        report.findings.iter().map(|found| (found.fault, &*found.text)).collect();
    found.sort_unstable();
    found
}

fn parser(grammar: &str) -> impl Fn(&str) -> bool + Sync + use<> {
    let parser = Parser::new(&grammar.parse().unwrap()).unwrap();
    move |text| parser.is_match(text).unwrap()
}

#[test]
fn a_right_parser_has_no_findings() {
    let report = Fuzzer::new(&generator(JSON)).run(parser(JSON));
    assert_eq!((found(&report), report.failures, report.runs), (vec![], 0, 2_000));
    assert!(report.members > 500 && report.non_members > 500);
}

#[test]
fn each_planted_bug_is_one_finding() {
    let generator = generator(JSON);
    let bugs = [
        (
            r#"_value _space)*)? "]""#,
            r#"_value _space)* ","?)? "]""#,
            Fault::AcceptsNonMember,
            "[0,]",
        ),
        (r#"("0" | [1-9] [0-9]*)"#, "[0-9]+", Fault::AcceptsNonMember, "00"),
        (r#"string _space ":""#, r#"string ":""#, Fault::RejectsMember, r#"{"" :0}"#),
        ("/bfnrt", "bfnrt", Fault::RejectsMember, r#""\/""#),
        ("[eE]", "[e]", Fault::RejectsMember, "0E0"),
    ];
    for (right, wrong, fault, text) in bugs {
        let parser = parser(&JSON.replace(right, wrong));
        for seed in 0..2 {
            let report = Fuzzer::new(&generator).seed(seed).size(200).run(&parser);
            assert_eq!(found(&report), [(fault, text)], "seed {seed}");
        }
    }
}

#[test]
fn the_planted_white_space_bug_is_found() {
    assert_eq!(found(&version_range::fuzz(true).unwrap()), [(Fault::RejectsMember, "=={0 ,0}")]);
    assert_eq!(found(&version_range::fuzz(false).unwrap()), []);
}

#[test]
fn crashes_and_hangs_are_apart_from_rejections() {
    let is_member = parser("[a-z]+");
    let report = Fuzzer::new(&generator("[a-z]+")).size(100).run(|text| match text {
        _ if text.contains('q') => std::panic::resume_unwind(Box::new("no q")),
        _ if text.contains('z') => Outcome::Hung,
        _ => Outcome::from(is_member(text) && !text.contains('k')),
    });
    assert_eq!(
        found(&report),
        [(Fault::RejectsMember, "k"), (Fault::Crashes, "q"), (Fault::Hangs, "z")]
    );
    assert!(report.findings.iter().any(|finding| finding.message == "panicked: no q"));
}

#[test]
fn limits_of_depth_and_length_are_found_exactly() {
    let grammar = "s = '(' s ')' | 'x'+";
    let is_member = parser(grammar);
    let report = Fuzzer::new(&generator(grammar)).run(|text| match text.matches('(').count() {
        200.. => Err("too deep"),
        _ if text.matches('x').count() >= 3_000 => Err("too long"),
        _ => is_member(text).then_some(()).ok_or("malformed"),
    });
    let expected = [format!("{}x{}", "(".repeat(200), ")".repeat(200)), "x".repeat(3_000)];
    assert_eq!(found(&report), expected.each_ref().map(|text| (Fault::RejectsMember, &**text)));
}

#[test]
fn words_reach_what_one_edit_cannot() {
    let (generator, lenient) =
        (generator(JSON), parser(&JSON.replace(r#""null""#, r#""null" | "NaN""#)));
    let report = Fuzzer::new(&generator).size(200).word("NaN").run(lenient);
    assert_eq!(found(&report), [(Fault::AcceptsNonMember, "NaN")]);
}

#[test]
fn the_report_is_the_same_on_any_number_of_threads() {
    let generator = generator(JSON);
    let run = |jobs| {
        let fuzzer = Fuzzer::new(&generator).seed(5).jobs(jobs).size(600);
        fuzzer.run(|text| serde_json::from_str::<serde_json::Value>(text))
    };
    let report = run(1);
    assert!(report.findings.iter().any(|finding| finding.message.contains("out of range")));
    assert_eq!(report, run(4));
}

#[test]
fn a_failure_that_does_not_repeat_is_no_finding() {
    let (calls, is_member) = (AtomicU64::new(0), parser("[a-z]+"));
    let report = Fuzzer::new(&generator("[a-z]+")).inputs(50).run(|text| {
        if calls.fetch_add(1, Ordering::SeqCst) == 3 {
            Outcome::Hung
        } else {
            is_member(text).into()
        }
    });
    assert_eq!((found(&report), report.unrepeatable), (vec![], 1));
}

#[test]
fn stopping_keeps_what_was_found() {
    let (generator, stop) = (generator(JSON), AtomicBool::new(false));
    let fuzzer = Fuzzer::new(&generator).inputs(u64::MAX);
    let watch = |report: &Report| stop.store(!report.findings.is_empty(), Ordering::SeqCst);
    let report = fuzzer.clone().stop_on(&stop).run_watched(|_| false, watch);
    assert_eq!(found(&report), [(Fault::RejectsMember, "0")]);
    assert_eq!(fuzzer.time(Duration::ZERO).run(|_| false).runs, 0);
}
