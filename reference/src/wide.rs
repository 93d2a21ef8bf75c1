//! Wide integers and modular numbers, written straight from their definitions on unbounded naturals.

use std::cmp::Ordering;

use ark_ff::PrimeField;
use zksc_base::{BigUint, BinaryOp, FailureKind, Field, Span, Type, UnaryOp};
use zksc_frontend::tree::Builtin;

use crate::machine::{Machine, Outcome};
use crate::value::{Node, Val};

type Checked<T> = Result<T, FailureKind>;

/// How many values the type has. The lowest is zero.
fn size(ty: &Type) -> BigUint {
    match ty {
        Type::Mod(modulus) => modulus.value().clone(),
        Type::Field => Field::MODULUS.into(),
        _ => BigUint::ONE << ty.unsigned_bits().expect("the type is unsigned"),
    }
}

/// `number` as a `ty`, if that has it.
fn typed(number: BigUint, ty: &Type) -> Option<Val> {
    match ty {
        Type::Int(int) => i128::try_from(number).ok().filter(|number| int.contains(*number)).map(Val::Int),
        _ if number >= size(ty) => None,
        Type::Field => Some(Val::Field(number.into())),
        _ => Some(Val::big(number)),
    }
}

fn nonzero(number: BigUint) -> Checked<BigUint> {
    if number == BigUint::ZERO { Err(FailureKind::DivisionByZero) } else { Ok(number) }
}

fn unary(op: UnaryOp, ty: &Type, a: BigUint) -> Checked<Val> {
    match op {
        UnaryOp::Neg => binary(BinaryOp::Sub, ty, BigUint::ZERO, &Val::big(a)),
        UnaryOp::Not => Ok(Val::big(size(ty) - 1u8 - a)),
    }
}

fn binary(op: BinaryOp, ty: &Type, a: BigUint, right: &Val) -> Checked<Val> {
    use BinaryOp::*;
    let (size, b) = (size(ty), || right.natural());
    let bits = size.bits() as usize - 1;
    let count =
        || usize::try_from(right.int()).ok().filter(|count| *count < bits).ok_or(FailureKind::ShiftCount);
    let order = |wanted: fn(Ordering) -> bool| Ok(Val::Bool(wanted(a.cmp(&b()))));
    let rotate_left = |count: usize| (&a << count) % &size + (&a >> (bits - count));
    let number = match (op, ty) {
        (Add, Type::Mod(_)) | (WrappingAdd, _) => (&a + b()) % &size,
        (Sub, Type::Mod(_)) | (WrappingSub, _) => (&a + &size - b()) % &size,
        (Mul, Type::Mod(_)) | (WrappingMul, _) => &a * b() % &size,
        (Div, Type::Mod(_)) => &a * inverse(&b(), &size)? % &size,
        (Add, _) => &a + b(),
        (Sub, _) if a < b() => return Err(FailureKind::Overflow),
        (Sub, _) => &a - b(),
        (Mul, _) => &a * b(),
        (Div, _) => &a / nonzero(b())?,
        (Rem, _) => &a % nonzero(b())?,
        (And, _) => &a & b(),
        (Or, _) => &a | b(),
        (Xor, _) => &a ^ b(),
        (Shl, _) => (&a << count()?) % &size,
        (Shr, _) => &a >> count()?,
        (Rotl, _) => rotate_left(count()?),
        (Rotr, _) => rotate_left(bits - count()?),
        (Eq, _) => return order(Ordering::is_eq),
        (Ne, _) => return order(Ordering::is_ne),
        (Lt, _) => return order(Ordering::is_lt),
        (Le, _) => return order(Ordering::is_le),
        (Gt, _) => return order(Ordering::is_gt),
        (Ge, _) => return order(Ordering::is_ge),
    };
    if number < size { Ok(Val::big(number)) } else { Err(FailureKind::Overflow) }
}

fn cast(operand: &Val, target: &Type) -> Checked<Val> {
    let number = match (operand, target) {
        (Val::Bool(value), _) => Some(u8::from(*value).into()),
        (Val::Enum(position), _) => Some((*position).into()),
        (Val::Int(value @ ..0), Type::Mod(modulus)) => {
            let magnitude = BigUint::from(value.unsigned_abs());
            (magnitude <= *modulus.value()).then(|| modulus.value() - magnitude)
        }
        (Val::Int(..0), _) => None,
        _ => Some(operand.natural()),
    };
    number.and_then(|number| typed(number, target)).ok_or(FailureKind::DoesNotFit)
}

/// By squaring and multiplying.
fn power(base: &BigUint, exponent: &BigUint, n: &BigUint) -> BigUint {
    (0..exponent.bits()).rev().fold(BigUint::ONE % n, |so_far, bit| {
        let square = &so_far * &so_far % n;
        if exponent.bit(bit) { square * base % n } else { square }
    })
}

