//! Eight field elements at a time: what a back end provides, and what a kernel is written against.
//!
//! Code that is generic over lanes is `#[inline(always)]`, so that it is compiled with the instructions of the
//! back end that runs it. A closure would not be, so none here touches lanes.

use std::array::from_fn;

use ark_bn254::{Fq, Fq2, FqConfig, Fr, g1, g2};
use ark_ec::short_weierstrass::SWCurveConfig;
use ark_ff::{Fp256, MontBackend, MontConfig};

pub const WIDTH: usize = 8;

/// An element of either prime field, in Montgomery form and below the modulus, which has 254 bits.
pub type Element<M> = Fp256<MontBackend<M, 4>>;

pub trait Lanes: Sized {
    type Element;

    fn load(elements: [&Self::Element; WIDTH]) -> Self;
    fn store(&self) -> [Self::Element; WIDTH];
    fn add(&self, other: &Self) -> Self;
    fn sub(&self, other: &Self) -> Self;
    fn mul(&self, other: &Self) -> Self;

    #[inline(always)]
    fn square(&self) -> Self {
        self.mul(self)
    }
}

pub trait Backend {
    type Prime<M: MontConfig<4>>: Lanes<Element = Element<M>>;
}

/// A loop that can run on any back end.
pub trait Kernel {
    fn run<B: Backend>(self);
}

/// The indices of one group among `count` items. The last item fills any spare lanes.
#[inline(always)]
pub fn group(number: usize, count: usize) -> [usize; WIDTH] {
    from_fn(|lane| (number * WIDTH + lane).min(count - 1))
}

/// G1 or G2.
pub trait Curve: SWCurveConfig<ScalarField = Fr> {
    type Coordinates<B: Backend>: Lanes<Element = Self::BaseField>;
    /// How many parts in the prime field a coordinate has.
    const DEGREE: usize;

    fn coordinate(part: impl Fn(usize) -> Fq) -> Self::BaseField;
    fn part(coordinate: &Self::BaseField, index: usize) -> Fq;
}

impl Curve for g1::Config {
    type Coordinates<B: Backend> = B::Prime<FqConfig>;
    const DEGREE: usize = 1;

    #[inline(always)]
    fn coordinate(part: impl Fn(usize) -> Fq) -> Fq {
        part(0)
    }

    #[inline(always)]
    fn part(coordinate: &Fq, _: usize) -> Fq {
        *coordinate
    }
}

impl Curve for g2::Config {
    type Coordinates<B: Backend> = Complex<B::Prime<FqConfig>>;
    const DEGREE: usize = 2;

    #[inline(always)]
    fn coordinate(part: impl Fn(usize) -> Fq) -> Fq2 {
        Fq2::new(part(0), part(1))
    }

    #[inline(always)]
    fn part(coordinate: &Fq2, index: usize) -> Fq {
        if index == 0 { coordinate.c0 } else { coordinate.c1 }
    }
}

/// Lanes of Fq2, which is Fq with a square root of -1.
pub struct Complex<L> {
    real: L,
    imaginary: L,
}

impl<L: Lanes<Element = Fq>> Lanes for Complex<L> {
    type Element = Fq2;

    #[inline(always)]
    fn load(elements: [&Fq2; WIDTH]) -> Self {
        Complex {
            real: L::load(from_fn(|lane| &elements[lane].c0)),
            imaginary: L::load(from_fn(|lane| &elements[lane].c1)),
        }
    }

    #[inline(always)]
    fn store(&self) -> [Fq2; WIDTH] {
        let (real, imaginary) = (self.real.store(), self.imaginary.store());
        from_fn(|lane| Fq2::new(real[lane], imaginary[lane]))
    }

    #[inline(always)]
    fn add(&self, other: &Self) -> Self {
        Complex { real: self.real.add(&other.real), imaginary: self.imaginary.add(&other.imaginary) }
    }

    #[inline(always)]
    fn sub(&self, other: &Self) -> Self {
        Complex { real: self.real.sub(&other.real), imaginary: self.imaginary.sub(&other.imaginary) }
    }

    #[inline(always)]
    fn mul(&self, other: &Self) -> Self {
        let (reals, imaginaries) = (self.real.mul(&other.real), self.imaginary.mul(&other.imaginary));
        let sums = self.real.add(&self.imaginary).mul(&other.real.add(&other.imaginary));
        Complex { real: reals.sub(&imaginaries), imaginary: sums.sub(&reals.add(&imaginaries)) }
    }

    #[inline(always)]
    fn square(&self) -> Self {
        let cross = self.real.mul(&self.imaginary);
        let real = self.real.add(&self.imaginary).mul(&self.real.sub(&self.imaginary));
        Complex { real, imaginary: cross.add(&cross) }
    }
}
