//! Range checks and bit decompositions.
//!
//! A range check is first only *promised*, and later gadgets rely on it at once. When the unit is complete each promise
//! is kept, by a check of its own unless something else establishes it. The danger is a circle, in which two promises
//! are each dropped because of the other. So each fact separates what it may rest on:
//!
//! - `given` follows from facts that were promised before anything relied on this one;
//! - `ground` follows from constraints alone, with no promise at all.
//!
//! # An equation
//!
//! With `u8` inputs `x` and `y`, take `assert x == y; assert y == x;`. Both start with `wanted = 0..255`.
//!
//! | Step | `x` | `y` |
//! |---|---|---|
//! | `x == y` reads `x` first | relied on | |
//! | nothing has relied on `y`, so it inherits | | `given = 0..255`, and relied on from here |
//! | `y == x` finds both relied on | inherits nothing | |
//! | the promises are kept | 8 bits, so `ground = 0..255` | `given` covers it: no constraint |
//!
//! Had `x` inherited in the third step, neither would be checked, and `x = y = 300` would pass.
//!
//! # An order
//!
//! With `u8` inputs, take `assert a <= b; assert b <= c;`. Each assertion decomposes a difference into 8 bits, which
//! assumes nothing, and links its two facts. Then `a` and `c`, the ends of the chain, get their 8 bits. Now `b` is `a`
//! plus at most 255, so it is a small number and has not wrapped round the field, and it is at most `c`. That gives it
//! `ground = 0..255` with no check of its own: 32 constraints, not 40. Only `ground` ranges travel along a chain,
//! since a `given` one might rest on the very fact that the chain is about to drop.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use zksc_base::id;
use zksc_ir::circuit::OriginId;

use super::bits::{Bit, Flag};
use super::builder::Builder;
use super::linear::Lc;
use super::num::Num;
use super::range::Range;
use super::steps::Step;
use super::sums::Sum;
use zksc_witness::program::{Kind, Reg};

id!(FactId);

/// What is known about, and asked of, one linear combination.
pub struct Fact {
    num: Num,
    origin: OriginId,
    given: Option<Range>,
    wanted: Option<Range>,
    ground: Option<Range>,
    /// Whether anything but the node that made it may have used `wanted`.
    relied_on: bool,
    digits: Option<Digits>,
    selectors: Option<(Range, Rc<[Flag]>)>,
}

/// The bits of a number less `low`, which is zero or else minus the weight of the top bit.
#[derive(Clone)]
struct Digits {
    low: i128,
    reg: Reg,
    bits: Rc<[Bit]>,
}

#[derive(Default)]
pub struct Facts {
    all: Vec<Fact>,
    by_lc: FxHashMap<Lc, FactId>,
    /// Pairs whose difference, second less first, has been decomposed into bits.
    ordered: Vec<[FactId; 2]>,
    /// The numbers that were made from bits, with those in two's complement.
    composed: FxHashMap<Sum, Rc<[Bit]>>,
    /// The canonical bits of field elements that are too large to have a range.
    long: FxHashMap<Lc, Rc<[Bit]>>,
}

/// A number in its range, and the promise that is new with it.
pub type Checked = (Num, Option<FactId>);

fn meet(a: Option<Range>, b: Range) -> Option<Range> {
    a.map_or(Some(b), |a| a.meet(b))
}

impl Fact {
    /// Where two true ranges are disjoint, no assignment satisfies the unit, and either will do.
    fn establish(&mut self, range: Range) {
        self.ground = meet(self.ground, range).or(Some(range));
    }

    fn known(&self) -> Option<Range> {
        self.ground.and_then(|ground| meet(self.given, ground)).or(self.given)
    }

    fn is_open(&self) -> bool {
        self.wanted.is_some_and(|wanted| !self.known().is_some_and(|known| wanted.covers(known)))
    }
}

impl Facts {
    pub fn rely_on(&mut self, id: FactId) {
        self.all[id.index()].relied_on = true;
    }

    pub fn is_relied_on(&self, id: FactId) -> bool {
        self.all[id.index()].relied_on
    }

