//! Verification keys, proofs, and the pairing check.

use ark_bn254::{Bn254, Fr};
use ark_groth16::{Groth16, prepare_verifying_key};

use crate::Error;

/// A verification key whose points are all in their groups, and none at infinity.
#[derive(Clone, Debug, PartialEq)]
pub struct VerifyingKey(pub(crate) ark_groth16::VerifyingKey<Bn254>);

/// A proof whose points are all in their groups, and none at infinity.
#[derive(Clone, Debug, PartialEq)]
pub struct Proof(pub(crate) ark_groth16::Proof<Bn254>);

impl VerifyingKey {
    /// How many public signals a proof has.
    pub fn public(&self) -> usize {
        self.0.gamma_abc_g1.len() - 1
    }
}

/// Fails only with [`Error::Rejected`].
pub fn verify(key: &VerifyingKey, public: &[Fr], proof: &Proof) -> Result<(), Error> {
    if public.len() != key.public() {
        let (expected, found) = (key.public(), public.len());
        return Err(Error::Rejected(format!(
            "the number of public signals is {found}, and the key needs {expected}"
        )));
    }
    match Groth16::<Bn254>::verify_proof(&prepare_verifying_key(&key.0), &proof.0, public) {
        Ok(true) => Ok(()),
        _ => Err(Error::Rejected("it does not hold for these public signals and this key".into())),
    }
}
