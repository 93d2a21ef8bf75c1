//! What a circuit needs in order to check a proof: the key as constants, and the proof with a hint as inputs. The
//! standard library's `groth16.zks` has the circuit, and the reasons.

use std::sync::LazyLock;

use ark_bn254::{Fq, Fr};
use ark_ec::short_weierstrass::Affine;
use ark_ff::{Field, One, PrimeField};
use num_bigint::BigUint;

use crate::kernel::Curve;
use crate::verify::miller_loop;
use crate::{Proof, VerifyingKey, verify};

/// 6x + 2
const ATE: u128 = 29_793_968_203_157_093_288;

/// The exponent that takes a λ-th root, up to a factor in Fq6, of what the final exponentiation takes to one.
static ROOT: LazyLock<Vec<u64>> = LazyLock::new(|| {
    let (q, r) = (BigUint::from(Fq::MODULUS), BigUint::from(Fr::MODULUS));
    let lambda = q.pow(3) - q.pow(2) + &q + ATE;
    lambda.modinv(&((q.pow(6) + 1_u8) / r)).expect("they are coprime").to_u64_digits()
});

fn coordinates<C: Curve<BaseField: Field<BasePrimeField = Fq>>>(
    point: &Affine<C>,
) -> impl Iterator<Item = Fq> {
    point.x.to_base_prime_field_elements().chain(point.y.to_base_prime_field_elements())
}

impl VerifyingKey {
    /// Those of α, β, γ and δ, and then those of each `IC`.
    pub fn coordinates(&self) -> Vec<BigUint> {
        let twisted = [&self.beta_g2, &self.gamma_g2, &self.delta_g2].into_iter().flat_map(coordinates);
        let terms = self.gamma_abc_g1.iter().flat_map(coordinates);
        coordinates(&self.alpha_g1).chain(twisted).chain(terms).map(BigUint::from).collect()
    }
}

/// 1, and then the coordinates of A, B and C and the hint g, each as its low and its high 128 bits. A proof that does not
/// verify has none.
pub fn evidence(key: &VerifyingKey, public: &[Fr], proof: &Proof) -> Option<Vec<Fr>> {
    verify(key, public, proof).ok()?;
    let root = miller_loop(key, public, proof).0.pow(&*ROOT);
    // The even part is zero for one value of the Miller loop in q^6 / r, and finding it would invert the pairing.
    let hint = root.c1 * root.c0.inverse()?;
    let points = coordinates(&proof.a).chain(coordinates(&proof.b)).chain(coordinates(&proof.c));
    let halves = points.chain(hint.to_base_prime_field_elements()).flat_map(|number| {
        let words = number.into_bigint().0;
        [0, 2].map(|at| Fr::from(u128::from(words[at]) | u128::from(words[at + 1]) << 64))
    });
    Some([Fr::one()].into_iter().chain(halves).collect())
}
