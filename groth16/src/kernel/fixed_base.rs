//! Many multiples of the generator, from a table of every digit in every window.

use std::iter::successors;

use ark_bn254::Fr;
use ark_ec::short_weierstrass::{Affine, Projective};
use ark_ec::{CurveGroup, PrimeGroup};
use ark_ff::AdditiveGroup;
use rayon::prelude::*;

use super::buckets::Buckets;
use super::digits::{MAX_BITS, Signed, windows, with_sign};
use super::{Curve, Engine};

/// One window of a wider table would not fit in the cache.
const MAX_WIDTH: usize = 13;

pub struct FixedBase<C: Curve> {
    engine: Engine,
    width: usize,
    /// For each window, its power of two times 1, 2, ... `2^(width - 1)`.
    table: Vec<Vec<Affine<C>>>,
}

impl<C: Curve> FixedBase<C> {
    /// Builds a table of the right size for `uses` multiplications.
    pub fn new(engine: Engine, uses: usize) -> Self {
        let cost = |&width: &usize| windows(MAX_BITS, width) * (uses + (1 << width));
        let width = (2..=MAX_WIDTH).min_by_key(cost).unwrap_or(MAX_WIDTH);
        let powers = successors(Some(Projective::<C>::generator()), |power| Some(power.double()));
        let powers: Vec<_> = powers.take(windows(MAX_BITS, width) * width).collect();
        let powers = Projective::normalize_batch(&powers);
        let table = powers.par_chunks(width).map(|powers| multiples(engine, powers)).collect();
        FixedBase { engine, width, table }
    }

    /// Works on one thread, and best on a few thousand scalars.
    pub fn multiply(&self, scalars: &[Fr]) -> Vec<Affine<C>> {
        let scalars: Vec<_> = scalars.iter().map(Signed::new).collect();
        let mut buckets = Buckets::new(self.engine, scalars.len());
        for (window, multiples) in self.table.iter().enumerate() {
            for (index, scalar) in scalars.iter().enumerate() {
                let (size, negative) = scalar.digit(window, self.width);
                if size != 0 {
                    buckets.add_finite(index, &with_sign(&multiples[size - 1], negative));
                }
            }
        }
        buckets.finish()
    }
}

/// From P, 2P, 4P, ... to every multiple of P up to the last of them.
fn multiples<C: Curve>(engine: Engine, powers: &[Affine<C>]) -> Vec<Affine<C>> {
    let mut multiples = vec![powers[0]];
    for pair in powers.windows(2) {
        let below = &multiples[..multiples.len() - 1];
        let mut buckets = Buckets::new(engine, below.len());
        for (index, multiple) in below.iter().enumerate() {
            buckets.add_finite(index, multiple);
            buckets.add_finite(index, &pair[0]);
        }
        multiples.extend(buckets.finish());
        multiples.push(pair[1]);
    }
    multiples
}
