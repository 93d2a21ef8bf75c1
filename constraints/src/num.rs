//! Numbers as linear combinations, and their arithmetic.
//!
//! Each gadget builds its constraints and its part of the witness program side by side.

use ark_ff::{AdditiveGroup, Field as _};
use rustc_hash::FxHashMap;
use zksc_base::Field;
use zksc_ir::arith::FIELD_BITS;

use super::bits::{Bit, Flag};
use super::builder::{Builder, Hint};
use super::linear::{Lc, Wire, power_of_two};
use super::range::{Range, bit_length};
use super::steps::Step;
use super::sums::{Packed, Sum};
use zksc_witness::program::{Arith, Instr, Kind, Reg};

/// An operand with more wires than this gets a wire of its own, and substitution decides which wire goes.
const SHORT: usize = 3;
/// The same without substitution, when that wire costs a constraint, and for a sum that several others are made of.
const LONG: usize = 128;
/// The same for a sum that is selected again.
const SELECTED: usize = 16;

#[derive(Clone, Copy, Debug)]
pub struct Num {
    pub sum: Sum,
    /// An integer if there is a range, and else a field.
    pub reg: Reg,
    /// Holds in every assignment that satisfies the finished unit, whatever the guards.
    pub range: Option<Range>,
}

impl Num {
    pub fn bounds(self) -> Range {
        self.range.expect("an integer has a range")
    }
}

/// What has been built already. Each key is free of sign, and the `bool` says whether the wire is its negation.
#[derive(Default)]
pub struct Shared {
    aliases: FxHashMap<Packed, (Wire, bool)>,
    products: FxHashMap<[Packed; 2], (Wire, bool)>,
    zero_tests: FxHashMap<Packed, Flag>,
    /// For an index, the product of each set of its low bits, as far as those have been needed.
    pub monomials: FxHashMap<Sum, Vec<Option<Num>>>,
}

fn signed_wire(wire: Wire, negate: bool) -> Lc {
    if negate { Lc::wire(wire).negated() } else { Lc::wire(wire) }
}

