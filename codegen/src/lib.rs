//! Native code, constraints and Circom.
//!
//! This API is internal to zksc and may change in any release.

pub mod circom;

pub mod constraints;

pub mod jit;

pub mod native;

pub mod witness;
