//! The language's arithmetic, written straight from its table, on `i128` and `Field`.

use ark_ff::{BigInt, BigInteger, Field as _, PrimeField};
use zksc_base::{BinaryOp, FailureKind, Field, IntType, Type, UnaryOp};

use crate::value::Val;

type Checked<T> = Result<T, FailureKind>;

pub fn unary(op: UnaryOp, ty: &Type, operand: &Val) -> Checked<Val> {
    Ok(match (op, ty) {
        (UnaryOp::Neg, Type::Int(int)) => Val::Int(exact(*int, Some(-operand.int()))?),
        (UnaryOp::Not, Type::Int(int)) => Val::Int(wrap(*int, !operand.int())),
        (UnaryOp::Neg, _) => Val::Field(-operand.field()),
        (UnaryOp::Not, _) => Val::Bool(!operand.bool()),
    })
}

/// `ty` is the left operand's: a `bool`, an integer or a field.
pub fn binary(op: BinaryOp, ty: &Type, left: &Val, right: &Val) -> Checked<Val> {
    match ty {
        Type::Int(int) => on_integers(op, *int, left.int(), right.int()),
        Type::Field => on_fields(op, left.field(), right.field()).map(Val::Field),
        _ => Ok(Val::Bool(on_bools(op, left.bool(), right.bool()))),
    }
}

fn on_bools(op: BinaryOp, a: bool, b: bool) -> bool {
    match op {
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
        _ => unreachable!("{op:?} is not arithmetic on bools"),
    }
}

fn on_fields(op: BinaryOp, a: Field, b: Field) -> Checked<Field> {
    Ok(match op {
        BinaryOp::Add => a + b,
        BinaryOp::Sub => a - b,
        BinaryOp::Mul => a * b,
        BinaryOp::Div => a * b.inverse().ok_or(FailureKind::DivisionByZero)?,
        _ => unreachable!("{op:?} is not arithmetic on fields"),
    })
}

fn on_integers(op: BinaryOp, ty: IntType, a: i128, b: i128) -> Checked<Val> {
    Ok(Val::Int(match op {
        BinaryOp::Add => exact(ty, a.checked_add(b))?,
        BinaryOp::Sub => exact(ty, a.checked_sub(b))?,
        BinaryOp::Mul => exact(ty, a.checked_mul(b))?,
        BinaryOp::Div => quotient(ty, a, b)?,
        BinaryOp::Rem => a - quotient(ty, a, b)? * b,
        BinaryOp::WrappingAdd => wrap(ty, a + b),
        BinaryOp::WrappingSub => wrap(ty, a - b),
        BinaryOp::WrappingMul => wrap(ty, a.wrapping_mul(b)),
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
        BinaryOp::Shl => wrap(ty, a << count(ty, b)?),
        BinaryOp::Shr => a >> count(ty, b)?,
        BinaryOp::Rotl => rotate_left(ty, a, count(ty, b)?),
        BinaryOp::Rotr => rotate_left(ty, a, ty.bits - count(ty, b)?),
        BinaryOp::Eq => return Ok(Val::Bool(a == b)),
        BinaryOp::Ne => return Ok(Val::Bool(a != b)),
        BinaryOp::Lt => return Ok(Val::Bool(a < b)),
        BinaryOp::Le => return Ok(Val::Bool(a <= b)),
        BinaryOp::Gt => return Ok(Val::Bool(a > b)),
        BinaryOp::Ge => return Ok(Val::Bool(a >= b)),
    }))
}

fn exact(ty: IntType, value: Option<i128>) -> Checked<i128> {
    value.filter(|value| ty.contains(*value)).ok_or(FailureKind::Overflow)
}

/// The value of `ty` with the same low bits.
fn wrap(ty: IntType, value: i128) -> i128 {
    let low = low_bits(ty, value);
    if low > ty.highest() { low - (1 << ty.bits) } else { low }
}

fn low_bits(ty: IntType, value: i128) -> i128 {
    value & ((1 << ty.bits) - 1)
}

fn quotient(ty: IntType, a: i128, b: i128) -> Checked<i128> {
    if b == 0 { Err(FailureKind::DivisionByZero) } else { exact(ty, Some(a / b)) }
}

