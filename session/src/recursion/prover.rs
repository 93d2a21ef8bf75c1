//! Folds, compresses and verifies the proofs of one program's families.

use std::any::Any;
use std::cell::OnceCell;
use std::fmt;
use std::sync::{Arc, OnceLock};

use zksc_base::host::ProofRequest;
use zksc_base::json::Json;
use zksc_base::value::{Certificate, Evidence};
use zksc_base::{Field, PredicateId, Proof, Schema, layout};
use zksc_folding::{CompressedProof, Error, Linking, Parameters};

use super::{keys, operands};
use crate::cache::Cache;
use crate::keys::KeyFolder;
use crate::relation::Relation;
use crate::report::{Reporter, busy};
use crate::timings::{Phase, Timings};

/// What backs a folded proof that this run made or resumed.
struct Folded {
    proof: zksc_folding::Proof,
    verified: OnceLock<()>,
    /// What every write gives, where linking is allowed.
    reusable: OnceLock<Json>,
}

impl Folded {
    fn certificate(proof: zksc_folding::Proof, verified: OnceLock<()>) -> Arc<dyn Certificate> {
        Arc::new(Self { proof, verified, reusable: OnceLock::new() })
    }
}

impl Certificate for Folded {
    fn to_json(&self) -> Result<Json, String> {
        Err("a bug in zksc: a folded proof was not compressed".into())
    }
}

/// The history is secret, so it is not shown.
impl fmt::Debug for Folded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Folded({} steps)", self.proof.steps())
    }
}

fn folded(proof: &Proof) -> Option<&Folded> {
    let Evidence::Made(certificate) = &proof.evidence else { return None };
    (&**certificate as &dyn Any).downcast_ref()
}

/// Whether it is a folded proof that a later step has taken as an input.
pub fn is_consumed(proof: &Proof) -> bool {
    folded(proof).is_some_and(|folded| folded.proof.is_consumed())
}

pub struct Prover<'a> {
    schema: &'a Schema,
    relations: &'a [Relation<'a>],
    cache: Cache,
    reporter: &'a dyn Reporter,
    timings: &'a Timings,
    /// Read when a family is first needed.
    pub linking: Linking,
    /// Indexed by each family's first predicate, and made when the family is first needed.
    families: Vec<OnceCell<Result<zksc_folding::Prover, String>>>,
}

