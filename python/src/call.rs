//! How the library is called: without the GIL, and with a panic turned into an exception.
//!
//! Invariant: no thread waits for the GIL while it holds a lock of ours.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;

use crate::error::InternalError;

#[cfg(panic = "abort")]
compile_error!("a panic must unwind, or it would end the interpreter");

/// Signals are looked for this often, which is sooner than a person notices.
const PAUSE: Duration = Duration::from_millis(20);

/// Runs `task` while other Python threads run too.
pub fn released<T: Send>(py: Python<'_>, task: impl FnOnce() -> T + Send) -> PyResult<T> {
    py.detach(|| caught(task))
}

/// As [`released`], for a task that changes a value. Threads that share the value take turns.
pub fn locked<V: Send, T: Send>(
    py: Python<'_>,
    value: &Mutex<V>,
    task: impl FnOnce(&mut V) -> T + Send,
) -> PyResult<T> {
    released(py, || value.lock().ok().map(|mut value| task(&mut value)))?
        .ok_or_else(|| InternalError::new_err("an earlier call on this object has panicked"))
}

/// As [`released`], but a signal ends the wait. The task then runs on alone until it ends.
pub fn interruptible<T: Send + 'static>(
    py: Python<'_>,
    task: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    let (sender, mut receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || _ = sender.send(caught(task)))?;
    loop {
        let receiver = &mut receiver;
        match py.detach(move || receiver.recv_timeout(PAUSE)) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
            Err(error) => return Err(InternalError::new_err(error.to_string())),
        }
    }
}

/// PyO3 would raise a `BaseException` for a panic, which `except Exception` lets through.
fn caught<T>(task: impl FnOnce() -> T) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(task)).map_err(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str);
        let message = message.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        InternalError::new_err(format!("a bug in fixre: {message}"))
    })
}

/// Panics as a bug in the library would, for the tests.
#[pyfunction]
pub fn _panic(py: Python<'_>, on_thread: bool) -> PyResult<()> {
    let task = || panic!("on purpose");
    if on_thread { interruptible(py, task) } else { released(py, task) }
}
