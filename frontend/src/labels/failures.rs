//! How one node of the tree can fail, as far as its types and literals tell.

use ark_ff::PrimeField;
use num_bigint::{BigInt, BigUint};
use zksc_base::{BinaryOp, FailureKind, Field, Schema, Span, Type, UnaryOp, Value, big};

use crate::fold::number;
use crate::tree::{Builtin, Expr, ExprKind, Place, Root};

/// The least and the greatest value, where they are known and small enough to work with.
pub type Range = Option<(i128, i128)>;

pub fn range_of_type(ty: &Type) -> Range {
    match ty {
        Type::Bool => Some((0, 1)),
        Type::Int(int) => Some((int.lowest(), int.highest())),
        Type::Wide(bits @ ..127) => Some((0, (1 << bits) - 1)),
        _ => None,
    }
}

/// The numbers that a cast to the type accepts.
fn accepted(ty: &Type) -> Option<(BigInt, BigInt)> {
    let residues = |modulus: BigInt| (-&modulus, modulus - 1);
    match ty {
        Type::Wide(bits) => Some((BigInt::ZERO, big::highest((*bits).into()).into())),
        Type::Mod(modulus) => Some(residues(modulus.value().clone().into())),
        Type::Field => Some(residues(BigUint::from(Field::MODULUS).into())),
        _ => range_of_type(ty).map(|(lowest, highest)| (lowest.into(), highest.into())),
    }
}

fn fits(range: Range, ty: &Type) -> bool {
    range
        .zip(accepted(ty))
        .is_some_and(|(range, bounds)| bounds.0 <= range.0.into() && bounds.1 >= range.1.into())
}

/// Whether a cast between the types cannot fail.
pub fn always_fits(schema: &Schema, from: &Type, to: &Type) -> bool {
    let given = match from {
        Type::Enum(id) => Some((BigInt::ZERO, BigInt::from(schema.enumeration(*id).variants.len()) - 1)),
        Type::Field | Type::Mod(_) => accepted(from).map(|(_, highest)| (BigInt::ZERO, highest)),
        _ => accepted(from),
    };
    given.zip(accepted(to)).is_some_and(|(given, bounds)| bounds.0 <= given.0 && given.1 <= bounds.1)
}

/// The range of a divisor, as far as that tells whether it can be zero.
pub fn of_divisor(divisor: &Expr, range: Range) -> Range {
    match &divisor.kind {
        ExprKind::Literal(Value::Field(value)) if *value != Field::from(0) => Some((1, i128::MAX)),
        ExprKind::Literal(Value::Big(value)) if range.is_none() && *value != BigUint::ZERO => {
            Some((1, i128::MAX))
        }
        _ => range,
    }
}

fn is_within(inner: Range, outer: Range) -> bool {
    inner.zip(outer).is_some_and(|(inner, outer)| outer.0 <= inner.0 && inner.1 <= outer.1)
}

/// The result's range and the failure, given the ranges of the operands.
pub fn of_operator(op: BinaryOp, ty: &Type, left: Range, right: Range) -> (Range, Option<FailureKind>) {
    use BinaryOp::*;
    let whole = range_of_type(ty);
    let corners = |apply: fn(i128, i128) -> Option<i128>| {
        let ((a, b), (c, d)) = left.zip(right)?;
        let all = [apply(a, c)?, apply(a, d)?, apply(b, c)?, apply(b, d)?];
        all.into_iter().min().zip(all.into_iter().max())
    };
    let checked = |exact: Range| {
        if fits(exact, ty) { (exact, None) } else { (whole, Some(FailureKind::Overflow)) }
    };
    let is_natural = |range: Range| range.is_some_and(|range| range.0 >= 0);
    let is_positive = right.is_some_and(|range| range.0 > 0);
    match (op, ty) {
        (Add, Type::Int(_) | Type::Wide(_)) => checked(corners(i128::checked_add)),
        (Sub, Type::Int(_) | Type::Wide(_)) => checked(corners(i128::checked_sub)),
        (Mul, Type::Int(_) | Type::Wide(_)) => checked(corners(i128::checked_mul)),
        (Div | Rem, _) if !is_positive => (whole, Some(FailureKind::DivisionByZero)),
        (Div, Type::Int(_)) => (corners(i128::checked_div), None),
        (Rem, Type::Int(_)) if is_natural(left) => (right.map(|range| (0, range.1 - 1)), None),
        (Rem, Type::Wide(_)) => {
            (right.filter(|range| range.1 < i128::MAX).map(|range| (0, range.1 - 1)), None)
        }
        (And, _) if is_natural(right) => (right.map(|range| (0, range.1)), None),
        (Shl | Shr | Rotl | Rotr, _)
            if !is_within(right, Some((0, ty.unsigned_bits().unwrap_or(64) as i128 - 1))) =>
        {
            (whole, Some(FailureKind::ShiftCount))
        }
        (Shr, _) => (corners(|value, count| value.checked_shr(count as u32)).or(whole), None),
        _ => (whole, None),
    }
}

