//! Linear combinations that are added in constant time, and expanded only when a constraint needs them.

use std::collections::BTreeMap;

use ark_ff::{Field as _, Zero};
use smallvec::SmallVec;
use zksc_base::{Field, id};

use super::linear::{Coefficients, Lc, times};

id!(
    /// A linear combination in [`Sums`].
    Sum
);

/// Up to this many terms, a sum is worked out at once.
const EAGER_TERMS: u32 = 6;

/// Terms as they are kept, in eight bytes each: a wire or a [`Sum`], and the index of its coefficient.
#[derive(PartialEq, Eq, Hash)]
pub struct Packed(SmallVec<[(u32, u32); 2]>);

#[derive(Default)]
pub struct Sums {
    entries: Vec<Entry>,
    coefficients: Coefficients,
}

struct Entry {
    parts: Packed,
    /// Whether those are wires, and not two other sums.
    is_flat: bool,
    /// It has at most this many terms.
    terms: u32,
    /// Whether another sum has been made of it.
    is_part: bool,
}

impl Sums {
    pub fn pack(&mut self, terms: &[(u32, Field)]) -> Packed {
        Packed(terms.iter().map(|&(part, weight)| (part, self.coefficients.index(weight))).collect())
    }

    fn parts(&self, sum: Sum, factor: Field) -> impl Iterator<Item = (u32, Field)> {
        let term = move |&(part, index): &(u32, u32)| {
            (part, times(self.coefficients.values[index as usize], factor))
        };
        self.entries[sum.index()].parts.0.iter().map(term)
    }

    pub fn flat(&mut self, lc: Lc) -> Sum {
        self.push(lc.terms(), true, lc.terms().len() as u32)
    }

    fn push(&mut self, parts: &[(u32, Field)], is_flat: bool, terms: u32) -> Sum {
        let parts = self.pack(parts);
        self.entries.push(Entry { parts, is_flat, terms, is_part: false });
        Sum::new(self.entries.len() - 1)
    }

    pub fn combine(&mut self, parts: [(Sum, Field); 2]) -> Sum {
        parts.iter().for_each(|(sum, _)| self.entries[sum.index()].is_part = true);
        let [first, second] = parts.map(|(sum, _)| &self.entries[sum.index()]);
        let terms = first.terms.saturating_add(second.terms);
        if first.is_flat && second.is_flat && terms <= EAGER_TERMS {
            return self.flat(parts.into_iter().flat_map(|(sum, weight)| self.parts(sum, weight)).collect());
        }
        self.push(&parts.map(|(sum, weight)| (sum.0, weight)), false, terms)
    }

    /// Whether it is part of another sum already, and has more than `terms` terms.
    pub fn is_shared_beyond(&mut self, sum: Sum, terms: usize) -> bool {
        self.entries[sum.index()].is_part && self.is_longer(sum, terms)
    }

    pub fn is_longer(&mut self, sum: Sum, terms: usize) -> bool {
        self.entries[sum.index()].terms as usize > terms && self.expand(sum).terms().len() > terms
    }

    pub fn expand(&mut self, sum: Sum) -> Lc {
        if self.entries[sum.index()].is_flat {
            return Lc::sorted(self.parts(sum, Field::ONE));
        }
        // Latest first, so that a shared part has its whole weight before it is opened.
        let mut pending = BTreeMap::from([(sum, Field::ONE)]);
        let mut terms = vec![];
        while let Some((next, weight)) = pending.pop_last() {
            match self.entries[next.index()].is_flat {
                _ if weight.is_zero() => {}
                true => terms.extend(self.parts(next, weight)),
                false => self
                    .parts(next, weight)
                    .for_each(|(part, weight)| *pending.entry(Sum(part)).or_default() += weight),
            }
        }
        let lc: Lc = terms.into_iter().collect();
        self.replace(sum, &lc);
        lc
    }

    /// From now on `sum` is spelled `lc`, which must have the same value.
    pub fn replace(&mut self, sum: Sum, lc: &Lc) {
        let parts = self.pack(lc.terms());
        let entry = &mut self.entries[sum.index()];
        (entry.parts, entry.is_flat, entry.terms) = (parts, true, lc.terms().len() as u32);
    }
}
