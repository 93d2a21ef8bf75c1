//! The operations on little-endian words that cost less than a `BigUint` does to allocate.

use std::cmp::Ordering;

/// Without its high zeros.
pub fn trimmed(limbs: &[u64]) -> &[u64] {
    &limbs[..limbs.iter().rposition(|limb| *limb != 0).map_or(0, |top| top + 1)]
}

pub fn bit_length(limbs: &[u64]) -> usize {
    let limbs = trimmed(limbs);
    limbs.last().map_or(0, |top| limbs.len() * 64 - top.leading_zeros() as usize)
}

/// Both have one length.
pub fn compare(left: &[u64], right: impl DoubleEndedIterator<Item = u64>) -> Ordering {
    left.iter().rev().copied().cmp(right.rev())
}

/// Gives the carry.
pub fn add(sum: &mut [u64], addend: impl Iterator<Item = u64>) -> bool {
    sum.iter_mut().zip(addend).fold(false, |mut carry, (limb, other)| {
        (*limb, carry) = limb.carrying_add(other, carry);
        carry
    })
}

/// Gives the borrow.
pub fn subtract(difference: &mut [u64], subtrahend: impl Iterator<Item = u64>) -> bool {
    difference.iter_mut().zip(subtrahend).fold(false, |mut borrow, (limb, other)| {
        (*limb, borrow) = limb.borrowing_sub(other, borrow);
        borrow
    })
}

/// Fills `product` with the low words, and says whether any higher one is not zero. The factors are trimmed.
pub fn multiply(product: &mut [u64], left: &[u64], right: &[u64]) -> bool {
    product.fill(0);
    let mut lost = !left.is_empty() && !right.is_empty() && left.len() + right.len() > product.len() + 1;
    for (shift, factor) in left.iter().enumerate() {
        let mut carry = 0;
        for (limb, other) in product[shift..].iter_mut().zip(right) {
            (*limb, carry) = factor.carrying_mul_add(*other, *limb, carry);
        }
        match product.get_mut(shift + right.len()) {
            Some(next) => *next = carry,
            None => lost |= carry != 0,
        }
    }
    lost
}

/// Gives the remainder. The divisor is not zero.
pub fn divide(quotient: &mut [u64], divisor: u64) -> u64 {
    let used = trimmed(quotient).len();
    quotient[..used].iter_mut().rfold(0, |high, limb| {
        let part = u128::from(high) << 64 | u128::from(*limb);
        *limb = (part / u128::from(divisor)) as u64;
        (part as u64).wrapping_sub(limb.wrapping_mul(divisor))
    })
}

/// Clears the bits from `bits` up, which are all in the last word. Says whether any was set.
pub fn truncate(limbs: &mut [u64], bits: usize) -> bool {
    let top = limbs.last_mut().expect("a number has a word");
    let kept = *top & (u64::MAX >> (bits.next_multiple_of(64) - bits));
    std::mem::replace(top, kept) != kept
}
