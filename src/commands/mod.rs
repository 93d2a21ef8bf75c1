//! One module for each command.

pub mod check;
pub mod emit;
mod input;
pub mod manual;
pub mod opt;
pub mod proof_files;
mod proving;
pub mod run;
pub mod setup;
pub mod test;
pub mod witness;
