//! A family's parameters, and the verification keys that pin them.

use std::sync::Arc;

use zksc_base::json::Json;
use zksc_base::{PredicateId, Schema, claim, digest, layout};
use zksc_folding::{Family, Parameters, VerificationKey};
use zksc_r1cs::R1cs;

use crate::cache::Cache;
use crate::files;
use crate::keys::{KeyFolder, VERIFICATION_KEY};
use crate::report::{Reporter, busy};

/// From the step relation of each member, in order.
pub fn family<'a>(relations: impl IntoIterator<Item = &'a R1cs>) -> Result<Family, String> {
    Family::new(relations.into_iter().cloned().map(Arc::new).collect()).map_err(|error| error.to_string())
}

const PREPARING: &str = "preparing to fold";

/// Parameters that owe nothing to the cache, as those that a key pins must.
pub fn derive_parameters(family: &Family, reporter: &dyn Reporter) -> Result<Parameters, String> {
    busy(reporter, PREPARING, || Parameters::derive(family.clone())).map_err(|error| error.to_string())
}

/// The parameters in the cache, unless they are damaged or not those `expected`.
pub fn cached_parameters(
    family: &Family,
    cache: &Cache,
    reporter: &dyn Reporter,
    expected: impl FnOnce(&Parameters) -> bool,
) -> Result<Parameters, String> {
    let mut fresh = None;
    let name = format!("nova-1-{}.folding", digest::hex(&family.fingerprint()));
    let bytes =
        cache.entry(&name, reporter, || Ok(fresh.insert(derive_parameters(family, reporter)?).to_bytes()))?;
    let read = || busy(reporter, PREPARING, || Parameters::from_bytes(family.clone(), &bytes)).ok();
    fresh.or_else(|| read().filter(expected)).map_or_else(|| derive_parameters(family, reporter), Ok)
}

pub fn verification_key(schema: &Schema, predicate: PredicateId, parameters: &Parameters) -> Json {
    let predicate = schema.predicate(predicate);
    let public = layout::public_width(schema, predicate);
    let key = VerificationKey {
        predicate: predicate.name.clone(),
        identity: claim::seed(&predicate.name, public),
        public,
        parameters: parameters.digest(),
        family: parameters.family().clone(),
    };
    key.to_json()
}

impl KeyFolder {
    /// Whether its verification key was made for exactly these relations.
    pub fn is_of_family(&self, family: &Family) -> Result<bool, String> {
        let key = VerificationKey::from_json(&self.verification_json()?)
            .map_err(|error| files::unreadable(&self.path().join(VERIFICATION_KEY), error))?;
        Ok(key.family.fingerprint() == family.fingerprint())
    }

    /// Refuses a verification key that would not accept the proofs made with these parameters.
    pub fn check_folded(
        &self,
        schema: &Schema,
        predicate: PredicateId,
        parameters: &Parameters,
    ) -> Result<(), String> {
        if self.verification_json()? == verification_key(schema, predicate, parameters) {
            return Ok(());
        }
        Err(files::unreadable(
            &self.path().join(VERIFICATION_KEY),
            "it does not belong to the pinned circuits",
        ))
    }
}
