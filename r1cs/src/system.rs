//! The constraint system in memory.

use ark_ff::{One, Zero};
use rayon::prelude::*;

use crate::Field;

/// A wire times an entry of [`R1cs::coefficients`]. Copies of one gadget share their coefficients this way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    pub wire: u32,
    pub coefficient: u32,
}

/// Sparse rows. Within a row the wires ascend, and no coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Matrix {
    pub terms: Vec<Term>,
    /// Where each row ends in `terms`.
    pub ends: Vec<usize>,
}

impl Matrix {
    pub fn push_row(&mut self, terms: impl IntoIterator<Item = Term>) {
        self.terms.extend(terms);
        self.ends.push(self.terms.len());
    }

    pub fn row(&self, index: usize) -> &[Term] {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.terms[start..self.ends[index]]
    }
}

/// Row by row, `a * b = c`. Wire 0 is the constant one, and the public wires follow it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct R1cs {
    /// How many wires there are, wire 0 included.
    pub wires: usize,
    pub public: usize,
    /// How many of the wires after the public ones are secret inputs.
    pub secret_inputs: usize,
    pub coefficients: Vec<Field>,
    pub a: Matrix,
    pub b: Matrix,
    pub c: Matrix,
}

impl R1cs {
    pub fn constraints(&self) -> usize {
        self.a.ends.len()
    }

    pub fn non_zeros(&self) -> usize {
        self.a.terms.len() + self.b.terms.len() + self.c.terms.len()
    }

    pub fn evaluate(&self, row: &[Term], witness: &[Field]) -> Field {
        let mut sum = Field::zero();
        for term in row {
            let (value, coefficient) =
                (witness[term.wire as usize], self.coefficients[term.coefficient as usize]);
            // Most wires of a bit-level circuit are 0 or 1.
            if value.is_one() {
                sum += coefficient;
            } else if !value.is_zero() {
                sum += value * coefficient;
            }
        }
        sum
    }

    pub fn holds(&self, constraint: usize, witness: &[Field]) -> bool {
        let side = |matrix: &Matrix| self.evaluate(matrix.row(constraint), witness);
        side(&self.a) * side(&self.b) == side(&self.c)
    }

    /// The first constraint that `witness`, with a value for every wire, breaks.
    pub fn first_violation(&self, witness: &[Field]) -> Option<usize> {
        (0..self.constraints())
            .into_par_iter()
            .with_min_len(1024)
            .find_first(|&row| !self.holds(row, witness))
    }
}
