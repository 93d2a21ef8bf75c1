//! Wide integers, modular numbers, and the built-in functions that take an integer of any width.
//!
//! Generated code allocates a wide result and passes it as `result`, so nothing here can start a collection. A helper
//! whose result may be of another type takes its operands in a buffer, and leaves the result as the buffer's first value.

use ark_ff::{BigInt, Field as _, PrimeField};
use zksc_base::{BigUint, BinaryOp, FailureKind, Field, Type, big};

use super::layout::{BUFFER_STRIDE, limb_count};
use super::machine::{DONE, Machine};
use super::{WIDE_OPERATORS, limbs};
use crate::heap::Address;

/// Up to this width, a product costs less than allocating a `BigUint` for it does.
const SHORT_BITS: u16 = 512;

type Checked<T = ()> = Result<T, FailureKind>;

pub(super) fn limbs<'a>(ty: &Type, number: Address) -> &'a [u64] {
    number.payload().slice(limb_count(ty))
}

pub(super) fn load(ty: &Type, number: Address) -> BigUint {
    BigUint::from_slice(halves(limbs(ty, number)))
}

/// `digits` are the low words. They fit, though some may be high zeros.
pub(super) fn store(ty: &Type, number: Address, mut digits: impl Iterator<Item = u64>) {
    number.payload().slice_mut(limb_count(ty)).fill_with(|| digits.next().unwrap_or(0));
}

/// `BigUint` is made from 32-bit digits.
fn halves(limbs: &[u64]) -> &[u32] {
    const { assert!(cfg!(target_endian = "little")) };
    Address(limbs.as_ptr().expose_provenance()).slice(2 * limbs.len())
}

/// A `BigUint` for each operand of each length, so that loading one allocates nothing.
#[derive(Default)]
pub(super) struct Operands([Vec<BigUint>; 3]);

impl Operands {
    fn load<const N: usize>(&mut self, numbers: [&[u64]; N]) -> [&BigUint; N] {
        let mut pools = self.0.iter_mut();
        numbers.map(|number| {
            let (pool, number) = (pools.next().expect("there is a pool for each"), limbs::trimmed(number));
            if pool.len() <= number.len() {
                pool.resize(number.len() + 1, BigUint::ZERO);
            }
            pool[number.len()].assign_from_slice(halves(number));
            &pool[number.len()]
        })
    }
}

/// A value in a buffer, which is an unsigned integer or a modular number.
fn operand<'a>(ty: &Type, buffer: Address, position: usize) -> &'a [u64] {
    let place = buffer.plus(position * BUFFER_STRIDE);
    if ty.big_bits().is_some() { limbs(ty, place.get()) } else { place.slice(1) }
}

/// Gives a number that fits its type to generated code.
fn give(ty: &Type, buffer: Address, result: Address, mut digits: impl Iterator<Item = u64>) {
    if ty.big_bits().is_some() {
        store(ty, result, digits);
        buffer.set(result);
    } else {
        buffer.set(digits.next().unwrap_or(0));
    }
}

fn checked(machine: &mut Machine, work: impl FnOnce(&mut Machine) -> Checked) -> usize {
    machine.attempt(|machine| Ok(work(machine).map(|()| DONE)?))
}

/// For a shift or a rotation, `right` is the count itself.
pub(super) extern "C" fn wide_operate(
    machine: &mut Machine,
    operator: usize,
    ty: usize,
    left: Address,
    right: Address,
    result: Address,
) -> usize {
    use BinaryOp::*;
    checked(machine, |machine| {
        let (operator, ty, count) = (WIDE_OPERATORS[operator], machine.ty(ty), [right.0 as u64]);
        let left = limbs(ty, left);
        let right = if matches!(operator, Shl | Shr | Rotl | Rotr) { &count } else { limbs(ty, right) };
        if matches!(operator, Add | Sub | WrappingAdd | WrappingSub | And | Or | Xor) {
            let result = result.payload().slice_mut(left.len());
            result.copy_from_slice(left);
            return operate_in_place(operator, ty, result, right);
        }
        if let (Mul | WrappingMul, &Type::Wide(bits @ ..=SHORT_BITS)) = (operator, ty) {
            let result = result.payload().slice_mut(left.len());
            let lost = limbs::multiply(result, limbs::trimmed(left), limbs::trimmed(right));
            let wrapped = limbs::truncate(result, bits.into()) || lost;
            return if wrapped && operator == Mul { Err(FailureKind::Overflow) } else { Ok(()) };
        }
        if let (Div | Rem, Type::Wide(_), &[divisor]) = (operator, ty, limbs::trimmed(right)) {
            let quotient = result.payload().slice_mut(left.len());
            quotient.copy_from_slice(left);
            let remainder = limbs::divide(quotient, divisor);
            if operator == Rem {
                store(ty, result, std::iter::once(remainder));
            }
            return Ok(());
        }
        let [left, right] = machine.operands.load([left, right]);
        let value = match ty {
            Type::Mod(modulus) => big::modular(operator, modulus.value(), left, right)?,
            _ => big::wide(operator, ty.big_bits().expect("a wide type"), left, right)?,
        };
        store(ty, result, value.iter_u64_digits());
        Ok(())
    })
}

