//! The secret inputs with which a circuit checks the proofs that it is given.

use std::collections::BTreeMap;

use ark_ff::Zero;
use zksc_base::host::ProofRequest;
use zksc_base::layout::{self, Leaf};
use zksc_base::recursion::evidence_name;
use zksc_base::{PredicateId, Proof, Schema, Value};
use zksc_groth16::VerifyingKey;

use crate::real::groth16_of;
use crate::relation::Signal;

/// The evidence of each valid proof among the inputs and witnesses, as witnesses. That of any other is left to be zero,
/// which makes its `verify` false.
pub fn evidence(
    schema: &Schema,
    signals: &[Signal],
    keys: &BTreeMap<PredicateId, VerifyingKey>,
    request: &ProofRequest,
) -> Vec<(String, Value)> {
    let of = |proof: &Proof| {
        let key = keys.get(&proof.predicate)?;
        let fields =
            zksc_groth16::evidence(key, &layout::public_scalars(schema, proof), &groth16_of(proof)?)?;
        Some(Value::Array(fields.into_iter().map(Value::Field).collect()))
    };
    let witnesses = request.witnesses.iter().filter(|(_, value)| !value.proofs().is_empty());
    let witnesses =
        witnesses.filter_map(|(name, value)| Some((signals.iter().find(|it| it.name == *name)?, value)));
    let mut found = vec![];
    for (signal, value) in signals.iter().zip(&request.inputs).chain(witnesses) {
        let mut scalars = vec![];
        layout::flatten(schema, &signal.ty, value, &mut scalars);
        let digests = layout::leaves(schema, &signal.ty)
            .into_iter()
            .zip(scalars)
            .filter(|(leaf, _)| *leaf == Leaf::Proof);
        let occupied = digests.enumerate().filter(|(_, (_, digest))| !digest.is_zero());
        for ((ordinal, _), proof) in occupied.zip(value.proofs()) {
            found.extend(of(proof).map(|evidence| (evidence_name(&signal.name, ordinal), evidence)));
        }
    }
    found
}
