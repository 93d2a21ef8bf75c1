//! The paper's in-order semantics, interpreted.
//!
//! This API is internal to zksc and may change in any release.

use zksc_base::{Failure, Host, Value};
use zksc_frontend::Evaluator;
use zksc_frontend::tree::{FunctionId, Program};

/// Evaluates the front end's constants.
pub struct Constants;

impl Evaluator for Constants {
    fn evaluate(&self, _program: &Program, _function: FunctionId) -> Result<Value, Failure> {
        todo!()
    }
}

/// Runs a function. It evaluates predicates itself, and asks `host` for a proof only of those that hold.
pub fn run(
    _program: &Program,
    _function: FunctionId,
    _arguments: &[Value],
    _host: &mut dyn Host,
) -> Result<(), Failure> {
    todo!()
}
