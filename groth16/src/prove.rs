//! The prover, with snarkjs's reduction from R1CS to polynomials.

use ark_bn254::{Fr, G1Projective, G2Projective};
use ark_ec::CurveGroup;
use ark_ff::{BigInt, PrimeField, UniformRand, Zero};
use rand::rngs::OsRng;
use rayon::join;
use rayon::prelude::*;

use crate::kernel::{Engine, Extender, Signed, add, msm, multiply};
use crate::points::fault;
use crate::progress::{Meter, Share};
use crate::zkey::{ENTRY_BYTES, Entry, FORMAT};
use crate::{Error, Progress, Proof, ProvingKey, verify};

/// How many field operations make a task.
const CHUNK: usize = 1 << 12;

/// Makes a blinded proof, whose public signals are `witness[1..=key.public()]`, and verifies it.
pub fn prove(key: &ProvingKey, witness: &[Fr], progress: Progress) -> Result<Proof, Error> {
    let blinding = [Fr::rand(&mut OsRng), Fr::rand(&mut OsRng)];
    prove_with(Engine::detect(), key, witness, blinding, Meter::new(progress).whole())
}

pub(crate) fn prove_with(
    engine: Engine,
    key: &ProvingKey,
    witness: &[Fr],
    [r, s]: [Fr; 2],
    share: Share,
) -> Result<Proof, Error> {
    if witness.len() != key.wires() {
        return Err(Error::WitnessLength { expected: key.wires(), found: witness.len() });
    }
    let Some(sums) = Sums::new(engine, key, witness, share) else {
        return Err(FORMAT.error("a point has a coordinate that is not below the prime").into());
    };
    let (header, verifying) = (&key.header, &key.verifying_key().0);
    let a = sums.a + verifying.alpha_g1 + header.delta_g1 * r;
    let b = sums.b2 + verifying.beta_g2 + verifying.delta_g2 * s;
    // The term r s delta, which B in G1 would bring, is already in s A.
    let c = sums.private + sums.h + a * s + (sums.b1 + header.beta_g1) * r;
    let (a, b, c) = (a.into_affine(), b.into_affine(), c.into_affine());

    if fault(&a).or(fault(&b)).or(fault(&c)).is_some() {
        return Err(FORMAT.error("some of its points are not in the curve's group").into());
    }
    let proof = Proof(ark_groth16::Proof { a, b, c });
    verify(key.verifying_key(), &witness[1..=key.public()], &proof).map_err(|_| Error::Unprovable)?;
    Ok(proof)
}

/// The five multi-scalar multiplications.
struct Sums {
    a: G1Projective,
    b1: G1Projective,
    b2: G2Projective,
    private: G1Projective,
    h: G1Projective,
}

impl Sums {
    fn new(engine: Engine, key: &ProvingKey, witness: &[Fr], share: Share) -> Option<Sums> {
        let arrays = key.arrays();
        let integers: Vec<_> =
            witness.par_iter().with_min_len(CHUNK).map(|value| value.into_bigint()).collect();
        let scalars: Vec<_> =
            integers.par_iter().with_min_len(CHUNK).copied().map(Signed::of_integer).collect();
        let in_g1 = |points, scalars| msm(engine, points, scalars, share.part(1, 8));
        let of_quotient = || {
            let quotient = quotient(engine, key, &integers);
            share.part(1, 8).finish();
            msm(engine, arrays.h, &quotient, share.part(1, 8))
        };
        let ((h, private), (b2, (a, b1))) = join(
            || join(of_quotient, || in_g1(arrays.private, &scalars[key.public() + 1..])),
            || {
                let in_g2 = || msm(engine, arrays.b2, &scalars, share.part(3, 8));
                join(in_g2, || join(|| in_g1(arrays.a, &scalars), || in_g1(arrays.b1, &scalars)))
            },
        );
        Some(Sums { a: a?, b1: b1?, b2: b2?, private: private?, h: h? })
    }
}

/// The values of `A B - C` between the rows. On the rows it is zero, which is how C is known without its matrix.
fn quotient(engine: Engine, key: &ProvingKey, witness: &[BigInt<4>]) -> Vec<Signed> {
    let times = |values: &mut [Fr], factors: &[Fr]| {
        let chunks = values.par_chunks_mut(CHUNK).zip(factors.par_chunks(CHUNK));
        chunks.for_each(|(values, factors)| multiply(engine, values, factors));
    };
    let [mut a, mut b] = evaluate_rows(engine, key, witness);
    let mut c = a.clone();
    times(&mut c, &b);
    let extender = Extender::new(engine, key.header.domain);
    [&mut a, &mut b, &mut c].into_par_iter().for_each(|values| extender.extend(values));
    times(&mut a, &b);
    a.par_iter().zip(&c).with_min_len(CHUNK).map(|(product, c)| Signed::new(&(*product - c))).collect()
}

/// The matrices A and B, times the witness.
fn evaluate_rows(engine: Engine, key: &ProvingKey, witness: &[BigInt<4>]) -> [Vec<Fr>; 2] {
    let mut rows = [(); 2].map(|()| vec![Fr::zero(); key.header.domain]);
    // Working in rounds bounds the memory that partial sums take.
    for entries in key.arrays().entries.chunks(256 * CHUNK) {
        let runs: Vec<_> =
            entries.par_chunks(CHUNK).map(|entries| sum_runs(engine, entries, witness)).collect();
        for ((matrix, row), sum) in runs.iter().flatten() {
            let total = &mut rows[*matrix as usize][*row as usize];
            *total = add(total, sum);
        }
    }
    rows
}

/// Sums each run of entries in one row of one matrix. The format promises no order, but writers go row by row.
fn sum_runs(engine: Engine, entries: &[[u8; ENTRY_BYTES]], witness: &[BigInt<4>]) -> Vec<((u32, u32), Fr)> {
    const STEP: usize = 128;
    let (mut places, mut products, mut values) = ([(0, 0); STEP], [Fr::zero(); STEP], [Fr::zero(); STEP]);
    let mut runs: Vec<((u32, u32), Fr)> = Vec::new();
    for entries in entries.chunks(STEP) {
        let mut count = 0;
        for entry in entries.iter().map(Entry::decode) {
            let value = witness[entry.wire as usize];
            places[count] = (entry.matrix, entry.row);
            (products[count], values[count]) = (Fr::new_unchecked(entry.scaled), Fr::new_unchecked(value));
            count += usize::from(value.0.iter().fold(0, |bits, limb| bits | limb) != 0);
        }
        multiply(engine, &mut products[..count], &values[..count]);
        for (place, product) in places.iter().zip(&products[..count]) {
            match runs.last_mut() {
                Some((last, sum)) if last == place => *sum = add(sum, product),
                _ => runs.push((*place, *product)),
            }
        }
    }
    runs
}
