//! Intervals of integers, small enough that no arithmetic on them wraps round the field.

use ark_ff::PrimeField;
use zksc_base::{Field, IntType};

/// No bound is this large, so a difference of two bounds fits an `i128`.
const LIMIT: i128 = 1 << 126;

/// Both ends are included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub low: i128,
    pub high: i128,
}

/// How many bits a number that is not negative takes.
pub fn bit_length(value: i128) -> usize {
    128 - value.leading_zeros() as usize
}

impl From<IntType> for Range {
    fn from(ty: IntType) -> Self {
        Self::new(ty.lowest(), ty.highest())
    }
}

impl Range {
    pub const BIT: Self = Self::new(0, 1);

    pub const fn new(low: i128, high: i128) -> Self {
        Self { low, high }
    }

    pub const fn point(value: i128) -> Self {
        Self::new(value, value)
    }

    /// What `bits` bits can add to `low`.
    pub fn window(low: i128, bits: usize) -> Self {
        Self::new(low, low + ((1_u128 << bits) - 1) as i128)
    }

    /// The integer that a field element stands for, if it is near enough to zero.
    pub fn of(value: Field) -> Option<Self> {
        let small = |value: Field| match value.into_bigint().0 {
            [low, high, 0, 0] => i128::try_from(u128::from(low) | u128::from(high) << 64).ok(),
            _ => None,
        };
        Self::point(small(value).or_else(|| small(-value).map(|size| -size))?).tracked()
    }

    fn tracked(self) -> Option<Self> {
        (-LIMIT < self.low && self.high < LIMIT).then_some(self)
    }

    pub fn as_point(self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn contains(self, value: i128) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub fn covers(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub fn meet(self, other: Self) -> Option<Self> {
        Some(Self::new(self.low.max(other.low), self.high.min(other.high)))
            .filter(|both| both.low <= both.high)
    }

    pub fn hull(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// How many bits the distance between its ends takes.
    pub fn span_bits(self) -> usize {
        bit_length(self.high - self.low)
    }

    /// How many bits its values take, in two's complement if any is negative.
    pub fn value_bits(self) -> usize {
        if self.low < 0 { 1 + bit_length(self.high.max(!self.low)) } else { bit_length(self.high) }
    }

    pub fn plus(self, other: Self) -> Option<Self> {
        Self::new(self.low.checked_add(other.low)?, self.high.checked_add(other.high)?).tracked()
    }

    pub fn minus(self, other: Self) -> Option<Self> {
        self.plus(Self::new(-other.high, -other.low))
    }

    pub fn times(self, other: Self) -> Option<Self> {
        let row = |factor: i128| {
            Some(
                Self::point(factor.checked_mul(other.low)?)
                    .hull(Self::point(factor.checked_mul(other.high)?)),
            )
        };
        row(self.low)?.hull(row(self.high)?).tracked()
    }
}
