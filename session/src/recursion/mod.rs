//! The real back end for folded predicates, the inputs of pairing checks, and the rules that recursion sets on every back end.

pub mod keys;
pub mod pairing;
mod prover;
mod sealed;
mod verifier;

use zksc_base::host::ProofRequest;
use zksc_base::value::Evidence;
use zksc_base::{Proof, Recursion, Schema, Value};

pub use prover::{Prover, is_consumed};
pub use sealed::proof_positions;
pub use verifier::{Verdict, verify_files};
pub use zksc_folding::{Family, Linking, MAX_OPERANDS, is_folded};

/// The proofs among a predicate's inputs and witnesses.
pub fn operands(request: &ProofRequest) -> impl Iterator<Item = &Proof> {
    let witnesses = request.witnesses.iter().map(|(_, value)| value);
    request.inputs.iter().chain(witnesses).flat_map(Value::proofs).map(|proof| &**proof)
}

/// Refuses an operand that this kind of recursion cannot take. Back ends without cryptography do so too, so that they
/// accept no program that the real one would not.
pub fn check_operands(schema: &Schema, request: &ProofRequest, recursion: Recursion) -> Result<(), String> {
    let outer = &schema.predicate(request.predicate).name;
    for proof in operands(request) {
        let (Evidence::Loaded(evidence), name) = (&proof.evidence, &schema.predicate(proof.predicate).name)
        else {
            continue;
        };
        if recursion == Recursion::Fold {
            return Err(format!(
                "a loaded proof of `{name}` cannot be an input of predicate `{outer}`: folding needs the steps behind a \
                 proof, and only `save_secret` keeps them; `--recursion=pairing` takes any Groth16 proof"
            ));
        }
        if is_folded(evidence) {
            return Err(format!(
                "a folded proof of `{name}` cannot be an input of predicate `{outer}`: a pairing checks only Groth16 \
                 proofs; `--recursion=fold` extends a folded proof that `save_secret` wrote"
            ));
        }
    }
    Ok(())
}
