//! The form in which a proof outlives its process and can still be extended. It holds every secret behind the proof.
//!
//! A checkpoint has the inputs of each step, since a history may have to be replayed, and the latest accumulator, so that
//! it need not be. Reading one checks both. Nothing can tell whether another copy of that accumulator has been
//! compressed, so one that is read counts as shown.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use ark_ff::{BigInt, PrimeField};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sha2::{Digest, Sha256};
use zksc_r1cs::Field;

use super::{Folding, Generator, Proof, Prover, lock};
use crate::Error;
use crate::key::{Object, with_header};
use crate::nova::Accumulator;

#[derive(Serialize, Deserialize)]
struct Stored<A> {
    /// Each comes after its operands, and the proof's own comes last.
    steps: Vec<StoredStep>,
    /// The position of a step, and an accumulator that ends with it.
    folded: Option<(usize, A)>,
}

#[derive(Serialize, Deserialize)]
struct StoredStep {
    relation: usize,
    inputs: Vec<[u64; 4]>,
    /// Positions among the steps.
    operands: Vec<usize>,
}

fn checksum(bytes: &[u8]) -> String {
    BASE64_STANDARD.encode(Sha256::digest(bytes))
}

fn damaged(why: &str) -> Error {
    Error::malformed(format!("it is damaged or forged: {why}"))
}

impl Prover {
    /// Folds nothing: steps that are waiting go on waiting in the process that resumes it.
    pub fn checkpoint(&self, Proof(root): &Proof) -> Value {
        let (mut steps, mut positions) = (vec![], HashMap::new());
        let mut work = vec![(root, false)];
        while let Some((node, operands_done)) = work.pop() {
            if operands_done {
                positions.insert(Arc::as_ptr(node), steps.len());
                steps.push(StoredStep {
                    relation: node.relation,
                    inputs: node.inputs.iter().map(|input| input.into_bigint().0).collect(),
                    operands: node.operands.iter().map(|operand| positions[&Arc::as_ptr(operand)]).collect(),
                });
            } else if !positions.contains_key(&Arc::as_ptr(node)) {
                work.push((node, true));
                work.extend(node.operands.iter().rev().map(|operand| (operand, false)));
            }
        }
        let latest = root.bases().find_map(|base| Some((positions[&Arc::as_ptr(base)], base.folding()?)));
        let folded = latest.as_ref().map(|(position, folding)| (*position, &folding.accumulator));
        let bytes = bincode::serde::encode_to_vec(Stored { steps, folded }, bincode::config::standard())
            .expect("numbers and points encode");
        with_header([
            ("parameters", self.parameters.digest().to_string().into()),
            ("checksum", checksum(&bytes).into()),
            ("checkpoint", BASE64_STANDARD.encode(bytes).into()),
        ])
    }

    /// The proof in a checkpoint, if all of it holds and it proves `digest`. `widths` has the number of each relation's
    /// inputs.
    pub fn resume(
        &self,
        json: &Value,
        digest: Field,
        widths: &[usize],
        generator: Generator<'_>,
    ) -> Result<Proof, Error> {
        let stored = self.decode(json)?;
        let mut proofs: Vec<Proof> = Vec::new();
        for StoredStep { relation, inputs, operands } in stored.steps {
            let inputs: Option<Vec<_>> =
                inputs.into_iter().map(|limbs| Field::from_bigint(BigInt(limbs))).collect();
            let inputs = inputs.filter(|inputs| widths.get(relation) == Some(&inputs.len()));
            let operands: Option<Vec<_>> = operands.into_iter().map(|at| proofs.get(at).cloned()).collect();
            let (inputs, operands) =
                inputs.zip(operands).ok_or_else(|| damaged("a step is not of this family"))?;
            let node = self.step(relation, &inputs, &generator(relation, &inputs), &operands);
            proofs
                .push(Proof(node.map_err(|_| damaged(&format!("step {} does not hold", proofs.len() + 1)))?));
        }
        let root = proofs.last().filter(|root| root.digest() == digest && !root.is_consumed());
        let root = root.ok_or_else(|| damaged("its steps prove another claim"))?;
        if let Some((position, accumulator)) = stored.folded {
            let node = proofs.get(position).filter(|Proof(node)| self.check(node, &accumulator).is_ok());
            let Proof(node) = node.ok_or_else(|| damaged("its accumulator does not verify"))?;
            *lock(&node.folding) = Some(Arc::new(Folding { accumulator, shown: Arc::new(true.into()) }));
            if node.consumed.load(Relaxed) {
                self.retire(node);
            }
        }
        Ok(root.clone())
    }

    fn decode(&self, json: &Value) -> Result<Stored<Accumulator>, Error> {
        let object = Object::open(json, "checkpoint")?;
        if object.field("parameters")? != self.parameters.digest() {
            return Err(Error::Rejected("it was made for other predicates, or for another version of them"));
        }
        let bytes =
            object.read("checkpoint", "base64", |value| BASE64_STANDARD.decode(value.as_str()?).ok())?;
        if object.read("checksum", "a string", Value::as_str)? != checksum(&bytes) {
            return Err(damaged("its checksum is wrong"));
        }
        match bincode::serde::decode_from_slice(&bytes, bincode::config::standard()) {
            Ok((stored, length)) if length == bytes.len() => Ok(stored),
            _ => Err(damaged("it cannot be decoded")),
        }
    }
}
