//! Many independent sums of points, by affine additions that share one inversion.
//!
//! A bucket holds at most one point. When a second arrives, both leave for the batch, and their sum comes back
//! later like any other point. So additions in a batch never conflict, however unevenly the buckets fill.

use std::array::from_fn;
use std::mem;

use ark_ec::short_weierstrass::{Affine, Projective};
use ark_ec::{AffineRepr, CurveGroup};
use ark_ff::{AdditiveGroup, Field};

use super::Engine;
use super::lanes::{Backend, Curve, Kernel, Lanes, WIDTH, group};

/// Enough additions to hide an inversion, and few enough to stay in the cache.
const BATCH: usize = 2048;

pub struct Buckets<C: Curve> {
    engine: Engine,
    points: Vec<Affine<C>>,
    full: Vec<bool>,
    /// Points with different x, and the bucket that each sum belongs to.
    pairs: Vec<[Affine<C>; 2]>,
    targets: Vec<usize>,
    /// Points that met themselves, already doubled.
    doubles: Vec<(usize, Projective<C>)>,
    /// Spare storage for a batch's results.
    finished: (Vec<Affine<C>>, Vec<usize>),
}

impl<C: Curve> Buckets<C> {
    pub fn new(engine: Engine, count: usize) -> Self {
        Buckets {
            engine,
            points: vec![Affine::identity(); count],
            full: vec![false; count],
            pairs: Vec::new(),
            targets: Vec::new(),
            doubles: Vec::new(),
            finished: Default::default(),
        }
    }

    /// Adds a point that is not at infinity.
    #[inline(always)]
    pub fn add_finite(&mut self, bucket: usize, point: &Affine<C>) {
        self.place(bucket, point);
        if self.pairs.len() + self.doubles.len() >= BATCH {
            self.flush();
        }
    }

    pub fn add(&mut self, bucket: usize, point: &Affine<C>) {
        if !point.is_zero() {
            self.add_finite(bucket, point);
        }
    }

    /// The sum in each bucket.
    pub fn finish(mut self) -> Vec<Affine<C>> {
        while !(self.pairs.is_empty() && self.doubles.is_empty()) {
            self.flush();
        }
        for (point, _) in self.points.iter_mut().zip(self.full).filter(|(_, full)| !full) {
            *point = Affine::identity();
        }
        self.points
    }

    #[inline(always)]
    fn place(&mut self, bucket: usize, point: &Affine<C>) {
        let (held, full) = (&mut self.points[bucket], &mut self.full[bucket]);
        // One word nearly always tells two points apart, and comparing it is much the faster.
        let low_word = |point: &Affine<C>| C::part(&point.x, 0).0.0[0];
        *full = !*full;
        if *full {
            *held = *point;
        } else if low_word(held) != low_word(point) || held.x != point.x {
            self.pairs.push([*held, *point]);
            self.targets.push(bucket);
        } else if held.y == point.y {
            self.doubles.push((bucket, point.into_group().double()));
        }
    }

    #[inline(never)]
    fn flush(&mut self) {
        let (mut sums, mut targets) = mem::take(&mut self.finished);
        mem::swap(&mut targets, &mut self.targets);
        sums.resize(self.pairs.len().next_multiple_of(WIDTH), Affine::identity());
        self.engine.run(AddPairs { pairs: &self.pairs, sums: sums.as_chunks_mut().0 });
        self.pairs.clear();
        if !self.doubles.is_empty() {
            let (buckets, doubles): (Vec<_>, Vec<_>) = self.doubles.drain(..).unzip();
            sums.truncate(targets.len());
            sums.extend(Projective::normalize_batch(&doubles));
            targets.extend(buckets);
        }
        for (bucket, sum) in targets.drain(..).zip(&sums) {
            self.place(bucket, sum);
        }
        self.finished = (sums, targets);
    }
}

/// The chord rule at six multiplications a pair. Each lane runs Montgomery's inversion trick on its own pairs.
struct AddPairs<'a, C: Curve> {
    pairs: &'a [[Affine<C>; 2]],
    sums: &'a mut [[Affine<C>; WIDTH]],
}

impl<'a, C: Curve> AddPairs<'a, C> {
    #[inline(always)]
    fn group(&self, number: usize) -> [&'a [Affine<C>; 2]; WIDTH] {
        let indices = group(number, self.pairs.len());
        from_fn(|lane| &self.pairs[indices[lane]])
    }
}

impl<C: Curve> Kernel for AddPairs<'_, C> {
    #[inline(always)]
    fn run<B: Backend>(self) {
        let load = C::Coordinates::<B>::load;

        // Each slope, times the product of the runs up to and including its own.
        let mut scaled_slopes = Vec::with_capacity(self.sums.len());
        let mut product = load([&C::BaseField::ONE; WIDTH]);
        for number in 0..self.sums.len() {
            let pairs = self.group(number);
            let run = load(from_fn(|k| &pairs[k][1].x)).sub(&load(from_fn(|k| &pairs[k][0].x)));
            let rise = load(from_fn(|k| &pairs[k][1].y)).sub(&load(from_fn(|k| &pairs[k][0].y)));
            scaled_slopes.push(rise.mul(&product));
            product = product.mul(&run);
        }

        let mut inverse = load(invert(product.store()).each_ref());
        for (number, scaled_slope) in scaled_slopes.iter().enumerate().rev() {
            let pairs = self.group(number);
            let (x1, x2) = (load(from_fn(|k| &pairs[k][0].x)), load(from_fn(|k| &pairs[k][1].x)));
            let slope = scaled_slope.mul(&inverse);
            inverse = inverse.mul(&x2.sub(&x1));
            let x = slope.square().sub(&x1.add(&x2));
            let y = slope.mul(&x1.sub(&x)).sub(&load(from_fn(|k| &pairs[k][0].y)));
            let (x, y) = (x.store(), y.store());
            self.sums[number] = from_fn(|k| Affine::new_unchecked(x[k], y[k]));
        }
    }
}

#[inline(never)]
fn invert<F: Field>(values: [F; WIDTH]) -> [F; WIDTH] {
    let mut product = F::ONE;
    let mut inverses = values.map(|value| {
        let before = product;
        product *= value;
        before
    });
    let mut inverse = product.inverse().expect("the points of a pair differ in x");
    for (result, value) in inverses.iter_mut().zip(values).rev() {
        *result *= inverse;
        inverse *= value;
    }
    inverses
}
