//! A table of constants at a small index, and its two forms in a graph.
//!
//! The plain form is one `lookup`. The *factored* form halves the products that the index's high bits take, as Rabin and
//! Winograd do for polynomials. Any function of the low bits is linear in their products, so it is free once those are
//! made, and can serve as a coefficient. A polynomial `f` in the high bits whose top coefficient is 1 then splits as
//!
//! ```text
//! f = (h + k) * q + r
//! ```
//!
//! where `h` is its last bit, `q` is what `h` multiplies, and `k` is chosen so that `r` has the top coefficient 1 too.
//! A polynomial `h + c` in one bit is then free, so `m` bits take `2^(m-1) - 1` products, and one more for the real top
//! coefficient. 256 entries take 11 + 8 products, and not 11 + 15.

use std::sync::Arc;

use ark_ff::{AdditiveGroup, Field as _, Zero};
use zksc_base::{BinaryOp, Field, IntType, layout};
use zksc_ir::circuit::{Builder, NodeId, Op, Scalar};

use crate::price::bit_length;

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tabulated {
    /// It fails at an index that has none.
    pub entries: Arc<[Option<Field>]>,
    pub ty: Scalar,
    /// For the factored form, how many of the index's bits the coefficients depend on.
    pub low_bits: Option<usize>,
}

/// A function of the low bits, by its values.
type Coefficient = Vec<Field>;

impl Tabulated {
    pub const MIN_FACTORED_BITS: usize = 5;

    pub fn can_fail(&self) -> bool {
        self.entries.contains(&None)
    }

    /// How many bits its entries have, if they are integers that a `below` can check.
    pub fn bits(&self) -> Option<usize> {
        let size = |entry: &Field| layout::int_of_field(*entry).filter(|value| (0..1 << 62).contains(value));
        let highest =
            self.entries.iter().flatten().try_fold(0, |highest, entry| Some(size(entry)?.max(highest)))?;
        (self.ty != Scalar::Field).then(|| bit_length(highest as usize))
    }

    /// Without the products of the low bits, which all tables at one index share.
    pub fn price(&self) -> usize {
        let high_bits = bit_length(self.entries.len() - 1) / 2;
        (1 << high_bits) / 2 + self.bits().unwrap_or(0)
    }

    /// The builder's guard is that of its check, if it can fail.
    pub fn build(&self, index: NodeId, builder: &mut Builder) -> NodeId {
        if self.low_bits.is_none() && !self.can_fail() {
            let table = builder.constants(self.entries.iter().flatten().copied(), self.ty);
            return builder.lookup(index, table);
        }
        // An entry that must fail is out of range. The factored form likes them to follow no pattern of low degree.
        let (bits, guard) = (self.bits(), builder.guard.take());
        let entry = |at: usize| {
            let spread = if self.low_bits.is_some() { Field::from(at as u64).pow([7]) } else { Field::ZERO };
            let refused = || Field::from(1_u64 << bits.unwrap_or(0)) + spread;
            self.entries.get(at).copied().flatten().unwrap_or_else(refused)
        };
        let value = match self.low_bits {
            Some(low_bits) => factored(
                (0..self.entries.len().next_power_of_two()).map(entry).collect(),
                low_bits,
                index,
                builder,
            ),
            None => {
                let table = builder.constants((0..self.entries.len()).map(entry), Scalar::Field);
                builder.lookup(index, table)
            }
        };
        builder.guard = guard;
        match (bits, self.ty) {
            (Some(bits), Scalar::Int(int)) => builder.below(value, 1 << bits, int),
            (Some(bits), _) => {
                let (bit, one) = (builder.below(value, 1 << bits, IntType::U8), builder.int(1, IntType::U8));
                builder.binary(BinaryOp::Eq, bit, one)
            }
            (None, ty) => builder.cast(value, ty),
        }
    }
}

fn factored(mut entries: Vec<Field>, low_bits: usize, index: NodeId, builder: &mut Builder) -> NodeId {
    let (bits, ty) = (entries.len().ilog2() as usize, builder.ty(index));
    let mut part = |from: usize, count: usize| {
        let [from, mask] =
            [from, (1 << count) - 1].map(|value| builder.add(Op::Const((value as u64).into()), ty));
        let shifted = builder.binary(BinaryOp::Shr, index, from);
        builder.binary(BinaryOp::And, shifted, mask)
    };
    let (low, high): (_, Vec<_>) =
        (part(0, low_bits), (low_bits..bits).map(|position| part(position, 1)).collect());
    let high: Vec<_> = high.into_iter().map(|bit| builder.cast(bit, Scalar::Field)).collect();
    for bit in (low_bits..bits).map(|position| 1 << position) {
        for at in (0..entries.len()).filter(|at| at & bit != 0) {
            entries[at] = entries[at] - entries[at ^ bit];
        }
    }
    let mut polynomial: Vec<Coefficient> = entries.chunks(1 << low_bits).map(<[_]>::to_vec).collect();
    let (top, mut writer) = (polynomial[polynomial.len() - 1].clone(), Writer { builder, low });
    if !top.iter().any(Field::is_zero) {
        let inverses: Vec<_> = top.iter().filter_map(Field::inverse).collect();
        polynomial.iter_mut().for_each(|values| {
            values.iter_mut().zip(&inverses).for_each(|(value, inverse)| *value *= inverse)
        });
        let (monic, top) = (writer.monic(&polynomial, &high), writer.coefficient(top));
        return builder.binary(BinaryOp::Mul, top, monic);
    }
    // Where it cannot be divided out, the rest of the top coefficient is a term of its own.
    let (monic, rest) =
        (writer.monic(&polynomial, &high), writer.coefficient(top.iter().map(|value| *value - Field::ONE)));
    let rest = high.iter().fold(rest, |product, &bit| builder.binary(BinaryOp::Mul, product, bit));
    builder.binary(BinaryOp::Add, monic, rest)
}

struct Writer<'a> {
    builder: &'a mut Builder,
    low: NodeId,
}

impl Writer<'_> {
    fn coefficient(&mut self, values: impl IntoIterator<Item = Field>) -> NodeId {
        let table = self.builder.constants(values, Scalar::Field);
        self.builder.lookup(self.low, table)
    }

    /// The polynomial, with its top coefficient taken as 1.
    fn monic(&mut self, polynomial: &[Coefficient], bits: &[NodeId]) -> NodeId {
        let (&last, others) = bits.split_last().expect("there is a high bit");
        let (rest, quotient) = polynomial.split_at(polynomial.len() / 2);
        let one = Field::from(!others.is_empty());
        let shift: Coefficient = rest[rest.len() - 1].iter().map(|value| *value - one).collect();
        let factor = self.coefficient(shift.clone());
        let factor = self.builder.binary(BinaryOp::Add, last, factor);
        if others.is_empty() {
            return factor;
        }
        let less = |(rest, quotient): (&Coefficient, &Coefficient)| {
            (0..shift.len()).map(|at| rest[at] - shift[at] * quotient[at]).collect()
        };
        let remainder: Vec<Coefficient> = rest.iter().zip(quotient).map(less).collect();
        let (quotient, remainder) = (self.monic(quotient, others), self.monic(&remainder, others));
        let product = self.builder.binary(BinaryOp::Mul, factor, quotient);
        self.builder.binary(BinaryOp::Add, product, remainder)
    }
}
