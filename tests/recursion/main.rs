//! Recursive proofs, from source text.

mod cache;
mod checkpoints;
mod commands;
mod forgery;
mod linking;
mod pairing;
mod project;
