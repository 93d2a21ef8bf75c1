//! Points as snarkjs stores them: x then y, in little-endian Montgomery form, and all zeros for infinity.

use std::marker::PhantomData;

use ark_bn254::Fq;
use ark_ec::AffineRepr;
use ark_ec::short_weierstrass::Affine;
use ark_ff::PrimeField;
use rayon::prelude::*;
use zksc_r1cs::FormatError;
use zksc_r1cs::container::{FIELD_BYTES, Reader, bytes_of, integer_of};

use crate::kernel::Curve;

pub const fn point_bytes<C: Curve>() -> usize {
    2 * C::DEGREE * FIELD_BYTES
}

/// An array of points, read in place.
pub struct Points<'a, C> {
    parts: &'a [[u8; FIELD_BYTES]],
    curve: PhantomData<C>,
}

impl<C> Clone for Points<'_, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C> Copy for Points<'_, C> {}

impl<'a, C: Curve> Points<'a, C> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Points { parts: bytes.as_chunks().0, curve: PhantomData }
    }

    pub fn len(&self) -> usize {
        self.parts.len() / (2 * C::DEGREE)
    }

    pub fn split_at(self, index: usize) -> (Self, Self) {
        let (first, rest) = self.parts.split_at(2 * C::DEGREE * index);
        (Points { parts: first, ..self }, Points { parts: rest, ..self })
    }

    /// A point, if its coordinates are below the prime. It may be off the curve.
    #[inline]
    pub fn get(&self, index: usize) -> Option<Affine<C>> {
        let reduced = self.parts_of(index).iter().all(|part| integer_of(part) < Fq::MODULUS);
        reduced.then(|| self.get_unreduced(index))
    }

    /// The index of the first point that is not on the curve.
    pub fn first_off_curve(&self) -> Option<usize> {
        let is_bad = |&index: &usize| !self.get(index).is_some_and(|point| point.is_on_curve());
        (0..self.len()).into_par_iter().find_first(is_bad)
    }

    /// Takes points that have been validated.
    pub fn iter(self) -> impl ExactSizeIterator<Item = Affine<C>> {
        (0..self.len()).map(move |index| self.get_unreduced(index))
    }

    /// A point that [`Points::get`] has already given.
    #[inline(always)]
    pub fn get_unreduced(&self, index: usize) -> Affine<C> {
        let parts = self.parts_of(index);
        let part = |position: usize| Fq::new_unchecked(integer_of(&parts[position]));
        Affine::new_unchecked(C::coordinate(part), C::coordinate(|position| part(C::DEGREE + position)))
    }

    #[inline(always)]
    fn parts_of(&self, index: usize) -> &[[u8; FIELD_BYTES]] {
        &self.parts[2 * C::DEGREE * index..][..2 * C::DEGREE]
    }
}

/// The coordinates' parts in the prime field: those of x, then those of y.
fn parts<C: Curve>(point: &Affine<C>) -> impl Iterator<Item = Fq> {
    [&point.x, &point.y]
        .into_iter()
        .flat_map(|coordinate| (0..C::DEGREE).map(|index| C::part(coordinate, index)))
}

/// Fills `out`, which has room for exactly these points.
pub fn encode<C: Curve>(points: &[Affine<C>], out: &mut [u8]) {
    assert_eq!(out.len(), points.len() * point_bytes::<C>());
    for (slot, part) in out.as_chunks_mut().0.iter_mut().zip(points.iter().flat_map(parts)) {
        *slot = bytes_of(part.0);
    }
}

/// Reads a point that has no [`fault`].
pub fn read_point<C: Curve>(reader: &mut Reader, name: &str) -> Result<Affine<C>, FormatError> {
    let Some(point) = Points::new(reader.bytes(point_bytes::<C>())?).get(0) else {
        return Err(reader.error(format!("{name} has a coordinate that is not below the prime")));
    };
    fault(&point).map_or(Ok(point), |fault| Err(reader.error(format!("{name} {fault}"))))
}

/// Why a point cannot stand in a proof or a verification key, as the end of a sentence about it.
pub fn fault<C: Curve>(point: &Affine<C>) -> Option<&'static str> {
    if point.is_zero() {
        Some("is the point at infinity")
    } else if !point.is_on_curve() {
        Some("is not on the curve")
    } else if !point.is_in_correct_subgroup_assuming_on_curve() {
        Some("is not in the subgroup of prime order")
    } else {
        None
    }
}
