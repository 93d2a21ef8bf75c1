//! Verification keys, proofs, and the pairing check.

use ark_bn254::{Bn254, Fr, G1Affine, G2Affine};
use ark_ec::pairing::{MillerLoopOutput, Pairing};
use ark_ec::{AffineRepr, CurveGroup};
use ark_ff::One;

use crate::Error;

/// A verification key whose points are all in their groups, and none at infinity.
#[derive(Clone, Debug, PartialEq)]
pub struct VerifyingKey {
    pub(crate) alpha_g1: G1Affine,
    pub(crate) beta_g2: G2Affine,
    pub(crate) gamma_g2: G2Affine,
    pub(crate) delta_g2: G2Affine,
    /// For the constant, and then for each public signal.
    pub(crate) gamma_abc_g1: Vec<G1Affine>,
}

/// A proof whose points are all in their groups, and none at infinity.
#[derive(Clone, Debug, PartialEq)]
pub struct Proof {
    pub(crate) a: G1Affine,
    pub(crate) b: G2Affine,
    pub(crate) c: G1Affine,
}

impl VerifyingKey {
    /// How many public signals a proof has.
    pub fn public(&self) -> usize {
        self.gamma_abc_g1.len() - 1
    }

    /// Whether it shows that a phase of its setup had no contribution, so that anyone can forge its proofs.
    pub fn is_plainly_forgeable(&self) -> bool {
        self.alpha_g1 == G1Affine::generator()
            || [self.beta_g2, self.delta_g2].contains(&G2Affine::generator())
            || self.delta_g2.x == self.gamma_g2.x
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
    match Bn254::final_exponentiation(miller_loop(key, public, proof)) {
        Some(product) if product.0.is_one() => Ok(()),
        _ => Err(Error::Rejected("it does not hold for these public signals and this key".into())),
    }
}

pub(crate) fn miller_loop(key: &VerifyingKey, public: &[Fr], proof: &Proof) -> MillerLoopOutput<Bn254> {
    let terms = key.gamma_abc_g1[1..].iter().zip(public);
    let signals = terms.fold(key.gamma_abc_g1[0].into_group(), |sum, (point, signal)| sum + *point * signal);
    // e(A, B) = e(alpha, beta) e(signals, gamma) e(C, delta)
    Bn254::multi_miller_loop(
        [-proof.a, key.alpha_g1, signals.into_affine(), proof.c],
        [proof.b, key.beta_g2, key.gamma_g2, key.delta_g2],
    )
}
