//! `fixre fuzz`, on small shell scripts.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::support::{fixre, run};

/// Accepts one or more of `a` and `b`, from the variable `text`.
const JUDGE: &str = r#"case $text in ''|*[!ab]*) exit 1;; esac"#;
/// Reads standard input, with any line feeds at its end.
const READ: &str = r#"text=$(cat; echo .); text=${text%.}"#;

/// The exit status, and the findings in order of their inputs.
fn fuzz(flags: &[&str], script: &str, arguments: &[&str]) -> (i32, Vec<Value>) {
    let mut command = fixre(&["fuzz", "-e", "[ab]+", "--json", "-n", "24", "--size", "8"]);
    // A shell drops zero bytes from what it reads.
    let script = script.replace("$(cat", r"$(tr '\0' 0");
    command.env("LC_ALL", "C").args(flags).args(["--", "sh", "-c", &script, "sh"]).args(arguments);
    let (status, out, _) = run(&mut command);
    let mut findings: Vec<Value> =
        out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    findings.sort_by_key(|finding| finding["witness"].to_string());
    (status, findings)
}

fn fields(findings: &[Value], names: [&str; 2]) -> Value {
    findings.iter().map(|finding| json!(names.map(|name| &finding[name]))).collect()
}

/// Whether any of the processes whose ids are in `file` still runs.
fn any_runs(file: &std::path::Path) -> bool {
    let ids = std::fs::read_to_string(file).unwrap();
    assert!(!ids.is_empty());
    let runs = |id: &str| {
        let status = std::fs::read_to_string(format!("/proc/{id}/stat"));
        status.is_ok_and(|status| status.contains("(sleep) S"))
    };
    ids.lines().any(runs)
}

#[test]
fn a_right_program_passes_by_standard_input_or_by_file() {
    assert_eq!(fuzz(&[], &format!("{READ}; {JUDGE}"), &[]), (0, vec![]));
    let by_file = format!(r#"case $1 in *.ab) exec <"${{1#--in=}}";; esac; {READ}; {JUDGE}"#);
    assert_eq!(fuzz(&["--suffix", ".ab"], &by_file, &["{}"]), (0, vec![]));
    assert_eq!(fuzz(&["--suffix", ".ab"], &by_file, &["--in={}"]), (0, vec![]));
}

#[test]
fn both_directions_are_reported_and_saved() {
    let directory = tempfile::tempdir().unwrap();
    let script =
        format!("{READ}; case $text in '') exit 0;; *b*) echo no b >&2; exit 1;; esac; {JUDGE}");
    let (status, findings) = fuzz(&["--out", directory.path().to_str().unwrap()], &script, &[]);
    assert_eq!(status, 1);
    assert_eq!(
        fields(&findings, ["witness", "accepted_by"]),
        json!([["", "right"], ["b", "left"]])
    );
    assert_eq!(findings[1]["message"], "no b");
    assert_eq!(std::fs::read(findings[1]["file"].as_str().unwrap()).unwrap(), b"b");
}

#[test]
fn a_signal_is_a_crash() {
    let script = format!("{READ}; case $text in *b*) kill -KILL $$;; esac; {JUDGE}");
    let (status, findings) = fuzz(&[], &script, &[]);
    assert_eq!((status, fields(&findings, ["witness", "verdict"])), (1, json!([["b", "crash"]])));
}

#[test]
fn a_hang_is_ended_with_its_children() {
    let ids = tempfile::NamedTempFile::new().unwrap();
    let script =
        format!(r#"{READ}; sleep 60 & echo $! >>"$1"; case $text in a) wait;; esac; {JUDGE}"#);
    let (status, findings) = fuzz(&["--timeout", "1"], &script, &[ids.path().to_str().unwrap()]);
    assert_eq!((status, fields(&findings, ["witness", "verdict"])), (1, json!([["a", "hang"]])));
    assert!(!any_runs(ids.path()));
}

#[test]
fn lines_keep_a_program_running_and_restart_it() {
    let script = r#"while read -r line; do case $line in
        *b*) exit 3;; '""'|'"'*[!a]*'"') echo no;; *) echo ok;; esac; done"#;
    let (status, findings) = fuzz(&["--lines"], script, &[]);
    let expected = json!([["b", "exit status: 3"]]);
    assert_eq!((status, fields(&findings, ["witness", "message"])), (1, expected));
}

