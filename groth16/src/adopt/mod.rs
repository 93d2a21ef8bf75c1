//! Checks that a key from a ceremony is for a given circuit.
//!
//! A key lists the matrices A and B, which are compared entry by entry. C shows only inside the points
//! `(beta u + alpha v + w) / delta`. Pairings can strip off the other terms, and leave `C z` at the secret point, for
//! any vector `z`. To compute that value from our own C would take the powers of tau. But a key does let us multiply
//! any `A x` by any `B y`. So [`probe`] draws a `z` for which our `C z` is a short sum of such products, [`products`]
//! finds them, and one pairing equation compares the two.

mod echelon;
mod probe;
mod products;
mod validate;

use ark_bn254::{Bn254, Fr, G1Projective, G2Projective};
use ark_ec::pairing::Pairing;
use ark_ec::short_weierstrass::Projective;
use ark_ff::Zero;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use rayon::prelude::*;
use zksc_r1cs::{Matrix, R1cs};

use self::probe::Probe;
use self::products::{Plan, Product};
use crate::kernel::{Curve, Engine, Extender, Signed, Slice, msm};
use crate::points::Points;
use crate::progress::Share;
use crate::zkey::{Entry, domain_size, entries};
use crate::{Error, ProvingKey};

/// What the caller must still weigh, about a key that passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Adoption {
    /// When this is zero, the key's C is ours. Otherwise the two are only known to agree on the assignments that
    /// meet some linear conditions, at most this many: one for each constraint that is linear or repeats a product.
    pub partly_compared: usize,
}

/// Validates every point of the key, and compares its sizes and its three matrices with the system's.
///
/// This catches a wrong, stale or damaged key. It says nothing of where the key came from: see
/// [`check_secrets`](crate::check_secrets) and [`check_ceremony`](crate::check_ceremony).
pub fn check_key_matches(key: &ProvingKey, system: &R1cs) -> Result<Adoption, Error> {
    let (engine, rng) = (Engine::detect(), &mut StdRng::from_entropy());
    check_all_but_c(engine, key, system, rng)?;

    let plan = Plan::new(system, rng);
    let Probe { z, unknowns, unseen } = Probe::sample(system, &plan, rng);
    let products = plan.solve(times(system, &system.c, &z), unknowns);
    if !equation_holds(engine, key, system, &z, &products) {
        return Err(other_points());
    }
    Ok(Adoption { partly_compared: unseen })
}

pub fn check_all_but_c(
    engine: Engine,
    key: &ProvingKey,
    system: &R1cs,
    rng: &mut StdRng,
) -> Result<(), Error> {
    compare_sizes(key, system)?;
    compare_entries(key, system)?;
    Ok(validate::points(engine, key, rng)?)
}

pub fn other_points() -> Error {
    let reason = "its A and B are this circuit's, but its points are not: C differs, or the key was altered";
    Error::OtherCircuit(reason.into())
}

fn compare_sizes(key: &ProvingKey, system: &R1cs) -> Result<(), Error> {
    let sizes = [
        ("wires", key.wires(), system.wires),
        ("public signals", key.public(), system.public),
        ("rows, with padding,", key.header.domain, domain_size(system)),
    ];
    match sizes.into_iter().find(|(_, theirs, ours)| theirs != ours) {
        Some((what, theirs, ours)) => Err(Error::OtherCircuit(format!(
            "its number of {what} is {theirs}, and this circuit's is {ours}"
        ))),
        None => Ok(()),
    }
}

fn compare_entries(key: &ProvingKey, system: &R1cs) -> Result<(), Error> {
    let listed = key.arrays().entries.iter().map(Entry::decode);
    if listed.clone().eq(entries(system)) {
        return Ok(());
    }
    // The order of the entries means nothing.
    let mut listed: Vec<_> = listed.collect();
    listed.par_sort_unstable();
    let (mut theirs, mut ours) = (listed.into_iter(), entries(system));
    loop {
        let (theirs, ours) = (theirs.next(), ours.next());
        let Some(first) = theirs.into_iter().chain(ours).min() else { return Ok(()) };
        if theirs != ours {
            let side = if first.matrix == 0 { "A" } else { "B" };
            return Err(Error::OtherCircuit(format!(
                "it differs in side {side} of constraint {}",
                first.row
            )));
        }
    }
}

/// A matrix times a vector.
pub fn times(system: &R1cs, matrix: &Matrix, vector: &[Fr]) -> Vec<Fr> {
    let rows = (0..system.constraints()).into_par_iter().with_min_len(256);
    rows.map(|row| system.evaluate(matrix.row(row), vector)).collect()
}

/// Takes points that have been validated.
pub fn combine<C: Curve>(engine: Engine, points: Points<C>, scalars: &[Fr]) -> Projective<C> {
    let scalars: Vec<_> = scalars.par_iter().map(Signed::new).collect();
    msm(engine, points, &scalars, Slice::WHOLE, Share::UNREPORTED).expect("the points were validated")
}

/// Random weights, under which unequal lists of points have equal sums once in 2^128 tries.
pub fn short_scalars(count: usize, rng: &mut StdRng) -> Vec<Fr> {
    (0..count).map(|_| Fr::from(rng.r#gen::<u128>())).collect()
}

/// Whether one scalar takes the first point to the second in both groups.
pub fn same_ratio(in_g1: [G1Projective; 2], in_g2: [G2Projective; 2]) -> bool {
    pairings_cancel(&[(in_g1[0], in_g2[1]), (-in_g1[1], in_g2[0])])
}

fn pairings_cancel(pairs: &[(G1Projective, G2Projective)]) -> bool {
    Bn254::multi_pairing(pairs.iter().map(|pair| pair.0), pairs.iter().map(|pair| pair.1)).is_zero()
}

/// Whether the sum of the products, less the key's `C probe`, vanishes on every row, as it does with our C.
fn equation_holds(
    engine: Engine,
    key: &ProvingKey,
    system: &R1cs,
    probe: &[Fr],
    products: &[Product],
) -> bool {
    let (arrays, verifying) = (key.arrays(), key.verifying_key());
    let extender = Extender::new(engine, key.header.domain);
    let extend = |matrix, vector: &[Fr], bindings: &[Fr]| {
        let mut rows = times(system, matrix, vector);
        rows.extend(bindings);
        rows.resize(key.header.domain, Fr::zero());
        extender.extend(&mut rows);
        rows
    };

    let mut pairs = Vec::new();
    let mut remainder = extend(&system.c, probe, &[]);
    for Product { x, y } in products {
        let (a, b) = (extend(&system.a, x, &x[..=system.public]), extend(&system.b, y, &[]));
        remainder.par_iter_mut().zip(a).zip(b).for_each(|((remainder, a), b)| *remainder -= a * b);
        pairs.push((-combine(engine, arrays.a, x), combine(engine, arrays.b2, y)));
    }
    let (public, private) = probe.split_at(system.public + 1);
    let over_delta = combine(engine, arrays.private, private) - combine(engine, arrays.h, &remainder);
    pairs.extend([
        (over_delta, verifying.delta_g2.into()),
        (combine(engine, arrays.public, public), verifying.gamma_g2.into()),
        (-combine(engine, arrays.a, probe), verifying.beta_g2.into()),
        ((-verifying.alpha_g1).into(), combine(engine, arrays.b2, probe)),
    ]);
    pairings_cancel(&pairs)
}
