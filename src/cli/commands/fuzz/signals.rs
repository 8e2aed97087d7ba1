//! The signals that end a run, and the exit statuses that tell of a crash.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::signal::*;
use signal_hook::flag::register;

/// The status of a Rust program that has panicked.
const PANIC: i32 = 101;

/// Sets `stop` on Ctrl-C, on a request to end, and on a hang-up unless that is meant to be ignored.
pub fn stop_on_signals(stop: &Arc<AtomicBool>) -> io::Result<()> {
    #[cfg(unix)]
    if !ignores_hang_up() {
        register(SIGHUP, stop.clone())?;
    }
    [SIGINT, SIGTERM].into_iter().try_for_each(|signal| register(signal, stop.clone()).map(drop))
}

/// Whether the process was started as `nohup` starts one. Only Linux tells without `unsafe`;
/// elsewhere this goes by `nohup` taking standard error away from the terminal.
#[cfg(unix)]
fn ignores_hang_up() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    match mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()) {
        Some(ignored) => ignored >> (SIGHUP - 1) & 1 == 1,
        None => !io::IsTerminal::is_terminal(&io::stderr()),
    }
}

/// Whether `status` is that of a panic, or what a shell gives when a signal has killed its command.
pub fn is_crash_status(status: i32) -> bool {
    #[cfg(unix)]
    const FATAL: &[i32] = &[
        SIGABRT, SIGALRM, SIGBUS, SIGFPE, SIGHUP, SIGILL, SIGINT, SIGKILL, SIGPIPE, SIGPROF,
        SIGQUIT, SIGSEGV, SIGSYS, SIGTERM, SIGTRAP, SIGUSR1, SIGUSR2, SIGVTALRM, SIGXCPU, SIGXFSZ,
    ];
    // The shells of other systems number signals as Unix does.
    #[cfg(not(unix))]
    const FATAL: &[i32] = &[4, 6, 8, 9, 11];
    status == PANIC || FATAL.iter().any(|signal| status == 128 + signal)
}
