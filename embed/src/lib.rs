//! Calls a zkStruDul program from an application, with no compiler.
//!
//! `zksc build FILE --keys DIR -o OUT` writes a folder with a program and its pinned keys. An [`App`] loads that
//! folder, runs the program's entry points, and makes their Groth16 proofs. Arguments and results are in the JSON
//! forms of `zksc run`. `examples/square.rs` is a whole application.
//!
//! What is documented here is stable: later releases only add to it, and go on loading earlier folders.

#![warn(missing_docs)]

mod app;
mod call;
mod error;
#[doc(hidden)]
pub mod folder;
mod load;
mod stack;
// Only the package's build has a use for it, but every lint run should see it.
#[cfg(any(feature = "npm", clippy))]
#[cfg_attr(not(feature = "npm"), allow(dead_code))]
mod worker;

pub use app::{App, Event};
pub use error::{Error, ErrorKind, Location};
pub use serde_json::{Value as Json, json};
