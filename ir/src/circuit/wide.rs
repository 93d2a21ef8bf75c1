//! The types that no word holds, and what the operations on them mean.

use ark_ff::PrimeField;
use num_bigint::{BigInt, BigUint};
use zksc_base::{BinaryOp, FailureKind, Field, IntType, UnaryOp, big};

use super::{Graph, NodeId, Op, Scalar, Value};
use crate::arith::{Outcome, Word};

impl Scalar {
    /// The type that the language has for `uN`.
    pub fn unsigned(bits: usize) -> Self {
        if bits <= 64 { Self::Int(IntType::unsigned(bits as u8)) } else { Self::Wide(bits as u16) }
    }

    pub fn is_big(self) -> bool {
        matches!(self, Self::Wide(_) | Self::Mod(_))
    }

    pub fn unsigned_bits(self) -> Option<usize> {
        match self {
            Self::Int(int) if !int.signed => Some(int.bits.into()),
            Self::Wide(bits) => Some(bits.into()),
            _ => None,
        }
    }

    /// The greatest value. Of the field, that is p - 1.
    pub fn highest(self) -> BigUint {
        match self {
            Self::Bool => 1_u8.into(),
            Self::Int(int) => int.highest().unsigned_abs().into(),
            Self::Field => BigUint::from(Field::MODULUS) - 1_u8,
            Self::Wide(bits) => (BigUint::from(1_u8) << bits) - 1_u8,
            Self::Mod(modulus) => modulus.value() - 1_u8,
        }
    }

    /// How many bits the greatest value has.
    pub fn bits(self) -> usize {
        match self {
            Self::Wide(bits) => bits.into(),
            Self::Mod(modulus) => modulus.bits(),
            _ => self.highest().bits() as usize,
        }
    }

    /// What a cast from or to a big type makes of an integer.
    pub(super) fn convert(self, value: BigInt) -> Outcome<BigUint> {
        let value = match self {
            Self::Mod(modulus) if value < BigInt::ZERO => value + BigInt::from(modulus.value().clone()),
            _ => value,
        };
        BigUint::try_from(value).ok().filter(|value| *value <= self.highest()).ok_or(FailureKind::DoesNotFit)
    }
}

impl Graph {
    pub fn big_constant(&self, id: NodeId) -> Option<&BigUint> {
        if let Op::Big(value) = &self[id].op { Some(value) } else { None }
    }

    /// Whether an operation takes or gives a big type, or joins or splits integers.
    pub fn is_wide(&self, op: &Op, ty: Scalar) -> bool {
        match *op {
            Op::Concat(_) | Op::Slice(..) => true,
            Op::Table(_) => false,
            Op::Cast(operand) | Op::Binary(_, operand, _) => ty.is_big() || self[operand].ty.is_big(),
            _ => ty.is_big(),
        }
    }

    /// The outcome of such an operation, unless an operand that it needs is unknown.
    pub fn compute_wide(
        &self,
        op: &Op,
        ty: Scalar,
        known: impl Fn(NodeId) -> Option<Value>,
    ) -> Option<Outcome<Value>> {
        let integer = |id| Some(known(id)?.to_integer());
        let size = |id| integer(id).map(|value| value.magnitude().clone());
        let chosen = |id| known(id).map(Ok);
        let outcome = match *op {
            Op::Big(ref value) => Ok(value.clone()),
            Op::Select(condition, then, otherwise) => {
                return chosen(if size(condition)?.bit(0) { then } else { otherwise });
            }
            Op::Lookup(index, table) => {
                let options = self.cells(table);
                let option = usize::try_from(integer(index)?).ok().and_then(|index| options.get(index));
                return option.map_or(Some(Err(FailureKind::Index)), |&option| chosen(option));
            }
            Op::Cast(operand) => ty.convert(integer(operand)?),
            Op::Unary(UnaryOp::Not, operand) => Ok(ty.highest() - size(operand)?),
            Op::Unary(UnaryOp::Neg, operand) => binary(BinaryOp::Sub, ty, &BigUint::ZERO, &integer(operand)?),
            Op::Binary(op, left, right) => binary(op, self[left].ty, &size(left)?, &integer(right)?),
            Op::Quotient(left, right) => binary(BinaryOp::Div, ty, &size(left)?, &integer(right)?),
            Op::Concat(ref parts) => Ok(parts
                .iter()
                .try_rfold(BigUint::ZERO, |high, &part| Some(high << self[part].ty.bits() | size(part)?))?),
            Op::Slice(operand, from) => Ok(size(operand)? >> from & ty.highest()),
            Op::MulMod([a, b, modulus]) => big::mul_mod(&size(a)?, &size(b)?, &size(modulus)?),
            Op::InvMod(a, modulus) => big::inv_mod(&size(a)?, &size(modulus)?),
            _ => return None,
        };
        Some(outcome.map(|value| match ty {
            Scalar::Wide(_) | Scalar::Mod(_) => Value::Big(value),
            _ => Value::One(Word::from_field(value.into(), ty).expect("the result is of its type")),
        }))
    }
}

/// Only the count of a shift can be negative. A comparison gives 0 or 1.
fn binary(op: BinaryOp, ty: Scalar, left: &BigUint, right: &BigInt) -> Outcome<BigUint> {
    use BinaryOp::*;
    let right = &BigUint::try_from(right).map_err(|_| FailureKind::ShiftCount)?;
    match (op, ty) {
        (Eq, _) => Ok((left == right).into()),
        (Ne, _) => Ok((left != right).into()),
        (Lt, _) => Ok((left < right).into()),
        (Le, _) => Ok((left <= right).into()),
        (Gt, _) => Ok((left > right).into()),
        (Ge, _) => Ok((left >= right).into()),
        (_, Scalar::Mod(modulus)) => big::modular(op, modulus.value(), left, right),
        _ => big::wide(op, ty.bits(), left, right),
    }
}

impl Value {
    /// A field element gives its canonical value.
    pub fn to_integer(&self) -> BigInt {
        match self {
            Self::One(Word::Int(value)) => (*value).into(),
            Self::One(word) => BigUint::from(word.to_field()).into(),
            Self::Big(value) => value.clone().into(),
            Self::Several(_) => unreachable!("only `Part` reads a node with several results"),
        }
    }
}
