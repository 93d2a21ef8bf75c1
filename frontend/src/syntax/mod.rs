//! From text to the syntax tree of one file.

pub mod ast;
mod lexer;
mod parser;

pub use parser::parse;
