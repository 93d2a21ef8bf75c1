//! Rank-1 constraint systems, witnesses and their file formats.
//!
//! This API is internal to zksc and may change in any release.

pub mod container;
mod file;
mod system;
pub mod wtns;

pub use container::FormatError;
pub use system::{Matrix, R1cs, Term};

/// An element of BN254's scalar field.
pub type Field = ark_bn254::Fr;
