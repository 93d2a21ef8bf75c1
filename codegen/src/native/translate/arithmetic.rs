//! Operators and casts. Every check comes before the instruction that it guards, so none of them can trap.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, Value};
use smallvec::smallvec;
use zksc_base::{BinaryOp, FailureKind, IntType, Type, UnaryOp};
use zksc_ir::view::ValueId;
use zksc_runtime::native::Helper;
use zksc_runtime::native::layout::compares_by_bytes;

use super::{Place, Translator, Words};

/// The integer type that holds every value of a type that casts to a number.
fn int_type(ty: &Type) -> IntType {
    match ty {
        Type::Int(int) => *int,
        Type::Bool => IntType::unsigned(1),
        Type::Enum(_) => IntType::U32,
        _ => unreachable!("{ty:?} is not a number"),
    }
}

/// As a comparison of signed words.
pub fn ordering(operator: BinaryOp) -> IntCC {
    match operator {
        BinaryOp::Lt => IntCC::SignedLessThan,
        BinaryOp::Le => IntCC::SignedLessThanOrEqual,
        BinaryOp::Gt => IntCC::SignedGreaterThan,
        BinaryOp::Ge => IntCC::SignedGreaterThanOrEqual,
        _ => unreachable!("{operator:?} is not an ordering"),
    }
}

/// The machine's type of the same width, if it has one.
fn machine_type(int: IntType) -> Option<ir::Type> {
    ir::Type::int(int.bits.into())
}

