//! The three MLIR dialects, the circuit graph and the language's arithmetic.
//!
//! This API is internal to zksc and may change in any release.

pub mod arith;
pub mod circuit;
pub mod view;

mod mlir;
mod verify;

pub use mlir::{Builder, Header, Module, Names, Region, Site};
