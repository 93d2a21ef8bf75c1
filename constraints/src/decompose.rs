//! From numbers to bits or one-hot selectors, and back.

use ark_ff::{BigInteger, Field as _, PrimeField};
use zksc_base::Field;
use zksc_ir::arith::FIELD_BITS;

use super::bits::{Bit, Flag};
use super::builder::{Builder, Equation, Hint};
use super::linear::{Lc, power_of_two};
use super::num::Num;
use super::range::Range;
use zksc_witness::program::{Arith, Instr, Kind, Reg};

/// Up to this many bits, a decomposition's range can be tracked.
const TRACKED_BITS: usize = 125;

fn largest_element(position: usize) -> bool {
    (-Field::ONE).into_bigint().get_bit(position)
}

impl Builder<'_> {
    /// `x * (x - 1) = 0`.
    fn require_bit(&mut self, lc: Lc) -> Bit {
        self.constrain(&lc, &lc.minus(&Lc::one()), &Lc::default());
        self.bits.known(lc)
    }

    /// Requires the number to be the sum of `count` new bits, whatever its range says.
    pub fn decompose(&mut self, num: Num, count: usize) -> Vec<Bit> {
        if count == 1 {
            let lc = self.operand(num);
            return vec![self.require_bit(lc)];
        }
        self.decompose_within(num, count, None)
    }

    /// Splits a number that its range already confines to `count` bits, and whose bits nothing else will share.
    pub fn reduce(&mut self, num: Num, count: usize) -> Vec<Bit> {
        self.decompose_within(num, count, Some(count))
    }

    /// New bits, which the witness takes from `value`. Nothing ties them down but that each is a bit.
    pub fn hinted_bits(&mut self, value: Reg, count: usize) -> Vec<Bit> {
        let bit = |position| {
            let (reg, position) = self.program.locate(value, position);
            let wire = self.wire(Hint::Bit(reg, position));
            self.require_bit(Lc::wire(wire))
        };
        (0..count).map(bit).collect()
    }

    fn decompose_within(&mut self, num: Num, count: usize, bound: Option<usize>) -> Vec<Bit> {
        let bits = self.hinted_bits(num.reg, count);
        let lc = self.sums.expand(num.sum).minus(&self.bits_lc(&bits, false));
        self.equations.push(Equation { terms: self.coefficients.pack(&lc), origin: self.origin, bound });
        bits
    }

    /// Requires the number with these bits to be at most the one whose bits `limit` gives, where the guard holds.
    ///
    /// It exceeds the limit just if it has a one in a run of the limit's zeros, and all the limit's higher ones. So
    /// for each run, `missing * hint = ones`, where `missing` counts the higher ones that it lacks, and a false guard.
    /// Where both counts are zero, the hint is free.
    pub fn at_most(&mut self, flags: &[Flag], limit: impl Fn(usize) -> bool, guard: Flag) {
        let positions: Vec<_> = (0..flags.len()).rev().collect();
        let mut required: Vec<Flag> =
            Some(guard).into_iter().filter(|guard| guard.bit != Bit::TRUE).collect();
        let mut present = self.count(required.iter().copied());
        for run in positions.chunk_by(|&a, &b| limit(a) == limit(b)) {
            let ones = self.count(run.iter().map(|&position| flags[position]));
            if limit(run[0]) {
                required.extend(run.iter().map(|&position| flags[position]));
                present = self.add(present, ones);
            } else if required.len() < 2 {
                let only = required.first().copied().unwrap_or(guard);
                self.require_zero(ones, only);
            } else if ones.bounds().high > 0 {
                let missing = self.subtract_from(required.len() as i128, present);
                let [divisor, dividend] =
                    [missing, ones].map(|num| self.program.convert(num.reg, Kind::Field));
                let inverse = self.program.push(Instr::Inverse(divisor), Kind::Field);
                let hint = self.program.push(Instr::Arith(Arith::Mul, dividend, inverse), Kind::Field);
                let hint = Lc::wire(self.wire_for(hint));
                let (missing, ones) = (self.sums.expand(missing.sum), self.sums.expand(ones.sum));
                self.constrain(&missing, &hint, &ones);
            }
        }
    }

    /// The `count` canonical bits of a field element.
    pub fn field_bits(&mut self, num: Num, count: usize, guard: Flag) -> Vec<Flag> {
        let num = match count {
            ..=TRACKED_BITS => self.require(num, Range::window(0, count), guard).0,
            _ => self.as_promised(num),
        };
        let (bits, value) = match (num.range, self.as_constant(num)) {
            (Some(range), _) if range.low >= 0 => (self.binary(num, range.value_bits()), num.reg),
            (_, Some(value)) if value.into_bigint().num_bits() as usize <= count => {
                let limbs = value.into_bigint();
                ((0..FIELD_BITS).map(|position| Bit::constant(limbs.get_bit(position))).collect(), num.reg)
            }
            _ => {
                let fits = count >= FIELD_BITS || self.long_bits(num).is_some_and(|bits| bits.len() <= count);
                let num = if fits { num } else { self.gate(guard, num) };
                let num = self.bounded(num, None);
                (self.canonical_bits(num, count.min(FIELD_BITS)), num.reg)
            }
        };
        let mut flags = self.flags(&bits, value);
        flags.resize(count, self.flag(false));
        flags
    }

    /// At most `count` bits that spell a field element, which is decomposed only once for all widths.
    fn canonical_bits(&mut self, num: Num, count: usize) -> Vec<Bit> {
        let bits = match self.long_bits(num) {
            Some(known) => self.without_high(&known, count),
            None => {
                let bits = self.decompose(num, count);
                if count == FIELD_BITS {
                    // 254 bits could also spell x + p.
                    let (flags, always) = (self.flags(&bits, num.reg), self.flag(true));
                    self.at_most(&flags, largest_element, always);
                }
                bits
            }
        };
        self.note_long_bits(num, &bits);
        bits
    }

    /// The first `count` bits. The rest are required to be zero, which their sum shows.
    pub fn without_high(&mut self, bits: &[Bit], count: usize) -> Vec<Bit> {
        let (low, high) = bits.split_at(count.min(bits.len()));
        let high: Vec<_> = high.iter().map(|&bit| self.bit_lc(bit)).collect();
        self.equate(Lc::weighted(high.iter().map(|bit| (bit, Field::ONE))));
        low.to_vec()
    }

    /// The field element with these bits, which must spell less than p where the guard holds.
    pub fn field_of_bits(&mut self, flags: &[Flag], guard: Flag) -> Num {
        if flags.len() >= FIELD_BITS {
            self.at_most(flags, largest_element, guard);
        }
        // A word at a time, so that the witness needs few field operations.
        let mut total = self.int(0);
        for (index, chunk) in flags[..flags.len().min(FIELD_BITS)].chunks(64).enumerate() {
            let mut word = self.int(0);
            for (position, &flag) in chunk.iter().enumerate() {
                let bit = self.flag_num(flag);
                let weighted = self.scale(bit, power_of_two(position));
                word = self.add(word, weighted);
            }
            let weighted = self.scale(word, power_of_two(64 * index));
            total = self.add(total, weighted);
        }
        if total.range.is_some() && flags.len() <= TRACKED_BITS {
            self.note_bits(total.sum, &flags.iter().map(|flag| flag.bit).collect::<Vec<_>>(), false);
        }
        total
    }

    /// One flag for each value in the number's range, which it thereby checks.
    ///
    /// `s[k] * (x - k) = 0` for all but the last, the selectors sum to one, and `k * s[k]` sums to `x`.
    pub fn one_hot(&mut self, num: Num) -> Vec<Flag> {
        let (range, lc) = (num.bounds(), self.operand(num));
        let (mut flags, mut total, mut weighted) = (vec![], vec![], vec![]);
        for value in range.low..=range.high {
            let distance = self.offset(num, -value);
            let reg = self.program.push(Instr::IsZero(distance.reg), Kind::Int);
            let wire = self.wire(Hint::Bit(reg, 0));
            if value < range.high {
                self.constrain(&lc.minus(&Lc::constant(value.into())), &Lc::wire(wire), &Lc::default());
            }
            total.push((wire, Field::ONE));
            weighted.push((wire, Field::from(value)));
            flags.push(Flag { bit: self.bits.known(Lc::wire(wire)), reg });
        }
        self.equate(Lc::from_iter(total).minus(&Lc::one()));
        self.equate(Lc::from_iter(weighted).minus(&lc));
        flags
    }
}
