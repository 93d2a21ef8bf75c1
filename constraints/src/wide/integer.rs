//! The gadgets for wide unsigned integers. Each takes operands that are `Exact`, unless it says otherwise.

use std::rc::Rc;

use num_bigint::BigInt;
use zksc_base::BinaryOp;
use zksc_witness::program::{Arith, WordOp};

use super::carries::ROW_BITS;
use super::digits::Digits;
use super::interval::Interval;
use super::limbs::Limbs;
use super::modular::{PRODUCT_BITS, SUM_BITS};
use super::{Standing, Wide};
use crate::bits::{Bit, Flag};
use crate::builder::Builder;
use crate::num::Num;

impl Builder<'_> {
    /// The number, which must be from 0 to below 2^bits where the guard holds. Its interval may already say so.
    pub fn checked_limbs(&mut self, number: Limbs, bits: usize, guard: Flag) -> Wide {
        if !Interval::window(bits).covers(&number.range) {
            return self.split(&number, bits, guard);
        }
        let is_oversized = number.limb_size() > SUM_BITS || number.len() > 2 * bits.div_ceil(number.width);
        let mut wide = Wide::of_limbs(self.tidied(number));
        if is_oversized {
            self.digits_of(&mut wide);
        }
        wide
    }

    /// Limbs that are small enough to be multiplied by any others from here.
    pub fn factor(&mut self, wide: &mut Wide) -> Limbs {
        let limbs = self.limbs_of(wide);
        if limbs.limb_size() > (PRODUCT_BITS / 2).max(wide.width + 8) {
            self.proper_limbs(wide)
        } else {
            limbs
        }
    }

    /// The number modulo 2^bits.
    pub fn wrapped(&mut self, number: Limbs, bits: usize) -> Wide {
        let always = self.flag(true);
        if Interval::window(bits).covers(&number.range) {
            return self.checked_limbs(number, bits, always);
        }
        // The limbs from 2^bits up are multiples of it, and so is what is added to make the rest positive.
        let kept = number.len().min(bits.div_ceil(number.width));
        let regs: Vec<_> = (0..kept).map(|index| self.program.limb(number.reg, index)).collect();
        let low = Limbs::new(number.width, number.parts[..kept].to_vec(), self.program.pack(regs));
        let raised = self.limbs_plus(&low, &-((&low.range.low).min(&BigInt::ZERO) >> bits << bits));
        let mut whole = self.split(&raised, raised.range.bits(), always);
        let digits = self.digits_of(&mut whole);
        Wide::of_digits(self.slice(&digits, 0, bits), number.width)
    }

    /// The divisor, or more where the guard is false, so that it is then not zero.
    fn divisor(&mut self, divisor: &Limbs, guard: Flag) -> Limbs {
        if guard.bit == Bit::TRUE || divisor.range.low > BigInt::ZERO {
            return divisor.clone();
        }
        let skipped = self.not(guard);
        let skipped = self.flag_num(skipped);
        let skipped = self.single_limb(skipped, divisor.width);
        self.limb_sum(Arith::Add, divisor, &skipped)
    }

    /// The quotient and the remainder. No remainder is below a divisor of zero.
    pub fn wide_division(&mut self, dividend: &mut Wide, divisor: &mut Wide, guard: Flag) -> [Wide; 2] {
        let (top, bottom) = (self.limbs_of(dividend), self.factor(divisor));
        if let Some(power) = bottom.as_constant().filter(|value| value.magnitude().count_ones() == 1) {
            let (digits, shift) = (self.digits_of(dividend), power.bits() as usize - 1);
            let parts = [(shift, digits.len().saturating_sub(shift)), (0, shift)];
            return parts.map(|(from, count)| Wide::of_digits(self.slice(&digits, from, count), top.width));
        }
        let quotients = Interval::point(&top.range.high / (&bottom.range.low).max(&1.into()));
        let remainders = Interval::point((&bottom.range.high - 1_u8).min(top.range.high.clone()));
        let bottom = self.divisor(&bottom, guard);
        let [quotient, remainder] =
            self.long_division(&top, &bottom, [quotients.bits(), remainders.bits()], guard);
        let mut remainder = Wide { standing: Standing::Remainder(Rc::new(bottom)), ..remainder };
        self.settle(&mut remainder, None);
        [quotient, remainder]
    }

    /// A remainder of `product`. `quotient` bounds what an honest prover divides out, if that is known. The caller
    /// requires that the modulus is not zero.
    pub fn product_modulo(
        &mut self,
        product: &Limbs,
        modulus: &Limbs,
        quotient: Option<BigInt>,
        guard: Flag,
    ) -> Wide {
        if let Some(constant) = modulus.as_constant().filter(|constant| *constant > BigInt::ZERO) {
            return self.reduced(product, constant.magnitude());
        }
        let largest = &product.range.high / (&modulus.range.low).max(&1.into());
        let quotients = Interval::point(quotient.into_iter().fold(largest, BigInt::min));
        let (remainders, modulus) = (Interval::point(&modulus.range.high - 1), self.divisor(modulus, guard));
        let [_, remainder] =
            self.long_division(product, &modulus, [quotients.bits(), remainders.bits()], guard);
        Wide { standing: Standing::Remainder(Rc::new(modulus)), ..remainder }
    }

    /// `number * inverse + modulus - 1` is a multiple of the modulus, and the inverse is below that, so it is not zero.
    pub fn inverse_modulo(&mut self, number: &Limbs, modulus: &Limbs, guard: Flag) -> Wide {
        let (bits, modulus) = (Interval::point(&modulus.range.high - 1).bits(), self.divisor(modulus, guard));
        let mut inverse = self.hinted_inverse(number, &modulus, bits, guard);
        let limbs = self.limbs_of(&mut inverse);
        let product = self.limb_product(number, &limbs);
        let raised = self.limb_sum(Arith::Add, &product, &modulus);
        let multiple = self.limbs_plus(&raised, &(-1).into());
        self.long_division(&multiple, &modulus, [number.range.bits(), 0], guard);
        inverse.standing = Standing::Remainder(Rc::new(modulus));
        self.settle(&mut inverse, None);
        inverse
    }

    pub fn wide_is_equal(&mut self, a: &mut Wide, b: &mut Wide) -> Flag {
        let (first, second) = (self.limbs_of(a), self.limbs_of(b));
        let difference = self.limb_sum(Arith::Sub, &first, &second);
        if !difference.range.covers(&Interval::default()) {
            return self.flag(false);
        }
        if difference.range.size() <= ROW_BITS {
            let whole = self.packed(&difference, 0..difference.len());
            return self.is_zero(whole);
        }
        let (first, second) = (self.proper_limbs(a), self.proper_limbs(b));
        let (difference, step) = (self.limb_sum(Arith::Sub, &first, &second), ROW_BITS / a.width);
        let agree = |from: usize| {
            let part = self.packed(&difference, from..difference.len().min(from + step));
            self.is_zero(part)
        };
        let flags: Vec<_> = (0..difference.len()).step_by(step).map(agree).collect();
        self.connect_all(WordOp::And, &flags)
    }

    /// The top bit of `2^n + a - b`.
    pub fn wide_is_less(&mut self, a: &mut Wide, b: &mut Wide) -> Flag {
        let (first, second) = (self.limbs_of(a), self.limbs_of(b));
        let (first, second) = (self.saturated(a, second.range.bits()), self.saturated(b, first.range.bits()));
        let difference = self.limb_sum(Arith::Sub, &first, &second);
        if difference.range.low >= BigInt::ZERO || difference.range.high < BigInt::ZERO {
            return self.flag(difference.range.high < BigInt::ZERO);
        }
        let (size, always) = (difference.range.size(), self.flag(true));
        let raised = self.limbs_plus(&difference, &(BigInt::from(1) << size));
        let mut whole = self.split(&raised, size + 1, always);
        let digits = self.digits_of(&mut whole);
        let mut top = self.word_at(&digits, size, 1);
        let at_least = Flag { bit: self.bits_of(&mut top)[0], reg: top.reg };
        self.not(at_least)
    }

    /// A number that compares as this one does with any of `kept` bits. If it has bits, all the higher ones count as one.
    fn saturated(&mut self, wide: &mut Wide, kept: usize) -> Limbs {
        let Some(digits) = wide.digits.clone().filter(|digits| digits.len() > kept + 4) else {
            return self.limbs_of(wide);
        };
        let (low, high) = (self.slice(&digits, 0, kept), self.slice(&digits, kept, digits.len() - kept));
        let high = self.limbs_of_digits(&high, 64);
        let total = self.limb_total(&high);
        let is_small = self.is_zero(total);
        let is_large = self.not(is_small);
        let top = Digits([super::digits::word_of(vec![is_large.bit], is_large.reg)].into());
        self.limbs_of_digits(&Digits::joined(&[low, top]), wide.width)
    }

    /// A shift or a rotation of a number of `bits` bits, by a count that is known to be below that.
    pub fn wide_shift(&mut self, op: BinaryOp, wide: &mut Wide, bits: usize, count: Num) -> Wide {
        let Some(by) = count.bounds().as_point() else {
            return self.wide_shift_by_secret(op, wide, bits, count);
        };
        let (digits, by) = (self.digits_of(wide), by as usize);
        // Each is where a part starts, and its length. From `bits` up there are zeros.
        let parts = match op {
            BinaryOp::Shl => [(bits, by), (0, bits - by)],
            BinaryOp::Shr => [(by, bits - by), (bits, 0)],
            BinaryOp::Rotl => [(bits - by, by), (0, bits - by)],
            _ => [(by, bits - by), (0, by)],
        };
        Wide::of_digits(
            Digits::joined(&parts.map(|(from, count)| self.slice(&digits, from, count))),
            wide.width,
        )
    }

    /// As for a word: times a power of two, and then a choice of the product's bits.
    fn wide_shift_by_secret(&mut self, op: BinaryOp, wide: &mut Wide, bits: usize, count: Num) -> Wide {
        let (width, goes_right) = (wide.width, matches!(op, BinaryOp::Shr | BinaryOp::Rotr));
        let exponent = if goes_right { self.subtract_from(bits as i128 - 1, count) } else { count };
        let (range, mut power) = (exponent.bounds(), self.constant_limbs(&1.into(), width));
        let steps = self.binary(exponent, range.value_bits());
        for (position, flag) in self.flags(&steps, exponent.reg).into_iter().enumerate() {
            let step = self.constant_limbs(&(BigInt::from(1) << (1_usize << position)), width);
            let raised = self.limb_product(&power, &step);
            power = self.select_limbs(flag, raised, power);
        }
        let power = power.within(&Interval { low: 1.into(), high: BigInt::from(1) << range.high });
        let (number, always) = (self.factor(wide), self.flag(true));
        let product = self.limb_product(&number, &power);
        let mut product = self.split(&product, product.range.bits(), always);
        let digits = self.digits_of(&mut product);
        let point = if goes_right { bits - 1 } else { bits };
        let (high, low) = (self.slice(&digits, point, bits), self.slice(&digits, 0, point));
        let low = Digits::joined(&[self.slice(&Digits::default(), 0, bits - point), low]);
        match op {
            BinaryOp::Shl => Wide::of_digits(low, width),
            BinaryOp::Shr => Wide::of_digits(high, width),
            _ => {
                // The number fills one run of `bits` bits, so no position is set in both.
                let [high, low] = [high, low].map(|part| self.limbs_of_digits(&part, width));
                Wide::of_limbs(self.limb_sum(Arith::Add, &high, &low).within(&Interval::window(bits)))
            }
        }
    }
}
