//! Checks a folded proof from its three files alone.

use zksc_base::json::Json;
use zksc_base::{Field, claim};
use zksc_folding::{CompressedProof, Error, VerificationKey};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Accepted,
    Rejected(String),
    BadKey(String),
    BadProof(String),
}

pub fn verify_files(key: &Json, public: &[Field], proof: &Json) -> Verdict {
    check(key, public, proof).err().unwrap_or(Verdict::Accepted)
}

fn check(key: &Json, public: &[Field], proof: &Json) -> Result<(), Verdict> {
    let bad_key = |error: Error| Verdict::BadKey(error.to_string());
    let key = VerificationKey::from_json(key).map_err(bad_key)?;
    if key.identity != claim::seed(&key.predicate, key.public) {
        return Err(Verdict::BadKey("its `identity` is not that of its `predicate` and `nPublic`".into()));
    }
    let proof = CompressedProof::from_json(proof).map_err(|error| Verdict::BadProof(error.to_string()))?;
    if public.len() != key.public {
        let (given, wanted) = (public.len(), key.public);
        return Err(Verdict::Rejected(format!(
            "there are {given} public inputs, and the key is for {wanted}"
        )));
    }
    let parameters = key.derive_parameters().map_err(bad_key)?;
    let verdict = proof.verify(&parameters, claim::digest(&key.predicate, public));
    verdict.map_err(|error| Verdict::Rejected(error.to_string()))
}
