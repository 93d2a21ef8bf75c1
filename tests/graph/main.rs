//! The circuit graph: unrolling into it, and the passes and rewrite rules on it.

mod counts;
mod forgery;
mod random;
mod rules;
mod support;
