//! The language's arithmetic on scalars, at any integer width up to 64 bits.
//!
//! The constant folder and the meaning of the circuit graph both rest on it. Operands must be well typed.

use ark_ff::{BigInt, BigInteger, Field as _, PrimeField, Zero};
use zksc_base::{BinaryOp, FailureKind, Field, IntType, UnaryOp};

use crate::circuit::Scalar;

/// How many bits the largest field element has.
pub const FIELD_BITS: usize = Field::MODULUS_BIT_SIZE as usize;

/// The value of a scalar. An integer's type is kept beside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Word {
    Bool(bool),
    Int(i128),
    Field(Field),
}

pub type Outcome<T = Word> = Result<T, FailureKind>;

impl Word {
    pub fn zero(ty: Scalar) -> Self {
        match ty {
            Scalar::Bool => Self::Bool(false),
            Scalar::Int(_) => Self::Int(0),
            Scalar::Field => Self::Field(Field::zero()),
            Scalar::Wide(_) | Scalar::Mod(_) => unreachable!("no word is of a big type"),
        }
    }

    /// `true` is 1, and a negative n is p + n.
    pub fn to_field(self) -> Field {
        match self {
            Self::Bool(value) => value.into(),
            Self::Int(value) => value.into(),
            Self::Field(value) => value,
        }
    }

    /// The word of type `ty` that `value` stands for, if there is one.
    pub fn from_field(value: Field, ty: Scalar) -> Option<Self> {
        match ty {
            Scalar::Field => Some(Self::Field(value)),
            Scalar::Wide(_) | Scalar::Mod(_) => None,
            Scalar::Bool => {
                Self::Field(value).to_int().filter(|n| matches!(n, 0 | 1)).map(|n| Self::Bool(n == 1))
            }
            Scalar::Int(int) => Self::Field(value).to_int().filter(|&n| int.contains(n)).map(Self::Int),
        }
    }

    /// The integer that the word stands for, unless it is a field element 2^64 or further from zero.
    pub fn to_int(self) -> Option<i128> {
        let small = |value: Field| match value.into_bigint().0 {
            [low, 0, 0, 0] => Some(i128::from(low)),
            _ => None,
        };
        match self {
            Self::Bool(value) => Some(value.into()),
            Self::Int(value) => Some(value),
            Self::Field(value) => small(value).or_else(|| small(-value).map(|size| -size)),
        }
    }

    pub fn is_true(self) -> bool {
        self == Self::Bool(true)
    }
}

pub fn unary(op: UnaryOp, ty: Scalar, operand: Word) -> Outcome {
    match (op, ty, operand) {
        (UnaryOp::Not, _, Word::Bool(value)) => Ok(Word::Bool(!value)),
        (UnaryOp::Not, Scalar::Int(int), Word::Int(value)) => Ok(Word::Int(wrap(int, !value))),
        (UnaryOp::Neg, Scalar::Int(int), Word::Int(value)) => checked(int, Some(-value)).map(Word::Int),
        (UnaryOp::Neg, _, Word::Field(value)) => Ok(Word::Field(-value)),
        _ => panic!("{op:?} does not take {operand:?}"),
    }
}

/// `ty` is the type of the left operand.
pub fn binary(op: BinaryOp, ty: Scalar, left: Word, right: Word) -> Outcome {
    use BinaryOp::*;
    Ok(match (op, ty, left, right) {
        (Eq, ..) => Word::Bool(left == right),
        (Ne, ..) => Word::Bool(left != right),
        (Lt, _, Word::Int(a), Word::Int(b)) => Word::Bool(a < b),
        (Le, _, Word::Int(a), Word::Int(b)) => Word::Bool(a <= b),
        (Gt, _, Word::Int(a), Word::Int(b)) => Word::Bool(a > b),
        (Ge, _, Word::Int(a), Word::Int(b)) => Word::Bool(a >= b),
        (_, Scalar::Int(int), Word::Int(a), Word::Int(b)) => Word::Int(integer(op, int, a, b)?),
        (And, _, Word::Bool(a), Word::Bool(b)) => Word::Bool(a & b),
        (Or, _, Word::Bool(a), Word::Bool(b)) => Word::Bool(a | b),
        (Xor, _, Word::Bool(a), Word::Bool(b)) => Word::Bool(a ^ b),
        (Add, _, Word::Field(a), Word::Field(b)) => Word::Field(a + b),
        (Sub, _, Word::Field(a), Word::Field(b)) => Word::Field(a - b),
        (Mul, _, Word::Field(a), Word::Field(b)) => Word::Field(a * b),
        (Div, _, Word::Field(a), Word::Field(b)) => {
            Word::Field(a * b.inverse().ok_or(FailureKind::DivisionByZero)?)
        }
        _ => panic!("{op:?} does not take {left:?} and {right:?}"),
    })
}

fn integer(op: BinaryOp, int: IntType, a: i128, b: i128) -> Outcome<i128> {
    use BinaryOp::*;
    let width = i128::from(int.bits);
    let pattern = a as u128 & ((1 << width) - 1);
    let rotated_left = |count: i128| wrap(int, (pattern << count | pattern >> (width - count)) as i128);
    match op {
        Add => checked(int, Some(a + b)),
        Sub => checked(int, Some(a - b)),
        Mul => checked(int, a.checked_mul(b)),
        Div | Rem if b == 0 => Err(FailureKind::DivisionByZero),
        Div => checked(int, Some(a / b)),
        Rem => checked(int, Some(a / b)).map(|_| a % b),
        WrappingAdd => Ok(wrap(int, a + b)),
        WrappingSub => Ok(wrap(int, a - b)),
        WrappingMul => Ok(wrap(int, a.wrapping_mul(b))),
        And => Ok(a & b),
        Or => Ok(a | b),
        Xor => Ok(a ^ b),
        Shl | Shr | Rotl | Rotr if !(0..width).contains(&b) => Err(FailureKind::ShiftCount),
        Shl => Ok(wrap(int, a << b)),
        Shr => Ok(a >> b),
        Rotl => Ok(rotated_left(b)),
        Rotr => Ok(rotated_left(width - b)),
        Eq | Ne | Lt | Le | Gt | Ge => unreachable!("a comparison gives no integer"),
    }
}

