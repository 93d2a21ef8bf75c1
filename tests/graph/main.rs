//! The circuit graph: unrolling into it, and the passes and rewrite rules on it.

mod counts;
mod forgery;
mod implementations;
mod memory;
mod prices;
mod random;
mod rules;
mod support;
