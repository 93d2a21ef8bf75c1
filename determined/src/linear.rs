//! Linear combinations, and the algebra of one row.

use ark_ff::{AdditiveGroup, Field as _, Zero};
use rustc_hash::FxHashMap;
use zksc_r1cs::Field;

/// A wire, or a bit that `system` has named.
pub type Var = usize;

/// `a * b = c`
pub type Row = [Lc; 3];

#[derive(Clone, Debug, Default)]
pub struct Lc {
    pub constant: Field,
    /// The variables ascend, and no weight is zero.
    pub terms: Vec<(Var, Field)>,
}

impl Lc {
    /// Puts in the values that are known.
    pub fn reduce(
        mut constant: Field,
        terms: impl Iterator<Item = (Var, Field)>,
        known: impl Fn(Var) -> Option<Field>,
    ) -> Self {
        let terms = terms.filter(|&(var, weight)| match known(var) {
            Some(value) if value.is_zero() => false,
            Some(value) => {
                constant += if value == Field::ONE { weight } else { weight * value };
                false
            }
            None => true,
        });
        let terms = terms.collect();
        Self { constant, terms }
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.terms.iter().map(|term| term.0)
    }

    pub fn weight(&self, var: Var) -> Field {
        self.terms.binary_search_by_key(&var, |term| term.0).map_or(Field::ZERO, |at| self.terms[at].1)
    }

    /// `self + factor * other`
    pub fn plus(&self, other: &Self, factor: Field) -> Self {
        let mut own = self.terms.iter().copied().peekable();
        let mut terms = Vec::with_capacity(self.terms.len() + other.terms.len());
        for &(var, weight) in &other.terms {
            terms.extend(std::iter::from_fn(|| own.next_if(|term| term.0 < var)));
            let sum = own.next_if(|term| term.0 == var).map_or(Field::ZERO, |term| term.1) + factor * weight;
            terms.extend((!sum.is_zero()).then_some((var, sum)));
        }
        terms.extend(own);
        Self { constant: self.constant + factor * other.constant, terms }
    }

    pub fn times(&self, factor: Field) -> Self {
        Self::default().plus(self, factor)
    }

    /// The row that says that this is zero.
    pub fn into_row(self) -> Row {
        [Self::default(), Self::default(), self]
    }
}

/// What the row says is zero, if one of its factors is a constant.
pub fn as_linear([a, b, c]: &Row) -> Option<Lc> {
    let (factor, other) = if a.terms.is_empty() { (a, b) } else { (b, a) };
    factor.terms.is_empty().then(|| c.plus(other, -factor.constant))
}

/// The variables of a row, in order.
pub fn vars(row: &Row) -> Vec<Var> {
    let mut vars: Vec<Var> = row.iter().flat_map(Lc::vars).collect();
    vars.sort();
    vars.dedup();
    vars
}

/// A circuit has few distinct weights, and an inversion costs hundreds of products.
#[derive(Default)]
pub struct Inverses(FxHashMap<Field, Field>);

impl Inverses {
    const REMEMBERED: usize = 1 << 16;

    pub fn of(&mut self, value: Field) -> Field {
        if self.0.len() == Self::REMEMBERED {
            self.0.clear();
        }
        *self.0.entry(value).or_insert_with(|| value.inverse().expect("a divisor is not zero"))
    }

    /// Every `u` for which a row holds whose sides are `slopes * u + offsets`. `None` if all do.
    pub fn roots(&mut self, slopes: [Field; 3], offsets: [Field; 3]) -> Option<Vec<Field>> {
        let ([a1, b1, c1], [a0, b0, c0]) = (slopes, offsets);
        let (square, slope, constant) = (a1 * b1, a1 * b0 + a0 * b1 - c1, a0 * b0 - c0);
        let mut roots = match (square.is_zero(), slope.is_zero()) {
            (true, true) if constant.is_zero() => return None,
            (true, true) => vec![],
            (true, false) => vec![-constant * self.of(slope)],
            _ if c1.is_zero() && c0.is_zero() => vec![-a0 * self.of(a1), -b0 * self.of(b1)],
            _ if constant.is_zero() => vec![Field::ZERO, -slope * self.of(square)],
            _ => {
                let root = (slope.square() - (square * constant).double().double()).sqrt();
                let divisor = self.of(square.double());
                root.into_iter().flat_map(|root| [root, -root]).map(|root| (root - slope) * divisor).collect()
            }
        };
        roots.dedup();
        Some(roots)
    }
}
