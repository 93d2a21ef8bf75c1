//! The form in which a folded proof leaves the process.
//!
//! An accumulator holds its witnesses. Nova folds it with a random satisfying instance before Spartan proves it, so a
//! compressed proof shows only the number of steps and the final stack, which follows from the claim. But it holds the
//! accumulator's instances as they were before that fold, so two proofs must not come from accumulators that share a step.

use serde::Deserialize;
use serde_json::Value;
use zksc_r1cs::Field;

use crate::key::{Object, with_header};
use crate::nova::{Accumulator, Snark, check_processor, to_scalar};
use crate::{Error, Parameters, stack};

pub struct CompressedProof {
    /// [`Parameters::digest`]. The proof is bound to it anyway; this makes for a better message.
    parameters: Field,
    steps: usize,
    snark: Snark,
}

impl CompressedProof {
    pub(crate) fn new(parameters: &Parameters, accumulator: &Accumulator) -> Result<Self, Error> {
        let snark = Snark::prove(&parameters.nova, &parameters.spartan()?.0, accumulator)?;
        Ok(Self { parameters: parameters.digest(), steps: accumulator.num_steps(), snark })
    }

    /// Checks that the steps lead from the empty stack to one that holds `digest` alone.
    pub fn verify(&self, parameters: &Parameters, digest: Field) -> Result<(), Error> {
        if self.parameters != parameters.digest() {
            return Err(Error::Rejected("it was made for other predicates, or for another version of them"));
        }
        if self.steps == 0 {
            return Err(Error::Rejected("it has no steps"));
        }
        let end = self.snark.verify(&parameters.spartan()?.1, self.steps, &[to_scalar(stack::EMPTY)]);
        match end {
            Ok(end) if end == [to_scalar(stack::push(stack::EMPTY, digest))] => Ok(()),
            Ok(_) => Err(Error::Rejected("it proves another predicate or other public inputs")),
            Err(_) => Err(Error::Rejected("its steps do not check out")),
        }
    }

    pub fn to_json(&self) -> Value {
        with_header([
            ("parameters", self.parameters.to_string().into()),
            ("steps", self.steps.into()),
            ("snark", snark_to_json(&self.snark)),
        ])
    }

    pub fn from_json(json: &Value) -> Result<Self, Error> {
        check_processor()?;
        let object = Object::open(json, "proof")?;
        let snark =
            object.read("snark", "a compressed Nova proof, with every point on its curve", |value| {
                let snark = Snark::deserialize(value).ok()?;
                // Only the one spelling is accepted, since serde's others would get past the check of lengths.
                (snark_to_json(&snark) == *value && has_safe_lengths(value)).then_some(snark)
            })?;
        Ok(Self { parameters: object.field("parameters")?, steps: object.count("steps")?, snark })
    }
}

fn snark_to_json(snark: &Snark) -> Value {
    serde_json::to_value(snark).expect("a proof is made of strings, arrays and objects")
}

/// Nova's verifier checks most lengths, but panics if these are wrong.
fn has_safe_lengths(value: &Value) -> bool {
    match value {
        Value::Array(items) => items.iter().all(has_safe_lengths),
        Value::Object(entries) => entries.iter().all(|(name, value)| {
            let length = value.as_array().map_or(0, Vec::len);
            match name.as_str() {
                "coeffs_except_linear_term" => length > 0,
                "evals_batch" => length == 2,
                "L_vec" => length < 32,
                _ => has_safe_lengths(value),
            }
        }),
        _ => true,
    }
}
