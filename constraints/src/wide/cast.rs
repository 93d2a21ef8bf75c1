//! Casts from and to wide and modular numbers, and joining and splitting integers.

use zksc_base::IntType;
use zksc_ir::arith::FIELD_BITS;
use zksc_ir::circuit::{NodeId, Op, Scalar};
use zksc_witness::program::Kind;

use super::Wide;
use super::digits::{Digits, word_of};
use crate::bits::Flag;
use crate::lower::{Lowerer, Value};
use crate::range::Range;
use crate::word::Word;

impl Lowerer<'_> {
    /// The bits of an unsigned integer, a `bool`, or the canonical value of a modular number.
    pub(super) fn digits(&mut self, id: NodeId) -> Digits {
        match self.graph[id].ty {
            Scalar::Bool => {
                let flag = self.flag(id);
                Digits([word_of(vec![flag.bit], flag.reg)].into())
            }
            Scalar::Int(_) => self.with_word(id, |builder, word| {
                Digits([word_of(builder.bits_of(word).to_vec(), word.reg)].into())
            }),
            _ => self.with_exact(id, |builder, wide| builder.digits_of(wide)),
        }
    }

    /// The value of a type that has room for these bits.
    pub(super) fn of_digits(&mut self, digits: Digits, ty: Scalar) -> Value {
        match ty {
            Scalar::Int(int) => Word { ty: int, ..self.builder.word_at(&digits, 0, int.bits.into()) }.into(),
            Scalar::Field => {
                let limbs = self.builder.limbs_of_digits(&digits, 64);
                Value::Field(Box::new(self.builder.packed(&limbs, 0..limbs.len())))
            }
            _ => Wide::of_digits(digits, self.builder.limb_width(ty.bits())).into(),
        }
    }

    pub(super) fn wide_cast(&mut self, operand: NodeId, to: Scalar, guard: Flag) -> Value {
        let (from, highest) = (self.graph[operand].ty, to.highest());
        let digits = match (from, to) {
            (Scalar::Field, _) => self.field_digits(operand, to.bits(), guard),
            (Scalar::Int(int), _) if int.signed => {
                let (num, limit) = (
                    self.num(operand),
                    i128::try_from(&highest)
                        .map_or(int.highest() + 1, |highest| highest.min(int.highest() + 1)),
                );
                let lowest = if let Scalar::Mod(_) = to { -limit - 1 } else { 0 };
                let (num, _) = self.builder.require(num, Range::new(lowest, limit), guard);
                if num.bounds().low < 0 {
                    return Wide::congruent(
                        self.builder.single_limb(num, self.builder.limb_width(to.bits())),
                    )
                    .into();
                }
                let bits = self.builder.bits_of(&mut Word::of(num, IntType::U64));
                return self.of_digits(Digits([word_of(bits.to_vec(), num.reg)].into()), to);
            }
            (Scalar::Wide(_) | Scalar::Mod(_), _) => {
                let mut wide = self.with_exact(operand, |_, wide| wide.clone());
                let fitting = wide.limbs.clone().filter(|limbs| *limbs.range.high.magnitude() <= highest);
                match (fitting, to) {
                    (Some(limbs), Scalar::Field) => {
                        return Value::Field(Box::new(self.builder.packed(&limbs, 0..limbs.len())));
                    }
                    (Some(limbs), Scalar::Wide(_) | Scalar::Mod(_))
                        if limbs.width == self.builder.limb_width(to.bits()) =>
                    {
                        return Wide { below: None, ..wide }.into();
                    }
                    (None, _) if wide.digits.is_none() && !from.fits(to) => {
                        let limbs = self.builder.limbs_of(&mut wide);
                        let mut checked = self.builder.split(&limbs, to.bits(), guard);
                        self.builder.digits_of(&mut checked)
                    }
                    _ => self.digits(operand),
                }
            }
            _ => self.digits(operand),
        };
        // A cast that cannot fail has no guard. What it is given on a path that is not taken is only within its bits.
        let digits = if from.fits(to) {
            self.builder.slice(&digits, 0, to.bits())
        } else {
            self.builder.digits_at_most(&digits, &highest, guard)
        };
        self.of_digits(digits, to)
    }

    /// Lets a field that is cast from a shorter wide integer have that one's bits, with no second decomposition.
    pub fn lend_digits(&mut self, field: NodeId) {
        if let Op::Cast(source) = self.graph[field].op
            && matches!(self.graph[source].ty, Scalar::Wide(bits) if usize::from(bits) < FIELD_BITS)
        {
            let (num, digits) = (self.num(field), self.digits(source));
            self.builder.note_long_bits(num, &digits.bits());
        }
    }

    /// Its canonical value, which must fit `bits` bits where the guard holds.
    fn field_digits(&mut self, operand: NodeId, bits: usize, guard: Flag) -> Digits {
        let (num, count, always) = (self.num(operand), bits.min(FIELD_BITS), self.builder.flag(true));
        let num = if count < FIELD_BITS { self.builder.gate(guard, num) } else { num };
        let (flags, value) =
            (self.builder.field_bits(num, count, always), self.builder.program.convert(num.reg, Kind::Field));
        let word = |(index, flags): (usize, &[Flag])| {
            word_of(
                flags.iter().map(|flag| flag.bit).collect(),
                self.builder.program.extract(value, 64 * index, flags.len(), false),
            )
        };
        Digits(flags.chunks(64).enumerate().map(word).collect())
    }
}
