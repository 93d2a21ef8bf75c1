//! Moves a polynomial's values from the n-th roots of unity to the points halfway between them.
//!
//! One transform leaves the coefficients in bit-reversed order and the other takes them so, which saves both
//! permutations. Both use the same roots: the first then gives the coefficients backwards, and the second the values.

use std::array::from_fn;
use std::iter::successors;

use ark_bn254::{Fr, FrConfig};
use ark_ff::{FftField, Field};
use rayon::prelude::*;

use super::Engine;
use super::lanes::{Backend, Kernel, Lanes, WIDTH, group};

/// A block of this size stays in the cache, and is not worth sharing between threads.
const BLOCK: usize = 1 << 10;

pub struct Extender {
    engine: Engine,
    /// For each `k`, the first `2^k` powers of the `2^(k + 1)`-th root of unity.
    roots: Vec<Vec<Fr>>,
    /// What each coefficient is multiplied by between the transforms.
    shifts: Vec<Fr>,
}

impl Extender {
    /// Takes a power of two, up to 2^27.
    pub fn new(engine: Engine, size: usize) -> Extender {
        let levels = size.ilog2() as usize;
        let shift = Fr::get_root_of_unity(2 * size as u64).expect("the domain's size was checked");
        let squares = |start: Fr| successors(Some(start), |power| Some(power.square())).take(levels);

        let top = products(engine, Fr::ONE, squares(shift).skip(1));
        let every_other = |roots: &Vec<Fr>| Some(roots.iter().step_by(2).copied().collect());
        let mut roots: Vec<_> = successors(Some(top), every_other).take(levels).collect();
        roots.reverse();

        // Position reverse(k) holds n times coefficient n - k, and shift^(n - k) = -shift^-k, except that k = 0
        // stands for coefficient 0.
        let factors: Vec<_> = squares(Fr::ONE / shift).collect();
        let mut shifts = products(engine, -Fr::ONE / Fr::from(size as u64), factors.into_iter().rev());
        shifts[0] = -shifts[0];
        Extender { engine, roots, shifts }
    }

    /// From the values at `w^i` to those at `g * w^i`, where `w` is the n-th root of unity and `g^2 = w`.
    pub fn extend(&self, values: &mut [Fr]) {
        assert_eq!(values.len(), self.shifts.len());
        self.transform(values, &self.shifts);
        values[1..].reverse();
    }

    /// Both transforms in one recursion, so that a block is loaded into the cache once.
    fn transform(&self, values: &mut [Fr], shifts: &[Fr]) {
        let roots = &self.roots[..values.len().ilog2() as usize];
        let (inner, outer) = roots.split_at(if values.len() > BLOCK { roots.len() - 1 } else { 0 });
        for roots in outer.iter().rev() {
            self.engine.run(Butterflies::<true> { values, roots });
        }
        if inner.is_empty() {
            multiply(self.engine, values, shifts);
        } else {
            let (low, high) = values.split_at_mut(values.len() / 2);
            let (low_shifts, high_shifts) = shifts.split_at(low.len());
            rayon::join(|| self.transform(low, low_shifts), || self.transform(high, high_shifts));
        }
        for roots in outer {
            self.engine.run(Butterflies::<false> { values, roots });
        }
    }
}

/// Entry `i` is `start` times the factors that the bits of `i` select.
fn products(engine: Engine, start: Fr, factors: impl Iterator<Item = Fr>) -> Vec<Fr> {
    let mut table = vec![start];
    for factor in factors {
        let count = table.len();
        table.resize(2 * count, factor);
        let (known, new) = table.split_at_mut(count);
        let blocks = new.par_chunks_mut(16 * BLOCK).zip(known.par_chunks(16 * BLOCK));
        blocks.for_each(|(new, known)| multiply(engine, new, known));
    }
    table
}

/// Multiplies each value by its factor, on one thread.
pub fn multiply(engine: Engine, values: &mut [Fr], factors: &[Fr]) {
    assert_eq!(values.len(), factors.len());
    engine.run(Multiply { values, factors });
}

struct Multiply<'a> {
    values: &'a mut [Fr],
    factors: &'a [Fr],
}

impl Kernel for Multiply<'_> {
    #[inline(always)]
    fn run<B: Backend>(self) {
        let load = B::Prime::<FrConfig>::load;
        let (groups, rest) = self.values.as_chunks_mut::<WIDTH>();
        let (factor_groups, other_factors) = self.factors.as_chunks::<WIDTH>();
        for (values, factors) in groups.iter_mut().zip(factor_groups) {
            *values = load(values.each_ref()).mul(&load(factors.each_ref())).store();
        }
        rest.iter_mut().zip(other_factors).for_each(|(value, factor)| *value *= factor);
    }
}

/// One level of a transform, on values that lie `roots.len()` apart.
struct Butterflies<'a, const MULTIPLY_LAST: bool> {
    values: &'a mut [Fr],
    roots: &'a [Fr],
}

impl<const MULTIPLY_LAST: bool> Kernel for Butterflies<'_, MULTIPLY_LAST> {
    #[inline(always)]
    fn run<B: Backend>(self) {
        let load = B::Prime::<FrConfig>::load;
        let (count, gap) = (self.values.len() / 2, self.roots.len());
        for number in 0..count.div_ceil(WIDTH) {
            let butterflies = group(number, count);
            let lows: [usize; WIDTH] = from_fn(|k| 2 * butterflies[k] - (butterflies[k] & (gap - 1)));
            let root = load(from_fn(|k| &self.roots[butterflies[k] & (gap - 1)]));
            let low = load(from_fn(|k| &self.values[lows[k]]));
            let high = load(from_fn(|k| &self.values[lows[k] + gap]));
            let (low, high) = if MULTIPLY_LAST {
                (low.add(&high), low.sub(&high).mul(&root))
            } else {
                let high = high.mul(&root);
                (low.add(&high), low.sub(&high))
            };
            let (low, high) = (low.store(), high.store());
            for (k, index) in lows.into_iter().enumerate() {
                (self.values[index], self.values[index + gap]) = (low[k], high[k]);
            }
        }
    }
}
