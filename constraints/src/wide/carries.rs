//! Equations between polynomials that hold over the integers, and not merely modulo p.
//!
//! Take limbs of 4 bits, and `27 * 26 = 702`. The product `[11, 1] * [10, 1]` is `[110, 21, 1]`, and the hint for its
//! result is `[14, 11, 2]`. Their difference `[96, 10, -1]` must be zero as a number, though no limb of it is:
//!
//! ```text
//!  96      = 16 * c0      c0 = 6
//!  10 + c0 = 16 * c1      c1 = 1
//!  -1 + c1 = 0
//! ```
//!
//! Weighted by 1, 16 and 256, the rows add up to the whole difference, so it is zero if each row holds over the integers.
//! A constraint says only that a row holds modulo p. That is the same if the row cannot reach p, so each carry is made
//! of bits. Left free, `c0` could be any limb over 16 in the field, and a result that is wrong by p would pass.
//!
//! The first limb is from -15 to 225, so an honest `c0` is from 0 to 14, and takes 4 bits. The next row then allows for all
//! that those bits can spell, 0 to 15. Real rows take as many limbs as the field has room for, so carries are few.

use ark_ff::Field as _;
use num_bigint::BigInt;
use num_integer::Integer;
use zksc_base::Field;
use zksc_witness::program::{Arith, Instr, Kind, LimbOp, Radix, Reg};

use super::Wide;
use super::digits::{Digits, word_of};
use super::interval::Interval;
use super::limbs::{Limb, Limbs, field_of};
use crate::bits::{Bit, Flag};
use crate::builder::Builder;
use crate::linear::{Lc, power_of_two};
use crate::steps::Step;

/// A row's limbs and incoming carry take at most this many bits. The window of its outgoing carry is at most twice as
/// wide as it need be, so all of the row is below 6 * 2^250, and p is above that.
pub const ROW_BITS: usize = 250;

pub fn radix(width: usize, bits: usize) -> Radix {
    Radix { width: width as u8, count: bits.div_ceil(width).max(1) as u32 }
}

