//! The library behind the playground: JSON requests and replies, through the module's memory.
//!
//! The page calls [`reserve`], writes a request there, and calls `answer`. The reply is then at
//! [`message`]. `../src/protocol.ts` has the types of both.
//!
//! Each file of `bin/` is a module with an `answer` of its own, and the linker keeps only what that
//! needs. So the first view does not wait for the code of the others.
//!
//! Invariant: every place in a reply counts UTF-16 units, as JavaScript does.

mod automaton;
mod bounds;
mod derivative;
mod diff;
mod generate;
mod graph;
mod request;
mod source;
mod text;
mod tree;
mod weighted;

use std::cell::RefCell;

use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::bounds::{Result, outcome};
use crate::request::{TreeRequest, ViewRequest};
use crate::source::Shelf;

thread_local! {
    /// The request, and then its reply.
    static MESSAGE: RefCell<Vec<u8>> = RefCell::default();
    static SHELF: RefCell<Shelf> = RefCell::default();
}

/// Makes room for a request of `length` bytes, and gives its address.
#[unsafe(no_mangle)]
pub extern "C" fn reserve(length: usize) -> *mut u8 {
    MESSAGE.set(vec![0; length]);
    message()
}

/// The address of the request or the reply.
#[unsafe(no_mangle)]
pub extern "C" fn message() -> *mut u8 {
    MESSAGE.with_borrow_mut(Vec::as_mut_ptr)
}

/// Answers a request of the editors or the tree, and gives the length of the reply.
pub fn answer_for_tree() -> usize {
    reply(TreeRequest::answer)
}

/// Answers a request of any other view, and gives the length of the reply.
pub fn answer_for_views() -> usize {
    reply(ViewRequest::answer)
}

fn reply<R: DeserializeOwned>(answer: fn(R, &mut Shelf) -> Result<Value>) -> usize {
    let request = serde_json::from_slice(&MESSAGE.take()).map_err(Into::into);
    let reply = outcome(request.and_then(|it| SHELF.with_borrow_mut(|shelf| answer(it, shelf))));
    MESSAGE.set(reply.to_string().into_bytes());
    MESSAGE.with_borrow(Vec::len)
}
