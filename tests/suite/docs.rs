//! The transcripts of the README and the docs, and what `--help` promises.
//!
//! In a `console` block, each `$ ` line is run by `sh`. The lines after it are its standard output
//! and then its standard error.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{fixre, run};

fn pages() -> Vec<PathBuf> {
    let docs = Path::new("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    docs.chain(["README.md".into()]).collect()
}

/// Each command of a page, with the output that it should give.
fn transcripts(page: &str) -> Vec<(String, Vec<&str>)> {
    let blocks = page.split("```console\n").skip(1).map(|rest| rest.split("\n```").next().unwrap());
    let mut found: Vec<(String, Vec<&str>)> = Vec::new();
    for line in blocks.flat_map(str::lines) {
        match (line.strip_prefix("$ "), found.last_mut()) {
            (Some(command), _) => found.push((command.into(), Vec::new())),
            (None, Some((command, _))) if command.ends_with('\\') => {
                *command += &format!("\n{line}")
            }
            (None, last) => last.unwrap().1.push(line.trim_end()),
        }
    }
    found
}

#[cfg(unix)]
#[test]
fn transcripts_are_true() {
    let binary = Path::new(env!("CARGO_BIN_EXE_fixre"));
    let path = format!("{}:{}", binary.parent().unwrap().display(), std::env::var("PATH").unwrap());
    let has_python = Command::new("python3").arg("--version").output().is_ok();
    let (mut count, mut wrong) = (0, Vec::new());
    for page in pages() {
        // Commands may write files, so they run beside links to the project's own.
        let folder = tempfile::tempdir().unwrap();
        for name in ["grammars", "examples"] {
            let original = Path::new(name).canonicalize().unwrap();
            std::os::unix::fs::symlink(original, folder.path().join(name)).unwrap();
        }
        let text = std::fs::read_to_string(&page).unwrap();
        for (line, expected) in transcripts(&text) {
            if line.contains("python3") && !has_python {
                crate::support::skipped(&format!("there is no python3 for `{line}`"));
                continue;
            }
            let mut command = assert_cmd::Command::new("sh");
            command
                .args(["-c", &line])
                .current_dir(&folder)
                .env("PATH", &path)
                .env("NO_COLOR", "1");
            let (_, output, errors) = run(&mut command);
            if !output.lines().chain(errors.lines()).map(str::trim_end).eq(expected) {
                wrong.push(format!("{}:\n$ {line}\n{output}{errors}", page.display()));
            }
            count += 1;
        }
    }
    assert!(wrong.is_empty() && count > 0, "the real output is\n{}", wrong.join("\n"));
}

#[test]
fn every_page_is_listed_in_the_readme_and_has_its_snippets_run() {
    let (readme, library) = (include_str!("../../README.md"), include_str!("../../src/lib.rs"));
    for page in pages().iter().filter(|page| page.starts_with("docs")) {
        let name = page.file_name().unwrap().to_str().unwrap();
        assert!(readme.contains(&format!("(docs/{name})")), "the README does not list {name}");
        let has_snippets = std::fs::read_to_string(page).unwrap().contains("```rust");
        assert!(
            !has_snippets || library.contains(&format!("docs/{name}")),
            "{name} is not a doctest"
        );
    }
}

#[test]
fn every_command_has_an_example_and_is_completed() {
    let (_, help, _) = run(&mut fixre(&["--help"]));
    let listed = help.lines().skip_while(|&line| line != "Commands:").skip(1);
    let names = listed
        .take_while(|line| !line.is_empty())
        .filter_map(|line| line.split_whitespace().next());
    let names: Vec<_> = names.filter(|&name| name != "help").collect();
    let (_, script, _) = run(&mut fixre(&["completions", "bash"]));
    assert!(names.contains(&"match"));
    for name in names {
        let (status, help, _) = run(&mut fixre(&[name, "--help"]));
        let examples = help.split_once("\nExample").map(|(_, examples)| examples);
        assert!(
            status == 0 && examples.is_some_and(|it| it.contains(&format!("fixre {name}"))),
            "{name}"
        );
        assert!(script.contains(&format!("fixre,{name})")), "{name}");
    }
}
