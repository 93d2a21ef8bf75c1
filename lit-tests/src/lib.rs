//! Finds the outside tools that tests need, and runs them. A missing tool fails the test.
//!
//! This API is internal to zksc and may change in any release.

pub mod fuzz;
pub mod process;
pub mod tools;
