//! Integer division.

use zksc_base::IntType;

use super::bits::Flag;
use super::builder::Builder;
use super::num::Num;
use super::range::{Range, bit_length};
use super::word::Word;
use zksc_witness::program::WordOp;

impl Builder<'_> {
    /// The quotient and the remainder, truncated toward zero. Under a false guard the divisor is one.
    pub fn divide(&mut self, dividend: Num, mut divisor: Num, ty: IntType, guard: Flag) -> [Num; 2] {
        let can_overflow = ty.signed && dividend.bounds().low == ty.lowest() && divisor.bounds().contains(-1);
        if divisor.bounds().contains(0) || can_overflow {
            let one = self.int(1);
            divisor = self.select(guard, divisor, one);
        }
        let (dividend_negative, dividend) = self.magnitude(dividend);
        let (divisor_negative, divisor) = self.magnitude(divisor);
        let [quotient, remainder] = self.divide_magnitudes(dividend, divisor);
        let signs_differ = self.connect(WordOp::Xor, dividend_negative, divisor_negative);
        let quotient = self.negate_if(signs_differ, quotient);
        if can_overflow {
            let (distance, always) = (self.offset(quotient, ty.lowest()), self.flag(true));
            self.require_nonzero(distance, always);
        }
        let remainder = self.negate_if(dividend_negative, remainder);
        // Both now fit the type, though their intervals may not show it.
        [quotient, remainder]
            .map(|num| self.bounded(num, num.bounds().meet(ty.into()).or(Some(Range::point(0)))))
    }

    fn negate_if(&mut self, flag: Flag, num: Num) -> Num {
        let negated = self.subtract_from(0, num);
        self.select(flag, negated, num)
    }

    fn magnitude(&mut self, num: Num) -> (Flag, Num) {
        let Range { low, high } = num.bounds();
        let negative = self.is_negative(num);
        let size = self.negate_if(negative, num);
        (negative, self.bounded(size, Some(Range::new(low.max(-high).max(0), high.max(-low)))))
    }

    /// `remainder = dividend - quotient * divisor`, with the quotient in range and `0 <= remainder < divisor`.
    /// The product has at most 128 bits, so it cannot wrap, and no remainder is below a divisor of zero.
    fn divide_magnitudes(&mut self, dividend: Num, divisor: Num) -> [Num; 2] {
        let (top, bottom, always) = (dividend.bounds(), divisor.bounds(), self.flag(true));
        if bottom.high == 0 {
            self.refuse(always);
            return [self.int(0); 2];
        }
        let values = [WordOp::Div, WordOp::Rem].map(|op| self.program.word(op, dividend.reg, divisor.reg));
        if let Some(power) = bottom.as_point().filter(|value| value.count_ones() == 1) {
            let (bits, shift) = (self.binary(dividend, 128), power.trailing_zeros() as usize);
            return [(&bits[shift..][..64], values[0]), (&bits[..shift], values[1])]
                .map(|(bits, reg)| self.exact(&mut Word::of_bits(bits.into(), reg, IntType::U64)));
        }
        let quotients = Range::new(top.low / bottom.high, top.high / bottom.low.max(1));
        let quotient = match bottom.as_point().and(quotients.as_point()) {
            Some(known) => self.int(known),
            None => self.bounded_hint(values[0], Range::window(0, bit_length(quotients.high))),
        };
        let taken = self.mul(quotient, divisor);
        let remainder = self.sub(dividend, taken);
        let largest = (bottom.high - 1).min(top.high);
        let is_constant = bottom.as_point().is_some();
        let checked =
            if is_constant { Range::new(0, bottom.high - 1) } else { Range::window(0, bit_length(largest)) };
        let (remainder, _) = self.require(remainder, checked, always);
        let remainder = Num { reg: values[1], ..remainder };
        self.require_ordered(remainder, divisor, 1, always);
        [self.bounded(quotient, Some(quotients)), self.bounded(remainder, Some(Range::new(0, largest)))]
    }
}
