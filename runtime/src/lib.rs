//! The heap, proof back ends and key folders.
//!
//! This API is internal to zksc and may change in any release.

pub mod cache;
pub mod files;
pub mod heap;
pub mod keys;
pub mod native;
pub mod real;
pub mod recursion;
pub mod relation;
pub mod report;
pub mod session;
pub mod timings;
