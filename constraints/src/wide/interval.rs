//! Intervals of integers of any size.

use num_bigint::BigInt;

/// Both ends are included.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Interval {
    pub low: BigInt,
    pub high: BigInt,
}

impl Interval {
    pub fn point(value: BigInt) -> Self {
        Self { low: value.clone(), high: value }
    }

    /// What `bits` bits can spell.
    pub fn window(bits: usize) -> Self {
        Self { low: BigInt::ZERO, high: (BigInt::from(1) << bits) - 1 }
    }

    pub fn as_point(&self) -> Option<&BigInt> {
        (self.low == self.high).then_some(&self.low)
    }

    pub fn covers(&self, other: &Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    /// How many bits its greatest value takes; none if that is not positive.
    pub fn bits(&self) -> usize {
        if self.high > BigInt::ZERO { self.high.bits() as usize } else { 0 }
    }

    /// How many bits the size of any of its values takes.
    pub fn size(&self) -> usize {
        self.low.bits().max(self.high.bits()) as usize
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self { low: &self.low + &other.low, high: &self.high + &other.high }
    }

    pub fn negated(&self) -> Self {
        Self { low: -&self.high, high: -&self.low }
    }

    pub fn shifted(&self, bits: usize) -> Self {
        Self { low: &self.low << bits, high: &self.high << bits }
    }

    pub fn times(&self, other: &Self) -> Self {
        if self.low >= BigInt::ZERO && other.low >= BigInt::ZERO {
            return Self { low: &self.low * &other.low, high: &self.high * &other.high };
        }
        let row = |factor: &BigInt| Self::point(factor * &other.low).hull(&Self::point(factor * &other.high));
        row(&self.low).hull(&row(&self.high))
    }

    pub fn hull(&self, other: &Self) -> Self {
        Self { low: (&self.low).min(&other.low).clone(), high: (&self.high).max(&other.high).clone() }
    }

    /// Both must be true. If they are disjoint, nothing satisfies the unit, and either will do.
    pub fn meet(&self, other: &Self) -> Self {
        let both =
            Self { low: (&self.low).max(&other.low).clone(), high: (&self.high).min(&other.high).clone() };
        if both.low <= both.high { both } else { other.clone() }
    }
}
