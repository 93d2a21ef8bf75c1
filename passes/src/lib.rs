//! Lowering, projection, unrolling and circuit optimisation.
//!
//! This API is internal to zksc and may change in any release.

pub mod lower;

pub mod optimise;

pub mod pipeline;

pub mod price;

pub mod project;

pub mod unroll;

pub mod link;

pub mod nest;

pub mod seal;
