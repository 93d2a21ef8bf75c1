//! The builder's local simplifications: constants, identities and one spelling for each comparison.
//!
//! Each keeps the value wherever the guard holds, and fails exactly when, and as, the operation would have.

use ark_ff::{BigInteger, PrimeField};
use zksc_base::{BinaryOp, UnaryOp};

use super::{Builder, NodeId, Op, Scalar, Value};
use crate::arith::{self, Outcome, Word};

/// A longer table is not searched at each read for whether all its cells are one.
const SHORT_TABLE: usize = 1024;

impl Builder {
    pub(super) fn fold(&mut self, op: &Op, ty: Scalar) -> Option<NodeId> {
        if let Some(outcome) = self.compute(op, ty) {
            return Some(match outcome {
                Ok(Value::One(word)) => self.constant(word, ty),
                Ok(Value::Big(value)) => self.big(value, ty),
                Ok(Value::Several(_)) => unreachable!("a constant is one value"),
                Err(kind) => {
                    let never = self.bool(false);
                    self.assert(never, kind);
                    self.placeholder(op, ty)
                }
            });
        }
        match *op {
            Op::Unary(UnaryOp::Not, operand) => self.complement(operand),
            Op::Binary(op, left, right) => self.fold_binary(op, left, right),
            Op::Cast(operand) => self.fold_cast(operand, ty),
            Op::Select(condition, then, otherwise) => self.fold_select(condition, then, otherwise),
            Op::Below(operand, limit) => match self.graph[operand] {
                super::Node { op: Op::Below(_, inner), ty: same, .. } if inner <= limit && same == ty => {
                    Some(operand)
                }
                _ => None,
            },
            Op::Lookup(index, table) => match (self.graph.constant(index), self.graph.cells(table)) {
                (Some(Word::Int(index)), cells) => Some(*cells.get(index as usize).unwrap_or(&cells[0])),
                (_, cells) => (cells.len() <= SHORT_TABLE && cells.iter().all(|&cell| cell == cells[0]))
                    .then_some(cells[0]),
            },
            Op::Assert(condition, _) => {
                let holds = Some(condition) == self.guard || self.is(condition, 1);
                holds.then(|| self.bool(true))
            }
            _ => None,
        }
    }

    /// The outcome of an operation on constants.
    pub fn compute(&self, op: &Op, ty: Scalar) -> Option<Outcome<Value>> {
        let known = |id| self.graph.constant(id);
        if self.graph.is_wide(op, ty) && !matches!(op, Op::Big(_)) {
            let value = |id| {
                known(id).map(Value::One).or_else(|| self.graph.big_constant(id).cloned().map(Value::Big))
            };
            return self.graph.compute_wide(op, ty, value);
        }
        let outcome = match *op {
            Op::Unary(op, operand) => arith::unary(op, ty, known(operand)?),
            Op::Binary(op, left, right) => arith::binary(op, self.ty(left), known(left)?, known(right)?),
            Op::Cast(operand) => arith::cast(known(operand)?, ty),
            Op::Below(operand, limit) => arith::below(known(operand)?, limit),
            Op::ToBits(operand, count) => {
                Err(arith::to_bits(known(operand)?.to_field(), count as usize).err()?)
            }
            Op::FromBits(ref bits) => {
                let bits: Option<Vec<bool>> = bits.iter().map(|&bit| Some(known(bit)?.is_true())).collect();
                arith::from_bits(&bits?).map(Word::Field)
            }
            Op::Part(whole, position) => {
                let Op::ToBits(operand, _) = self.graph[whole].op else { return None };
                Ok(Word::Bool(known(operand)?.to_field().into_bigint().get_bit(position as usize)))
            }
            _ => return None,
        };
        Some(outcome.map(Value::One))
    }

    fn is(&self, id: NodeId, value: i128) -> bool {
        self.graph.constant(id).and_then(Word::to_int) == Some(value)
    }

    /// `x`, if the node is `!x`.
    fn complement(&self, id: NodeId) -> Option<NodeId> {
        match self.graph[id].op {
            Op::Unary(UnaryOp::Not, inner) => Some(inner),
            _ => None,
        }
    }