impl Builder<'_> {
    /// A number that is `bits` new bits, and otherwise the prover's choice. The witness takes it from `op` of some lists.
    pub fn hinted(&mut self, op: fn(Radix) -> LimbOp, operands: &[Reg], bits: usize, width: usize) -> Wide {
        if bits == 0 {
            return self.wide_constant(&0_u8.into(), width);
        }
        let list = self.program.limbs(op(radix(width, bits)), operands);
        let (mut words, mut parts) = (vec![], vec![]);
        for (index, from) in (0..bits).step_by(width).enumerate() {
            let (value, count) = (self.program.limb(list, index), width.min(bits - from));
            let own = self.hinted_bits(value, count);
            parts.push(Limb { lc: self.bits_lc(&own, false), range: Interval::window(count) });
            words.push(word_of(own, self.program.extract(value, 0, count, false)));
        }
        Wide { digits: Some(Digits(words.into())), ..Wide::of_limbs(Limbs::new(width, parts, list)) }
    }

    /// Requires `guard * gated = rest` over the integers.
    pub fn require_sum_zero(&mut self, gated: &Limbs, rest: &Limbs, guard: Flag) {
        let (width, count, none) = (gated.width, gated.len().max(rest.len()), Limb::default());
        let list = self.gated_list(gated.reg, guard);
        let list = self.program.limbs(LimbOp::Arith(Arith::Sub), &[list, rest.reg]);
        let carries = self.program.limbs(LimbOp::Carries(width as u8), &[list]);
        let (is_certain, factor) = (guard.bit == Bit::TRUE, self.bit_lc(guard.bit));

        let (mut carry, mut next) = (Limb::default(), 0);
        while next < count {
            let (first, mut range) = (next, carry.range.clone());
            let (mut left, mut right) = (vec![], carry.lc.negated().terms().to_vec());
            while next < count && (next == first || self.steps.has(Step::WideLimbs)) {
                let (shift, [a, b]) = (
                    (next - first) * width,
                    [gated, rest].map(|limbs| limbs.parts.get(next).unwrap_or(&none)),
                );
                let own = if is_certain { a.range.clone() } else { a.range.hull(&Interval::default()) };
                let longer = range.plus(&own.plus(&b.range.negated()).shifted(shift));
                if longer.size() > ROW_BITS || shift + width > ROW_BITS {
                    assert!(next > first, "a limb is kept small enough for a row of its own");
                    break;
                }
                left.extend(a.lc.scaled(power_of_two(shift)));
                right.extend(b.lc.scaled(power_of_two(shift)));
                (range, next) = (longer, next + 1);
            }
            if next < count {
                let shift = (next - first) * width;
                carry = self.carry(carries, next - 1, &range, shift);
                right.extend(carry.lc.scaled(power_of_two(shift)));
            }
            self.constrain(&factor, &left.into_iter().collect(), &right.into_iter().collect());
        }
    }

    /// The carry out of a row that is in `range`, and has the weight `2^shift` in it.
    fn carry(&mut self, carries: Reg, index: usize, range: &Interval, shift: usize) -> Limb {
        let unit = BigInt::from(1) << shift;
        let (low, high) = (Integer::div_ceil(&range.low, &unit), range.high.div_floor(&unit));
        let window = Interval::window(Interval::point(high - &low).bits());
        let (value, offset) = (self.program.limb(carries, index), self.program.field(field_of(&low)));
        let raised = self.program.push(Instr::Arith(Arith::Sub, value, offset), Kind::Field);
        let bits = self.hinted_bits(raised, window.bits());
        let lc = self.bits_lc(&bits, false).plus(&Lc::constant(field_of(&low)), Field::ONE);
        Limb { lc, range: window.plus(&Interval::point(low)) }
    }

    /// `guard * number` as new bits, which requires it to be from 0 to below 2^bits.
    pub fn split(&mut self, number: &Limbs, bits: usize, guard: Flag) -> Wide {
        let window = Interval::window(bits);
        if let Some(value) = number
            .as_constant()
            .filter(|value| guard.bit == Bit::TRUE && window.covers(&Interval::point(value.clone())))
        {
            return self.wide_constant(value.magnitude(), number.width);
        }
        let list = self.gated_list(number.reg, guard);
        let mut result = self.hinted(LimbOp::Digits, &[list], bits.min(number.range.bits()), number.width);
        let proper = self.limbs_of(&mut result);
        self.require_sum_zero(number, &proper, guard);
        result.limbs = Some(proper.within(&number.range.hull(&Interval::default())));
        result
    }

    /// Requires `guard * dividend = quotient * divisor + remainder`, for new numbers of so many bits. Nothing says yet
    /// that the remainder is below the divisor.
    pub fn long_division(
        &mut self,
        dividend: &Limbs,
        divisor: &Limbs,
        bits: [usize; 2],
        guard: Flag,
    ) -> [Wide; 2] {
        let lists = [self.gated_list(dividend.reg, guard), divisor.reg];
        let mut quotient = self.hinted(LimbOp::Quotient, &lists, bits[0], dividend.width);
        let mut remainder = self.hinted(LimbOp::Remainder, &lists, bits[1], dividend.width);
        let [q, r] = [&mut quotient, &mut remainder].map(|hint| self.limbs_of(hint));
        let taken = self.limb_product(&q, divisor);
        let whole = self.limb_sum(Arith::Add, &taken, &r);
        self.require_sum_zero(dividend, &whole, guard);
        [quotient, remainder]
    }

    /// Requires `number + gap <= limit` where the guard holds.
    pub fn require_at_most(&mut self, number: &mut Wide, gap: u8, limit: &Limbs, guard: Flag) {
        let limbs = self.limbs_of(number);
        if &limbs.range.high + gap <= limit.range.low {
            return;
        }
        match (limit.as_constant().map(|limit| limit - gap), &number.digits) {
            (Some(limit), _) if limit < BigInt::ZERO => self.refuse(guard),
            (Some(limit), Some(digits)) => _ = self.digits_at_most(digits, limit.magnitude(), guard),
            _ => {
                let room = self.limb_sum(Arith::Sub, limit, &limbs);
                let room = self.limbs_plus(&room, &-BigInt::from(gap));
                self.split(&room, room.range.bits(), guard);
            }
        }
    }

    /// An inverse of so many bits where the guard holds, and zero elsewhere. The caller must check the former.
    pub fn hinted_inverse(&mut self, number: &Limbs, modulus: &Limbs, bits: usize, guard: Flag) -> Wide {
        let list = self.gated_list(number.reg, guard);
        let mut inverse = self.hinted(LimbOp::Inverse, &[list, modulus.reg], bits, number.width);
        self.require_zero_if_skipped(&mut inverse, guard);
        inverse
    }

    /// Leaves the prover no choice of a hint on a path that is not taken.
    pub fn require_zero_if_skipped(&mut self, hint: &mut Wide, guard: Flag) {
        if guard.bit != Bit::TRUE {
            let (limbs, skipped) = (self.limbs_of(hint), self.not(guard));
            let total = self.limb_total(&limbs);
            self.require_zero(total, skipped);
        }
    }
}
