//! Values as they cross between an engine and the world: inputs, output, constants and proof inputs.

use std::any::Any;
use std::fmt::Debug;
use std::sync::{Arc, OnceLock};

use crate::{BigUint, ClassId, Field, PredicateId};

/// A tree-shaped copy of a value. A list is an `Array`, and a reference is what it holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Void,
    Bool(bool),
    /// An integer of up to 64 bits.
    Int(i128),
    /// A wider integer, or the canonical value of a modular number.
    Big(BigUint),
    Field(Field),
    /// An enumerator's position.
    Enum(u32),
    Array(Vec<Value>),
    /// The dynamic class, and all its fields.
    Object(ClassId, Vec<Value>),
    /// A null object, or the dummy proof.
    Null,
    String(String),
    Proof(Arc<Proof>),
}

impl Value {
    /// The proofs that it holds, other than `null`, in the order of its fields and elements.
    pub fn proofs(&self) -> Vec<&Arc<Proof>> {
        match self {
            Value::Proof(proof) => vec![proof],
            Value::Array(parts) | Value::Object(_, parts) => parts.iter().flat_map(Value::proofs).collect(),
            _ => vec![],
        }
    }

    /// Replaces the evidence of each proof for which `change` gives some. The proofs among a proof's public inputs come
    /// before it.
    pub fn change_evidence<E>(
        &mut self,
        change: &mut impl FnMut(&Proof) -> Result<Option<Evidence>, E>,
    ) -> Result<(), E> {
        match self {
            Value::Proof(proof) => {
                let mut public = proof.public.clone();
                public.iter_mut().try_for_each(|input| input.change_evidence(change))?;
                let evidence = change(proof)?.unwrap_or_else(|| proof.evidence.clone());
                *proof = Arc::new(Proof { public, evidence, digest: proof.digest.clone(), ..**proof });
                Ok(())
            }
            Value::Array(parts) | Value::Object(_, parts) => {
                parts.iter_mut().try_for_each(|part| part.change_evidence(change))
            }
            _ => Ok(()),
        }
    }
}

/// A claim that a predicate holds of some public inputs, and what backs it.
#[derive(Debug)]
pub struct Proof {
    pub predicate: PredicateId,
    pub public: Vec<Value>,
    pub evidence: Evidence,
    /// Kept, because a proof among the public inputs would otherwise have its whole history hashed at each use.
    pub(crate) digest: OnceLock<Field>,
}

impl Proof {
    pub fn new(predicate: PredicateId, public: Vec<Value>, evidence: Evidence) -> Self {
        Self { predicate, public, evidence, digest: OnceLock::new() }
    }
}

/// Proofs are equal when their claims are, as their digests are in a circuit.
impl PartialEq for Proof {
    fn eq(&self, other: &Self) -> bool {
        self.predicate == other.predicate && self.public == other.public
    }
}

impl Eq for Proof {}

#[derive(Clone, Debug)]
pub enum Evidence {
    /// Made by this run on a back end without cryptography.
    Symbolic,
    /// Made by this run on the real back end.
    Made(Arc<dyn Certificate>),
    /// The value of its `proof` key in JSON, which has not been checked.
    Loaded(serde_json::Value),
}

/// A back end's own form of a real proof.
pub trait Certificate: Any + Debug + Send + Sync {
    /// The contents of `proof.json`, or why there can be none.
    fn to_json(&self) -> Result<serde_json::Value, String>;
}
