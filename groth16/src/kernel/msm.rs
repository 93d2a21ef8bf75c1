//! Multi-scalar multiplication by Pippenger's buckets.
//!
//! Weighing the buckets uses batched additions too, until one point is left for each bit of the scalars. That makes
//! wide windows cheap, and leaves the curve's endomorphism nothing worth saving.

use std::ops::Range;

use ark_ec::AffineRepr;
use ark_ec::short_weierstrass::{Affine, Projective};
use ark_ff::AdditiveGroup;
use rayon::prelude::*;

use super::buckets::Buckets;
use super::digits::{Signed, windows, with_sign};
use super::{Curve, Engine};
use crate::points::Points;
use crate::progress::Share;

/// Wider windows lose more to cache misses than they save.
const MAX_WIDTH: usize = 15;
/// Narrow windows share a task, and so its inversions, until it has this many buckets.
const TASK_BUCKETS: usize = 1 << 12;

/// One of several runs of windows, whose results add up to the whole sum.
#[derive(Clone, Copy, Debug)]
pub struct Slice {
    pub index: usize,
    pub count: usize,
}

impl Slice {
    pub const WHOLE: Slice = Slice { index: 0, count: 1 };
}

/// The sum of `scalars[i] * points[i]`, or nothing if a point that is needed has a coordinate out of range.
/// Points off the curve give a meaningless sum.
pub fn msm<C: Curve>(
    engine: Engine,
    points: Points<C>,
    scalars: &[Signed],
    slice: Slice,
    share: Share,
) -> Option<Projective<C>> {
    assert_eq!(points.len(), scalars.len());
    let (mut live, mut total_bits, mut most_bits) = (Vec::new(), 0, 0);
    for (index, scalar) in scalars.iter().enumerate().filter(|(_, scalar)| scalar.bits() > 0) {
        if !points.get(index)?.is_zero() {
            live.push(index as u32);
            total_bits += scalar.bits();
            most_bits = most_bits.max(scalar.bits());
        }
    }
    let cost = |&width: &usize| total_bits / width + (windows(most_bits, width) << width);
    let width = (2..=MAX_WIDTH).min_by_key(cost)?;
    let terms = Terms { engine, points, scalars, live, width };

    let [first, end] =
        [slice.index, slice.index + 1].map(|index| windows(most_bits, width) * index / slice.count);
    let step = (TASK_BUCKETS >> (width - 1)).max(1);
    let tasks = (end - first).div_ceil(step).max(1);
    let run_task = |task: usize| {
        let bits = terms.weigh(&terms.fill(first + task * step..end.min(first + (task + 1) * step)));
        share.part(1, tasks).finish();
        bits
    };
    let bits: Vec<_> = (0..tasks).into_par_iter().with_max_len(1).map(run_task).collect();
    let sum = bits.iter().flatten().rev().fold(Projective::ZERO, |sum, point| sum.double() + point);
    Some((0..first * width).fold(sum, |sum, _| sum.double()))
}

struct Terms<'a, C: Curve> {
    engine: Engine,
    points: Points<'a, C>,
    scalars: &'a [Signed],
    /// The terms that are not zero.
    live: Vec<u32>,
    width: usize,
}

impl<C: Curve> Terms<'_, C> {
    /// For each window and each digit size from 1 up, the sum of the points with that digit.
    fn fill(&self, windows: Range<usize>) -> Vec<Affine<C>> {
        let sizes = 1 << (self.width - 1);
        let mut buckets = Buckets::new(self.engine, windows.len() * sizes);
        for (position, window) in windows.enumerate() {
            for &index in &self.live {
                let (size, negative) = self.scalars[index as usize].digit(window, self.width);
                if size != 0 {
                    let point = with_sign(&self.points.get_unreduced(index as usize), negative);
                    buckets.add_finite(position * sizes + size - 1, &point);
                }
            }
        }
        buckets.finish()
    }

    /// For each window and each bit, the sum of the buckets whose size has that bit. Grouping them first by the low
    /// and the high half of the size takes two additions a bucket in place of one for each bit.
    fn weigh(&self, sums: &[Affine<C>]) -> Vec<Affine<C>> {
        let (sizes, half) = (1 << (self.width - 1), self.width.div_ceil(2));
        let windows = sums.len() / sizes;

        let mut halves = Buckets::new(self.engine, (2 * windows) << half);
        for (index, sum) in sums.iter().enumerate() {
            let (window, size) = (index >> (self.width - 1), (index & (sizes - 1)) + 1);
            for (side, weight) in [(0, size & ((1 << half) - 1)), (1, size >> half)] {
                if weight != 0 {
                    halves.add(((2 * window + side) << half) + weight, sum);
                }
            }
        }

        let mut bits = Buckets::new(self.engine, windows * self.width);
        for (group, sums) in halves.finish().chunks(1 << half).enumerate() {
            let first_bit = group / 2 * self.width + group % 2 * half;
            for (weight, sum) in sums.iter().enumerate() {
                for bit in (0..half).filter(|bit| weight >> bit & 1 == 1) {
                    bits.add(first_bit + bit, sum);
                }
            }
        }
        bits.finish()
    }
}
