//! The real back end.

use std::sync::Arc;

use zksc_base::json::Json;
use zksc_base::value::Certificate;
use zksc_base::{Field, PredicateId, Proof, Schema};

use crate::cache::Cache;
use crate::relation::Relation;
use crate::report::Reporter;
use crate::timings::Timings;

pub struct Prover<'a>(std::marker::PhantomData<&'a ()>);

impl<'a> Prover<'a> {
    pub fn new(_: &'a Schema, _: &'a [Relation<'a>], _: Cache, _: &'a dyn Reporter, _: &'a Timings) -> Self {
        todo!()
    }

    pub fn prove(&self, _predicate: PredicateId, _witness: &[Field]) -> Result<Arc<dyn Certificate>, String> {
        todo!()
    }

    pub fn verification_key(&self, _predicate: PredicateId) -> Result<Json, String> {
        todo!()
    }

    pub fn verify(&self, _proof: &Proof) -> Result<bool, String> {
        todo!()
    }
}