fn operate_in_place(operator: BinaryOp, ty: &Type, left: &mut [u64], right: &[u64]) -> Checked {
    use BinaryOp::*;
    let right = right.iter().copied();
    let carried = match operator {
        Add | WrappingAdd => limbs::add(left, right),
        Sub | WrappingSub => limbs::subtract(left, right),
        _ => {
            for (limb, other) in left.iter_mut().zip(right) {
                *limb = match operator {
                    And => *limb & other,
                    Or => *limb | other,
                    _ => *limb ^ other,
                };
            }
            return Ok(());
        }
    };
    if let Type::Mod(modulus) = ty {
        let modulus = || modulus.value().iter_u64_digits();
        if operator == Add && (carried || limbs::compare(left, modulus()).is_ge()) {
            limbs::subtract(left, modulus());
        } else if carried {
            limbs::add(left, modulus());
        }
        return Ok(());
    }
    let wrapped = limbs::truncate(left, ty.big_bits().expect("a wide type")) || carried;
    if wrapped && matches!(operator, Add | Sub) { Err(FailureKind::Overflow) } else { Ok(()) }
}

/// Gives -1, 0 or 1.
pub(super) extern "C" fn wide_compare(_: &mut Machine, count: usize, left: Address, right: Address) -> usize {
    let order = limbs::compare(left.payload().slice(count), right.payload().slice(count).iter().copied());
    (order as isize).cast_unsigned()
}

/// A cast from or to a wide or modular type.
pub(super) extern "C" fn wide_cast(
    machine: &mut Machine,
    from: usize,
    to: usize,
    buffer: Address,
    result: Address,
) -> usize {
    checked(machine, |machine| {
        let (from, to) = (machine.ty(from), machine.ty(to));
        let mut copy = [0; 4];
        let number = match from {
            Type::Wide(_) | Type::Mod(_) => limbs(from, buffer.get()),
            Type::Field => {
                copy = buffer.get::<Field>().into_bigint().0;
                &copy
            }
            _ => {
                copy[0] = buffer.get();
                &copy[..1]
            }
        };
        if *from == Type::INT && number[0].cast_signed() < 0 {
            let magnitude = BigUint::from(number[0].wrapping_neg());
            let Type::Mod(modulus) = to else { return Err(FailureKind::DoesNotFit) };
            require_fit(magnitude <= *modulus.value())?;
            give(to, buffer, result, (modulus.value() - magnitude).iter_u64_digits());
            return Ok(());
        }
        let bits = limbs::bit_length(number);
        if *to == Type::Field {
            require_fit(bits <= Field::MODULUS_BIT_SIZE as usize)?;
            let words = std::array::from_fn(|index| number.get(index).copied().unwrap_or(0));
            buffer.set(Field::from_bigint(BigInt(words)).ok_or(FailureKind::DoesNotFit)?);
            return Ok(());
        }
        require_fit(bits <= to.big_bits().or(to.unsigned_bits()).unwrap_or(i64::BITS as usize - 1))?;
        give(to, buffer, result, number.iter().copied());
        let Type::Mod(modulus) = to else { return Ok(()) };
        require_fit(limbs::compare(limbs(to, result), modulus.value().iter_u64_digits()).is_lt())
    })
}

fn require_fit(fits: bool) -> Checked {
    if fits { Ok(()) } else { Err(FailureKind::DoesNotFit) }
}