    fn fold_binary(&mut self, op: BinaryOp, left: NodeId, right: NodeId) -> Option<NodeId> {
        use BinaryOp::*;
        let ty = self.ty(left);
        let rank = |id| (matches!(self.graph[id].op, Op::Const(_) | Op::Big(_)), id);
        let (op, left, right, negated) = match op {
            Ne if ty == Scalar::Bool => (Xor, left, right, false),
            Eq if ty == Scalar::Bool => (Xor, left, right, true),
            Ne => (Eq, left, right, true),
            Gt => (Lt, right, left, false),
            Ge => (Lt, left, right, true),
            Le => (Lt, right, left, true),
            Add | Mul | WrappingAdd | WrappingMul | And | Or | Xor | Eq if rank(left) > rank(right) => {
                (op, right, left, false)
            }
            _ if left == right => return self.fold_twins(op, left),
            _ => return self.fold_identity(op, left, right),
        };
        let node = self.binary(op, left, right);
        Some(if negated { self.not(node) } else { node })
    }

    fn fold_twins(&mut self, op: BinaryOp, operand: NodeId) -> Option<NodeId> {
        use BinaryOp::*;
        match op {
            And | Or => Some(operand),
            Sub | WrappingSub | Xor => Some(self.zero(self.ty(operand))),
            Eq | Lt => Some(self.bool(op == Eq)),
            _ => None,
        }
    }

    fn fold_identity(&mut self, op: BinaryOp, left: NodeId, right: NodeId) -> Option<NodeId> {
        use BinaryOp::*;
        let ty = self.ty(left);
        if self.complement(left) == Some(right) || self.complement(right) == Some(left) {
            let zero = matches!(op, And | Or | Xor).then(|| self.zero(ty))?;
            return Some(if op == And { zero } else { self.not(zero) });
        }
        let ones = ty.bounds().map(|(lowest, highest)| lowest + highest);
        let small = |value| i128::try_from(value).ok();
        match (
            op,
            self.graph.big_constant(right).map_or_else(|| self.graph.constant(right)?.to_int(), small)?,
        ) {
            (Add | Sub | WrappingAdd | WrappingSub | Or | Xor | Shl | Shr | Rotl | Rotr, 0) => Some(left),
            (Mul | WrappingMul | Div, 1) => Some(left),
            (Mul | WrappingMul | And, 0) => Some(right),
            (And, mask) if Some(mask) == ones => Some(left),
            (Or, mask) if Some(mask) == ones => Some(right),
            (Xor, mask) if Some(mask) == ones => Some(self.not(left)),
            _ => None,
        }
    }

    fn fold_cast(&mut self, operand: NodeId, to: Scalar) -> Option<NodeId> {
        match self.graph[operand].op {
            _ if self.ty(operand) == to => Some(operand),
            // A big type reads a negative number, or a field element near p, in a way of its own.
            Op::Cast(inner) if [self.ty(inner), self.ty(operand), to].into_iter().any(Scalar::is_big) => {
                let is_unsigned =
                    [inner, operand].into_iter().all(|id| self.ty(id).unsigned_bits().is_some());
                (is_unsigned && self.ty(inner).fits(self.ty(operand))).then(|| self.cast(inner, to))
            }
            Op::Cast(inner) if self.ty(inner).fits(self.ty(operand)) => Some(self.cast(inner, to)),
            _ => None,
        }
    }

    fn fold_select(&mut self, condition: NodeId, then: NodeId, otherwise: NodeId) -> Option<NodeId> {
        if let Some(known) = self.graph.constant(condition) {
            return Some(if known.is_true() { then } else { otherwise });
        }
        if let Some(opposite) = self.complement(condition) {
            return Some(self.select(opposite, otherwise, then));
        }
        match (&self.graph[then].op, &self.graph[otherwise].op) {
            _ if then == otherwise => Some(then),
            (&Op::Select(inner, then, _), _) if inner == condition => {
                Some(self.select(condition, then, otherwise))
            }
            (_, &Op::Select(inner, _, otherwise)) if inner == condition => {
                Some(self.select(condition, then, otherwise))
            }
            _ if self.ty(then) == Scalar::Bool => self.fold_bool_select(condition, then, otherwise),
            _ => None,
        }
    }

    fn fold_bool_select(&mut self, condition: NodeId, then: NodeId, otherwise: NodeId) -> Option<NodeId> {
        let (op, negated, other) = if then == condition || self.is(then, 1) {
            (BinaryOp::Or, false, otherwise)
        } else if otherwise == condition || self.is(otherwise, 0) {
            (BinaryOp::And, false, then)
        } else if self.is(then, 0) {
            (BinaryOp::And, true, otherwise)
        } else if self.is(otherwise, 1) {
            (BinaryOp::Or, true, then)
        } else {
            return None;
        };
        let condition = if negated { self.not(condition) } else { condition };
        Some(self.binary(op, condition, other))
    }
}
