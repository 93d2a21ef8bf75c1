//! Recursive proofs, from source text.

mod commands;
mod forgery;
