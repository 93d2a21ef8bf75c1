//! Integers of the language: their three forms, wrapping arithmetic, bitwise logic, shifts and comparisons.

use std::rc::Rc;

use zksc_base::{BinaryOp, Field, IntType};

use super::bits::{Bit, Flag, table_of};
use super::builder::Builder;
use super::linear::power_of_two;
use super::num::Num;
use super::range::{Range, bit_length};
use super::sums::Sum;
use super::table::Table;
use zksc_witness::program::{Reg, WordOp};

/// An operand with more bits than this is reduced first, so that the range of a sum can be tracked.
const RESIDUE_BITS: usize = 120;

/// An integer in at least one of its forms. The others are made when they are first needed.
#[derive(Clone)]
pub struct Word {
    pub ty: IntType,
    pub reg: Reg,
    pub range: Range,
    pub sum: Option<Sum>,
    /// All of them, lowest first, in two's complement.
    pub bits: Option<Rc<[Bit]>>,
    /// A number that equals it modulo 2^width.
    pub residue: Option<Num>,
}

impl Word {
    /// The number's range must be within the type.
    pub fn of(num: Num, ty: IntType) -> Self {
        Self { ty, reg: num.reg, range: num.bounds(), sum: Some(num.sum), bits: None, residue: None }
    }

    pub fn of_bits(bits: Rc<[Bit]>, reg: Reg, ty: IntType) -> Self {
        let significant = significant(&bits, ty.signed);
        let mut range = Range::point(0);
        for (position, bit) in significant.iter().enumerate().filter(|&(_, &bit)| bit != Bit::FALSE) {
            let weight =
                if ty.signed && position == significant.len() - 1 { -1 << position } else { 1 << position };
            let other = if *bit == Bit::TRUE { weight } else { 0 };
            range = Range::new(range.low + weight.min(other), range.high + weight.max(other));
        }
        Self { ty, reg, range, sum: None, bits: Some(bits), residue: None }
    }

    pub fn width(&self) -> usize {
        self.ty.bits.into()
    }

    pub fn is_unreduced(&self) -> bool {
        self.sum.is_none() && self.bits.is_none()
    }

    /// The same value in a type that holds its range.
    pub fn retyped(&self, ty: IntType) -> Self {
        let bits = self.bits.as_ref().map(|bits| {
            let sign = if self.range.low < 0 { bits[bits.len() - 1] } else { Bit::FALSE };
            bits.iter().copied().chain(std::iter::repeat(sign)).take(ty.bits.into()).collect()
        });
        Self { ty, bits, residue: None, ..*self }
    }
}

/// Without the copies of the sign.
fn significant(mut bits: &[Bit], signed: bool) -> &[Bit] {
    while let [.., below, top] = bits
        && signed
        && below == top
    {
        bits = &bits[..bits.len() - 1];
    }
    bits
}

