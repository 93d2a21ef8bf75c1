//! Wide numbers as bits, which cost nothing to move.

use std::rc::Rc;

use num_bigint::BigUint;
use zksc_base::IntType;
use zksc_witness::program::{Reg, WordOp};

use super::interval::Interval;
use super::limbs::{Limb, Limbs, digits_of};
use crate::bits::{Bit, Flag};
use crate::builder::Builder;
use crate::word::Word;

/// Unsigned words of any widths that have their bits, least significant first. Zeros follow the last.
#[derive(Clone, Default)]
pub struct Digits(pub Rc<[Word]>);

pub fn word_of(bits: Vec<Bit>, reg: Reg) -> Word {
    let ty = IntType::unsigned(bits.len() as u8);
    Word::of_bits(bits.into(), reg, ty)
}

fn bits(word: &Word) -> &[Bit] {
    word.bits.as_deref().expect("each digit has its bits")
}

impl Digits {
    /// Up to the last bit that may be set.
    pub fn len(&self) -> usize {
        let all = self.0.iter().flat_map(bits);
        all.enumerate().filter(|(_, bit)| **bit != Bit::FALSE).last().map_or(0, |(position, _)| position + 1)
    }

    pub fn bits(&self) -> Vec<Bit> {
        self.0.iter().flat_map(bits).copied().take(self.len()).collect()
    }

    pub fn joined(parts: &[Digits]) -> Self {
        Self(parts.iter().flat_map(|part| part.0.iter().cloned()).collect())
    }
}

impl Builder<'_> {
    pub fn constant_digits(&mut self, value: &BigUint) -> Digits {
        let word = |digit: u64| {
            word_of(
                (0..64).map(|position| Bit::constant(digit >> position & 1 == 1)).collect(),
                self.program.int(digit.into()),
            )
        };
        Digits(digits_of(value, 64, value.bits().div_ceil(64) as usize).map(word).collect())
    }

    /// From 1 to 64 bits.
    pub fn word_at(&mut self, digits: &Digits, from: usize, count: usize) -> Word {
        let (mut taken, mut reg, mut end) = (Vec::with_capacity(count), None, 0);
        for word in digits.0.iter() {
            let start = end;
            end += word.width();
            let (first, last) = (from.max(start), (from + count).min(end));
            if first >= last {
                continue;
            }
            let part = if last - first == word.width() {
                word.reg
            } else {
                self.program.extract(word.reg, first - start, last - first, false)
            };
            reg = Some(reg.map_or(part, |low| {
                let by = self.program.int(taken.len() as i128);
                let high = self.program.word(WordOp::Shl, part, by);
                self.program.word(WordOp::Or, low, high)
            }));
            taken.extend(&bits(word)[first - start..last - start]);
        }
        taken.resize(count, Bit::FALSE);
        word_of(taken, reg.unwrap_or_else(|| self.program.int(0)))
    }

    /// Exactly `count` bits, in words of `width`.
    pub fn words_at(&mut self, digits: &Digits, from: usize, count: usize, width: usize) -> Vec<Word> {
        (0..count)
            .step_by(width)
            .map(|offset| self.word_at(digits, from + offset, width.min(count - offset)))
            .collect()
    }

    pub fn slice(&mut self, digits: &Digits, from: usize, count: usize) -> Digits {
        Digits(self.words_at(digits, from, count, 64).into())
    }

    pub fn limbs_of_digits(&mut self, digits: &Digits, width: usize) -> Limbs {
        let words = self.words_at(digits, 0, digits.len().max(1), width);
        let limb = |word: &Word| Limb {
            lc: self.bits_lc(bits(word), false),
            range: Interval { low: word.range.low.into(), high: word.range.high.into() },
        };
        let parts = words.iter().map(limb).collect();
        Limbs::new(width, parts, self.program.pack(words.iter().map(|word| word.reg)))
    }

    /// The low `count` bits. The others must be zero where the guard holds.
    pub fn narrowed(&mut self, digits: &Digits, count: usize, guard: Flag) -> Digits {
        let Some(excess) = digits.len().checked_sub(count).filter(|excess| *excess > 0) else {
            return digits.clone();
        };
        let high = self.slice(digits, count, excess);
        let high = self.limbs_of_digits(&high, 64);
        let total = self.limb_total(&high);
        self.require_zero(total, guard);
        self.slice(digits, 0, count)
    }

    /// Requires the number to be at most `limit` where the guard holds. It gives the bits that `limit` has room for.
    pub fn digits_at_most(&mut self, digits: &Digits, limit: &BigUint, guard: Flag) -> Digits {
        let digits = self.narrowed(digits, limit.bits() as usize, guard);
        if digits.len() == limit.bits() as usize && limit.count_ones() < limit.bits() {
            let words = self.words_at(&digits, 0, digits.len(), 64);
            let flags: Vec<_> = words.iter().flat_map(|word| self.flags(bits(word), word.reg)).collect();
            self.at_most(&flags, |position| limit.bit(position as u64), guard);
        }
        digits
    }

    pub fn bitwise_digits(&mut self, op: WordOp, a: &Digits, b: &Digits) -> Digits {
        let count = a.len().max(b.len());
        let [a, b] = [a, b].map(|digits| self.words_at(digits, 0, count, 64));
        Digits(a.into_iter().zip(b).map(|(mut a, mut b)| self.bitwise(op, &mut a, &mut b)).collect())
    }

    pub fn complement_digits(&mut self, digits: &Digits, count: usize) -> Digits {
        Digits(self.words_at(digits, 0, count, 64).iter_mut().map(|word| self.complement(word)).collect())
    }
}
