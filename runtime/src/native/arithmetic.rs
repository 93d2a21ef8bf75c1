//! Field arithmetic and hashes. Fields come in a buffer, and a field result replaces the first of them.

use ark_ff::{BigInt, BigInteger, Field as _, PrimeField};
use zksc_base::{FailureKind, Field, Type, digest, layout};

use super::BYTE_HASHES;
use super::machine::{DONE, Machine};
use crate::heap::Address;

pub(super) extern "C" fn field_add(_: &mut Machine, [left, right]: &mut [Field; 2]) -> usize {
    *left += right;
    DONE
}

pub(super) extern "C" fn field_sub(_: &mut Machine, [left, right]: &mut [Field; 2]) -> usize {
    *left -= right;
    DONE
}

pub(super) extern "C" fn field_mul(_: &mut Machine, [left, right]: &mut [Field; 2]) -> usize {
    *left *= right;
    DONE
}

pub(super) extern "C" fn field_div(machine: &mut Machine, [left, right]: &mut [Field; 2]) -> usize {
    machine.attempt(|_| {
        *left *= right.inverse().ok_or(FailureKind::DivisionByZero)?;
        Ok(DONE)
    })
}

pub(super) extern "C" fn field_of_int(_: &mut Machine, buffer: Address, bits: u64, signed: usize) -> usize {
    buffer.set(layout::field_of_int(if signed != 0 { bits.cast_signed().into() } else { bits.into() }));
    DONE
}

/// Leaves the integer in the buffer's first word.
pub(super) extern "C" fn int_of_field(machine: &mut Machine, buffer: Address, target: usize) -> usize {
    machine.attempt(|machine| {
        let Type::Int(target) = machine.ty(target) else { unreachable!("the target is an integer type") };
        let value = layout::int_of_field(buffer.get()).filter(|&value| target.contains(value));
        buffer.set(value.ok_or(FailureKind::DoesNotFit)? as u64);
        Ok(DONE)
    })
}

/// Fills the array `bits`.
pub(super) extern "C" fn to_bits(
    machine: &mut Machine,
    buffer: Address,
    bits: Address,
    length: usize,
) -> usize {
    machine.attempt(|_| {
        let number = buffer.get::<Field>().into_bigint();
        if number.num_bits() as usize > length {
            return Err(FailureKind::DoesNotFit.into());
        }
        (0..length).for_each(|index| bits.payload().plus(index).set(number.get_bit(index)));
        Ok(DONE)
    })
}

pub(super) extern "C" fn from_bits(
    machine: &mut Machine,
    buffer: Address,
    bits: Address,
    length: usize,
) -> usize {
    machine.attempt(|_| {
        let mut limbs = [0u64; 4];
        for (index, _) in bits.payload().slice::<bool>(length).iter().enumerate().filter(|(_, bit)| **bit) {
            *limbs.get_mut(index / 64).ok_or(FailureKind::DoesNotFit)? |= 1 << (index % 64);
        }
        buffer.set(Field::from_bigint(BigInt(limbs)).ok_or(FailureKind::DoesNotFit)?);
        Ok(DONE)
    })
}

pub(super) extern "C" fn poseidon(_: &mut Machine, buffer: Address, count: usize) -> usize {
    buffer.set(zksc_base::poseidon::hash(buffer.slice(count)));
    DONE
}

/// Fills the array `result`.
pub(super) extern "C" fn hash_bytes(
    _: &mut Machine,
    hash: usize,
    message: Address,
    length: usize,
    result: Address,
) -> usize {
    result.payload().set(digest::bytes(BYTE_HASHES[hash], message.payload().slice(length)));
    DONE
}
