//! The real back end: Groth16, with pinned keys or development keys. Folded predicates go to [`recursion`].

use std::any::Any;
use std::cell::{Cell, OnceCell};
use std::sync::Arc;

use zksc_base::json::Json;
use zksc_base::value::{Certificate, Evidence};
use zksc_base::{Field, PredicateId, Proof, Schema, digest, layout};
use zksc_groth16::{self as groth16, ProvingKey};
use zksc_r1cs::R1cs;

use crate::cache::Cache;
use crate::keys::KeyFolder;
use crate::recursion;
use crate::relation::Relation;
use crate::report::Reporter;
use crate::timings::{Phase, Timings};

#[derive(Debug)]
struct Groth16(groth16::Proof);

impl Certificate for Groth16 {
    fn to_json(&self) -> Result<Json, String> {
        Ok(self.0.to_json())
    }
}

pub struct Prover<'a> {
    schema: &'a Schema,
    relations: &'a [Relation<'a>],
    cache: Cache,
    reporter: &'a dyn Reporter,
    timings: &'a Timings,
    /// By predicate. A development key is fetched when it is first needed.
    keys: Vec<OnceCell<ProvingKey>>,
    warned: Cell<bool>,
    pub folding: recursion::Prover<'a>,
}

impl<'a> Prover<'a> {
    pub fn new(
        schema: &'a Schema,
        relations: &'a [Relation<'a>],
        cache: Cache,
        reporter: &'a dyn Reporter,
        timings: &'a Timings,
    ) -> Self {
        let keys = relations.iter().map(|_| OnceCell::new()).collect();
        let folding = recursion::Prover::new(schema, relations, cache.clone(), reporter, timings);
        Self { schema, relations, cache, reporter, timings, keys, warned: Cell::new(false), folding }
    }

    /// Uses these folders' keys, one for each predicate, in place of development keys.
    pub fn pin(&mut self, folders: &[KeyFolder]) -> Result<(), String> {
        for (id, folder) in self.schema.predicate_ids().zip(folders) {
            if self.folds(id) {
                self.folding.check_pinned(id, folder)?;
            } else {
                self.keys[id.index()] = self.timings.measure(Phase::Keys, || folder.groth16())?.into();
            }
        }
        Ok(())
    }

    pub fn folds(&self, predicate: PredicateId) -> bool {
        self.relations[predicate.index()].family.is_some()
    }

    pub fn prove(&self, predicate: PredicateId, witness: &[Field]) -> Result<Arc<dyn Certificate>, String> {
        let key = self.key(predicate)?;
        let progress = self.reporter.progress(&format!("proving {}", self.schema.predicate(predicate).name));
        let proof = self.timings.measure(Phase::Prove, || groth16::prove(key, witness, &progress));
        Ok(Arc::new(Groth16(proof.map_err(|error| error.to_string())?)))
    }

    pub fn verification_key(&self, predicate: PredicateId) -> Result<Json, String> {
        Ok(self.key(predicate)?.verifying_key().to_json())
    }

    /// Whether the proof's evidence bears out its claim. Evidence of another kind, symbolic included, does not.
    pub fn verify(&self, proof: &Proof) -> Result<bool, String> {
        if self.folds(proof.predicate) {
            return self.folding.verify(proof);
        }
        let evidence = match &proof.evidence {
            Evidence::Symbolic => None,
            Evidence::Made(made) => {
                (&**made as &dyn Any).downcast_ref::<Groth16>().map(|made| made.0.clone())
            }
            Evidence::Loaded(json) => groth16::Proof::from_json(json).ok(),
        };
        let Some(evidence) = evidence else { return Ok(false) };
        let (key, public) =
            (self.key(proof.predicate)?.verifying_key(), layout::public_scalars(self.schema, proof));
        Ok(self.timings.measure(Phase::Verify, || groth16::verify(key, &public, &evidence)).is_ok())
    }

    fn key(&self, predicate: PredicateId) -> Result<&ProvingKey, String> {
        let slot = &self.keys[predicate.index()];
        if let Some(key) = slot.get() {
            return Ok(key);
        }
        if !self.warned.replace(true) {
            self.reporter.notice("using development keys, which are not for production; see `zksc setup`");
        }
        let key = self.timings.measure(Phase::Keys, || {
            let r1cs = &self.relations[predicate.index()].r1cs;
            let entry = format!("groth16-1-{}.zkey", digest::hex(&groth16::circuit_hash(r1cs)));
            let make = || setup(&self.schema.predicate(predicate).name, r1cs, self.reporter);
            ProvingKey::from_bytes(self.cache.entry(&entry, self.reporter, make)?)
                .map_err(|error| error.to_string())
        })?;
        Ok(slot.get_or_init(|| key))
    }
}

/// A new `.zkey`.
pub fn setup(predicate: &str, r1cs: &R1cs, reporter: &dyn Reporter) -> Result<Vec<u8>, String> {
    groth16::setup(r1cs, &reporter.progress(&format!("making keys for {predicate}")))
        .map_err(|error| error.to_string())
}
