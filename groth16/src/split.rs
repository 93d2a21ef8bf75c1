//! A proof as tasks for workers that share no memory. Each has the key, and is sent the witness.
//!
//! A task is some windows of one multi-scalar multiplication, so splitting adds no point additions. Its result, a
//! *part*, is not blinded, and is as secret as the witness.

use ark_bn254::Fr;
use ark_ec::CurveGroup;
use ark_ff::PrimeField;
use zksc_r1cs::container::{FIELD_BYTES, bytes_of, integer_of};

use crate::kernel::{Engine, Slice};
use crate::points::{Points, encode, point_bytes};
use crate::progress::Meter;
use crate::prove::{Scalars, Sum, Sums, blinding, damaged_point};
use crate::{Error, Progress, Proof, ProvingKey};

const G1_BYTES: usize = point_bytes::<ark_bn254::g1::Config>();

#[derive(Clone, Copy, Debug)]
pub struct Task {
    sum: Sum,
    slice: Slice,
}

impl Task {
    /// The tasks of one proof, in the order in which idle workers should take them.
    pub fn all(workers: usize) -> Vec<Task> {
        // Each slice of H computes the whole quotient again, so it has few, and they come first.
        let counts =
            [(Sum::H, workers.div_ceil(3)), (Sum::B, workers), (Sum::A, workers), (Sum::Private, workers)];
        let slices = |(sum, count)| (0..count).map(move |index| Task { sum, slice: Slice { index, count } });
        counts.into_iter().flat_map(slices).collect()
    }

    /// Takes the bytes of [`encode_witness`], and gives a part. The last fractions of all tasks add up to one.
    pub fn run(self, key: &ProvingKey, witness: &[u8], progress: Progress) -> Result<Vec<u8>, Error> {
        let scalars =
            Scalars::new(key, witness.as_chunks::<FIELD_BYTES>().0.iter().map(integer_of).collect())?;
        let meter = Meter::new(progress);
        let share = meter.whole().part(1, self.slice.count);
        let Sums { a, b, c } = self.sum.compute(Engine::detect(), key, &scalars, self.slice, share)?;
        let mut part = vec![0; 4 * G1_BYTES];
        let (in_g1, in_g2) = part.split_at_mut(2 * G1_BYTES);
        encode(&CurveGroup::normalize_batch(&[a, c]), in_g1);
        encode(&[b.into_affine()], in_g2);
        Ok(part)
    }
}

pub fn encode_witness(witness: &[Fr]) -> Vec<u8> {
    witness.iter().flat_map(|value| bytes_of(value.into_bigint())).collect()
}

/// Blinds and verifies the proof, from the part of each task.
pub fn assemble(key: &ProvingKey, public: &[Fr], parts: &[Vec<u8>]) -> Result<Proof, Error> {
    let decode = |part: &Vec<u8>| {
        let (in_g1, in_g2) = part.split_at_checked(2 * G1_BYTES).filter(|_| part.len() == 4 * G1_BYTES)?;
        let (in_g1, in_g2) = (Points::new(in_g1), Points::new(in_g2));
        Some(Sums { a: in_g1.get(0)?.into(), b: in_g2.get(0)?.into(), c: in_g1.get(1)?.into() })
    };
    let parts = parts.iter().map(decode).collect::<Option<Vec<_>>>().ok_or_else(damaged_point)?;
    Sums::total(parts).into_proof(key, public, blinding())
}
