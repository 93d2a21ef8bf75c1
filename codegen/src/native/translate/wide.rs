//! Wide integers, modular numbers and their built-in functions. A result is allocated here, and a helper fills it.

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use smallvec::smallvec;
use zksc_base::{BigUint, BinaryOp, Type, UnaryOp, big};
use zksc_ir::view::{Op, OpKind, ValueId};
use zksc_runtime::native::layout::{Shape, limb_count};
use zksc_runtime::native::{Helper, WIDE_OPERATORS};

use super::arithmetic::ordering;
use super::{Place, Translator, Words};

impl Translator<'_, '_, '_> {
    pub fn wide_unary(&mut self, operator: UnaryOp, ty: &Type, operand: Value) -> Value {
        let (operator, left) = match operator {
            UnaryOp::Neg => (BinaryOp::Sub, BigUint::ZERO),
            UnaryOp::Not => (BinaryOp::Xor, big::highest(ty.big_bits().expect("a wide type"))),
        };
        let left = self.constant(ty, &zksc_base::Value::Big(left))[0];
        self.wide_binary(operator, ty, left, operand)
    }

    pub fn wide_binary(&mut self, operator: BinaryOp, ty: &Type, left: Value, right: Value) -> Value {
        let Some(operator) = WIDE_OPERATORS.iter().position(|&known| known == operator) else {
            let condition = match operator {
                BinaryOp::Eq => IntCC::Equal,
                BinaryOp::Ne => IntCC::NotEqual,
                _ => ordering(operator),
            };
            let count = self.number(limb_count(ty));
            let order = self.helper(Helper::WideCompare, &[count, left, right]);
            let flag = self.compare_with(condition, order, 0);
            return self.widen(flag);
        };
        let result = self.allocate(Shape::number(ty));
        let (operator, ty) = (self.number(operator), self.type_number(ty));
        self.try_helper(Helper::WideOperate, &[operator, ty, left, right, result]);
        result
    }

    pub fn wide_cast(&mut self, operand: ValueId, target: &Type) -> Words {
        let types = [self.type_number(self.ty(operand)), self.type_number(target)];
        self.number_from(Helper::WideCast, &types, &[operand], target)
    }

    pub fn number_function(&mut self, op: &Op) -> Words {
        let (operands, result) = (&op.operands[..], self.result_ty(op));
        if let OpKind::ToBytes { big_endian } = op.kind {
            let bytes = self.new_array(result);
            let (ty, order) = (self.type_number(self.ty(operands[0])), self.int(big_endian.into()));
            let buffer = self.buffer_of(operands);
            self.helper(Helper::ToBytes, &[ty, order, buffer, bytes]);
            return smallvec![bytes];
        }
        let (helper, detail) = match op.kind {
            OpKind::MulMod => (Helper::MulMod, None),
            OpKind::InvMod => (Helper::InvMod, None),
            OpKind::PowMod => (Helper::PowMod, Some(self.type_number(self.ty(operands[1])))),
            OpKind::Pow => (Helper::Pow, Some(self.type_number(self.ty(operands[1])))),
            OpKind::FromBytes { big_endian } => (Helper::FromBytes, Some(self.int(big_endian.into()))),
            ref kind => unreachable!("{kind:?} is not a function of numbers"),
        };
        let leading: Vec<_> = [self.type_number(result)].into_iter().chain(detail).collect();
        self.number_from(helper, &leading, operands, result)
    }

    /// Calls a helper whose last parameters are a buffer of the operands, and room for a result that needs it.
    fn number_from(&mut self, helper: Helper, leading: &[Value], operands: &[ValueId], ty: &Type) -> Words {
        let room = if ty.big_bits().is_some() { self.allocate(Shape::number(ty)) } else { self.int(0) };
        let buffer = self.buffer_of(operands);
        self.try_helper(helper, &[leading, &[buffer, room]].concat());
        match ty {
            Type::Field => self.field_in(buffer),
            _ => smallvec![Place::new(buffer, 0).load_word(self.builder)],
        }
    }
}
