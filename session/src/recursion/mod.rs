//! The real back end for folded predicates, and the rules that recursion sets on every back end.

pub mod keys;
mod prover;
mod sealed;
mod verifier;

use zksc_base::host::ProofRequest;
use zksc_base::value::Evidence;
use zksc_base::{Proof, Schema, Value};

pub use prover::{Prover, is_consumed};
pub use sealed::proof_positions;
pub use verifier::{Verdict, verify_files};
pub use zksc_folding::{Family, Linking, MAX_OPERANDS, is_folded};

/// The proofs among a predicate's inputs and witnesses.
fn operands(request: &ProofRequest) -> impl Iterator<Item = &Proof> {
    let witnesses = request.witnesses.iter().map(|(_, value)| value);
    request.inputs.iter().chain(witnesses).flat_map(Value::proofs).map(|proof| &**proof)
}

/// Back ends that do not fold refuse a loaded operand too, so that they accept no program that the real one would not.
pub fn refuse_loaded_operands(schema: &Schema, request: &ProofRequest) -> Result<(), String> {
    let Some(loaded) = operands(request).find(|proof| matches!(proof.evidence, Evidence::Loaded(_))) else {
        return Ok(());
    };
    Err(format!(
        "a loaded proof of `{}` cannot be an input of predicate `{}`: folding needs the steps behind a proof, and \
         only the run that made it has them; a loaded proof can be verified outside predicates",
        schema.predicate(loaded.predicate).name,
        schema.predicate(request.predicate).name
    ))
}