impl Builder<'_> {
    pub fn exact(&mut self, word: &mut Word) -> Num {
        if let Some(value) = word.range.as_point().filter(|_| !word.is_unreduced()) {
            return self.int(value);
        }
        let sum = word.sum.unwrap_or_else(|| {
            let bits = self.bits_of(word);
            let lc = self.bits_lc(significant(&bits, word.ty.signed), word.ty.signed);
            let sum = self.sums.flat(lc);
            self.note_bits(sum, &bits, word.ty.signed);
            sum
        });
        word.sum = Some(sum);
        Num { sum, reg: word.reg, range: Some(word.range) }
    }

    pub fn bits_of(&mut self, word: &mut Word) -> Rc<[Bit]> {
        if let Some(bits) = &word.bits {
            return bits.clone();
        }
        let bits = match word.residue.filter(|_| word.is_unreduced()) {
            Some(residue) => self.low_bits(residue, word.width()),
            None => {
                let num = self.exact(word);
                self.binary(num, word.width())
            }
        };
        word.bits.insert(bits.into()).clone()
    }

    /// The cheapest number at hand that equals the word modulo 2^width.
    pub fn residue(&mut self, word: &mut Word) -> Num {
        word.residue.filter(|_| word.is_unreduced()).unwrap_or_else(|| self.exact(word))
    }

    fn low_bits(&mut self, residue: Num, width: usize) -> Vec<Bit> {
        let raised = self.offset(residue, -(residue.bounds().low >> width << width));
        let mut bits = self.reduce(raised, bit_length(raised.bounds().high));
        bits.resize(width, Bit::FALSE);
        bits
    }

    fn fit(&mut self, value: Reg, ty: IntType) -> Reg {
        self.program.extract(value, 0, ty.bits.into(), ty.signed)
    }

    /// The word that equals `residue` modulo 2^width.
    pub fn wrap(&mut self, residue: Num, ty: IntType) -> Word {
        let range = residue.bounds();
        let turns = (range.low - ty.lowest()) >> ty.bits << ty.bits;
        if range.high - turns <= ty.highest() {
            return Word::of(self.offset(residue, -turns), ty);
        }
        let reg = self.fit(residue.reg, ty);
        Word { ty, reg, range: ty.into(), sum: None, bits: None, residue: Some(residue) }
    }

    pub fn wrapping(&mut self, op: BinaryOp, a: &mut Word, b: &mut Word) -> Word {
        let ty = a.ty;
        let (mut left, mut right) = (self.residue(a), self.residue(b));
        let sizes = [left, right].map(|num| num.bounds().value_bits());
        if RESIDUE_BITS
            < if op == BinaryOp::WrappingMul { sizes[0] + sizes[1] } else { sizes[0].max(sizes[1]) }
        {
            (left, right) = (self.exact(a), self.exact(b));
        }
        let whole = match op {
            BinaryOp::WrappingAdd => self.add(left, right),
            BinaryOp::WrappingSub => self.sub(left, right),
            _ => self.mul(left, right),
        };
        if op != BinaryOp::WrappingMul || whole.range.is_some_and(|range| range.value_bits() <= RESIDUE_BITS)
        {
            return self.wrap(whole, ty);
        }
        // The product of two wide words is too large to keep, so it is reduced now.
        let whole = self.bounded(whole, None);
        let bias = self.constant(power_of_two(2 * a.width() - 1) * Field::from(ty.signed));
        let raised = self.add(whole, bias);
        let bits = self.decompose(raised, 2 * a.width());
        let reg = self.fit(raised.reg, ty);
        Word::of_bits(bits[..a.width()].into(), reg, ty)
    }

    /// Spells the unreduced `part` as `whole - rest`, if that has fewer carries.
    pub fn respell(&mut self, part: &mut Word, whole: &mut Word, rest: &mut Word) {
        let (whole, rest) = (self.exact(whole), self.residue(rest));
        let other = self.sub(whole, rest);
        let span = |num: Num| num.bounds().high - num.bounds().low;
        if part.residue.is_some_and(|residue| span(other) < span(residue)) {
            part.residue = Some(other);
        }
    }

    fn word_from(&mut self, ty: IntType, reg: Reg, mut bit: impl FnMut(&mut Self, usize) -> Bit) -> Word {
        Word::of_bits((0..ty.bits.into()).map(|position| bit(self, position)).collect(), reg, ty)
    }

    pub fn bitwise(&mut self, op: WordOp, a: &mut Word, b: &mut Word) -> Word {
        let (left, right) = (self.bits_of(a), self.bits_of(b));
        let reg = self.program.word(op, a.reg, b.reg);
        let reg = if a.ty.signed { self.fit(reg, a.ty) } else { reg };
        self.word_from(a.ty, reg, |builder, position| {
            builder.logic(table_of(op), [left[position], right[position], Bit::FALSE], (reg, position as u8))
        })
    }

    /// `~word`, in the forms that the word has.
    pub fn complement(&mut self, word: &mut Word) -> Word {
        let ones = if word.ty.signed { -1 } else { word.ty.highest() };
        let Some(bits) = word.bits.clone() else {
            let num = self.exact(word);
            return Word::of(self.subtract_from(ones, num), word.ty);
        };
        let mask = self.program.int(ones);
        let reg = self.program.word(WordOp::Xor, word.reg, mask);
        let reg = if word.ty.signed { self.fit(reg, word.ty) } else { reg };
        self.word_from(word.ty, reg, |_, position| !bits[position])
    }

    pub fn select_bits(&mut self, condition: Flag, then: &mut Word, otherwise: &mut Word) -> Word {
        let (first, second) = (self.bits_of(then), self.bits_of(otherwise));
        let reg = self.program.select(condition.reg, then.reg, otherwise.reg);
        self.word_from(then.ty, reg, |builder, position| {
            builder.logic(
                Table::SELECT,
                [condition.bit, first[position], second[position]],
                (reg, position as u8),
            )
        })
    }

    /// The witness's value for a rotation or a left shift. `rest` is the width less the count.
    fn shifted_reg(&mut self, op: BinaryOp, word: &Word, count: Reg, rest: Reg) -> Reg {
        let pattern =
            if word.ty.signed { self.fit(word.reg, IntType::unsigned(word.ty.bits)) } else { word.reg };
        let (up, down) = if op == BinaryOp::Rotr { (rest, count) } else { (count, rest) };
        let mut reg = self.program.word(WordOp::Shl, pattern, up);
        if op != BinaryOp::Shl {
            let wrapped = self.program.word(WordOp::Shr, pattern, down);
            reg = self.program.word(WordOp::Or, reg, wrapped);
        }
        self.fit(reg, word.ty)
    }

    /// A shift or a rotation by a count that is known to be below the width.
    pub fn shift(&mut self, op: BinaryOp, word: &mut Word, count: Num) -> Word {
        let Some(known) = count.bounds().as_point() else { return self.shift_by_secret(op, word, count) };
        let (bits, width, by) = (self.bits_of(word), word.width(), known as usize);
        let reg = if op == BinaryOp::Shr {
            self.program.extract(word.reg, by, width - by, word.ty.signed)
        } else {
            let rest = self.program.int((width - by) as i128);
            self.shifted_reg(op, word, count.reg, rest)
        };
        let sign = if word.range.low < 0 { bits[width - 1] } else { Bit::FALSE };
        self.word_from(word.ty, reg, |_, position| match op {
            BinaryOp::Shl => position.checked_sub(by).map_or(Bit::FALSE, |from| bits[from]),
            BinaryOp::Shr => bits.get(position + by).copied().unwrap_or(sign),
            BinaryOp::Rotl => bits[(position + width - by) % width],
            _ => bits[(position + by) % width],
        })
    }

    /// Multiplies by a power of two, and picks from the product's bits. To go right by `c` is to go left by
    /// `width - 1 - c` and drop `width - 1` bits.
    fn shift_by_secret(&mut self, op: BinaryOp, word: &mut Word, count: Num) -> Word {
        let (ty, width) = (word.ty, word.width());
        let goes_right = matches!(op, BinaryOp::Shr | BinaryOp::Rotr);
        let power = self.two_to_the(count, goes_right.then_some(width - 1));
        let is_arithmetic = op == BinaryOp::Shr && word.range.low < 0;
        let operand = if word.range.low >= 0 || is_arithmetic {
            let num = self.exact(word);
            self.offset(num, if is_arithmetic { -ty.lowest() } else { 0 })
        } else {
            let unsigned = IntType::unsigned(ty.bits);
            let mut pattern = Word::of_bits(self.bits_of(word), self.fit(word.reg, unsigned), unsigned);
            self.exact(&mut pattern)
        };
        let product = self.mul(operand, power);
        let size = product.range.map_or(2 * width - 1, Range::value_bits);
        let mut bits = self.decompose(product, size);
        bits.resize(2 * width, Bit::FALSE);

        if op == BinaryOp::Shr {
            let reg = self.program.extract(product.reg, width - 1, width, false);
            let mut shifted =
                Word::of_bits(bits[width - 1..][..width].into(), reg, IntType::unsigned(ty.bits));
            if !is_arithmetic {
                return Word::of_bits(self.bits_of(&mut shifted), reg, ty);
            }
            // The bias has been shifted too, and has become `power`.
            let biased = self.exact(&mut shifted);
            let result = self.sub(biased, power);
            return Word::of(self.bounded(result, Some(word.range.hull(Range::new(-1, 0)))), ty);
        }
        let rest = self.subtract_from(width as i128, count);
        let reg = self.shifted_reg(op, word, count.reg, rest.reg);
        self.word_from(ty, reg, |builder, position| {
            let low = if goes_right { (position + width - 1) % width } else { position };
            if op == BinaryOp::Shl {
                return bits[low];
            }
            // The word fills one run of `width` bits, so at most one of these two is set.
            let both = builder.bit_lc(bits[low]).plus(&builder.bit_lc(bits[low + width]), 1.into());
            builder.bits.known(both)
        })
    }

    /// 2 to the power `count`, or to the power `from - count`.
    fn two_to_the(&mut self, count: Num, from: Option<usize>) -> Num {
        let exponent = from.map_or(count, |from| self.subtract_from(from as i128, count));
        let range = exponent.bounds();
        let bits: Vec<_> = match from {
            Some(from) if (from + 1).is_power_of_two() => {
                self.binary(count, bit_length(from as i128)).into_iter().map(|bit| !bit).collect()
            }
            _ => self.binary(exponent, range.value_bits()),
        };
        let mut power = self.int(1);
        for (position, flag) in self.flags(&bits, exponent.reg).into_iter().enumerate() {
            let (step, one) = (self.int(1 << (1 << position)), self.int(1));
            let factor = self.select(flag, step, one);
            power = self.mul(power, factor);
        }
        self.bounded(power, Some(Range::new(1 << range.low, 1 << range.high)))
    }

    pub fn is_negative(&mut self, num: Num) -> Flag {
        let range = num.bounds();
        if range.low >= 0 || range.high < 0 {
            return self.flag(range.high < 0);
        }
        let width = range.value_bits();
        Flag {
            bit: self.binary(num, width)[width - 1],
            reg: self.program.extract(num.reg, width - 1, 1, false),
        }
    }

    pub fn less(&mut self, a: Num, b: Num) -> Flag {
        let a = b.bounds().as_point().map_or(a, |limit| self.saturate(a, limit));
        let b = a.bounds().as_point().map_or(b, |limit| self.saturate(b, limit));
        let difference = self.sub(a, b);
        self.is_negative(difference)
    }

    /// A smaller number that compares with `limit` as `num` does. If `num` has bits anyway, all those above the
    /// limit's count as one, so the comparison need not decompose them again.
    fn saturate(&mut self, num: Num, limit: i128) -> Num {
        let (range, kept) = (num.bounds(), bit_length(limit.max(1)));
        if range.low < 0 || limit < 0 || range.value_bits() < kept + 5 || !self.is_checked(num) {
            return num;
        }
        let bits = self.binary(num, range.value_bits());
        let [low, high] = [(0, kept), (kept, bits.len())].map(|(from, to)| {
            let reg = self.program.extract(num.reg, from, to - from, false);
            self.exact(&mut Word::of_bits(bits[from..to].into(), reg, IntType::unsigned((to - from) as u8)))
        });
        let is_small = self.is_zero(high);
        let (none, beyond) = (self.int(0), self.int(1 << kept));
        let excess = self.select(is_small, none, beyond);
        self.add(low, excess)
    }
}
