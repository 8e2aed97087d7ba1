//! Where a stream has stopped, for saying why its input is not a member.
//!
//! Invariant: these change the stream, so its place must be saved first.

use super::branch::{Failure, Mark};
use super::{StateId, Stream};
use crate::limits::LimitError;

/// The token at which input stops being a member.
#[derive(Debug)]
pub(crate) struct Stop {
    pub start: Mark,
    /// Its length, if it is a whole token that cannot come there.
    pub length: Option<usize>,
    /// If it has begun and cannot go on, the state that it is in, and where. The stream is there too.
    pub open: Option<(StateId, Mark)>,
}

impl Stream {
    /// Where the input stops being a member, if it ends at `end` or what follows that is no symbol.
    pub(crate) fn stop(&mut self, end: Mark) -> Result<Stop, LimitError> {
        if !self.branches.earlier.is_empty() {
            // The longest token was still open, and the shorter ones did not make a member.
            self.adopt(0);
        } else if self.branches.failure.is_none() {
            let Some(token) = self.dfa.winner_at_end(self.branches.current.state)? else {
                return Ok(self.open_token(end));
            };
            if self.branches.current.from < end.offset {
                self.emit(token, end.offset)?;
            }
        }
        Ok(match self.branches.failure.take() {
            Some(Failure::Unexpected { end }) => {
                let start = self.branches.current.start.clone();
                Stop { length: Some((end - start.offset) as usize), start, open: None }
            }
            Some(Failure::NoToken(mark)) => self.open_token(mark),
            None => self.open_token(end),
        })
    }

    /// The mode of the current token.
    pub(crate) fn mode(&self) -> usize {
        self.branches.current.modes.current
    }

    /// Stands as if the current token had not begun.
    pub(crate) fn go_back_to_token(&mut self) -> Result<(), LimitError> {
        let (state, current) = (self.start()?, &mut self.branches.current);
        (current.state, current.from) = (state, current.start.offset);
        self.branches.offset = current.from;
        Ok(())
    }

    fn open_token(&mut self, stop: Mark) -> Stop {
        let current = &self.branches.current;
        self.branches.offset = stop.offset;
        match current.start.offset < stop.offset {
            true => Stop {
                start: current.start.clone(),
                length: None,
                open: Some((current.state, stop)),
            },
            false => Stop { start: stop, length: None, open: None },
        }
    }
}