/// As [`of_operator`], for any node but a read.
pub fn of_expression(schema: &Schema, expr: &Expr, operands: &[Range]) -> (Range, Option<FailureKind>) {
    let (whole, field_bits) = (range_of_type(&expr.ty), Field::MODULUS_BIT_SIZE as usize);
    let length = |ty: &Type| if let Type::Array(_, length) = ty { *length } else { 0 };
    let failure = match (&expr.kind, &expr.ty) {
        (ExprKind::Literal(value), _) => return (number(value).map(|value| (value, value)), None),
        (ExprKind::Call(..), ty) if expr.saturated().is_some() && fits(operands[0], ty) => {
            return (operands[0], None);
        }
        (ExprKind::Binary(op @ (BinaryOp::Div | BinaryOp::Rem), _, divisor), ty) => {
            return of_operator(*op, ty, operands[0], of_divisor(divisor, operands[1]));
        }
        (ExprKind::Binary(op, ..), ty) => return of_operator(*op, ty, operands[0], operands[1]),
        (ExprKind::Unary(UnaryOp::Neg, _), ty) => {
            return of_operator(BinaryOp::Sub, ty, Some((0, 0)), operands[0]);
        }
        (ExprKind::Cast(_), Type::Int(_) | Type::Wide(_)) if fits(operands[0], &expr.ty) => {
            return (operands[0], None);
        }
        (ExprKind::Cast(operand), ty) => (!fits(operands[0], ty) && !always_fits(schema, &operand.ty, ty))
            .then_some(FailureKind::DoesNotFit),
        (ExprKind::Builtin(Builtin::MulMod | Builtin::PowMod, args), _) => of_divisor(&args[2], operands[2])
            .is_none_or(|range| range.0 <= 0)
            .then_some(FailureKind::DivisionByZero),
        (ExprKind::Builtin(Builtin::InvMod, _), _) => Some(FailureKind::DivisionByZero),
        (ExprKind::Builtin(Builtin::ToBits, _), bits) => {
            (length(bits) < field_bits).then_some(FailureKind::DoesNotFit)
        }
        (ExprKind::Builtin(Builtin::FromBits, bits), _) => {
            (length(&bits[0].ty) >= field_bits).then_some(FailureKind::DoesNotFit)
        }
        (ExprKind::Downcast(_), _) => Some(FailureKind::Downcast),
        (ExprKind::NewList(_), _) => {
            operands[0].is_none_or(|range| range.0 < 0).then_some(FailureKind::NegativeLength)
        }
        (ExprKind::Pop(_), _) => Some(FailureKind::EmptyList),
        (ExprKind::Claim(..), _) => Some(FailureKind::Null),
        (ExprKind::Dispatch(_, args), _) => can_be_null(schema, &args[0]).then_some(FailureKind::Null),
        _ => None,
    };
    (whole, failure)
}

/// `operands` are the ranges of all the place's operands.
pub fn of_place(schema: &Schema, place: &Place, operands: &[Range]) -> Vec<(Span, FailureKind)> {
    let root = match &place.root {
        Root::Field(object, _) => can_be_null(schema, object).then_some(FailureKind::Null),
        Root::Element(..) => Some(FailureKind::Index),
        _ => None,
    };
    let arrays = std::iter::successors(Some(&place.root_ty), |ty| ty.element());
    let indices = place.indices.iter().zip(&operands[operands.len() - place.indices.len()..]).zip(arrays);
    let doubtful = indices.filter(|((_, range), array)| !matches!(array, Type::Array(_, length) if is_within(**range, Some((0, *length as i128 - 1)))));
    root.map(|kind| (place.span, kind))
        .into_iter()
        .chain(doubtful.map(|((index, _), _)| (index.span, FailureKind::Index)))
        .collect()
}

fn can_be_null(schema: &Schema, object: &Expr) -> bool {
    let object = super::receivers::receiver(object);
    schema.is_context_aware(&object.ty) && !matches!(object.kind, ExprKind::New(..))
}
