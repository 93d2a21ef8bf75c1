//! The `zksc` command: its arguments, the pipeline that joins the stages, and its reports.
//!
//! This API is internal to zksc and may change in any release.

pub mod cli;
mod commands;
pub mod error;
pub mod execute;
mod pairing;
pub mod pipeline;
mod solver;
mod terminal;
