//! Finds the outside tools that tests need, and runs lit.
//!
//! This API is internal to zksc and may change in any release.
