//! Linear combinations of wires.

use ark_ff::{AdditiveGroup, Field as _, Zero};
use rustc_hash::FxHashMap;
use zksc_base::Field;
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

    /// From terms whose wires ascend, and whose coefficients are not zero.
    pub fn sorted(terms: impl Iterator<Item = (Wire, Field)>) -> Self {
        Self(terms.collect())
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

/// The distinct coefficients of a whole circuit, so that a stored term takes eight bytes.
pub struct Coefficients {
    pub values: Vec<Field>,
    indices: FxHashMap<Field, u32>,
}

impl Default for Coefficients {
    fn default() -> Self {
        Self { values: vec![Field::ONE], indices: FxHashMap::default() }
    }
}

impl Coefficients {
    pub fn push_row(&mut self, matrix: &mut Matrix, lc: &Lc) {
        matrix.push_row(lc.0.iter().map(|&(wire, value)| Term { wire, coefficient: self.index(value) }));
    }

    pub fn pack(&mut self, lc: &Lc) -> Box<[Term]> {
        lc.0.iter().map(|&(wire, value)| Term { wire, coefficient: self.index(value) }).collect()
    }

    pub fn index(&mut self, value: Field) -> u32 {
        if value == Field::ONE {
            return 0;
        }
        *self.indices.entry(value).or_insert_with(|| {
            self.values.push(value);
            self.values.len() as u32 - 1
        })
    }

    pub fn read(&self, row: &[Term]) -> Lc {
        row.iter().map(|term| (term.wire, self.values[term.coefficient as usize])).collect()
    }
}
