//! The values of simple integer expressions, for lengths, `case` labels and the indices of computed inputs.
//!
//! A `bool` is 0 or 1, and an enumerator is its position. Whatever would fail has no value here, so that the failure
//! is left to the stage that defines it. Nor has a wide integer past the range of `i128`.

use zksc_base::{BinaryOp, IntType, Type, UnaryOp, Value};

use crate::tree::{Constant, Expr, ExprKind, Place, Root};

pub struct Folder<'a> {
    pub constants: &'a [Constant],
    /// What the caller knows of the expressions that are not constant by themselves.
    pub known: &'a dyn Fn(&Expr) -> Option<i128>,
}

pub fn number(value: &Value) -> Option<i128> {
    match value {
        Value::Int(value) => Some(*value),
        Value::Big(value) => value.try_into().ok(),
        Value::Bool(value) => Some((*value).into()),
        Value::Enum(position) => Some((*position).into()),
        _ => None,
    }
}

impl Folder<'_> {
    pub fn fold(&self, expr: &Expr) -> Option<i128> {
        match (&expr.kind, &expr.ty) {
            (ExprKind::Literal(value), _) => number(value),
            (ExprKind::Read(place), _) => self.element(place).or_else(|| (self.known)(expr)),
            (ExprKind::Unary(UnaryOp::Not, a), Type::Bool) => Some(1 - self.fold(a)?),
            (ExprKind::Unary(UnaryOp::Not, a), Type::Int(int)) => Some(wrap(!self.fold(a)?, *int)),
            (ExprKind::Unary(UnaryOp::Neg, a), Type::Int(int)) => fitting(-self.fold(a)?, *int),
            (ExprKind::Cast(a), Type::Int(int)) => fitting(self.fold(a)?, *int),
            (ExprKind::Cast(a), Type::Wide(bits)) => fitting_wide(self.fold(a)?, *bits),
            (ExprKind::Unary(UnaryOp::Not, a), Type::Wide(bits @ ..127)) => {
                Some(self.fold(a)? ^ ((1 << bits) - 1))
            }
            (ExprKind::Call(..), _) => self.narrowed(expr),
            (ExprKind::Binary(op, a, b), ty) => binary(*op, self.fold(a)?, self.fold(b)?, ty),
            (ExprKind::And(a, b), _) => {
                self.fold(a).and_then(|a| if a == 0 { Some(0) } else { self.fold(b) })
            }
            (ExprKind::Or(a, b), _) => self.fold(a).and_then(|a| if a == 1 { Some(1) } else { self.fold(b) }),
            (ExprKind::Conditional(c, a, b), _) => self.fold(if self.fold(c)? == 1 { a } else { b }),
            _ => (self.known)(expr),
        }
    }

    /// What the checker has put in place of a wide index or scrutinee.
    fn narrowed(&self, call: &Expr) -> Option<i128> {
        if let Some(wide) = call.saturated() {
            return Some(self.fold(wide)?.min(u64::MAX.into()));
        }
        let (scrutinee, cases) = call.switched()?;
        let value = Some(self.fold(scrutinee)?);
        Some(cases.iter().position(|case| self.fold(case) == value).unwrap_or(cases.len()) as i128)
    }

    fn element(&self, place: &Place) -> Option<i128> {
        let Root::Constant(id) = place.root else { return None };
        let mut value = &self.constants[id.index()].value;
        for index in &place.indices {
            let Value::Array(elements) = value else { return None };
            value = elements.get(usize::try_from(self.fold(index)?).ok()?)?;
        }
        number(value)
    }
}

fn fitting(value: i128, int: IntType) -> Option<i128> {
    int.contains(value).then_some(value)
}

fn fitting_wide(value: i128, bits: u16) -> Option<i128> {
    (value >= 0 && value >> bits.min(127) == 0).then_some(value)
}

fn wrap(value: i128, int: IntType) -> i128 {
    value.wrapping_sub(int.lowest()).rem_euclid(1 << int.bits) + int.lowest()
}

/// The result has type `ty`.
pub fn binary(op: BinaryOp, a: i128, b: i128, ty: &Type) -> Option<i128> {
    match (op, ty) {
        (BinaryOp::And, _) => Some(a & b),
        (BinaryOp::Or, _) => Some(a | b),
        (BinaryOp::Xor, _) => Some(a ^ b),
        (BinaryOp::Eq, _) => Some((a == b).into()),
        (BinaryOp::Ne, _) => Some((a != b).into()),
        (BinaryOp::Lt, _) => Some((a < b).into()),
        (BinaryOp::Le, _) => Some((a <= b).into()),
        (BinaryOp::Gt, _) => Some((a > b).into()),
        (BinaryOp::Ge, _) => Some((a >= b).into()),
        (_, Type::Int(int)) => fitting(arithmetic(op, a, b, *int)?, *int),
        (_, Type::Wide(bits)) => fitting_wide(wide_arithmetic(op, a, b, *bits)?, *bits),
        _ => None,
    }
}

fn wide_arithmetic(op: BinaryOp, a: i128, b: i128, bits: u16) -> Option<i128> {
    let count = (0..i128::from(bits.min(127))).contains(&b).then_some(b);
    match op {
        BinaryOp::Add => a.checked_add(b),
        BinaryOp::Sub => a.checked_sub(b),
        BinaryOp::Mul => a.checked_mul(b),
        BinaryOp::Div => a.checked_div(b),
        BinaryOp::Rem => a.checked_rem(b),
        BinaryOp::Shl => a.checked_mul(1 << count?),
        BinaryOp::Shr => Some(a >> count?),
        _ => None,
    }
}

fn arithmetic(op: BinaryOp, a: i128, b: i128, int: IntType) -> Option<i128> {
    let count = (0..i128::from(int.bits)).contains(&b).then_some(b);
    match op {
        BinaryOp::Add => Some(a + b),
        BinaryOp::Sub => Some(a - b),
        BinaryOp::Mul => a.checked_mul(b),
        BinaryOp::Div => a.checked_div(b),
        BinaryOp::Rem => fitting(a.checked_div(b)?, int).map(|_| a % b),
        BinaryOp::Shl => Some(wrap(a << count?, int)),
        BinaryOp::Shr => Some(a >> count?),
        _ => None,
    }
}