impl Builder<'_> {
    pub fn num(&mut self, lc: Lc, reg: Reg, range: Option<Range>) -> Num {
        let sum = self.sums.flat(lc);
        self.bounded(Num { sum, reg, range }, range)
    }

    /// The same number with another range, which the caller answers for.
    pub fn bounded(&mut self, num: Num, range: Option<Range>) -> Num {
        match range.map(Range::as_point) {
            Some(Some(value)) => self.int(value),
            Some(None) => Num { reg: self.program.convert(num.reg, Kind::Int), range, ..num },
            None => Num { reg: self.program.convert(num.reg, Kind::Field), range, ..num },
        }
    }

    pub fn int(&mut self, value: i128) -> Num {
        let sum = self.sums.flat(Lc::constant(value.into()));
        Num { sum, reg: self.program.int(value), range: Some(Range::point(value)) }
    }

    pub fn constant(&mut self, value: Field) -> Num {
        match Range::of(value) {
            Some(range) => self.int(range.low),
            None => {
                Num { sum: self.sums.flat(Lc::constant(value)), reg: self.program.field(value), range: None }
            }
        }
    }

    /// Its value, if that is plain without expanding it.
    pub fn as_constant(&self, num: Num) -> Option<Field> {
        self.program.constant(num.reg)
    }

    /// The number as a linear combination that is cheap to repeat.
    pub fn operand(&mut self, num: Num) -> Lc {
        let lc = self.sums.expand(num.sum);
        if lc.wires().count() <= if self.steps.has(Step::Substitute) { SHORT } else { LONG } {
            return lc;
        }
        let (key, negated) = lc.unsigned();
        let key = self.sums.pack(key.terms());
        let (wire, wire_negated) = self.shared.aliases.get(&key).copied().unwrap_or_else(|| {
            let wire = self.wire_for(num.reg);
            self.equate(lc.minus(&Lc::wire(wire)));
            self.shared.aliases.insert(key, (wire, negated));
            (wire, negated)
        });
        let alias = signed_wire(wire, negated != wire_negated);
        self.sums.replace(num.sum, &alias);
        alias
    }

    /// The witness's value for an operation, and its range.
    fn arith(&mut self, op: Arith, a: Num, b: Num) -> (Reg, Option<Range>) {
        let range = a.range.zip(b.range).and_then(|(a, b)| match op {
            Arith::Add => a.plus(b),
            Arith::Sub => a.minus(b),
            Arith::Mul => a.times(b),
        });
        let kind = if range.is_some() { Kind::Int } else { Kind::Field };
        let (a, b) = (self.program.convert(a.reg, kind), self.program.convert(b.reg, kind));
        (self.program.arith(op, a, b), range)
    }

    fn linear(&mut self, op: Arith, a: Num, b: Num, sign: Field) -> Num {
        match (self.as_constant(a), self.as_constant(b)) {
            (Some(a), Some(b)) => return self.constant(a + sign * b),
            (_, Some(b)) if b == Field::ZERO => return a,
            (Some(a), _) if a == Field::ZERO && op == Arith::Add => return b,
            _ => {}
        }
        let (reg, range) = self.arith(op, a, b);
        Num { sum: self.combine([(a, Field::ONE), (b, sign)]), reg, range }
    }

    /// A running total that is also read at each step would otherwise be copied whole each time.
    fn combine(&mut self, parts: [(Num, Field); 2]) -> Sum {
        for (part, _) in parts {
            if self.sums.is_shared_beyond(part.sum, LONG) {
                self.operand(part);
            }
        }
        self.sums.combine(parts.map(|(part, weight)| (part.sum, weight)))
    }

    /// Does the same for a number that will be read several times, before any longer sum is made of it.
    pub fn shorten(&mut self, num: Num) {
        if self.sums.is_longer(num.sum, LONG) {
            self.operand(num);
        }
    }

    pub fn add(&mut self, a: Num, b: Num) -> Num {
        self.linear(Arith::Add, a, b, Field::ONE)
    }

    pub fn sub(&mut self, a: Num, b: Num) -> Num {
        self.linear(Arith::Sub, a, b, -Field::ONE)
    }

    pub fn offset(&mut self, num: Num, by: i128) -> Num {
        let by = self.constant(by.into());
        self.add(num, by)
    }

    /// `value - num`.
    pub fn subtract_from(&mut self, value: i128, num: Num) -> Num {
        let value = self.int(value);
        self.sub(value, num)
    }

    pub fn scale(&mut self, num: Num, factor: Field) -> Num {
        match self.as_constant(num) {
            Some(value) => self.constant(value * factor),
            None if factor == Field::ZERO => self.int(0),
            None if factor == Field::ONE => num,
            None => {
                let constant = self.constant(factor);
                let (reg, range) = self.arith(Arith::Mul, num, constant);
                Num { sum: self.combine([(num, factor), (constant, Field::ZERO)]), reg, range }
            }
        }
    }

    pub fn mul(&mut self, a: Num, b: Num) -> Num {
        self.product(a, b, |builder| builder.arith(Arith::Mul, a, b))
    }

    /// `flag ? num : 0`.
    pub fn gate(&mut self, flag: Flag, num: Num) -> Num {
        let factor = self.flag_num(flag);
        self.product(factor, num, |builder| {
            let zero = builder.program.int(0);
            (
                builder.program.select(flag.reg, num.reg, zero),
                num.range.map(|range| range.hull(Range::point(0))),
            )
        })
    }

    fn product(&mut self, a: Num, b: Num, value: impl FnOnce(&mut Self) -> (Reg, Option<Range>)) -> Num {
        if let Some((factor, other)) = self.as_constant(a).zip(Some(b)).or(self.as_constant(b).zip(Some(a))) {
            return self.scale(other, factor);
        }
        let (left, right) = (self.operand(a), self.operand(b));
        if let Some((factor, other)) = left.as_constant().zip(Some(b)).or(right.as_constant().zip(Some(a))) {
            return self.scale(other, factor);
        }
        let (reg, range) = value(self);
        let ((first, first_negated), (second, second_negated)) = (left.unsigned(), right.unsigned());
        let key = if first.wires().le(second.wires()) { [first, second] } else { [second, first] };
        let key = key.map(|lc| self.sums.pack(lc.terms()));
        let negated = first_negated != second_negated;
        let (wire, wire_negated) = self.shared.products.get(&key).copied().unwrap_or_else(|| {
            let wire = self.wire_for(reg);
            self.constrain(&left, &right, &Lc::wire(wire));
            if self.steps.has(Step::Share) {
                self.shared.products.insert(key, (wire, negated));
            }
            (wire, negated)
        });
        self.num(signed_wire(wire, negated != wire_negated), reg, range)
    }

    /// `otherwise + flag * (then - otherwise)`.
    pub fn select(&mut self, flag: Flag, then: Num, otherwise: Num) -> Num {
        if let Some(holds) = flag.bit.as_constant() {
            return if holds { then } else { otherwise };
        }
        // This keeps a chain of selections short: substitution makes every few results a wire, in a product's place.
        self.operand(otherwise);
        // A long sum that is written at a secret index would otherwise be copied for each cell.
        if self.steps.has(Step::Substitute) && self.sums.is_shared_beyond(then.sum, SELECTED) {
            self.operand(then);
        }
        let difference = self.sub(then, otherwise);
        let change = self.gate(flag, difference);
        let chosen = self.add(otherwise, change);
        let reg = self.program.select(flag.reg, then.reg, otherwise.reg);
        self.bounded(Num { reg, ..chosen }, then.range.zip(otherwise.range).map(|(a, b)| a.hull(b)))
    }

    /// A wire that the witness sets to the inverse of a value, or to zero.
    fn inverse_hint(&mut self, value: Reg) -> Lc {
        let value = self.program.convert(value, Kind::Field);
        Lc::wire(self.wire(Hint::Inverse(value)))
    }

    /// `x * inverse = 1 - zero` and `x * zero = 0`. Where `x` is zero, `inverse` is free.
    pub fn is_zero(&mut self, num: Num) -> Flag {
        if num.range.is_some_and(|range| !range.contains(0)) {
            return self.flag(false);
        }
        let lc = self.operand(num);
        if let Some(value) = lc.as_constant() {
            return self.flag(value == Field::ZERO);
        }
        let key = self.sums.pack(lc.unsigned().0.terms());
        if let Some(&flag) = self.shared.zero_tests.get(&key) {
            return flag;
        }
        let reg = self.program.push(Instr::IsZero(num.reg), Kind::Int);
        let bit = match num.range {
            Some(Range::BIT) => !self.bits.known(lc),
            Some(Range { low: -1, high: 0 }) => !self.bits.known(lc.negated()),
            range => {
                let zero = Lc::wire(self.wire(Hint::Bit(reg, 0)));
                if range == Some(Range::new(-1, 1)) {
                    self.constrain(&lc, &lc, &Lc::one().minus(&zero));
                } else {
                    let inverse = self.inverse_hint(num.reg);
                    self.constrain(&lc, &inverse, &Lc::one().minus(&zero));
                    self.constrain(&lc, &zero, &Lc::default());
                }
                self.bits.known(zero)
            }
        };
        if self.steps.has(Step::Share) {
            self.shared.zero_tests.insert(key, Flag { bit, reg });
        }
        Flag { bit, reg }
    }

    /// Flags that all hold just if all the numbers are zero. Small numbers are the digits of one that cannot wrap.
    pub fn zero_tests(&mut self, nums: &[Num]) -> Vec<Flag> {
        let mut packs: Vec<(Num, usize)> = vec![];
        for &num in nums {
            let bits = num.range.map_or(FIELD_BITS, |range| bit_length(range.high.max(-range.low)));
            match packs.last_mut() {
                Some((pack, used)) if *used + bits < FIELD_BITS => {
                    let digit = self.scale(num, power_of_two(*used));
                    (*pack, *used) = (self.add(*pack, digit), *used + bits);
                }
                _ => packs.push((num, bits)),
            }
        }
        packs.into_iter().map(|(pack, _)| self.is_zero(pack)).collect()
    }

    /// `guard * x = 0`.
    pub fn require_zero(&mut self, num: Num, guard: Flag) {
        let (guard, lc) = (self.bit_lc(guard.bit), self.operand(num));
        self.constrain(&guard, &lc, &Lc::default());
    }

    /// `x * inverse = guard`. Where both are zero, `inverse` is free.
    pub fn require_nonzero(&mut self, num: Num, guard: Flag) {
        if num.range.is_some_and(|range| !range.contains(0)) {
            return;
        }
        if num.range == Some(Range::BIT) {
            let missing = self.offset(num, -1);
            return self.require_zero(missing, guard);
        }
        let lc = self.operand(num);
        match lc.as_constant() {
            Some(value) if value == Field::ZERO => self.refuse(guard),
            Some(_) => {}
            None => {
                let value = self.if_taken(guard, num.reg);
                let (inverse, guard) = (self.inverse_hint(value), self.bit_lc(guard.bit));
                self.constrain(&lc, &inverse, &guard);
            }
        }
    }

    /// The guard must be false.
    pub fn refuse(&mut self, guard: Flag) {
        let guard = self.bit_lc(guard.bit);
        self.equate(guard);
    }

    fn if_taken(&mut self, guard: Flag, value: Reg) -> Reg {
        let zero = self.program.int(0);
        if guard.bit == Bit::TRUE { value } else { self.program.select(guard.reg, value, zero) }
    }

    /// `divisor * inverse = guard`, then `dividend * inverse`.
    pub fn field_quotient(&mut self, dividend: Num, divisor: Num, guard: Flag) -> Num {
        let lc = self.operand(divisor);
        if let Some(value) = lc.as_constant() {
            let inverse = value.inverse().unwrap_or_else(|| {
                self.refuse(guard);
                Field::ZERO
            });
            return self.scale(dividend, inverse);
        }
        let value = self.if_taken(guard, divisor.reg);
        let value = self.program.convert(value, Kind::Field);
        let reg = self.program.push(Instr::Inverse(value), Kind::Field);
        let (inverse, guard) = (Lc::wire(self.wire_for(reg)), self.bit_lc(guard.bit));
        self.constrain(&lc, &inverse, &guard);
        let inverse = self.num(inverse, reg, None);
        self.mul(dividend, inverse)
    }
}
