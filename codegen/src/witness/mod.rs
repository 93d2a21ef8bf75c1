//! Compiles witness programs to machine code.

mod frame;
mod generator;
mod support;
mod translate;

pub use frame::PIECE;
pub use generator::{Generator, clif};
