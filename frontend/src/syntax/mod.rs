//! From text to the syntax tree of one file.

pub mod ast;
mod lexer;
mod literals;
mod parser;

pub use parser::{Draft, Names};