impl Translator<'_, '_, '_> {
    pub fn unary(&mut self, operator: UnaryOp, operand: ValueId) -> Words {
        if let ty @ (Type::Wide(_) | Type::Mod(_)) = self.ty(operand) {
            return smallvec![self.wide_unary(operator, ty, self.word(operand))];
        }
        let zero = self.int(0);
        if *self.ty(operand) == Type::Field {
            return self.field_operation(BinaryOp::Sub, smallvec![zero; 4], self.words(operand));
        }
        let (int, word) = (int_type(self.ty(operand)), self.word(operand));
        smallvec![match operator {
            UnaryOp::Neg => self.subtract(int, zero, word),
            UnaryOp::Not if *self.ty(operand) == Type::Bool => {
                let is_false = self.compare(IntCC::Equal, word, zero);
                self.widen(is_false)
            }
            UnaryOp::Not => {
                let flipped = self.builder.ins().bnot(word);
                self.wrap(int, flipped)
            }
        }]
    }

    pub fn binary(&mut self, operator: BinaryOp, left: ValueId, right: ValueId) -> Words {
        match (operator, self.ty(left)) {
            (_, ty @ (Type::Wide(_) | Type::Mod(_))) => {
                smallvec![self.wide_binary(operator, ty, self.word(left), self.word(right))]
            }
            (BinaryOp::Eq, _) => smallvec![self.equality(IntCC::Equal, left, right)],
            (BinaryOp::Ne, _) => smallvec![self.equality(IntCC::NotEqual, left, right)],
            (_, Type::Field) => self.field_operation(operator, self.words(left), self.words(right)),
            (_, ty) => {
                smallvec![self.int_operation(operator, int_type(ty), self.word(left), self.word(right))]
            }
        }
    }

    fn equality(&mut self, condition: IntCC, left: ValueId, right: ValueId) -> Value {
        let (ty, left, right) = (self.ty(left), self.words(left), self.words(right));
        let flag = if *ty == Type::Field {
            let mut difference = self.int(0);
            for (left, right) in left.into_iter().zip(right) {
                let limb = self.builder.ins().bxor(left, right);
                difference = self.builder.ins().bor(difference, limb);
            }
            self.compare_with(condition, difference, 0)
        } else if compares_by_bytes(&self.unit.view.schema, ty) || self.known(right[0]) == Some(0) {
            self.compare(condition, left[0], right[0])
        } else {
            let ty = self.type_number(ty);
            let equal = self.helper(Helper::Equal, &[ty, left[0], right[0]]);
            self.compare_with(condition.complement(), equal, 0)
        };
        self.widen(flag)
    }

    fn field_operation(&mut self, operator: BinaryOp, left: Words, right: Words) -> Words {
        let buffer = self.buffer(&[left, right]);
        match operator {
            BinaryOp::Add => self.helper(Helper::FieldAdd, &[buffer]),
            BinaryOp::Sub => self.helper(Helper::FieldSub, &[buffer]),
            BinaryOp::Mul => self.helper(Helper::FieldMul, &[buffer]),
            BinaryOp::Div => self.try_helper(Helper::FieldDiv, &[buffer]),
            _ => unreachable!("fields have no {operator:?}"),
        };
        self.field_in(buffer)
    }

    fn int_operation(&mut self, operator: BinaryOp, int: IntType, left: Value, right: Value) -> Value {
        let unwrapped = match operator {
            BinaryOp::Add => return self.add(int, left, right),
            BinaryOp::Sub => return self.subtract(int, left, right),
            BinaryOp::Mul => return self.multiply(int, left, right),
            BinaryOp::Div | BinaryOp::Rem => return self.divide(operator, int, left, right),
            BinaryOp::And => return self.builder.ins().band(left, right),
            BinaryOp::Or => return self.builder.ins().bor(left, right),
            BinaryOp::Xor => return self.builder.ins().bxor(left, right),
            BinaryOp::Shl | BinaryOp::Shr | BinaryOp::Rotl | BinaryOp::Rotr => {
                return self.shift(operator, int, left, right);
            }
            BinaryOp::WrappingAdd => self.builder.ins().iadd(left, right),
            BinaryOp::WrappingSub => self.builder.ins().isub(left, right),
            BinaryOp::WrappingMul => self.builder.ins().imul(left, right),
            _ => return self.order(operator, int, left, right),
        };
        self.wrap(int, unwrapped)
    }

    fn order(&mut self, operator: BinaryOp, int: IntType, left: Value, right: Value) -> Value {
        let condition = ordering(operator);
        let flag = self.compare(if int.signed { condition } else { condition.unsigned() }, left, right);
        self.widen(flag)
    }

    /// Drops the bits above the type's.
    fn wrap(&mut self, int: IntType, word: Value) -> Value {
        match machine_type(int) {
            Some(I64) => word,
            Some(ty) => {
                let narrow = self.builder.ins().ireduce(ty, word);
                self.builder.ins().uextend(I64, narrow)
            }
            None => {
                let mask = self.int(int.highest() as i64);
                self.builder.ins().band(word, mask)
            }
        }
    }

    /// Fails if the word, read as unsigned, is above `highest`.
    fn require_at_most(&mut self, word: Value, highest: u64, kind: FailureKind) {
        if self.known(word).is_none_or(|known| known.cast_unsigned() > highest) {
            let above = self.compare_with(IntCC::UnsignedGreaterThan, word, highest.cast_signed());
            self.fail_if(above, kind);
        }
    }

    fn overflow_if(&mut self, condition: IntCC, left: Value, right: Value) {
        let overflow = self.compare(condition, left, right);
        self.fail_if(overflow, FailureKind::Overflow);
    }

    // Cranelift turns an overflow flag into a byte before it branches on it, so a comparison is used where one will do.
    fn add(&mut self, int: IntType, left: Value, right: Value) -> Value {
        if int.signed && self.known(right).is_none() {
            let (sum, overflow) = self.builder.ins().sadd_overflow(left, right);
            self.fail_if(overflow, FailureKind::Overflow);
            return sum;
        }
        let sum = self.builder.ins().iadd(left, right);
        match int {
            IntType::INT if self.known(right) < Some(0) => {
                self.overflow_if(IntCC::SignedGreaterThan, sum, left)
            }
            IntType::INT => self.overflow_if(IntCC::SignedLessThan, sum, left),
            IntType::U64 => self.overflow_if(IntCC::UnsignedLessThan, sum, left),
            _ => self.require_at_most(sum, int.highest() as u64, FailureKind::Overflow),
        }
        sum
    }

    fn subtract(&mut self, int: IntType, left: Value, right: Value) -> Value {
        if !int.signed {
            self.overflow_if(IntCC::UnsignedLessThan, left, right);
            return self.builder.ins().isub(left, right);
        }
        if let Some(negated) = self.known(right).and_then(i64::checked_neg) {
            let negated = self.int(negated);
            return self.add(int, left, negated);
        }
        let (difference, overflow) = self.builder.ins().ssub_overflow(left, right);
        self.fail_if(overflow, FailureKind::Overflow);
        difference
    }

    fn multiply(&mut self, int: IntType, left: Value, right: Value) -> Value {
        let (product, overflow) = match int {
            IntType::INT => self.builder.ins().smul_overflow(left, right),
            IntType::U64 => self.builder.ins().umul_overflow(left, right),
            IntType { bits: 33.., .. } => {
                let (product, overflow) = self.builder.ins().umul_overflow(left, right);
                self.require_at_most(product, int.highest() as u64, FailureKind::Overflow);
                (product, overflow)
            }
            _ => {
                let product = self.builder.ins().imul(left, right);
                (product, self.compare_with(IntCC::UnsignedGreaterThan, product, int.highest() as i64))
            }
        };
        self.fail_if(overflow, FailureKind::Overflow);
        product
    }

    fn divide(&mut self, operator: BinaryOp, int: IntType, left: Value, right: Value) -> Value {
        let divisor = self.known(right);
        if divisor.is_none_or(|divisor| divisor == 0) {
            self.require(right, FailureKind::DivisionByZero);
        }
        if int.signed && divisor.is_none_or(|divisor| divisor == -1) {
            let lowest = self.compare_with(IntCC::Equal, left, i64::MIN);
            let minus_one = self.compare_with(IntCC::Equal, right, -1);
            let overflow = self.builder.ins().band(lowest, minus_one);
            self.fail_if(overflow, FailureKind::Overflow);
        }
        match (operator, int.signed) {
            (BinaryOp::Div, true) => self.builder.ins().sdiv(left, right),
            (BinaryOp::Div, false) => self.builder.ins().udiv(left, right),
            (_, true) => self.builder.ins().srem(left, right),
            (_, false) => self.builder.ins().urem(left, right),
        }
    }

    fn shift(&mut self, operator: BinaryOp, int: IntType, word: Value, count: Value) -> Value {
        self.require_at_most(count, u64::from(int.bits) - 1, FailureKind::ShiftCount);
        let narrow = match machine_type(int) {
            Some(I64) => word,
            Some(ty) => self.builder.ins().ireduce(ty, word),
            None => return self.shift_odd_width(operator, int, word, count),
        };
        let shifted = match operator {
            BinaryOp::Shr if int.signed => self.builder.ins().sshr(narrow, count),
            BinaryOp::Shr => self.builder.ins().ushr(narrow, count),
            BinaryOp::Shl => self.builder.ins().ishl(narrow, count),
            BinaryOp::Rotl => self.builder.ins().rotl(narrow, count),
            _ => self.builder.ins().rotr(narrow, count),
        };
        if int.bits == 64 { shifted } else { self.builder.ins().uextend(I64, shifted) }
    }

    fn shift_odd_width(&mut self, operator: BinaryOp, int: IntType, word: Value, count: Value) -> Value {
        let bits = self.int(int.bits.into());
        let rest = self.builder.ins().isub(bits, count);
        let (up, down) = match operator {
            BinaryOp::Shr => return self.builder.ins().ushr(word, count),
            // A shift by the whole width leaves nothing.
            BinaryOp::Shl => (count, bits),
            BinaryOp::Rotl => (count, rest),
            _ => (rest, count),
        };
        let (high, low) = (self.builder.ins().ishl(word, up), self.builder.ins().ushr(word, down));
        let joined = self.builder.ins().bor(high, low);
        self.wrap(int, joined)
    }

    pub fn cast(&mut self, operand: ValueId, target: &Type) -> Words {
        match (self.ty(operand), target) {
            (Type::Wide(_) | Type::Mod(_), _) | (_, Type::Wide(_) | Type::Mod(_)) => {
                self.wide_cast(operand, target)
            }
            (Type::Field, Type::Field) => self.words(operand),
            (Type::Field, _) => {
                let (buffer, target) = (self.buffer_of(&[operand]), self.type_number(target));
                self.try_helper(Helper::IntOfField, &[buffer, target]);
                smallvec![Place::new(buffer, 0).load_word(self.builder)]
            }
            (source, Type::Field) => {
                let (buffer, signed) = (self.buffer(&[]), self.int(int_type(source).signed.into()));
                self.helper(Helper::FieldOfInt, &[buffer, self.word(operand), signed]);
                self.field_in(buffer)
            }
            (source, _) => {
                let (source, target) = (int_type(source), int_type(target));
                if !(target.contains(source.lowest()) && target.contains(source.highest())) {
                    // Read as unsigned, a negative `int` is above every `int` that is not.
                    let highest = source.highest().min(target.highest());
                    self.require_at_most(self.word(operand), highest as u64, FailureKind::DoesNotFit);
                }
                self.words(operand)
            }
        }
    }

    pub fn check_index(&mut self, index: ValueId, length: usize) -> Value {
        let (index, length) = (self.word(index), length as i64);
        if self.known(index).is_none_or(|index| !(0..length).contains(&index)) {
            let inside = self.compare_with(IntCC::UnsignedLessThan, index, length);
            self.require(inside, FailureKind::Index);
        }
        index
    }
}
