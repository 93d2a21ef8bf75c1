//! Checks every point of a key.

use ark_bn254::{Fr, G1Projective, G2Projective};
use ark_ec::{CurveGroup, PrimeGroup};
use rand::Rng;
use rand::rngs::StdRng;
use zksc_r1cs::FormatError;

use super::{combine, same_ratio, short_scalars};
use crate::ProvingKey;
use crate::kernel::{Curve, Engine};
use crate::points::Points;
use crate::zkey::FORMAT;

/// G2's cofactor has no prime factor below this. So a sum with random weights below it hides a point from outside
/// the subgroup at most once in this many tries.
const WEIGHTS: u64 = 1 << 13;
const ROUNDS: usize = 10;

pub fn points(engine: Engine, key: &ProvingKey, rng: &mut StdRng) -> Result<(), FormatError> {
    let arrays = key.arrays();
    // G1 is the whole of its curve.
    for (name, points) in [("A", arrays.a), ("B1", arrays.b1), ("C", arrays.private), ("H", arrays.h)] {
        on_curve(name, points)?;
    }
    on_curve("B2", arrays.b2)?;
    for _ in 0..ROUNDS {
        let weights: Vec<_> = (0..key.wires()).map(|_| Fr::from(rng.gen_range(0..WEIGHTS))).collect();
        if !combine(engine, arrays.b2, &weights).into_affine().is_in_correct_subgroup_assuming_on_curve() {
            return Err(FORMAT.error("a B2 point is not in the subgroup of prime order"));
        }
    }

    let (header, verifying) = (&key.header, key.verifying_key());
    let weights = short_scalars(key.wires(), rng);
    let twins = [
        ("beta", header.beta_g1.into(), verifying.beta_g2.into()),
        ("delta", header.delta_g1.into(), verifying.delta_g2.into()),
        ("B", combine(engine, arrays.b1, &weights), combine(engine, arrays.b2, &weights)),
    ];
    for (name, in_g1, in_g2) in twins {
        if !same_ratio([G1Projective::generator(), in_g1], [G2Projective::generator(), in_g2]) {
            return Err(FORMAT.error(format!("its {name} in G1 and its {name} in G2 disagree")));
        }
    }
    Ok(())
}

fn on_curve<C: Curve>(name: &str, points: Points<C>) -> Result<(), FormatError> {
    match points.first_off_curve() {
        Some(index) => Err(FORMAT.error(format!("{name} point {index} is not on the curve"))),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use ark_bn254::g2;
    use ark_ec::CurveConfig;

    #[test]
    fn the_cofactor_has_no_factor_among_the_weights() {
        for divisor in 2..u128::from(super::WEIGHTS) {
            let limbs = g2::Config::COFACTOR.iter().rev();
            assert_ne!(
                limbs.fold(0, |rest, &limb| (rest << 64 | u128::from(limb)) % divisor),
                0,
                "{divisor}"
            );
        }
    }
}
