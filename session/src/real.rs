//! The real back end: Groth16, with pinned keys or development keys. Folded predicates go to [`recursion`].

use std::any::Any;
use std::cell::{Cell, OnceCell};
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use zksc_base::json::Json;
use zksc_base::value::{Certificate, Evidence};
use zksc_base::{Field, PredicateId, Proof, Schema, digest, layout};
use zksc_groth16::{self as groth16, ProvingKey, VerifyingKey};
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

/// The Groth16 proof behind a claim, if that is what backs it and it is well formed.
pub fn groth16_of(proof: &Proof) -> Option<groth16::Proof> {
    match &proof.evidence {
        Evidence::Symbolic => None,
        Evidence::Made(made) => (&**made as &dyn Any).downcast_ref::<Groth16>().map(|made| made.0.clone()),
        Evidence::Loaded(json) => groth16::Proof::from_json(json).ok(),
    }
}

pub const DEVELOPMENT_NOTICE: &str = "using development keys, which are not for production; see `zksc setup`";

/// The key of one predicate.
pub struct Key {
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

    /// From the cache, where it is put first if need be.
    pub fn development(
        name: &str,
        r1cs: &R1cs,
        cache: &Cache,
        reporter: &dyn Reporter,
    ) -> Result<Self, String> {
        // Only the key tells the proofs of two predicates with one circuit apart.
        let owner = digest::checksum(format!("{} {name}", circuit_name(r1cs)).as_bytes());
        let mut origin = Origin::Development;
        let bytes = cache.entry(&format!("groth16-2-{owner}.zkey"), reporter, || {
            origin = Origin::Unused;
            setup(name, r1cs, reporter)
        })?;
        Ok(Self::new(ProvingKey::from_bytes(bytes).map_err(|error| error.to_string())?, origin))
    }

    pub fn verifying(&self) -> &VerifyingKey {
        self.proving.verifying_key()
    }
}

pub struct Prover<'a> {
    schema: &'a Schema,
    relations: &'a [Relation<'a>],
    cache: Cache,
    reporter: &'a dyn Reporter,
    timings: &'a Timings,
    /// By predicate. A development key is fetched when it is first needed.
    keys: Vec<OnceCell<Rc<Key>>>,
    /// If set, the only predicates whose proofs are really made and checked.
    pub only: Option<BTreeSet<PredicateId>>,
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
        Self {
            schema,
            relations,
            cache,
            reporter,
            timings,
            keys,
            only: None,
            warned: Cell::new(false),
            folding,
        }
    }

    /// Uses a development key that another circuit has built in.
    pub fn keep(&mut self, predicate: PredicateId, key: Rc<Key>) {
        self.keys[predicate.index()] = key.into();
        self.warned.set(true);
    }

    pub fn handles(&self, predicate: PredicateId) -> bool {
        self.only.as_ref().is_none_or(|only| only.contains(&predicate))
    }

    /// Uses these folders' keys, one for each predicate that is not imported, in place of development keys.
    pub fn pin(&mut self, folders: &[KeyFolder]) -> Result<(), String> {
        for (id, folder) in self.schema.own_predicates().zip(folders) {
            if self.folds(id) {
                self.folding.check_pinned(id, folder)?;
            } else if self.handles(id) {
                let key = self.timings.measure(Phase::Keys, || folder.groth16())?;
                self.warn_if_shared(id, &key);
                self.keys[id.index()] = Rc::new(Key::new(key, Origin::Pinned)).into();
            }
        }
        Ok(())
    }

    /// `setup` refuses this, but a folder may have been copied, or written by an earlier release.
    fn warn_if_shared(&self, predicate: PredicateId, key: &ProvingKey) {
        let is_same = |other: &Rc<Key>| other.verifying() == key.verifying_key();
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
        Ok(self.key(predicate)?.verifying().to_json())
    }

    /// Whether the proof's evidence bears out its claim. Evidence of another kind, symbolic included, does not.
    pub fn verify(&self, proof: &Proof) -> Result<bool, String> {
        if self.folds(proof.predicate) {
            return self.folding.verify(proof);
        }
        let Some(evidence) = groth16_of(proof) else { return Ok(false) };
        let public = layout::public_scalars(self.schema, proof);
        if let Some(key) = &self.relations[proof.predicate.index()].imported {
            return Ok(self
                .timings
                .measure(Phase::Verify, || groth16::verify(key, &public, &evidence).is_ok()));
        }
        let key = self.key(proof.predicate)?;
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
            let circuit = circuit_name(&self.relations[predicate.index()].r1cs);
            let bytes = self.cache.existing(&format!("groth16-1-{circuit}.zkey"));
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

    fn key(&self, predicate: PredicateId) -> Result<&Key, String> {
        let slot = &self.keys[predicate.index()];
        if let Some(key) = slot.get() {
            return Ok(key);
        }
        if !self.warned.replace(true) {
            self.reporter.notice(DEVELOPMENT_NOTICE);
        }
        let (name, r1cs) = (&self.schema.predicate(predicate).name, &self.relations[predicate.index()].r1cs);
        let key =
            self.timings.measure(Phase::Keys, || Key::development(name, r1cs, &self.cache, self.reporter))?;
        Ok(slot.get_or_init(|| key.into()))
    }
}

fn circuit_name(r1cs: &R1cs) -> String {
    digest::hex(&groth16::circuit_hash(r1cs))
}

/// A new `.zkey`.
pub fn setup(predicate: &str, r1cs: &R1cs, reporter: &dyn Reporter) -> Result<Vec<u8>, String> {
    groth16::setup(r1cs, &reporter.progress(&format!("making keys for {predicate}")))
        .map_err(|error| error.to_string())
}
