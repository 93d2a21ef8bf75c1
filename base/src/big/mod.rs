//! The arithmetic of wide integers and modular numbers, which native code and the circuit graph share.

mod modulus;
mod prime;

pub use modulus::Modulus;
pub use num_bigint::BigUint;
pub use prime::is_prime;

use crate::limits::MAX_WIDE_BITS;
use crate::{BinaryOp, FailureKind};

type Checked = Result<BigUint, FailureKind>;

/// The highest value of `uN`.
pub fn highest(bits: usize) -> BigUint {
    (BigUint::ONE << bits) - 1u8
}

/// Any operator of `uN` but a comparison. For a shift or a rotation, `b` is the count.
pub fn wide(op: BinaryOp, bits: usize, a: &BigUint, b: &BigUint) -> Checked {
    let fits = |value: &BigUint| value.bits() <= bits as u64;
    let exact = |value: BigUint| if fits(&value) { Ok(value) } else { Err(FailureKind::Overflow) };
    let wrap = |value: BigUint| if fits(&value) { value } else { value & highest(bits) };
    let count = || usize::try_from(b).ok().filter(|count| *count < bits).ok_or(FailureKind::ShiftCount);
    let rotate_left = |count: usize| wrap(a << count) | (a >> (bits - count));
    Ok(match op {
        BinaryOp::Add => exact(a + b)?,
        BinaryOp::Sub if a < b => return Err(FailureKind::Overflow),
        BinaryOp::WrappingSub if a < b => (BigUint::ONE << bits) + a - b,
        BinaryOp::Sub | BinaryOp::WrappingSub => a - b,
        BinaryOp::Mul => exact(a * b)?,
        BinaryOp::Div => a / divisor(b)?,
        BinaryOp::Rem => a % divisor(b)?,
        BinaryOp::WrappingAdd => wrap(a + b),
        BinaryOp::WrappingMul => wrap(a * b),
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
        BinaryOp::Shl => wrap(a << count()?),
        BinaryOp::Shr => a >> count()?,
        BinaryOp::Rotl => rotate_left(count()?),
        BinaryOp::Rotr => rotate_left(bits - count()?),
        _ => unreachable!("{op:?} gives a `bool`"),
    })
}

/// `+ - * /` of `mod<m>`. Both operands are below `m`.
pub fn modular(op: BinaryOp, m: &BigUint, a: &BigUint, b: &BigUint) -> Checked {
    let reduce_once = |sum: BigUint| if sum >= *m { sum - m } else { sum };
    match op {
        BinaryOp::Add => Ok(reduce_once(a + b)),
        BinaryOp::Sub => Ok(reduce_once(a + m - b)),
        BinaryOp::Mul => mul_mod(a, b, m),
        BinaryOp::Div => mul_mod(a, &inv_mod(b, m)?, m),
        _ => unreachable!("modular numbers have no {op:?}"),
    }
}

pub fn mul_mod(a: &BigUint, b: &BigUint, n: &BigUint) -> Checked {
    Ok(a * b % divisor(n)?)
}

pub fn pow_mod(a: &BigUint, e: &BigUint, n: &BigUint) -> Checked {
    Ok(a.modpow(e, divisor(n)?) % n)
}

pub fn inv_mod(a: &BigUint, n: &BigUint) -> Checked {
    a.modinv(divisor(n)?).ok_or(FailureKind::DivisionByZero)
}

fn divisor(value: &BigUint) -> Result<&BigUint, FailureKind> {
    if *value == BigUint::ZERO { Err(FailureKind::DivisionByZero) } else { Ok(value) }
}

/// The number that prints as `text`, if it is no wider than the widest type.
pub fn from_decimal(text: &str) -> Option<BigUint> {
    let value = (text.len() <= MAX_WIDE_BITS / 3).then(|| text.parse::<BigUint>().ok())??;
    (value.bits() <= MAX_WIDE_BITS as u64 && value.to_string() == text).then_some(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn u128_agrees_with_rust() {
        let edges = [0, 1, 2, 63, 64, 127, 128, u64::MAX.into(), 1 << 64, 1 << 127, u128::MAX - 1, u128::MAX];
        for (a, b) in edges.into_iter().flat_map(|a| edges.map(|b| (a, b))) {
            let count = u32::try_from(b).ok().filter(|count| *count < u128::BITS);
            let cases = [
                (BinaryOp::Add, a.checked_add(b)),
                (BinaryOp::Sub, a.checked_sub(b)),
                (BinaryOp::Mul, a.checked_mul(b)),
                (BinaryOp::Div, a.checked_div(b)),
                (BinaryOp::Rem, a.checked_rem(b)),
                (BinaryOp::WrappingAdd, Some(a.wrapping_add(b))),
                (BinaryOp::WrappingSub, Some(a.wrapping_sub(b))),
                (BinaryOp::WrappingMul, Some(a.wrapping_mul(b))),
                (BinaryOp::Shl, count.map(|count| a << count)),
                (BinaryOp::Shr, count.map(|count| a >> count)),
                (BinaryOp::Rotl, count.map(|count| a.rotate_left(count))),
                (BinaryOp::Rotr, count.map(|count| a.rotate_right(count))),
            ];
            for (op, expected) in cases {
                let found = wide(op, 128, &a.into(), &b.into()).ok();
                assert_eq!(found, expected.map(BigUint::from), "{op:?} {a} {b}");
            }
        }
    }

    #[test]
    fn every_small_modulus_agrees_with_counting() {
        for (n, a) in (0..13u32).flat_map(|n| (0..30u32).map(move |a| (n, a))) {
            let inverse = (0..n).find(|x| a * x % n == 1 % n);
            assert_eq!(inv_mod(&a.into(), &n.into()).ok(), inverse.map(BigUint::from), "1 / {a} mod {n}");
            for e in 0..5 {
                let power = a.pow(e).checked_rem(n).map(BigUint::from);
                assert_eq!(pow_mod(&a.into(), &e.into(), &n.into()).ok(), power, "{a} ^ {e} mod {n}");
            }
        }
    }

    #[test]
    fn only_the_printed_form_is_read() {
        assert_eq!(from_decimal(&highest(MAX_WIDE_BITS).to_string()), Some(highest(MAX_WIDE_BITS)));
        for text in ["", "+1", "01", "1_0", "-1", &highest(MAX_WIDE_BITS + 1).to_string()] {
            assert_eq!(from_decimal(text), None, "{text}");
        }
    }
}