    /// The fact's number has been equated with one in `range`. Nothing may have relied on the fact before.
    pub fn inherit(&mut self, id: FactId, range: Range) {
        let fact = &mut self.all[id.index()];
        fact.given = meet(fact.given, range).or(Some(range));
    }

    /// For each fact, the ground range of a fact at or below it, or with `side` 1, at or above it.
    fn reach(&self, side: usize) -> Vec<Option<Range>> {
        let mut next = vec![vec![]; self.all.len()];
        self.ordered.iter().for_each(|pair| next[pair[side].index()].push(pair[1 - side].index()));
        let mut bounds: Vec<_> = self.all.iter().map(|fact| fact.ground).collect();
        let mut queue: VecDeque<_> = (0..bounds.len()).filter(|&index| bounds[index].is_some()).collect();
        while let Some(index) = queue.pop_front() {
            for &neighbour in &next[index] {
                if bounds[neighbour].is_none() {
                    bounds[neighbour] = bounds[index];
                    queue.push_back(neighbour);
                }
            }
        }
        bounds
    }
}

impl Builder<'_> {
    fn existing_fact(&mut self, num: Num) -> Option<FactId> {
        let lc = self.operand(num);
        let id = *self.facts.by_lc.get(&lc)?;
        self.facts.rely_on(id);
        Some(id)
    }

    fn new_fact(&mut self, num: Num, given: Option<Range>) -> FactId {
        let (id, lc) = (FactId::new(self.facts.all.len()), self.operand(num));
        let (wanted, ground, relied_on, digits, selectors) = Default::default();
        self.facts.all.push(Fact {
            num,
            origin: self.origin,
            given,
            wanted,
            ground,
            relied_on,
            digits,
            selectors,
        });
        self.facts.by_lc.insert(lc, id);
        id
    }

    /// The fact about a number, and whether it is new.
    fn fact(&mut self, num: Num) -> (FactId, bool) {
        match self.existing_fact(num).filter(|_| self.steps.has(Step::Share)) {
            Some(id) => (id, false),
            None => (self.new_fact(num, num.range), true),
        }
    }

    /// A wire with the witness's `value`, of which nothing is known but that it will be checked to be in `range`.
    pub fn bounded_hint(&mut self, value: Reg, range: Range) -> Num {
        let wire = self.wire_for(value);
        self.promise(Lc::wire(wire), value, range).0
    }

    /// Promises that an unconstrained wire is in `range`.
    pub fn promise(&mut self, wire: Lc, reg: Reg, range: Range) -> Checked {
        let num = Num { sum: self.sums.flat(wire), reg, range: Some(range) };
        let id = self.new_fact(num, None);
        self.facts.all[id.index()].wanted = Some(range);
        (self.bounded(num, Some(range)), Some(id))
    }

    /// Requires a number to be in `target` where the guard holds.
    ///
    /// What is checked, and returned, is `guard * num`, so its range is a fact on every path. A guarded target must
    /// hold zero.
    pub fn require(&mut self, num: Num, target: Range, guard: Flag) -> Checked {
        if num.range.is_some_and(|range| target.covers(range)) {
            return (num, None);
        }
        let num = self.gate(guard, num);
        let Some(range) = meet(num.range, target) else { return (self.contradiction(target.low), None) };
        if num.range == Some(range) {
            return (num, None);
        }
        let (id, is_new) = self.fact(num);
        if is_new && target.low >= 0 {
            self.adopt_long_bits(id, target.value_bits());
        }
        let fact = &mut self.facts.all[id.index()];
        let Some(wanted) = meet(fact.wanted, target).filter(|wanted| wanted.meet(range).is_some()) else {
            return (self.contradiction(target.low), None);
        };
        fact.wanted = Some(wanted);
        (self.bounded(num, wanted.meet(range)), is_new.then_some(id))
    }

    /// The number in the range that it has been promised to be in, if any.
    pub fn as_promised(&mut self, num: Num) -> Num {
        if num.range.is_some() || !self.steps.has(Step::Share) {
            return num;
        }
        let wanted = self.existing_fact(num).and_then(|id| self.facts.all[id.index()].wanted);
        self.bounded(num, wanted)
    }

    pub fn long_bits(&mut self, num: Num) -> Option<Rc<[Bit]>> {
        let lc = (!self.facts.long.is_empty()).then(|| self.sums.expand(num.sum))?;
        self.facts.long.get(&lc).cloned()
    }

    pub fn note_long_bits(&mut self, num: Num, bits: &[Bit]) {
        if self.steps.has(Step::Share) {
            let lc = self.operand(num);
            self.facts.long.insert(lc, bits.into());
        }
    }

    /// A number that must have only `count` bits takes them from a longer decomposition, if it has one.
    fn adopt_long_bits(&mut self, id: FactId, count: usize) {
        let num = self.facts.all[id.index()].num;
        let Some(long) = self.long_bits(num).filter(|long| (1..=long.len()).contains(&count)) else { return };
        let (bits, reg) = (self.without_high(&long, count).into(), self.program.convert(num.reg, Kind::Int));
        let fact = &mut self.facts.all[id.index()];
        fact.establish(Range::window(0, count));
        fact.digits = Some(Digits { low: 0, reg, bits });
    }

    /// Makes the unit unsatisfiable, and gives a number to go on with.
    fn contradiction(&mut self, value: i128) -> Num {
        self.equate(Lc::one());
        self.int(value)
    }

    /// Notes the bits that a number was made from, so that it is never decomposed.
    pub fn note_bits(&mut self, sum: Sum, bits: &[Bit], signed: bool) {
        if self.steps.has(Step::Share) {
            self.facts
                .composed
                .insert(sum, bits.iter().copied().chain((!signed).then_some(Bit::FALSE)).collect());
        }
    }

    /// Whether a number's bits cost nothing more: it has them, or has been promised a check.
    pub fn is_checked(&mut self, num: Num) -> bool {
        if self.facts.composed.contains_key(&num.sum) {
            return true;
        }
        let fact = self.existing_fact(num).map(|id| &self.facts.all[id.index()]);
        self.steps.has(Step::Share) && fact.is_some_and(|fact| fact.digits.is_some() || fact.is_open())
    }

    /// The low `width` bits of a number that has a range, in two's complement.
    pub fn binary(&mut self, num: Num, width: usize) -> Vec<Bit> {
        let range = num.bounds();
        if let Some(value) = range.as_point() {
            return (0..width).map(|position| Bit::constant(value >> position.min(127) & 1 == 1)).collect();
        }
        let mut bits = match self.facts.composed.get(&num.sum) {
            Some(bits) => bits.to_vec(),
            None if range == Range::BIT => vec![self.num_flag(num).bit],
            None => self.digits(num),
        };
        // There may be more bits than the range now needs, or fewer. They end in the sign either way.
        let sign = if range.low < 0 { bits[bits.len() - 1] } else { Bit::FALSE };
        bits.truncate(range.value_bits());
        bits.resize(width, sign);
        bits
    }

    /// The shared decomposition of a number, in two's complement, so that the last bit is the sign.
    fn digits(&mut self, num: Num) -> Vec<Bit> {
        let (range, id) = (num.bounds(), self.fact(num).0);
        self.facts.rely_on(id);
        let Digits { low, bits, .. } = self.facts.all[id.index()].digits.clone().unwrap_or_else(|| {
            let count = range.value_bits();
            let low = if range.low < 0 { -(1 << (count - 1)) } else { 0 };
            let raised = self.offset(num, -low);
            let digits = Digits { low, reg: raised.reg, bits: self.decompose(raised, count).into() };
            let fact = &mut self.facts.all[id.index()];
            fact.establish(Range::window(low, count));
            fact.digits.insert(digits).clone()
        });
        let mut bits = bits.to_vec();
        let sign = if low < 0 { bits.pop().map(|top| !top) } else { Some(Bit::FALSE) };
        bits.extend(sign);
        bits
    }

    /// The shared one-hot selectors of a number, for the values in the range that comes with them.
    pub fn selectors(&mut self, num: Num) -> (Range, Rc<[Flag]>) {
        let (range, id) = (num.bounds(), self.fact(num).0);
        self.facts.rely_on(id);
        self.facts.all[id.index()].selectors.clone().unwrap_or_else(|| {
            let selectors = self.one_hot(num).into();
            let fact = &mut self.facts.all[id.index()];
            fact.establish(range);
            fact.selectors.insert((range, selectors)).clone()
        })
    }

    /// Requires `first + gap <= second`, where `gap` is 0 or 1 and the guard holds.
    pub fn require_ordered(&mut self, first: Num, second: Num, gap: i128, guard: Flag) {
        let difference = self.sub(second, first);
        let difference = self.offset(difference, -gap);
        let range = difference.bounds();
        if range.high < 0 {
            return self.refuse(guard);
        }
        let (difference, _) = self.require(difference, Range::new(0, range.high), guard);
        let is_link = guard.bit == Bit::TRUE && range.low < 0 && difference.bounds().high > 1;
        if is_link && self.steps.has(Step::ImpliedChecks) {
            let ends = self.existing_fact(first).zip(self.existing_fact(second));
            // The order is a ground fact only if the difference has bits with no sign among them.
            if let Some((first, second)) =
                ends.filter(|_| self.digits(difference).last() == Some(&Bit::FALSE))
            {
                self.facts.ordered.push([first, second]);
            }
        }
    }

    /// Keeps every promise. It stops, with `false`, when `proceed` says to.
    ///
    /// A number needs no check if `u <= ... <= it <= ... <= w` for checked `u` and `w` in its range. Each step is a
    /// small, decomposed difference, so the chain cannot wrap round the field.
    pub fn keep_promises(&mut self, mut proceed: impl FnMut(&Self) -> bool) -> bool {
        let mut linked = vec![[false; 2]; self.facts.all.len()];
        for pair in &self.facts.ordered {
            (0..2).for_each(|side| linked[pair[side].index()][side] = true);
        }
        let (inner, outer): (Vec<_>, Vec<_>) =
            (0..linked.len()).partition(|&index| linked[index] == [true; 2]);
        let mut keep = |builder: &mut Self, index| {
            builder.keep_promise(index);
            proceed(builder)
        };
        if !outer.into_iter().all(|index| keep(self, index)) {
            return false;
        }
        let (below, above) = (self.facts.reach(0), self.facts.reach(1));
        inner.into_iter().all(|index| {
            if let Some((below, above)) = below[index].zip(above[index]).filter(|(u, w)| u.low <= w.high) {
                self.facts.all[index].establish(Range::new(below.low, above.high));
            }
            keep(self, index)
        })
    }

    fn keep_promise(&mut self, index: usize) {
        let fact = &self.facts.all[index];
        let Some(wanted) = fact.wanted.filter(|_| fact.is_open()) else { return };
        let (num, known, digits) = (fact.num, fact.known(), fact.digits.clone());
        self.origin = fact.origin;
        let Some(target) = meet(known, wanted) else { return self.equate(Lc::one()) };
        let low_is_known = known.is_some_and(|known| known.low >= wanted.low);
        let high_is_known = known.is_some_and(|known| known.high <= wanted.high);
        let count = target.span_bits();
        let (digits, compare) = match digits {
            Some(digits) if low_is_known && digits.low <= target.high => (digits, true),
            _ => {
                // The window must hold the target, and may overhang on a side that is known already.
                let low = if low_is_known { target.high - Range::window(0, count).high } else { target.low };
                let num = Num { reg: self.program.convert(num.reg, Kind::Int), range: Some(target), ..num };
                let by = self.int(-low);
                let raised = self.add(num, by);
                (Digits { low, reg: raised.reg, bits: self.decompose(raised, count).into() }, !high_is_known)
            }
        };
        let mut checked = Range::window(digits.low, digits.bits.len());
        if compare && checked.high > target.high {
            let (flags, always) = (self.flags(&digits.bits, digits.reg), self.flag(true));
            self.at_most(&flags, |position| (target.high - digits.low) >> position & 1 == 1, always);
            checked.high = target.high;
        }
        self.facts.all[index].establish(checked);
    }
}
