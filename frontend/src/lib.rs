//! From source text to the typed, labelled tree.
//!
//! This API is internal to zksc and may change in any release.

pub mod tree;

use zksc_base::{Diagnostic, Failure, FileId, SourceMap, Value};

/// Runs the initialiser of a constant, so that the front end needs no interpreter of its own.
pub trait Evaluator {
    /// Runs `function`, which has no parameters, within a fixed budget of steps and memory.
    ///
    /// Only what `function` can reach in `program` is complete, and labels may not be inferred yet. It gives a
    /// `Refused` failure past the budget, and at a proof, a dual call, or anything that needs a host.
    fn evaluate(&self, program: &tree::Program, function: tree::FunctionId) -> Result<Value, Failure>;
}

/// Checks the program in `root`. Its imports are found relative to its name, and added to `sources`.
pub fn analyse(
    sources: &mut SourceMap,
    root: FileId,
    evaluator: &dyn Evaluator,
) -> Result<tree::Program, Vec<Diagnostic>> {
    let _ = (sources, root, evaluator);
    todo!()
}