fn count(ty: IntType, count: i128) -> Checked<u8> {
    u8::try_from(count).ok().filter(|count| *count < ty.bits).ok_or(FailureKind::ShiftCount)
}

fn rotate_left(ty: IntType, value: i128, count: u8) -> i128 {
    let bits = low_bits(ty, value);
    wrap(ty, (bits << count) | (bits >> (ty.bits - count)))
}

/// From an integer, field, `bool` or enum to an integer or field.
pub fn cast(operand: &Val, target: &Type) -> Checked<Val> {
    let number = match operand {
        Val::Bool(value) => Some(i128::from(*value)),
        Val::Enum(position) => Some(i128::from(*position)),
        Val::Field(_) if *target == Type::Field => return Ok(operand.clone()),
        Val::Field(value) => small(*value).or_else(|| small(-*value).map(|size| -size)),
        _ => Some(operand.int()),
    };
    match (number, target) {
        (Some(number), Type::Int(int)) if int.contains(number) => Ok(Val::Int(number)),
        (Some(number), Type::Field) => Ok(Val::Field(Field::from(number))),
        _ => Err(FailureKind::DoesNotFit),
    }
}

fn small(value: Field) -> Option<i128> {
    let [low, 0, 0, 0] = value.into_bigint().0 else { return None };
    Some(i128::from(low))
}

pub fn to_bits(value: Field, length: usize) -> Checked<Vec<Val>> {
    let number = value.into_bigint();
    if number.num_bits() as usize > length {
        return Err(FailureKind::DoesNotFit);
    }
    Ok((0..length).map(|position| Val::Bool(number.get_bit(position))).collect())
}

pub fn from_bits(bits: &[Val]) -> Checked<Field> {
    let mut limbs = [0u64; 4];
    for (position, _) in bits.iter().enumerate().filter(|(_, bit)| bit.bool()) {
        *limbs.get_mut(position / 64).ok_or(FailureKind::DoesNotFit)? |= 1 << (position % 64);
    }
    Field::from_bigint(BigInt(limbs)).ok_or(FailureKind::DoesNotFit)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn apply(op: BinaryOp, ty: IntType, a: impl Into<i128>, b: impl Into<i128>) -> Option<i128> {
        on_integers(op, ty, a.into(), b.into()).ok().map(|result| result.int())
    }

    /// Rust's own operations are the outside implementation.
    macro_rules! agrees_with_rust {
        ($name:ident, $rust:ty, $ty:expr) => {
            #[test]
            fn $name() {
                let (least, most) = (<$rust>::MIN, <$rust>::MAX);
                let edges = [0, 1, 2, 7, 8, 63, 64, !0, !1, least, least + 1, most / 2, most / 2 + 1, most];
                for (a, b) in edges.into_iter().flat_map(|a| edges.map(|b| (a, b))) {
                    let count = u32::try_from(b).ok().filter(|count| *count < <$rust>::BITS);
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
                        assert_eq!(apply(op, $ty, a, b), expected.map(i128::from), "{op:?} {a} {b}");
                    }
                }
            }
        };
    }

    agrees_with_rust!(bytes_agree_with_rust, u8, IntType::U8);
    agrees_with_rust!(words_agree_with_rust, u64, IntType::U64);
    agrees_with_rust!(ints_agree_with_rust, i64, IntType::INT);

    #[test]
    fn a_negative_int_goes_through_the_field_and_back() {
        let least = IntType::INT.lowest();
        let field = cast(&Val::Int(least), &Type::Field).unwrap();
        assert_eq!(cast(&field, &Type::INT).unwrap().int(), least);
        assert!(cast(&field, &Type::Int(IntType::U64)).is_err());
        assert!(cast(&Val::Field(Field::from(least - 1)), &Type::INT).is_err());
    }

    #[test]
    fn the_bits_of_the_modulus_are_not_a_field_element() {
        let mut bits = to_bits(-Field::ONE, 254).unwrap();
        assert_eq!(from_bits(&bits), Ok(-Field::ONE));
        bits[0] = Val::Bool(true);
        assert_eq!(from_bits(&bits), Err(FailureKind::DoesNotFit));
        assert!(to_bits(-Field::ONE, 253).is_err());
    }
}
