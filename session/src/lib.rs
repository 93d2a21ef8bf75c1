//! Hosts a run: the proof back ends, the cache and key folders.
//!
//! This API is internal to zksc and may change in any release.

pub mod cache;
pub mod files;
mod host;
pub mod keys;
pub mod real;
pub mod recursion;
pub mod relation;
pub mod report;
pub mod timings;

pub use host::*;