/// Euclid's algorithm. Each remainder goes with the factor that turns `a` into it, modulo `n`.
fn inverse(a: &BigUint, n: &BigUint) -> Checked<BigUint> {
    let (mut older, mut newer) = ((n.clone(), BigUint::ZERO), (a % n, BigUint::ONE));
    while newer.0 != BigUint::ZERO {
        let quotient = &older.0 / &newer.0;
        let next = (&older.0 - &quotient * &newer.0, (&older.1 + n - quotient * &newer.1 % n) % n);
        older = std::mem::replace(&mut newer, next);
    }
    if older.0 == BigUint::ONE { Ok(older.1) } else { Err(FailureKind::DivisionByZero) }
}

/// What work on numbers of so many bits costs, in steps.
struct Cost {
    bits: usize,
}

impl Cost {
    fn of(ty: &Type) -> Self {
        let bits = ty.big_bits().or(ty.unsigned_bits());
        Self { bits: bits.unwrap_or(Field::MODULUS_BIT_SIZE as usize) }
    }

    fn sum(&self) -> usize {
        10 + self.bits / 128
    }

    /// With its reduction.
    fn product(&self) -> usize {
        self.sum() + (self.bits / 64).pow(2) / 6
    }

    fn inverse(&self) -> usize {
        2 * self.bits * self.sum()
    }

    fn power(&self, exponent: &BigUint) -> usize {
        (1 + exponent.bits() + exponent.count_ones()) as usize * self.product()
    }
}

impl Machine<'_> {
    fn paying<T>(&mut self, steps: usize, at: Span, work: impl FnOnce() -> Checked<T>) -> Outcome<T> {
        self.reserve(0, at)?;
        self.spend(steps, at)?;
        self.located(work(), at)
    }

    pub fn wide_unary(&mut self, op: UnaryOp, ty: &Type, a: &Val, at: Span) -> Outcome<Val> {
        self.paying(Cost::of(ty).sum(), at, || unary(op, ty, a.natural()))
    }

    pub fn wide_binary(&mut self, op: BinaryOp, ty: &Type, a: &Val, b: &Val, at: Span) -> Outcome<Val> {
        use BinaryOp::*;
        let steps = match (op, ty) {
            (Div, Type::Mod(_)) => Cost::of(ty).inverse(),
            (Mul | WrappingMul | Div | Rem | Shl | Rotl | Rotr, _) => Cost::of(ty).product(),
            _ => Cost::of(ty).sum(),
        };
        self.paying(steps, at, || binary(op, ty, a.natural(), b))
    }

    /// A cast from or to a wide or modular type.
    pub fn wide_cast(&mut self, operand: &Val, from: &Type, to: &Type, at: Span) -> Outcome<Val> {
        self.paying(Cost::of(from).sum().max(Cost::of(to).sum()), at, || cast(operand, to))
    }

    /// `mul_mod`, `inv_mod`, `pow_mod` and `pow`, at every width.
    pub fn modulo(&mut self, builtin: Builtin, values: &[Val], ty: &Type, at: Span) -> Outcome<Val> {
        let mut numbers: Vec<_> = values.iter().map(Val::natural).collect();
        let n = if builtin == Builtin::Pow { size(ty) } else { numbers.pop().expect("a modulus") };
        let (n, cost) = (self.located(nonzero(n), at)?, Cost::of(ty));
        let number = match (builtin, &numbers[..]) {
            (Builtin::MulMod, [a, b]) => self.paying(cost.product(), at, || Ok(a * b % &n)),
            (_, [a, e]) => self.paying(cost.power(e), at, || Ok(power(a, e, &n))),
            _ => self.paying(cost.inverse(), at, || inverse(&numbers[0], &n)),
        }?;
        Ok(typed(number, ty).expect("it is below the modulus"))
    }

    pub fn join_bytes(&mut self, bytes: &Val, big_endian: bool, ty: &Type, at: Span) -> Outcome<Val> {
        let mut bytes: Vec<u8> = bytes.node().items.borrow().iter().map(|byte| byte.int() as u8).collect();
        if big_endian {
            bytes.reverse();
        }
        self.reserve(bytes.len(), at)?;
        Ok(typed(BigUint::from_bytes_le(&bytes), ty).expect("the type has eight bits for each byte"))
    }

    pub fn split_bytes(&mut self, number: &Val, big_endian: bool, ty: &Type, at: Span) -> Outcome<Val> {
        let Type::Array(_, length) = *ty else { unreachable!("bytes come as an array") };
        self.reserve(length, at)?;
        let mut bytes = number.natural().to_bytes_le();
        bytes.resize(length, 0);
        if big_endian {
            bytes.reverse();
        }
        Ok(Val::Array(Node::new(bytes.into_iter().map(|byte| Val::Int(byte.into())).collect())))
    }
}
