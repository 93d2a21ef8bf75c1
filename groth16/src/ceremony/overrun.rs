//! The point too many that snarkjs puts in the hash of a large key.
//!
//! It hashes `tau^(n + i) - tau^i` in whole chunks, so with more rows than a chunk it goes on to `i = n - 1`. A file
//! that is just large enough has no `tau^(2n - 1)`, and the bytes in its place are the start of the next section.
//! Those are numbers above the prime, on which snarkjs's arithmetic wraps round at 2^256. Every ceremony's record
//! starts from the result, so the same is computed here. On a true point it is the ordinary difference.

use ark_bn254::{Fq, G1Affine, G1Projective};
use ark_ec::CurveGroup;
use ark_ff::{BigInt, PrimeField};
use num_bigint::BigUint;
use zksc_r1cs::container::FIELD_BYTES;

pub const CHUNK: usize = 1 << 14;

/// The chord rule for two affine points with a Jacobian result, `mmadd-2007-bl` in the Explicit-Formulas Database.
pub fn difference(stored: &[u8], point: G1Affine) -> G1Affine {
    let (prime, radix) = (&BigUint::from(Fq::MODULUS), &(BigUint::from(1u8) << 256u32));
    let factor = radix - prime.modinv(radix).expect("the prime is odd");
    // Each operation corrects its result by the prime at most once.
    let reduce = |value: BigUint| if &value >= prime { (value - prime) % radix } else { value };
    let double = |value: &BigUint| reduce(value + value);
    let sub = |left: &BigUint, right: &BigUint| {
        if left >= right { left - right } else { (left + radix + prime - right) % radix }
    };
    let mul = |left: &BigUint, right: &BigUint| {
        let product = left * right;
        reduce((&product * &factor % radix * prime + product) / radix)
    };

    let (x1, y1) = stored.split_at(FIELD_BYTES);
    let [x1, y1] = [x1, y1].map(BigUint::from_bytes_le);
    let [x2, y2] = [point.x, -point.y].map(|coordinate| BigUint::from(coordinate.0));
    let (h, r) = (sub(&x2, &x1), double(&sub(&y2, &y1)));
    let i = double(&double(&mul(&h, &h)));
    let (j, v) = (mul(&h, &i), mul(&x1, &i));
    let x = sub(&sub(&mul(&r, &r), &j), &double(&v));
    let y = sub(&mul(&sub(&v, &x), &r), &double(&mul(&y1, &j)));
    let [x, y, z] = [x, y, double(&h)]
        .map(|value| Fq::new_unchecked(BigInt::try_from(value % prime).expect("it is below the prime")));
    G1Projective::new_unchecked(x, y, z).into_affine()
}

#[cfg(test)]
mod tests {
    use ark_bn254::Fr;
    use ark_ec::AffineRepr;

    use super::*;
    use crate::points::encode;

    #[test]
    fn a_true_point_gives_the_ordinary_difference() {
        let times = |factor: u64| (G1Affine::generator() * Fr::from(factor)).into_affine();
        let mut stored = [0; 64];
        encode(&[times(12)], &mut stored);
        assert_eq!(difference(&stored, times(5)), times(7));
    }
}
