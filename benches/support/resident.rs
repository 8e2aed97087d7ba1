//! The peak of resident memory, on Linux.
//!
//! A counting allocator would be simpler. But it copies an array that the system's would only map
//! anew, and so slows what is timed beside it.

use std::process::Command;

/// Tells a copy of the benchmark which task to measure.
const TASK: &str = "FIXRE_BENCH_TASK";

/// The bytes that a new copy of this program takes for `task`.
pub fn of_copy(task: &str) -> Option<f64> {
    let output = Command::new(std::env::current_exe().ok()?).env(TASK, task).output().ok()?;
    String::from_utf8(output.stdout).ok()?.trim().parse().ok()
}

/// The task, if this is such a copy.
pub fn task() -> Option<String> {
    std::env::var(TASK).ok()
}

/// In a copy, reports how much the peak grows while `task` runs.
pub fn report(task: impl FnOnce()) {
    let kilobytes = |field: &str| -> Option<u64> {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        status.split_once(field)?.1.split_whitespace().next()?.parse().ok()
    };
    // This sets the peak back to what is resident now, after the input has been made.
    let before = std::fs::write("/proc/self/clear_refs", "5").ok().and(kilobytes("VmRSS:"));
    task();
    if let (Some(before), Some(peak)) = (before, kilobytes("VmHWM:")) {
        println!("{}", peak.saturating_sub(before) * 1024);
    }
}
