//! What a command found, which decides the exit status.

use std::process::ExitCode;

/// A worse answer is greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Answer {
    Yes = 0,
    No = 1,
    /// There was an error, and the command has reported it.
    Failed = 2,
}

impl From<Answer> for ExitCode {
    fn from(answer: Answer) -> ExitCode {
        ExitCode::from(answer as u8)
    }
}
