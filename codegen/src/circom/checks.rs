//! A template's constraints. Those that differ only by steps along their arrays are written as one loop, and so is a
//! sum of bits.

use ark_ff::AdditiveGroup;

use super::signals::{Scope, Signal, Term, number};

/// A part copies every signal that a loop steps over, so the steps stay small.
const MAX_STRIDE: i64 = 2;
/// A shorter sum of bits is written out.
const MIN_RUN: usize = 6;

/// `a * b === c`, `turns` times over.
pub struct Check {
    pub sides: [Vec<Term>; 3],
    pub turns: u32,
}

/// Consecutive signals whose weights double.
fn runs(side: &[Term]) -> impl Iterator<Item = &[Term]> {
    side.chunk_by(|a, b| {
        b.signal == Signal { index: a.signal.index + 1, ..a.signal } && b.weight == a.weight.double()
    })
}

impl Check {
    fn terms(&self) -> impl Iterator<Item = &Term> {
        self.sides.iter().flatten()
    }

    /// Takes `next` as its next turn, if it is that.
    fn absorb(&mut self, next: &Check) -> bool {
        let stride = |term: &Term, other: &Term| {
            let distance = i64::from(other.signal.index) - i64::from(term.signal.index);
            let stride = if self.turns == 1 { distance } else { term.stride.into() };
            let is_alike = term.signal.array == other.signal.array && term.weight == other.weight;
            (is_alike && stride.abs() <= MAX_STRIDE && distance == stride * i64::from(self.turns))
                .then_some(stride as i32)
        };
        if self.sides.each_ref().map(Vec::len) != next.sides.each_ref().map(Vec::len) {
            return false;
        }
        let strides: Option<Vec<_>> =
            self.terms().zip(next.terms()).map(|(term, other)| stride(term, other)).collect();
        let Some(strides) = strides else { return false };
        self.sides.iter_mut().flatten().zip(strides).for_each(|(term, stride)| term.stride = stride);
        self.turns += 1;
        true
    }

    /// About how many terms it is written with.
    pub fn size(&self) -> usize {
        let size = |run: &[Term]| if self.turns == 1 && run.len() >= MIN_RUN { MIN_RUN } else { run.len() };
        self.sides.iter().flat_map(|side| runs(side)).map(size).sum()
    }

    /// Every signal from the first to the last that each term names.
    pub fn signals(&self) -> impl Iterator<Item = Signal> {
        self.terms().filter(|term| term.signal != Signal::ONE).flat_map(|term| {
            let first = term.signal.index;
            let last = first.wrapping_add_signed(term.stride * (self.turns as i32 - 1));
            (first.min(last)..=first.max(last)).map(|index| Signal { index, ..term.signal })
        })
    }

    /// `sums` names an array of three variables.
    pub fn write(&self, scope: Scope, sums: &str, lines: &mut Vec<String>) {
        let counter = scope.counter;
        let repeat = |turns| format!("for (var {counter} = 0; {counter} < {turns}; {counter}++)");
        let mut side = |position: usize| {
            let terms = &self.sides[position];
            let (long, short): (Vec<_>, Vec<_>) = runs(terms).partition(|run| run.len() >= MIN_RUN);
            if self.turns > 1 || long.is_empty() {
                return scope.sum(terms);
            }
            let total = format!("{sums}[{position}]");
            lines.push(format!("{total} = {};", scope.sum(&short.concat())));
            for run in long {
                let (weight, signal) = (number(run[0].weight), scope.signal(run[0].signal, 1));
                lines.push(format!("{} {total} += {weight} * 2 ** {counter} * {signal};", repeat(run.len())));
            }
            total
        };
        let constraint = match [0, 1, 2].map(&mut side) {
            [.., c] if self.sides[0].is_empty() => format!("{c} === 0;"),
            [a, b, c] => format!("({a}) * ({b}) === {c};"),
        };
        lines.push(if self.turns > 1 {
            format!("{} {constraint}", repeat(self.turns as usize))
        } else {
            constraint
        });
    }
}

pub fn roll(rows: impl Iterator<Item = [Vec<Term>; 3]>) -> Vec<Check> {
    let mut checks: Vec<Check> = vec![];
    for sides in rows {
        let next = Check { sides, turns: 1 };
        if !checks.last_mut().is_some_and(|last| last.absorb(&next)) {
            checks.push(next);
        }
    }
    checks
}
