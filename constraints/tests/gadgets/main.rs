//! Checks the constraints against the graph's evaluator: for every witness at small widths, and for the honest one at
//! any width.

mod costs;
mod forgeries;
mod liar;
mod lies;
mod memory;
mod operations;
mod random;
mod real_widths;
mod sharing;
#[path = "../support/mod.rs"]
mod support;
mod wide;

use ark_ff::{AdditiveGroup, Field as _};
use support::solver::{Admitted, System};
use support::*;
use zksc_base::{BinaryOp, Field};
use zksc_constraints::{Options, compile, count};
