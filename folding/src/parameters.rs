//! A family's public parameters. They hold no secret and follow from the relations, so storing them only saves time.

use std::sync::{Arc, OnceLock};

use ff::PrimeField;
use nova_snark::traits::snark::default_ck_hint;
use zksc_r1cs::Field;

use crate::nova::{Accumulator, ProverKey, PublicParams, Snark, VerifierKey, to_field, to_scalar};
use crate::step::Step;
use crate::{Advice, Error, Family};

/// Starts the stored form, and ends in its version.
const MAGIC: &[u8] = b"zksc folding parameters 1\n";

pub struct Parameters {
    pub(crate) family: Family,
    pub(crate) nova: PublicParams,
    /// Made when a proof is first compressed, or a compressed one verified.
    spartan: OnceLock<Result<(ProverKey, VerifierKey), Error>>,
}

impl Parameters {
    pub fn derive(family: Family) -> Result<Self, Error> {
        let step = Step { family: family.clone(), advice: None };
        let nova = PublicParams::setup(&step, &*default_ck_hint(), &*default_ck_hint())?;
        Ok(Self { family, nova, spartan: OnceLock::new() })
    }

    pub fn family(&self) -> &Family {
        &self.family
    }

    /// Nova's hash of the circuits and generators, which every step and challenge is bound to.
    pub fn digest(&self) -> Field {
        to_field(self.nova.digest())
    }

    /// [`MAGIC`], the family's fingerprint, Nova's parameters, then their digest.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = [MAGIC, &self.family.fingerprint()].concat();
        bincode::serde::encode_into_std_write(&self.nova, &mut bytes, bincode::config::standard())
            .expect("parameters encode");
        bytes.extend_from_slice(self.nova.digest().to_repr().as_ref());
        bytes
    }

    /// Detects damage and parameters of another family, but not forgery: the bytes must come from a trusted place.
    pub fn from_bytes(family: Family, bytes: &[u8]) -> Result<Self, Error> {
        let body = bytes.strip_prefix(MAGIC).and_then(|rest| rest.strip_prefix(&family.fingerprint()));
        let body =
            body.ok_or_else(|| Error::malformed("these are not the folding parameters of this family"))?;
        match bincode::serde::decode_from_slice::<PublicParams, _>(body, bincode::config::standard()) {
            Ok((nova, length)) if body[length..] == *nova.digest().to_repr().as_ref() => {
                Ok(Self { family, nova, spartan: OnceLock::new() })
            }
            _ => Err(Error::malformed("the folding parameters are cut short or damaged")),
        }
    }

    /// Folds one step, true or not, into `accumulator`. If there is none yet, it is made with the stack `start`.
    pub(crate) fn extend(
        &self,
        accumulator: &mut Option<Accumulator>,
        start: Field,
        advice: Advice,
    ) -> Result<(), Error> {
        let step = Step { family: self.family.clone(), advice: Some(Arc::new(advice)) };
        let accumulator = match accumulator {
            Some(accumulator) => accumulator,
            // This already runs the step, and the first `prove_step` only counts it.
            None => accumulator.insert(Accumulator::new(&self.nova, &step, &[to_scalar(start)])?),
        };
        Ok(accumulator.prove_step(&self.nova, &step)?)
    }

    pub(crate) fn spartan(&self) -> Result<&(ProverKey, VerifierKey), Error> {
        self.spartan.get_or_init(|| Ok(Snark::setup(&self.nova)?)).as_ref().map_err(Error::clone)
    }
}
