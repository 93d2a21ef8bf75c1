//! The paper's in-order semantics, interpreted.
//!
//! A block runs once, statement by statement, on the paper's three stores: the compute store and the prove store
//! (`store`), and the computed inputs (`inputs`). Nothing here is shared with lowering, projection or code generation,
//! so that they can be tested against it.
//!
//! Each entry point expects a stack of [`zksc_base::limits::STACK_BYTES`].
//!
//! This API is internal to zksc and may change in any release.

mod alone;
mod arith;
mod block;
mod builtin;
mod collect;
mod convert;
mod explain;
mod expr;
mod inputs;
mod log;
mod machine;
mod place;
mod rehearse;
mod stmt;
mod store;
mod value;
mod wide;

use zksc_base::{Failure, Host, Value};
use zksc_frontend::Evaluator;
use zksc_frontend::tree::{FunctionId, Program};

pub use crate::alone::holds;
pub use crate::explain::explain;
use crate::machine::Machine;
pub use crate::rehearse::{Director, Rehearse};

/// Evaluates the front end's constants.
pub struct Constants;

impl Evaluator for Constants {
    fn evaluate(&self, program: &Program, function: FunctionId) -> Result<Value, Failure> {
        Machine::for_constant(program).result_of(function, &[])
    }
}

/// Runs a function. It evaluates predicates itself, and asks `host` for a proof only of those that hold.
pub fn run(
    program: &Program,
    function: FunctionId,
    arguments: &[Value],
    host: &mut dyn Host,
) -> Result<(), Failure> {
    Machine::for_run(program, host).enter(function, arguments).map(drop).map_err(|failure| *failure)
}

/// As [`run`], and gives the function's result.
pub fn call(
    program: &Program,
    function: FunctionId,
    arguments: &[Value],
    host: &mut dyn Host,
) -> Result<Value, Failure> {
    Machine::for_run(program, host).result_of(function, arguments)
}

/// As [`run`], but first lets `director` try out each block.
pub fn run_rehearsing(
    program: &Program,
    function: FunctionId,
    arguments: &[Value],
    host: &mut dyn Host,
    director: &mut Director<'_>,
) -> Result<(), Failure> {
    let mut machine = Machine::for_run(program, host);
    machine.director = Some(director);
    machine.enter(function, arguments).map(drop).map_err(|failure| *failure)
}
