//! Checks where a key came from: snarkjs's ceremony in two phases.
//!
//! Phase 1 gives powers of tau, alone and times alpha and beta. The initial key is made of sums of them, with gamma
//! and delta at 1. Each contribution of phase 2 multiplies delta by a secret, and divides the C and H points by it.

mod contributions;
mod initial;
mod overrun;
mod ptau;
mod transcript;

use std::io::{Read, Seek};

use ark_bn254::{Fr, G1Affine, G1Projective, G2Affine, G2Projective};
use ark_ec::{AffineRepr, PrimeGroup};
use ark_ff::{FftField, One, Zero};
use ark_poly::{EvaluationDomain, Radix2EvaluationDomain};
use rand::SeedableRng;
use rand::rngs::StdRng;
use zksc_r1cs::R1cs;

pub use self::contributions::Contribution;
use self::contributions::Record;
use self::ptau::Powers;
pub use self::ptau::PowersOfTau;
use crate::adopt::{check_all_but_c, combine, other_points, same_ratio, short_scalars, times};
use crate::kernel::Engine;
use crate::points::Points;
use crate::{Error, ProvingKey};

/// Refuses a key that shows by itself that no ceremony made it, or that one of its secrets is known to all. Checks
/// that each contribution knew its secret, and that together they lead to the key's delta.
pub fn check_secrets(key: &ProvingKey) -> Result<Vec<Contribution>, Error> {
    let forgeable = |why: &str| Err(Error::Forgeable(why.into()));
    let verifying = key.verifying_key();
    // Our own setup draws gamma at random, and later contributions leave it as it is.
    if verifying.gamma_g2 != G2Affine::generator() {
        return forgeable(
            "no ceremony made it: like a development key or one from `zksc setup`, it began on one machine, whose \
             owner could forge its proofs; start from `snarkjs groth16 setup`",
        );
    }
    if verifying.alpha_g1 == G1Affine::generator()
        || verifying.beta_g2 == G2Affine::generator()
        || tau_is_a_row(key)
    {
        return forgeable(
            "its powers of tau have had no contribution, so anyone can forge its proofs; run `snarkjs powersoftau \
             contribute`, or use a public ceremony's file, and make the key again",
        );
    }
    let record = Record::read(key)?;
    record.check_chain(key.header.delta_g1)?;
    if record.secret_delta().is_none_or(|delta| delta == G1Affine::generator()) {
        let but = if record.contributions.is_empty() { "" } else { " but public ones, such as a beacon" };
        return forgeable(&format!(
            "it has had no contribution{but}, so anyone can forge its proofs; run `snarkjs zkey contribute`"
        ));
    }
    Ok(record.contributions)
}

/// The H points sum to a multiple of `tau^n - 1`, which is zero when tau is still 1.
fn tau_is_a_row(key: &ProvingKey) -> bool {
    let points = key.arrays().h;
    points.first_off_curve().is_none()
        && combine(Engine::detect(), points, &vec![Fr::one(); points.len()]).is_zero()
}

/// Whether two keys are one, or differ only by beacons. Anyone can then turn a proof for one into one for the other.
pub fn share_secrets(first: &ProvingKey, second: &ProvingKey) -> bool {
    let secret = |key: &ProvingKey| {
        Record::read(key).ok().and_then(|record| record.secret_delta()).unwrap_or(key.header.delta_g1)
    };
    secret(first) == secret(second)
}

/// Checks that every point of the key is what these powers of tau and the key's delta give for this system, that its
/// contributions were made to that very key, and that its beacons are as they claim.
///
/// With [`check_secrets`], this is all that `snarkjs zkey verify` checks. Like it, this trusts the powers.
pub fn check_ceremony(
    key: &ProvingKey,
    system: &R1cs,
    file: &mut PowersOfTau<impl Read + Seek>,
) -> Result<(), Error> {
    let (engine, rng) = (Engine::detect(), &mut StdRng::from_entropy());
    check_all_but_c(engine, key, system, rng)?;
    let powers = file.powers(key.header.domain)?;
    let verifying = key.verifying_key();
    if (verifying.alpha_g1, key.header.beta_g1) != (powers.alpha, powers.beta) {
        return Err(Error::Ceremony("it was made from other powers of tau".into()));
    }
    if file.had_only_beacons()? {
        let why = "its powers of tau have had no contribution but beacons, which are public, so anyone can forge \
                   its proofs";
        return Err(Error::Forgeable(why.into()));
    }
    let deltas = [G2Projective::generator(), verifying.delta_g2.into()];
    if !a_and_b_agree(engine, key, system, &powers, rng)
        || !same_ratio(sums_of_h(engine, key, &powers, rng), deltas)
    {
        let why =
            "its A, B or H points do not follow from these powers of tau: one of the two files was altered";
        return Err(Error::Ceremony(why.into()));
    }

    let combined = initial::combined_points(system, &powers);
    let (public, private) = Points::new(&combined).split_at(system.public + 1);
    let weights = short_scalars(private.len(), rng);
    let sums = [key.arrays().private, private].map(|points| combine(engine, points, &weights));
    if !public.iter().eq(key.arrays().public.iter()) || !same_ratio(sums, deltas) {
        return Err(other_points());
    }
    let record = Record::read(key)?;
    if record.circuit_hash != initial::hash(key, &powers, private) {
        let why = "its contributions were made to another initial key, or it began from a .ptau file of another \
                   size; give the very file that `snarkjs groth16 setup` was given";
        return Err(Error::Ceremony(why.into()));
    }
    record.check_beacons()
}

/// B in G2 is already known to agree with B in G1.
fn a_and_b_agree(engine: Engine, key: &ProvingKey, system: &R1cs, powers: &Powers, rng: &mut StdRng) -> bool {
    let (arrays, weights) = (key.arrays(), short_scalars(system.wires, rng));
    let sides = [(arrays.a, &system.a, &weights[..=system.public]), (arrays.b1, &system.b, &[][..])];
    sides.into_iter().all(|(points, matrix, bindings)| {
        let mut rows = times(system, matrix, &weights);
        rows.extend(bindings);
        rows.resize(key.header.domain, Fr::zero());
        combine(engine, points, &weights) == combine(engine, powers.rows(), &rows)
    })
}

/// `(tau^n - 1) q(tau)` for a random `q`: from the key, which has it over delta, and from the powers.
///
/// No proof has a `q` of degree above `n - 2`, and ceremonies differ in what they leave there.
fn sums_of_h(engine: Engine, key: &ProvingKey, powers: &Powers, rng: &mut StdRng) -> [G1Projective; 2] {
    let size = key.header.domain;
    let q = short_scalars(size - 1, rng);
    let between_rows = Fr::get_root_of_unity(2 * size as u64)
        .and_then(|shift| Radix2EvaluationDomain::new_coset(size, shift))
        .expect("the domain's size was checked");
    // Between the rows, `x^n - 1` is -2.
    let of_key = combine(engine, key.arrays().h, &between_rows.fft(&q)) * -Fr::from(2);
    let [low, high] = powers.halves().map(|points| combine(engine, points, &q));
    [of_key, high - low]
}
