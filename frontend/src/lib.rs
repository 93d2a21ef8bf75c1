//! From source text to the typed, labelled tree.
//!
//! | Stage | Module |
//! |---|---|
//! | parse every file | `imports`, `syntax` |
//! | resolve names, check types, evaluate constants, instantiate generics | `check` |
//! | infer labels, and check that each side can be projected | `labels` |
//! | check that computed inputs are assigned once | `assigned` |
//! | put back each `log`, which the stages above have not seen | `logs` |
//!
//! This API is internal to zksc and may change in any release.

mod annotations;
mod assigned;
mod check;
mod entries;
mod errors;
mod fingerprint;
mod fold;
mod foreign;
mod imports;
mod labels;
mod library;
mod logs;
mod statement;
mod syntax;
pub mod tree;
pub mod visit;

pub use fingerprint::fingerprint;
pub use labels::{NativeCheck, native_checks};
pub use library::library_module;
pub use statement::statement;

use zksc_base::{Diagnostic, Failure, FileId, SourceMap, Value};

/// Runs the initialiser of a constant, so that the front end needs no interpreter of its own.
pub trait Evaluator {
    /// Runs `function`, which has no parameters, within a fixed budget of steps and memory.
    ///
    /// Only what `function` can reach in `program` is complete, and labels may not be inferred yet. It gives a
    /// `Refused` failure past the budget, and at a proof, a dual call, or anything that needs a host.
    fn evaluate(&self, program: &tree::Program, function: tree::FunctionId) -> Result<Value, Failure>;
}

/// Checks the program in `root`. Its imports are found relative to its name or in the map's folders, and
/// added to `sources`.
pub fn analyse(
    sources: &mut SourceMap,
    root: FileId,
    evaluator: &dyn Evaluator,
) -> Result<tree::Program, Vec<Diagnostic>> {
    let mut errors = errors::Errors::default();
    let modules = imports::load(sources, root, &mut errors);
    errors.checkpoint()?;
    let (mut program, mut annotations) = check::check(&modules, sources, evaluator, &mut errors);
    errors.checkpoint()?;
    labels::infer(&mut program, &mut annotations, &mut errors);
    entries::check_labels(&program, &mut errors);
    assigned::check(&mut program, &mut errors);
    logs::restore(&mut program, &annotations, &mut errors);
    errors.checkpoint()?;
    Ok(program)
}
