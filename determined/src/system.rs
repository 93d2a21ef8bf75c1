//! Restates an R1CS, with the same solutions, in the form that the rules work best on.
//!
//! A compiler saves a constraint by writing one bit of a number as the number less its other bits. That is undone
//! here, and then bits that only ever occur together, as a binary number, become one variable with a range:
//!
//! ```text
//! b1 (b1 - 1) = 0,  b2 (b2 - 1) = 0,  (x - 2 b1 - 4 b2) (x - 2 b1 - 4 b2 - 1) = 0
//! x - b0 - 2 b1 - 4 b2 = 0     with b0, b1 and b2 in {0, 1}
//! x - w = 0                    with w in 0..=7
//! ```

use ark_ff::{AdditiveGroup, Field as _, Zero};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use zksc_r1cs::{Field, R1cs};

use crate::domain::Domain;
use crate::linear::{self, Inverses, Lc, Row, Var};

/// A word cannot wrap round the field, so its value fixes its bits.
const WORD_BITS: usize = 250;

/// Where a variable occurs: the row, the side and the weight.
type Column = Vec<(usize, usize, Field)>;

pub struct System {
    pub rows: Vec<Row>,
    pub domains: Vec<Domain>,
    /// Each variable's value in the witness.
    pub guide: Vec<Field>,
    /// For each wire, the variable whose value fixes it: itself, or its word.
    pub variable_of: Vec<Var>,
}

impl System {
    pub fn new(r1cs: &R1cs, witness: &[Field], fixed: impl IntoIterator<Item = usize>) -> Self {
        let mut domains = vec![Domain::Any; r1cs.wires];
        fixed.into_iter().for_each(|wire| domains[wire] = Domain::One(witness[wire]));
        domains[0] = Domain::One(Field::ONE);
        let row = |index| {
            [&r1cs.a, &r1cs.b, &r1cs.c].map(|matrix| {
                let terms = matrix.row(index).iter();
                let terms =
                    terms.map(|term| (term.wire as Var, r1cs.coefficients[term.coefficient as usize]));
                Lc::reduce(Field::ZERO, terms, |var| domains[var].known())
            })
        };
        let rows = (0..r1cs.constraints()).map(row).collect();
        let mut system = Self { rows, domains, guide: witness.to_vec(), variable_of: vec![] };
        let mut inverses = Inverses::default();
        let definitions = system.name_bits(&mut inverses);
        system.shorten_with(definitions, &mut inverses);
        system.join_words();
        system
    }

    /// Turns each row that gives one sum two values into a bit. Gives the rows that now define new bits.
    fn name_bits(&mut self, inverses: &mut Inverses) -> Vec<usize> {
        let bit = Domain::Few(vec![Field::ZERO, Field::ONE]);
        let mut definitions = vec![];
        for (index, row) in self.rows.iter_mut().enumerate() {
            let Some([first, second]) = two_values(row, inverses) else { continue };
            let sum = Lc { constant: -first, terms: row[0].terms.clone() };
            if let [(var, weight)] = sum.terms[..] {
                if [[Field::ZERO, weight], [weight, Field::ZERO]].contains(&[first, second]) {
                    (self.domains[var], *row) = (bit.clone(), Row::default());
                }
                continue;
            }
            let mut definition = sum.times(inverses.of(second - first));
            let value = Lc::reduce(definition.constant, definition.terms.iter().copied(), |var| {
                Some(self.guide[var])
            });
            definition.terms.push((self.domains.len(), -Field::ONE));
            self.domains.push(bit.clone());
            self.guide.push(value.constant);
            *row = definition.into_row();
            definitions.push(index);
        }
        definitions
    }

