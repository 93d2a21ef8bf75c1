//! Circom, and machine code for the compute side and for witness programs.
//!
//! This API is internal to zksc and may change in any release.

pub mod circom;
pub mod jit;
pub mod native;
pub mod witness;
