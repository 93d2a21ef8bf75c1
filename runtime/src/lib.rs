//! What generated code calls: the heap, and the helpers that reach the host.
//!
//! This API is internal to zksc and may change in any release.

pub mod heap;
pub mod native;
