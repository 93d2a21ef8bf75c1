//! One module for each command.

pub mod audit;
pub mod build;
pub mod check;
mod destination;
pub mod emit;
mod input;
pub mod manual;
pub mod opt;
pub mod profile;
pub mod proof_files;
mod proving;
pub mod run;
pub mod setup;
pub mod test;
pub mod witness;