#[test]
fn an_interrupt_keeps_the_findings() {
    let mut child = Command::new(env!("CARGO_BIN_EXE_fixre"))
        .args(["fuzz", "-e", "[ab]+", "--time", "60", "--", "sh", "-c", "exit 1"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    assert_eq!(lines.next().unwrap().unwrap(), r#"rejects a member: "a""#);
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(output.stderr.starts_with(b"interrupted: 1 finding from "));
}

#[test]
fn a_program_that_cannot_run_is_an_error() {
    let (status, out, err) = run(&mut fixre(&["fuzz", "-e", "'a'", "--", "./no-such-program"]));
    assert!(status == 2 && out.is_empty() && err.contains("cannot run ./no-such-program"), "{err}");
}

#[test]
fn a_shell_that_reports_a_fatal_signal_is_a_crash() {
    for signal in ["FPE", "ILL", "BUS", "KILL"] {
        let dies = format!("ulimit -c 0; sh -c 'kill -{signal} $$'; exit $?");
        let (_, findings) =
            fuzz(&[], &format!("{READ}; case $text in b) {dies};; esac; {JUDGE}"), &[]);
        assert_eq!(fields(&findings, ["witness", "verdict"]), json!([["b", "crash"]]), "{signal}");
    }
}

#[test]
fn a_line_too_many_is_an_error_and_no_finding() {
    let answer = |no: &str| {
        format!(
            r#"while read -r line; do sleep 0.01; case $line in
            '""'|'"'*[!ab]*'"') {no};; *) echo ok;; esac; done"#
        )
    };
    for script in [
        format!("echo welcome; {}", answer("echo no")),
        format!("echo loading; sleep 0.3; {}", answer("echo no")),
        answer("echo error:; echo not a word"),
        answer("echo error:; sleep 0.1; echo"),
    ] {
        for jobs in ["1", "8"] {
            let args = ["fuzz", "-e", "[ab]+", "-n", "24", "--lines", "-j", jobs, "--", "sh", "-c"];
            let (status, out, error) = run(fixre(&args).arg(&script));
            assert_eq!((status, &*out), (2, ""), "{script}");
            assert!(error.contains("with --lines, it must answer each line"), "{error}");
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_hang_up_ends_the_run_unless_it_is_ignored() {
    // The program hangs up on its parent, which is `fixre`.
    let status = |disposition: &str| {
        let mut command = Command::new("env");
        command.args([disposition, env!("CARGO_BIN_EXE_fixre"), "fuzz", "-e", ".*", "-n", "20"]);
        command.args(["--", "sh", "-c", "kill -HUP $PPID"]).output().unwrap().status.code()
    };
    assert_eq!(status("--ignore-signal=HUP"), Some(0));
    assert_eq!(status("--default-signal=HUP"), Some(2));
}

#[test]
fn a_weight_changes_what_the_program_is_given() {
    let share_of_a = |weight: &str| {
        let folder = tempfile::tempdir().unwrap();
        let args = ["fuzz", "-e", "s = t*; t = x: 'a' | y: 'b'", "-n", "60", "-j", "1", "--weight"];
        let mut command = fixre(&args);
        run(command.args([weight, "--", "sh", "-c", "cat >> seen"]).current_dir(&folder));
        let seen = std::fs::read(folder.path().join("seen")).unwrap();
        let count = |letter| seen.iter().filter(|&&byte| byte == letter).count();
        100 * count(b'a') / (count(b'a') + count(b'b'))
    };
    assert!(share_of_a("x=50") > 70 && share_of_a("y=50") < 30);
}
