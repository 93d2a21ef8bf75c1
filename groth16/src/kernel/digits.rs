//! Scalars as signed digits. Negating a point is free, so signs halve the buckets and tables.

use std::hint::select_unpredictable;

use ark_bn254::Fr;
use ark_ec::short_weierstrass::Affine;
use ark_ff::{BigInt, BigInteger, PrimeField};

use super::Curve;
use super::scalar::negate_if;

/// The most bits that a magnitude has.
pub const MAX_BITS: usize = 253;

/// A scalar as the integer of least magnitude, so that -1 is as cheap as 1.
#[derive(Clone, Copy)]
pub struct Signed {
    /// Twice the magnitude: a digit also looks at the bit below its window.
    doubled: [u64; 4],
    negative: bool,
    bits: u8,
}

impl Signed {
    pub fn new(scalar: &Fr) -> Signed {
        Signed::of_integer(scalar.into_bigint())
    }

    /// Takes an integer below the modulus.
    pub fn of_integer(integer: BigInt<4>) -> Signed {
        let negative = integer > Fr::MODULUS_MINUS_ONE_DIV_TWO;
        let mut opposite = Fr::MODULUS;
        opposite.sub_with_borrow(&integer);
        let mut magnitude = select_unpredictable(negative, opposite, integer);
        let bits = magnitude.num_bits() as u8;
        magnitude.mul2();
        Signed { doubled: magnitude.0, negative, bits }
    }

    pub fn bits(&self) -> usize {
        self.bits.into()
    }

    /// Booth's digit, which needs no carry from lower windows: its size, at most `2^(width - 1)`, and whether it
    /// is negative.
    #[inline(always)]
    pub fn digit(&self, window: usize, width: usize) -> (usize, bool) {
        let (limb, shift) = (window * width / 64, window * width % 64);
        let word = |index| u128::from(self.doubled.get(index).copied().unwrap_or(0));
        let bits = ((word(limb) | word(limb + 1) << 64) >> shift) as isize & ((2 << width) - 1);
        let digit = ((bits + 1) >> 1) - (bits >> width << width);
        (digit.unsigned_abs(), (digit < 0) != self.negative)
    }
}

/// How many digits a magnitude needs. The top one must be left with a clear sign bit.
pub fn windows(bits: usize, width: usize) -> usize {
    bits / width + 1
}

#[inline(always)]
pub fn with_sign<C: Curve>(point: &Affine<C>, negative: bool) -> Affine<C> {
    Affine::new_unchecked(point.x, C::coordinate(|index| negate_if(negative, C::part(&point.y, index))))
}