impl<'a> Prover<'a> {
    pub fn new(
        schema: &'a Schema,
        relations: &'a [Relation<'a>],
        cache: Cache,
        reporter: &'a dyn Reporter,
        timings: &'a Timings,
    ) -> Self {
        let families = relations.iter().map(|_| OnceCell::new()).collect();
        Self { schema, relations, cache, reporter, timings, linking: Linking::Prevented, families }
    }

    /// `witness` is what the predicate's solver gives for `scalars`.
    pub fn prove(
        &self,
        request: &ProofRequest,
        scalars: &[Field],
        witness: &[Field],
    ) -> Result<Arc<dyn Certificate>, String> {
        let prover = self.family(request.predicate)?;
        let relation =
            self.members(request.predicate).iter().take_while(|&&id| id != request.predicate).count();
        let operands: Vec<_> =
            operands(request).filter_map(folded).map(|folded| folded.proof.clone()).collect();
        let proof = self.timings.measure(Phase::Prove, || {
            prover.prove(relation, scalars, witness, &operands, &self.generator(request.predicate))
        });
        let proof =
            proof.map_err(|error| format!("cannot prove `{}`: {error}", self.name(request.predicate)))?;
        Ok(Folded::certificate(proof, OnceLock::new()))
    }

    /// All that a later run needs to extend it, secrets included, if this is a folded proof that can be extended.
    pub fn checkpoint(&self, proof: &Proof) -> Result<Option<Json>, String> {
        folded(proof).map(|folded| Ok(self.family(proof.predicate)?.checkpoint(&folded.proof))).transpose()
    }

    /// Verifies a checkpoint of the proof's claim.
    pub fn resume(&self, proof: &Proof, checkpoint: &Json) -> Result<Arc<dyn Certificate>, String> {
        let (id, digest) = (proof.predicate, layout::digest(self.schema, proof));
        let width = |member: &PredicateId| {
            self.relations[member.index()].signals.iter().map(|signal| signal.width).sum()
        };
        let (prover, widths) = (self.family(id)?, self.members(id).iter().map(width).collect::<Vec<_>>());
        // Replays may then count on the solvers.
        for (member, &width) in self.members(id).iter().zip(&widths) {
            self.relations[member.index()].solver.witness(&vec![Field::from(0); width])?;
        }
        let resumed = self.slowly(Phase::Verify, "verifying a checkpoint of", id, || {
            prover.resume(checkpoint, digest, &widths, &self.generator(id))
        });
        Ok(Folded::certificate(resumed.map_err(|error| error.to_string())?, ().into()))
    }

    /// The contents of `proof.json`, if this is a folded proof that the run made or resumed. They are new at each call unless
    /// linking is allowed, since two copies would show that they are of one proof and not just of one claim.
    pub fn compress(&self, proof: &Proof) -> Result<Option<Json>, String> {
        let Some(folded) = folded(proof) else { return Ok(None) };
        if let Some(json) = folded.reusable.get() {
            return Ok(Some(json.clone()));
        }
        let prover = self.family(proof.predicate)?;
        let compressed = self.slowly(Phase::Prove, "compressing a proof of", proof.predicate, || {
            prover.compress(&folded.proof, &self.generator(proof.predicate))
        });
        let json = compressed.map_err(|error| error.to_string())?.to_json();
        if self.linking == Linking::Allowed {
            folded.reusable.get_or_init(|| json.clone());
        }
        Ok(Some(json))
    }

    /// Whether a proof of a folded predicate holds. One that is not of our form at all does not.
    pub fn verify(&self, proof: &Proof) -> Result<bool, String> {
        match (&proof.evidence, folded(proof)) {
            (Evidence::Loaded(evidence), _) => self.verify_loaded(proof, evidence),
            (_, Some(folded)) if folded.verified.get().is_some() => Ok(true),
            (_, Some(folded)) => {
                let prover = self.family(proof.predicate)?;
                self.slowly(Phase::Verify, "verifying a proof of", proof.predicate, || {
                    prover.verify(&folded.proof, &self.generator(proof.predicate))
                })
                .map_err(|error| error.to_string())?;
                folded.verified.get_or_init(|| ());
                Ok(true)
            }
            (_, None) => Ok(false),
        }
    }

    fn verify_loaded(&self, proof: &Proof, evidence: &Json) -> Result<bool, String> {
        let compressed = match CompressedProof::from_json(evidence) {
            Ok(compressed) => compressed,
            Err(Error::Malformed(_)) => return Ok(false),
            Err(error) => return Err(error.to_string()),
        };
        let (parameters, digest) =
            (self.family(proof.predicate)?.parameters(), layout::digest(self.schema, proof));
        Ok(self.timings.measure(Phase::Verify, || compressed.verify(parameters, digest).is_ok()))
    }

    pub fn verification_key(&self, predicate: PredicateId) -> Result<Json, String> {
        Ok(keys::verification_key(self.schema, predicate, self.family(predicate)?.parameters()))
    }

    /// The cache is used only if it agrees with the key.
    pub fn check_pinned(&self, predicate: PredicateId, folder: &KeyFolder) -> Result<(), String> {
        let check = |parameters: &Parameters| folder.check_folded(self.schema, predicate, parameters);
        check(self.family_expecting(predicate, |cached| check(cached).is_ok())?.parameters())
    }

    fn name(&self, predicate: PredicateId) -> &str {
        &self.schema.predicate(predicate).name
    }

    fn members(&self, predicate: PredicateId) -> &'a [PredicateId] {
        self.relations[predicate.index()].family.as_deref().expect("a folded predicate")
    }

    fn generator(&self, predicate: PredicateId) -> impl Fn(usize, &[Field]) -> Vec<Field> {
        move |member, scalars| {
            let solver = &self.relations[self.members(predicate)[member].index()].solver;
            solver.witness(scalars).expect("the solver has run before")
        }
    }

    fn family(&self, predicate: PredicateId) -> Result<&zksc_folding::Prover, String> {
        self.family_expecting(predicate, |_| true)
    }

    fn family_expecting(
        &self,
        predicate: PredicateId,
        expected: impl FnOnce(&Parameters) -> bool,
    ) -> Result<&zksc_folding::Prover, String> {
        let members = self.members(predicate);
        let prepare = || {
            let family = keys::family(members.iter().map(|id| &self.relations[id.index()].r1cs))?;
            let parameters = self.timings.measure(Phase::Keys, || {
                keys::cached_parameters(&family, &self.cache, self.reporter, expected)
            })?;
            Ok(zksc_folding::Prover::new(parameters, self.linking))
        };
        self.families[members[0].index()].get_or_init(prepare).as_ref().map_err(String::clone)
    }

    fn slowly<T>(&self, phase: Phase, task: &str, predicate: PredicateId, work: impl FnOnce() -> T) -> T {
        let task = format!("{task} `{}`", self.name(predicate));
        self.timings.measure(phase, || busy(self.reporter, &task, work))
    }
}
