//! The prover, with snarkjs's reduction from R1CS to polynomials.
//!
//! The proof is first made with no blinding, which needs no B in G1. With `r` and `s` random, it then becomes
//! `(A / r, r (B + s delta), C + s A)`. The first two are uniform and independent, and they fix the third, so this has
//! the distribution of Groth's own blinding.

use ark_bn254::{Fr, G1Projective, G2Projective};
use ark_ec::CurveGroup;
use ark_ff::{BigInt, Field, PrimeField, UniformRand, Zero};
use rand::rngs::OsRng;
use rayon::prelude::*;

use crate::kernel::{Engine, Extender, Signed, Slice, add, msm, multiply};
use crate::points::fault;
use crate::progress::{Meter, Share};
use crate::zkey::{ENTRY_BYTES, Entry, FORMAT};
use crate::{Error, Progress, Proof, ProvingKey, verify};

/// How many field operations make a task.
const CHUNK: usize = 1 << 12;

/// Makes a blinded proof, whose public signals are `witness[1..=key.public()]`, and verifies it.
pub fn prove(key: &ProvingKey, witness: &[Fr], progress: Progress) -> Result<Proof, Error> {
    prove_with(Engine::detect(), key, witness, blinding(), Meter::new(progress).whole())
}

pub(crate) fn blinding() -> [Fr; 2] {
    [Fr::rand(&mut OsRng), Fr::rand(&mut OsRng)]
}

pub(crate) fn prove_with(
    engine: Engine,
    key: &ProvingKey,
    witness: &[Fr],
    blinding: [Fr; 2],
    share: Share,
) -> Result<Proof, Error> {
    let scalars =
        Scalars::new(key, witness.par_iter().with_min_len(CHUNK).map(|value| value.into_bigint()).collect())?;
    let sums = [Sum::H, Sum::Private, Sum::B, Sum::A].into_par_iter().with_max_len(1);
    let sums = sums.map(|sum| sum.compute(engine, key, &scalars, Slice::WHOLE, share));
    Sums::total(sums.collect::<Result<_, _>>()?).into_proof(key, &witness[1..=key.public()], blinding)
}

pub(crate) fn damaged_point() -> Error {
    FORMAT.error("a point has a coordinate that is not below the prime").into()
}

/// A witness, in the forms that the sums take.
pub(crate) struct Scalars {
    integers: Vec<BigInt<4>>,
    signed: Vec<Signed>,
}

impl Scalars {
    pub fn new(key: &ProvingKey, integers: Vec<BigInt<4>>) -> Result<Scalars, Error> {
        if integers.len() != key.wires() {
            return Err(Error::WitnessLength { expected: key.wires(), found: integers.len() });
        }
        let signed = integers.par_iter().with_min_len(CHUNK).copied().map(Signed::of_integer).collect();
        Ok(Scalars { integers, signed })
    }
}

/// The four multi-scalar multiplications.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Sum {
    A,
    B,
    Private,
    H,
}

impl Sum {
    /// Finishes this sum's own part of `share`.
    pub fn compute(
        self,
        engine: Engine,
        key: &ProvingKey,
        scalars: &Scalars,
        slice: Slice,
        share: Share,
    ) -> Result<Sums, Error> {
        let (arrays, signed, mut sums) = (key.arrays(), &scalars.signed[..], Sums::default());
        let in_g1 =
            |points, scalars| msm(engine, points, scalars, slice, share.part(1, 6)).ok_or_else(damaged_point);
        match self {
            Sum::A => sums.a = in_g1(arrays.a, signed)?,
            Sum::B => {
                sums.b = msm(engine, arrays.b2, signed, slice, share.part(2, 6)).ok_or_else(damaged_point)?
            }
            Sum::Private => sums.c = in_g1(arrays.private, &signed[key.public() + 1..])?,
            Sum::H => {
                let quotient = quotient(engine, key, &scalars.integers);
                share.part(1, 6).finish();
                sums.c = in_g1(arrays.h, &quotient)?;
            }
        }
        Ok(sums)
    }
}

/// What some of the work adds to each point of the proof.
#[derive(Default)]
pub(crate) struct Sums {
    pub a: G1Projective,
    pub b: G2Projective,
    pub c: G1Projective,
}

impl Sums {
    pub fn total(parts: Vec<Sums>) -> Sums {
        let add = |sum: Sums, part: Sums| Sums { a: sum.a + part.a, b: sum.b + part.b, c: sum.c + part.c };
        parts.into_iter().fold(Sums::default(), add)
    }

    pub fn into_proof(self, key: &ProvingKey, public: &[Fr], [r, s]: [Fr; 2]) -> Result<Proof, Error> {
        let verifying = key.verifying_key();
        let (a, b) = (self.a + verifying.alpha_g1, self.b + verifying.beta_g2);
        let (a, b, c) =
            (a * r.inverse().unwrap_or_default(), (b + verifying.delta_g2 * s) * r, self.c + a * s);
        let (a, b, c) = (a.into_affine(), b.into_affine(), c.into_affine());

        if fault(&a).or(fault(&b)).or(fault(&c)).is_some() {
            return Err(FORMAT.error("some of its points are not in the curve's group").into());
        }
        let proof = Proof { a, b, c };
        verify(verifying, public, &proof).map_err(|_| Error::Unprovable)?;
        Ok(proof)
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
