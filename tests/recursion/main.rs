//! Recursive proofs, from source text.

mod cache;
mod commands;
mod forgery;
mod linking;
mod project;