fn word_product(a: u64, b: u64, n: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(n)) as u64
}

pub(super) extern "C" fn mul_mod(
    machine: &mut Machine,
    ty: usize,
    buffer: Address,
    result: Address,
) -> usize {
    checked(machine, |machine| {
        let ty = machine.ty(ty);
        match [0, 1, 2].map(|position| operand(ty, buffer, position)) {
            [&[a], &[b], &[n @ 1..=u64::MAX]] => buffer.set(word_product(a, b, n)),
            numbers => {
                let [a, b, n] = machine.operands.load(numbers);
                give(ty, buffer, result, big::mul_mod(a, b, n)?.iter_u64_digits());
            }
        }
        Ok(())
    })
}

pub(super) extern "C" fn inv_mod(
    machine: &mut Machine,
    ty: usize,
    buffer: Address,
    result: Address,
) -> usize {
    checked(machine, |machine| {
        let ty = machine.ty(ty);
        let [a, n] = machine.operands.load([0, 1].map(|position| operand(ty, buffer, position)));
        give(ty, buffer, result, big::inv_mod(a, n)?.iter_u64_digits());
        Ok(())
    })
}

pub(super) extern "C" fn pow_mod(
    machine: &mut Machine,
    ty: usize,
    exponent: usize,
    buffer: Address,
    result: Address,
) -> usize {
    checked(machine, |machine| {
        let (ty, exponent) = (machine.ty(ty), machine.ty(exponent));
        match [operand(ty, buffer, 0), operand(exponent, buffer, 1), operand(ty, buffer, 2)] {
            [&[a], e, &[n @ 1..=u64::MAX]] => {
                buffer.set((0..limbs::bit_length(e)).rfold(1 % n, |so_far, bit| {
                    let square = word_product(so_far, so_far, n);
                    if e[bit / 64] >> (bit % 64) & 1 == 1 { word_product(square, a, n) } else { square }
                }))
            }
            numbers => {
                let [a, e, n] = machine.operands.load(numbers);
                give(ty, buffer, result, big::pow_mod(a, e, n)?.iter_u64_digits());
            }
        }
        Ok(())
    })
}

pub(super) extern "C" fn pow(
    machine: &mut Machine,
    ty: usize,
    exponent: usize,
    buffer: Address,
    result: Address,
) -> usize {
    checked(machine, |machine| {
        let (ty, exponent) = (machine.ty(ty), operand(machine.ty(exponent), buffer, 1));
        if let Type::Mod(modulus) = ty {
            let [a, e] = machine.operands.load([operand(ty, buffer, 0), exponent]);
            give(ty, buffer, result, big::pow_mod(a, e, modulus.value())?.iter_u64_digits());
        } else {
            buffer.set(buffer.get::<Field>().pow(exponent));
        }
        Ok(())
    })
}

/// Where the byte of this significance lies among `length`.
fn position(significance: usize, length: usize, big_endian: usize) -> usize {
    if big_endian != 0 { length - 1 - significance } else { significance }
}

/// The buffer has the array.
pub(super) extern "C" fn from_bytes(
    machine: &mut Machine,
    ty: usize,
    big_endian: usize,
    buffer: Address,
    result: Address,
) -> usize {
    let ty = machine.ty(ty);
    let length = ty.unsigned_bits().expect("an unsigned type") / 8;
    let bytes: &[u8] = buffer.get::<Address>().payload().slice(length);
    let word = |start: usize| {
        (start..length.min(start + 8))
            .rfold(0, |word, index| word << 8 | u64::from(bytes[position(index, length, big_endian)]))
    };
    give(ty, buffer, result, (0..length).step_by(8).map(word));
    DONE
}

/// Fills the array `result`.
pub(super) extern "C" fn to_bytes(
    machine: &mut Machine,
    ty: usize,
    big_endian: usize,
    buffer: Address,
    result: Address,
) -> usize {
    let ty = machine.ty(ty);
    let length = ty.unsigned_bits().expect("an unsigned type") / 8;
    let bytes = operand(ty, buffer, 0).iter().flat_map(|limb| limb.to_le_bytes());
    for (index, byte) in bytes.take(length).enumerate() {
        result.payload().plus(position(index, length, big_endian)).set(byte);
    }
    DONE
}
