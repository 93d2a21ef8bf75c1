//! The heap, proof back ends and key folders.
//!
//! This API is internal to zksc and may change in any release.