    /// Subtracts a multiple of each definition, which is zero, from every other side that this makes shorter.
    fn shorten_with(&mut self, mut definitions: Vec<usize>, inverses: &mut Inverses) {
        let mut rows_of = vec![vec![]; self.domains.len()];
        for (index, row) in self.rows.iter().enumerate() {
            linear::vars(row).into_iter().for_each(|var| rows_of[var].push(index));
        }
        definitions.sort_by_key(|&index| self.rows[index][2].terms.len());
        for index in definitions {
            let zero = self.rows[index][2].clone();
            // A copy of the sum holds all its variables, so the rarest one leads to every copy.
            let shared = zero.terms.iter().filter(|term| rows_of[term.0].len() > 1);
            let Some(&rarest) = shared.min_by_key(|term| rows_of[term.0].len()) else { continue };
            // A side may also have some of them for reasons of its own, which hides how large its copy is.
            let gauges = [rarest, zero.terms[zero.terms.len() / 2]];
            for &other in rows_of[rarest.0].iter().filter(|&&other| other != index) {
                for (side, (var, weight)) in (0..3).flat_map(|side| gauges.map(|gauge| (side, gauge))) {
                    let side = &mut self.rows[other][side];
                    if 2 * side.terms.len() > zero.terms.len() && !side.weight(var).is_zero() {
                        let shorter = side.plus(&zero, -side.weight(var) * inverses.of(weight));
                        if shorter.terms.len() < side.terms.len() {
                            *side = shorter;
                        }
                    }
                }
            }
        }
    }

    /// Where one bit's weights are twice another's in every row, the lower bit's variable becomes the word.
    fn join_words(&mut self) {
        let mut columns: Vec<Column> = vec![vec![]; self.domains.len()];
        for (index, row) in self.rows.iter().enumerate() {
            for (side, lc) in row.iter().enumerate() {
                for &(var, weight) in lc.terms.iter().filter(|term| self.domains[term.0].size() == 2) {
                    columns[var].push((index, side, weight));
                }
            }
        }
        let bits: Vec<Var> = (0..columns.len()).filter(|&var| !columns[var].is_empty()).collect();
        let mut unjoined: FxHashMap<&[_], Vec<Var>> = FxHashMap::default();
        bits.iter().rev().for_each(|&bit| unjoined.entry(&columns[bit]).or_default().push(bit));
        let times = |bit: Var, factor: Field| -> Column {
            columns[bit].iter().map(|&(row, side, weight)| (row, side, weight * factor)).collect()
        };
        let (two, half) = (Field::from(2), Inverses::default().of(Field::from(2)));

        self.variable_of = (0..columns.len()).collect();
        for &lowest in &bits {
            let has_lower = unjoined.get(&times(lowest, half)[..]).is_some_and(|bits| !bits.is_empty());
            if has_lower || self.variable_of[lowest] != lowest {
                continue;
            }
            let alike = unjoined.entry(&columns[lowest]).or_default();
            alike.remove(alike.iter().rposition(|&bit| bit == lowest).expect("it is in no word yet"));
            let (mut width, mut weight) = (1, two);
            while width < WORD_BITS {
                let column = times(lowest, weight);
                let Some((&key, _)) = unjoined.get_key_value(&column[..]) else { break };
                let Some(bit) = unjoined.get_mut(key).and_then(Vec::pop) else { break };
                self.variable_of[bit] = lowest;
                self.guide[lowest] = self.guide[lowest] + weight * self.guide[bit];
                (width, weight) = (width + 1, weight.double());
                self.domains[lowest] = Domain::Range(BigInt::ZERO, (BigInt::from(1) << width) - 1);
                self.domains[bit] = Domain::Any;
            }
        }
        for side in self.rows.iter_mut().flatten() {
            side.terms.retain(|term| self.variable_of[term.0] == term.0);
        }
    }
}

/// If every side is a multiple of the terms of the first, plus a constant: the two values that those terms can sum to.
fn two_values(row: &Row, inverses: &mut Inverses) -> Option<[Field; 2]> {
    let [a, b, c] = row;
    let &(var, weight) = a.terms.first()?;
    let is_multiple = |side: &Lc| {
        side.vars().eq(a.vars())
            && side.terms.iter().zip(&a.terms).all(|(own, other)| own.1 * weight == other.1 * side.terms[0].1)
    };
    if !(c.terms.is_empty() || is_multiple(c)) || !is_multiple(b) {
        return None;
    }
    let slopes = row.each_ref().map(|side| side.weight(var) * inverses.of(weight));
    inverses.roots(slopes, row.each_ref().map(|side| side.constant))?.try_into().ok()
}
