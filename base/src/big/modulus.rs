//! The `M` of `mod<M>`.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{BigUint, is_prime};
use crate::limits::MAX_WIDE_BITS;

/// An odd prime. Each is kept for the life of the process, so that types are cheap to copy and a prime is tested once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Modulus(&'static BigUint);

fn known() -> MutexGuard<'static, BTreeSet<&'static BigUint>> {
    static KNOWN: Mutex<BTreeSet<&'static BigUint>> = Mutex::new(BTreeSet::new());
    KNOWN.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Modulus {
    /// The caller knows that `value` is an odd prime within the limit on widths.
    pub fn new(value: BigUint) -> Self {
        let mut known = known();
        let kept = known.get(&value).copied().unwrap_or_else(|| Box::leak(Box::new(value)));
        known.insert(kept);
        Self(kept)
    }

    /// `None` unless `value` is an odd prime within the limit on widths.
    pub fn checked(value: BigUint) -> Option<Self> {
        let tested = known().contains(&value);
        (tested || (value.bit(0) && value.bits() <= MAX_WIDE_BITS as u64 && is_prime(&value)))
            .then(|| Self::new(value))
    }

    pub fn value(self) -> &'static BigUint {
        self.0
    }

    pub fn bits(self) -> usize {
        self.0.bits() as usize
    }
}

impl fmt::Display for Modulus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