fn checked(int: IntType, exact: Option<i128>) -> Outcome<i128> {
    exact.filter(|&value| int.contains(value)).ok_or(FailureKind::Overflow)
}

/// The value of type `int` that has the same low bits.
pub fn wrap(int: IntType, value: i128) -> i128 {
    let spare = 128 - u32::from(int.bits);
    if int.signed { value << spare >> spare } else { ((value as u128) << spare >> spare) as i128 }
}

pub fn cast(operand: Word, to: Scalar) -> Outcome {
    let word = match to {
        Scalar::Int(int) => operand.to_int().filter(|&value| int.contains(value)).map(Word::Int),
        _ => Word::from_field(operand.to_field(), to),
    };
    word.ok_or(FailureKind::DoesNotFit)
}

/// The operand as an integer, if it is in `0..limit`.
pub fn below(operand: Word, limit: u64) -> Outcome {
    let index = operand.to_int().filter(|value| (0..limit.into()).contains(value));
    index.map(Word::Int).ok_or(FailureKind::Index)
}

/// Least significant first.
pub fn to_bits(value: Field, count: usize) -> Outcome<Vec<bool>> {
    let number = value.into_bigint();
    if number.num_bits() as usize > count {
        return Err(FailureKind::DoesNotFit);
    }
    Ok((0..count).map(|position| number.get_bit(position)).collect())
}

pub fn from_bits(bits: &[bool]) -> Outcome<Field> {
    let (low, high) = bits.split_at(bits.len().min(FIELD_BITS));
    let value = Field::from_bigint(BigInt::from_bits_le(low));
    value.filter(|_| !high.contains(&true)).ok_or(FailureKind::DoesNotFit)
}

#[cfg(test)]
mod tests {
    use super::*;
    use BinaryOp::*;

    /// Rust's own operations on the machine type are the oracle.
    macro_rules! agrees_with {
        ($machine:ty, $int:expr, $values:expr) => {
            for a in $values {
                for b in $values {
                    let (a, b): ($machine, $machine) = (a, b);
                    let count = u32::try_from(b).ok().filter(|&count| count < <$machine>::BITS);
                    for (op, expected) in [
                        (Add, a.checked_add(b)),
                        (Sub, a.checked_sub(b)),
                        (Mul, a.checked_mul(b)),
                        (Div, a.checked_div(b)),
                        (Rem, a.checked_rem(b)),
                        (WrappingAdd, Some(a.wrapping_add(b))),
                        (WrappingSub, Some(a.wrapping_sub(b))),
                        (WrappingMul, Some(a.wrapping_mul(b))),
                        (Xor, Some(a ^ b)),
                        (Shl, count.map(|count| a << count)),
                        (Shr, count.map(|count| a >> count)),
                        (Rotl, count.map(|count| a.rotate_left(count))),
                        (Rotr, count.map(|count| a.rotate_right(count))),
                    ] {
                        let found = integer(op, $int, a.into(), b.into()).ok();
                        assert_eq!(found, expected.map(i128::from), "{op:?} {a} {b}");
                    }
                }
                let apply = |op| unary(op, Scalar::Int($int), Word::Int(a.into())).ok();
                assert_eq!(apply(UnaryOp::Not), Some(Word::Int((!a).into())));
                assert_eq!(apply(UnaryOp::Neg), <$machine>::checked_neg(a).map(|n| Word::Int(n.into())));
            }
        };
    }

    #[test]
    fn integers_agree_with_the_machine() {
        agrees_with!(u8, IntType::U8, 0..=u8::MAX);
        agrees_with!(i8, IntType { bits: 8, signed: true }, i8::MIN..=i8::MAX);
        agrees_with!(u64, IntType::U64, [0, 1, 63, 64, 1 << 32, 1 << 63, u64::MAX]);
        agrees_with!(i64, IntType::INT, [i64::MIN, -(1 << 32), -7, -1, 0, 1, 2, 63, 64, i64::MAX]);
    }

    #[test]
    fn a_cast_keeps_the_value_or_fails() {
        let minus_five = Word::Field(-Field::from(5));
        assert_eq!(cast(Word::Int(-5), Scalar::Field), Ok(minus_five));
        assert_eq!(cast(minus_five, Scalar::Int(IntType::INT)), Ok(Word::Int(-5)));
        assert_eq!(cast(minus_five, Scalar::Int(IntType::U64)), Err(FailureKind::DoesNotFit));
        assert_eq!(cast(Word::Int(256), Scalar::Int(IntType::U8)), Err(FailureKind::DoesNotFit));
    }

    #[test]
    fn bits_are_canonical() {
        let largest = -Field::from(1);
        let mut bits = to_bits(largest, 300).unwrap();
        assert_eq!(from_bits(&bits), Ok(largest));
        bits[0] = true;
        assert_eq!(from_bits(&bits), Err(FailureKind::DoesNotFit));
        assert_eq!(to_bits(Field::from(8), 3), Err(FailureKind::DoesNotFit));
        assert_eq!(from_bits(&[]), Ok(Field::zero()));
    }
}
