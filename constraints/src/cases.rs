//! Many comparisons of one number with constants, which all read one ladder of flags.
//!
//! The ladder has a flag `x > k` for each `k` from the least constant to the greatest, at one constraint each. An order
//! is one of those, and `x == k` is the difference of two. A number that can be further out is first moved to the end.

use std::rc::Rc;

use ark_ff::Field as _;
use zksc_ir::circuit::NodeId;
use zksc_witness::program::WordOp;

use super::bits::Flag;
use super::builder::{Builder, Hint};
use super::linear::Lc;
use super::lower::Lowerer;
use super::num::Num;
use super::range::Range;
use super::steps::Step;

/// The least that an order between a number and a constant takes by itself, unless the number has fewer bits.
const ORDER_PRICE: usize = 4;

pub struct Ladder {
    low: i128,
    /// Whether the number is above `low`, above `low + 1`, and so on.
    above: Vec<Flag>,
}

impl Lowerer<'_> {
    /// The ladder of a node, if its comparisons take less that way.
    pub fn ladder(&mut self, id: NodeId, num: Num) -> Option<Rc<Ladder>> {
        if let Some(ladder) = self.ladders.get(&id) {
            return Some(ladder.clone());
        }
        let (range, demand) = (num.range?, self.demands[id.index()]);
        let constants = self.compared.get(&id).filter(|_| self.builder.steps.has(Step::Selectors))?;
        let window = range.meet(Range::new(constants.low - 1, constants.high + 1))?;
        let moves = usize::from(range.low < window.low) + usize::from(window.high < range.high);
        let together = window.high - window.low + (moves * (range.span_bits() + 3)) as i128;
        let apart = 2 * demand.cases as usize + ORDER_PRICE.min(range.span_bits()) * demand.orders as usize;
        if window.span_bits() < 3
            || together >= apart as i128
            || demand.orders == 0 && self.uses_selectors(id, num)
        {
            return None;
        }
        let num = self.builder.clamp(num, window);
        let ladder = Rc::new(self.builder.ladder(num));
        self.ladders.insert(id, ladder.clone());
        Some(ladder)
    }
}

impl Builder<'_> {
    /// The nearest number in `window`, which is within its range.
    fn clamp(&mut self, num: Num, window: Range) -> Num {
        let (range, mut clamped) = (num.bounds(), num);
        let (low, high) = (self.int(window.low), self.int(window.high));
        for (can_pass, [a, b], end) in
            [(range.low < window.low, [num, low], low), (window.high < range.high, [high, num], high)]
        {
            if can_pass {
                let passes = self.less(a, b);
                clamped = self.select(passes, end, clamped);
            }
        }
        self.bounded(clamped, Some(window))
    }

    /// As [`one_hot`](Self::one_hot), with each selector written as the difference of two flags. They then sum to one
    /// by themselves, and their weighted sum is the count of the flags.
    fn ladder(&mut self, num: Num) -> Ladder {
        let (range, lc) = (num.bounds(), self.operand(num));
        let (mut above, mut count, mut before) = (vec![], vec![(0, range.low.into())], Lc::one());
        for value in range.low..range.high {
            let room = self.subtract_from(value, num);
            let reg = self.program.extract(room.reg, 127, 1, false);
            let wire = self.wire(Hint::Bit(reg, 0));
            let selector = std::mem::replace(&mut before, Lc::wire(wire)).minus(&Lc::wire(wire));
            self.constrain(&lc.minus(&Lc::constant(value.into())), &selector, &Lc::default());
            count.push((wire, zksc_base::Field::ONE));
            above.push(Flag { bit: self.bits.known(Lc::wire(wire)), reg });
        }
        self.equate(Lc::from_iter(count).minus(&lc));
        Ladder { low: range.low, above }
    }

    /// Whether the number is above one of its constants, or the one before that.
    pub fn is_above(&mut self, ladder: &Ladder, value: i128) -> Flag {
        match usize::try_from(value - ladder.low).ok().and_then(|rung| ladder.above.get(rung)) {
            Some(&flag) => flag,
            None => self.flag(value < ladder.low),
        }
    }

    pub fn is_at(&mut self, ladder: &Ladder, value: i128) -> Flag {
        let [reached, passed] = [value - 1, value].map(|rung| self.is_above(ladder, rung));
        let lc = self.bit_lc(reached.bit).minus(&self.bit_lc(passed.bit));
        Flag { bit: self.bits.known(lc), reg: self.program.word(WordOp::Xor, reached.reg, passed.reg) }
    }
}
