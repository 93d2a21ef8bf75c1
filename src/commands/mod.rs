//! One module for each command.

pub mod check;
pub mod emit;
mod input;
pub mod opt;
mod proving;
pub mod run;
pub mod test;
