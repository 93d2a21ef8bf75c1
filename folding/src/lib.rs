//! Recursive proofs by folding.
//!
//! This API is internal to zksc and may change in any release.
