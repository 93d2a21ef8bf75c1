//! Assertions. One that nothing else reads is constrained directly, with no wire for its truth.

use zksc_ir::circuit::{NodeId, Scalar};

use super::bits::{Bit, Flag};
use super::demand::{Claim, Split, split};
use super::lower::{Lowerer, Value};
use super::range::Range;
use super::steps::Step;
use super::word::Word;
use zksc_witness::program::WordOp;

impl Lowerer<'_> {
    /// Requires the claim to hold where the guard does.
    pub fn enforce(&mut self, claim: Claim, guard: Flag) {
        let mut pending = vec![(claim, guard)];
        while let Some((claim, guard)) = pending.pop() {
            if guard.bit == Bit::FALSE || !self.enforced.insert((claim, guard.bit)) {
                continue;
            }
            match split(self.graph, claim).filter(|_| !self.demands[claim.0.index()].computed) {
                None => {
                    let broken = self.truth((claim.0, !claim.1));
                    let broken = self.builder.flag_num(broken);
                    self.builder.require_zero(broken, guard);
                }
                Some(Split::Same(inner)) => pending.push((inner, guard)),
                Some(Split::Both(first, second)) => pending.extend([(second, guard), (first, guard)]),
                Some(Split::Either(first, second)) => {
                    pending.push((second, self.given(guard, (first.0, !first.1))))
                }
                Some(Split::Branch(condition, then, otherwise)) => {
                    pending.push((otherwise, self.given(guard, (condition, false))));
                    pending.push((then, self.given(guard, (condition, true))));
                }
                Some(Split::Equal(a, b, holds)) if self.graph[a].ty.is_big() => {
                    self.enforce_wide_equal(a, b, holds, guard)
                }
                Some(Split::Ordered(a, b, strict)) if self.graph[a].ty.is_big() => {
                    self.enforce_wide_ordered(a, b, strict, guard)
                }
                Some(Split::Equal(a, b, true)) => self.enforce_equal(a, b, guard),
                Some(Split::Equal(a, b, false)) => self.enforce_different(a, b, guard),
                Some(Split::Ordered(a, b, strict)) => self.enforce_ordered(a, b, strict.into(), guard),
            }
        }
    }

    fn truth(&mut self, (id, holds): Claim) -> Flag {
        let flag = self.flag(id);
        if holds { flag } else { self.builder.not(flag) }
    }

    fn given(&mut self, guard: Flag, claim: Claim) -> Flag {
        let holds = self.truth(claim);
        self.builder.connect(WordOp::And, guard, holds)
    }

    /// A value whose range check nothing has relied on yet takes its range from the other, which is read first so
    /// that the two cannot vouch for each other.
    fn enforce_equal(&mut self, a: NodeId, b: NodeId, guard: Flag) {
        let unused = |lowerer: &Self, id: NodeId| {
            lowerer.promises[id.index()].filter(|&promise| !lowerer.builder.facts.is_relied_on(promise))
        };
        let (source, heir) = if unused(self, b).is_some() { (a, b) } else { (b, a) };
        let source = self.num(source);
        let inherits = guard.bit == Bit::TRUE && self.builder.steps.has(Step::ImpliedChecks);
        let (promise, heir) = (unused(self, heir), self.num(heir));
        // A number with one possible value is a constant here, so the equation says nothing of its wire.
        let is_equated = heir.range.is_none_or(|range| range.as_point().is_none());
        if let Some((promise, range)) = promise.zip(source.range).filter(|_| inherits && is_equated) {
            self.builder.facts.inherit(promise, range);
        }
        // Each side is shortened first, so that a running sum does not carry its whole history into each equation.
        self.builder.operand(source);
        self.builder.operand(heir);
        let difference = self.builder.sub(heir, source);
        self.builder.require_zero(difference, guard);
    }

    fn enforce_different(&mut self, a: NodeId, b: NodeId, guard: Flag) {
        let (first, second) = (self.num(a), self.num(b));
        if self.graph[a].ty == Scalar::Bool {
            let sum = self.builder.add(first, second);
            let excess = self.builder.offset(sum, -1);
            return self.builder.require_zero(excess, guard);
        }
        let difference = self.builder.sub(first, second);
        self.builder.require_nonzero(difference, guard);
    }

    /// `a + gap <= b`. Against a constant, and on every path, that narrows the other's own range check.
    fn enforce_ordered(&mut self, a: NodeId, b: NodeId, gap: i128, guard: Flag) {
        let (first, second) = (self.num(a), self.num(b));
        let (low, high) = (first.bounds(), second.bounds());
        let narrowed = match (low.as_point(), high.as_point()) {
            _ if guard.bit != Bit::TRUE || low.low + gap > high.high => None,
            (_, Some(limit)) => Some((a, first, Range::new(low.low, limit - gap))),
            (Some(limit), _) => Some((b, second, Range::new(limit + gap, high.high))),
            _ => None,
        };
        let Some((id, num, range)) = narrowed else {
            return self.builder.require_ordered(first, second, gap, guard);
        };
        let (num, _) = self.builder.require(num, range, guard);
        if let Value::Word(word) = &mut self.values[id.index()]
            && self.builder.steps.has(Step::Ranges)
        {
            **word = Word { bits: word.bits.take(), ..Word::of(num, word.ty) };
        }
    }
}
