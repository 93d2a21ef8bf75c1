//! Linear combinations of wires.

use std::collections::BTreeMap;

use ark_ff::{AdditiveGroup, Field as _, Zero};
use rustc_hash::FxHashMap;
use zksc_base::{Field, id};
use zksc_r1cs::{Matrix, Term};

/// A wire of the unit being built. Wire 0 is the constant one.
pub type Wire = u32;

/// The wires ascend, and no coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Lc(Vec<(Wire, Field)>);

impl FromIterator<(Wire, Field)> for Lc {
    fn from_iter<I: IntoIterator<Item = (Wire, Field)>>(terms: I) -> Self {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 += next.1;
            }
            same
        });
        terms.retain(|term| !term.1.is_zero());
        terms.shrink_to_fit();
        Self(terms)
    }
}

/// A product that is quick for the commonest coefficient.
pub fn times(a: Field, b: Field) -> Field {
    match (a == Field::ONE, b == Field::ONE) {
        (true, _) => b,
        (_, true) => a,
        _ => a * b,
    }
}

pub fn power_of_two(exponent: usize) -> Field {
    static POWERS: std::sync::LazyLock<Vec<Field>> = std::sync::LazyLock::new(|| {
        std::iter::successors(Some(Field::ONE), |power| Some(power.double())).take(256).collect()
    });
    POWERS[exponent]
}

impl Lc {
    pub fn constant(value: Field) -> Self {
        [(0, value)].into_iter().collect()
    }

    pub fn one() -> Self {
        Self::wire(0)
    }

    pub fn wire(wire: Wire) -> Self {
        Self(vec![(wire, Field::ONE)])
    }

    pub fn weighted<'a>(parts: impl IntoIterator<Item = (&'a Lc, Field)>) -> Self {
        parts.into_iter().flat_map(|(lc, weight)| lc.scaled(weight)).collect()
    }

    pub fn terms(&self) -> &[(Wire, Field)] {
        &self.0
    }

    /// Its wires, other than the constant.
    pub fn wires(&self) -> impl Iterator<Item = Wire> {
        self.0.iter().map(|term| term.0).filter(|&wire| wire != 0)
    }

    pub fn scaled(&self, factor: Field) -> impl Iterator<Item = (Wire, Field)> {
        self.0.iter().map(move |&(wire, coefficient)| (wire, times(coefficient, factor)))
    }

    pub fn plus(&self, other: &Lc, factor: Field) -> Self {
        self.0.iter().copied().chain(other.scaled(factor)).collect()
    }

    pub fn minus(&self, other: &Lc) -> Self {
        self.0
            .iter()
            .copied()
            .chain(other.0.iter().map(|&(wire, coefficient)| (wire, -coefficient)))
            .collect()
    }

    pub fn negated(&self) -> Self {
        Self(self.0.iter().map(|&(wire, coefficient)| (wire, -coefficient)).collect())
    }

    pub fn as_constant(&self) -> Option<Field> {
        match self.0[..] {
            [] => Some(Field::ZERO),
            [(0, value)] => Some(value),
            _ => None,
        }
    }

    /// One form for both itself and its negation, and whether that is the negation.
    pub fn unsigned(&self) -> (Self, bool) {
        let negate = self.0.last().is_some_and(|&(_, last)| last != Field::ONE && -last < last);
        (if negate { self.negated() } else { self.clone() }, negate)
    }
}

id!(
    /// A linear combination in [`Sums`].
    Sum
);

/// Up to this many terms, a sum is worked out at once.
const EAGER_TERMS: u32 = 6;

/// Linear combinations that are added in constant time, and expanded only when a constraint needs them.
#[derive(Default)]
pub struct Sums(Vec<Entry>);

struct Entry {
    form: Form,
    /// It has at most this many terms.
    terms: u32,
    /// Whether another sum has been made of it.
    is_part: bool,
}

enum Form {
    Flat(Lc),
    Pair([(Sum, Field); 2]),
}

impl Sums {
    pub fn flat(&mut self, lc: Lc) -> Sum {
        self.push(lc.0.len() as u32, Form::Flat(lc))
    }

    fn push(&mut self, terms: u32, form: Form) -> Sum {
        self.0.push(Entry { form, terms, is_part: false });
        Sum::new(self.0.len() - 1)
    }

    pub fn combine(&mut self, parts: [(Sum, Field); 2]) -> Sum {
        parts.iter().for_each(|(sum, _)| self.0[sum.index()].is_part = true);
        let [first, second] = parts.map(|(sum, _)| &self.0[sum.index()]);
        match (&first.form, &second.form, first.terms.saturating_add(second.terms)) {
            (Form::Flat(a), Form::Flat(b), ..=EAGER_TERMS) => {
                self.flat(Lc::weighted([(a, parts[0].1), (b, parts[1].1)]))
            }
            (.., terms) => self.push(terms, Form::Pair(parts)),
        }
    }

    /// Whether it is part of another sum already, and has more than `terms` terms.
    pub fn is_shared_beyond(&mut self, sum: Sum, terms: usize) -> bool {
        self.0[sum.index()].is_part && self.is_longer(sum, terms)
    }

    pub fn is_longer(&mut self, sum: Sum, terms: usize) -> bool {
        self.0[sum.index()].terms as usize > terms && self.expand(sum).0.len() > terms
    }

    pub fn expand(&mut self, sum: Sum) -> Lc {
        if let Form::Flat(lc) = &self.0[sum.index()].form {
            return lc.clone();
        }
        // Latest first, so that a shared part has its whole weight before it is opened.
        let mut pending = BTreeMap::from([(sum, Field::ONE)]);
        let mut terms = vec![];
        while let Some((next, weight)) = pending.pop_last() {
            match &self.0[next.index()].form {
                _ if weight.is_zero() => {}
                Form::Flat(lc) => terms.extend(lc.scaled(weight)),
                Form::Pair(parts) => {
                    for &(part, factor) in parts {
                        *pending.entry(part).or_default() += times(weight, factor);
                    }
                }
            }
        }
        let lc: Lc = terms.into_iter().collect();
        self.replace(sum, lc.clone());
        lc
    }

    /// From now on `sum` is spelled `lc`, which must have the same value.
    pub fn replace(&mut self, sum: Sum, lc: Lc) {
        let entry = &mut self.0[sum.index()];
        (entry.terms, entry.form) = (lc.0.len() as u32, Form::Flat(lc));
    }
}

/// The distinct coefficients of a whole circuit, so that a stored term takes eight bytes.
#[derive(Default)]
pub struct Coefficients {
    pub values: Vec<Field>,
    indices: FxHashMap<Field, u32>,
}

impl Coefficients {
    pub fn push_row(&mut self, matrix: &mut Matrix, lc: &Lc) {
        matrix.push_row(lc.0.iter().map(|&(wire, value)| Term { wire, coefficient: self.index(value) }));
    }

    pub fn index(&mut self, value: Field) -> u32 {
        *self.indices.entry(value).or_insert_with(|| {
            self.values.push(value);
            self.values.len() as u32 - 1
        })
    }

    pub fn read(&self, row: &[Term]) -> Lc {
        row.iter().map(|term| (term.wire, self.values[term.coefficient as usize])).collect()
    }
}
