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

/// The key of one predicate.
struct Key {
    proving: ProvingKey,
    origin: Cell<Origin>,
    /// Whether the user has been told why a loaded proof failed.
    explained: Cell<bool>,
}

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Pinned,
    Development,
    /// A development key that this run made, and that no proof has been made with.
    Unused,
}

impl Key {
    fn new(proving: ProvingKey, origin: Origin) -> Self {
        Self { proving, origin: origin.into(), explained: false.into() }
    }
}

pub struct Prover<'a> {
    schema: &'a Schema,
    relations: &'a [Relation<'a>],
    cache: Cache,
    reporter: &'a dyn Reporter,
    timings: &'a Timings,
    /// By predicate. A development key is fetched when it is first needed.
    keys: Vec<OnceCell<Key>>,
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
                let key = self.timings.measure(Phase::Keys, || folder.groth16())?;
                self.warn_if_shared(id, &key);
                self.keys[id.index()] = Key::new(key, Origin::Pinned).into();
            }
        }
        Ok(())
    }

    /// `setup` refuses this, but a folder may have been copied, or written by an earlier release.
    fn warn_if_shared(&self, predicate: PredicateId, key: &ProvingKey) {
        let is_same = |other: &Key| other.proving.verifying_key() == key.verifying_key();
        if let Some(other) =
            self.schema.predicate_ids().find(|id| self.keys[id.index()].get().is_some_and(is_same))
        {
            let [first, second] = [other, predicate].map(|id| &self.schema.predicate(id).name);
            self.reporter.notice(&format!(
                "`{first}` and `{second}` have the same key, so a proof of one serves as a proof of the other; make \
                 new keys for one of them"
            ));
        }
    }

    pub fn folds(&self, predicate: PredicateId) -> bool {
        self.relations[predicate.index()].family.is_some()
    }

    pub fn prove(&self, predicate: PredicateId, witness: &[Field]) -> Result<Arc<dyn Certificate>, String> {
        let key = self.key(predicate)?;
        key.origin.update(|origin| if origin == Origin::Unused { Origin::Development } else { origin });
        let progress = self.reporter.progress(&format!("proving {}", self.schema.predicate(predicate).name));
        let proof = self.timings.measure(Phase::Prove, || groth16::prove(&key.proving, witness, &progress));
        Ok(Arc::new(Groth16(proof.map_err(|error| error.to_string())?)))
    }

    pub fn verification_key(&self, predicate: PredicateId) -> Result<Json, String> {
        Ok(self.key(predicate)?.proving.verifying_key().to_json())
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
        let (key, public) = (self.key(proof.predicate)?, layout::public_scalars(self.schema, proof));
        let holds = |key: &ProvingKey| groth16::verify(key.verifying_key(), &public, &evidence).is_ok();
        let accepted = self.timings.measure(Phase::Verify, || holds(&key.proving));
        if !accepted && !key.explained.replace(true) {
            let cause = self.likely_cause(proof.predicate, key.origin.get(), holds);
            let name = &self.schema.predicate(proof.predicate).name;
            self.reporter.notice(&format!("a loaded proof of `{name}` does not verify: {cause}"));
        }
        Ok(accepted)
    }

    /// Why a well-formed proof fails. Nothing in it says which key it was made with.
    fn likely_cause(
        &self,
        predicate: PredicateId,
        origin: Origin,
        holds: impl Fn(&ProvingKey) -> bool,
    ) -> String {
        const ADVICE: &str = "to keep or share proofs, use `zksc setup` and `--keys`";
        // Release 0.1 named a development key after its circuit alone.
        let is_of_unbound_key = || {
            let bytes = self.cache.existing(&format!("groth16-1-{}.zkey", self.circuit_name(predicate)));
            bytes.and_then(|bytes| ProvingKey::from_bytes(bytes).ok()).is_some_and(|key| holds(&key))
        };
        match origin {
            Origin::Pinned => {
                "it was altered, or made with other keys than these, such as development keys".into()
            }
            _ if is_of_unbound_key() => format!(
                "it was made with an earlier release's development keys, which did not tell predicates apart, so \
                 make it again; {ADVICE}"
            ),
            Origin::Unused => format!(
                "it was made with other keys, since this run has only just made the development keys; {ADVICE}"
            ),
            Origin::Development => format!(
                "it was altered, or made with other keys: development keys differ with the cache, the predicate and \
                 its circuit; {ADVICE}"
            ),
        }
    }

    fn circuit_name(&self, predicate: PredicateId) -> String {
        digest::hex(&groth16::circuit_hash(&self.relations[predicate.index()].r1cs))
    }

    fn key(&self, predicate: PredicateId) -> Result<&Key, String> {
        let slot = &self.keys[predicate.index()];
        if let Some(key) = slot.get() {
            return Ok(key);
        }
        if !self.warned.replace(true) {
            self.reporter.notice("using development keys, which are not for production; see `zksc setup`");
        }
        let (name, mut origin) = (&self.schema.predicate(predicate).name, Origin::Development);
        let key = self.timings.measure(Phase::Keys, || {
            // Only the key tells the proofs of two predicates with one circuit apart.
            let owner = digest::checksum(format!("{} {name}", self.circuit_name(predicate)).as_bytes());
            let make = || {
                origin = Origin::Unused;
                setup(name, &self.relations[predicate.index()].r1cs, self.reporter)
            };
            ProvingKey::from_bytes(self.cache.entry(
                &format!("groth16-2-{owner}.zkey"),
                self.reporter,
                make,
            )?)
            .map_err(|error| error.to_string())
        })?;
        Ok(slot.get_or_init(|| Key::new(key, origin)))
    }
}

/// A new `.zkey`.
pub fn setup(predicate: &str, r1cs: &R1cs, reporter: &dyn Reporter) -> Result<Vec<u8>, String> {
    groth16::setup(r1cs, &reporter.progress(&format!("making keys for {predicate}")))
        .map_err(|error| error.to_string())
}
