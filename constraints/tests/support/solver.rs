//! Finds every input that a constraint system admits, with any witness at all, by exact reasoning over the real field.
//!
//! It substitutes linear constraints, and splits on a constraint that has at most two solutions. Where neither
//! applies it can only guess, and says so.

use std::collections::BTreeSet;

use ark_ff::{AdditiveGroup, Field as _};
use zksc_base::Field;
use zksc_r1cs::R1cs;

use zksc_constraints::linear::{Lc, Wire};

#[derive(Default)]
pub struct Admitted {
    pub inputs: BTreeSet<Vec<Field>>,
    /// Whether it had to guess, so that there may be more.
    pub guessed: bool,
}

#[derive(Clone)]
pub struct System {
    pub rows: Vec<[Lc; 3]>,
    inputs: Vec<Lc>,
}

impl System {
    pub fn new(r1cs: &R1cs) -> Self {
        let side = |matrix: &zksc_r1cs::Matrix, row| {
            matrix
                .row(row)
                .iter()
                .map(|term| (term.wire, r1cs.coefficients[term.coefficient as usize]))
                .collect()
        };
        let rows =
            (0..r1cs.constraints()).map(|row| [&r1cs.a, &r1cs.b, &r1cs.c].map(|matrix| side(matrix, row)));
        Self {
            rows: rows.collect(),
            inputs: (1..=(r1cs.public + r1cs.secret_inputs) as Wire).map(Lc::wire).collect(),
        }
    }

    pub fn fix(&mut self, input: usize, value: Field) {
        assert!(self.assume(&self.inputs[input].minus(&Lc::constant(value))));
    }

    /// Substitutes `lc = 0`, unless that is absurd.
    fn assume(&mut self, lc: &Lc) -> bool {
        let Some(&(pivot, weight)) = lc.terms().last().filter(|term| term.0 != 0) else {
            return lc.terms().is_empty();
        };
        let factor = -inverse(weight);
        for side in self.rows.iter_mut().flatten().chain(&mut self.inputs) {
            if let Ok(at) = side.terms().binary_search_by_key(&pivot, |term| term.0) {
                *side = side.plus(lc, factor * side.terms()[at].1);
            }
        }
        true
    }

    /// Adds what it admits to `found`, until `enough` says to stop.
    pub fn solve(mut self, found: &mut Admitted, enough: &impl Fn(&[Field]) -> bool) -> bool {
        while let Some((row, lc)) =
            self.rows.iter().enumerate().find_map(|(row, sides)| Some((row, linear(sides)?)))
        {
            self.rows.swap_remove(row);
            if !self.assume(&lc) {
                return false;
            }
        }
        let last_wire = |sides: &&[Lc; 3]| sides.iter().flat_map(Lc::wires).max();
        let mut rows: Vec<_> = self.rows.iter().collect();
        rows.sort_by_cached_key(last_wire);
        let cases = rows
            .iter()
            .find_map(|sides| roots(sides))
            .or_else(|| rows.iter().find_map(|sides| factors(sides)));
        let cases = cases.or_else(|| {
            let open = self.inputs.iter().chain(rows.into_iter().flatten()).flat_map(Lc::wires).next()?;
            found.guessed = true;
            Some([0, 1, 2, -1, 1000].map(|guess| Lc::wire(open).minus(&Lc::constant(guess.into()))).into())
        });
        let Some(cases) = cases else {
            let inputs: Vec<_> = self.inputs.iter().filter_map(Lc::as_constant).collect();
            let stop = enough(&inputs);
            found.inputs.insert(inputs);
            return stop;
        };
        cases.iter().any(|case| {
            let mut next = self.clone();
            next.assume(case) && next.solve(found, enough)
        })
    }
}

fn inverse(value: Field) -> Field {
    if value.square() == Field::ONE { value } else { value.inverse().expect("no term is zero") }
}

fn linear([a, b, c]: &[Lc; 3]) -> Option<Lc> {
    let (factor, other) = a.as_constant().zip(Some(b)).or(b.as_constant().zip(Some(a)))?;
    Some(c.plus(other, -factor))
}

/// `a * b = 0`, so one of them is zero.
fn factors([a, b, c]: &[Lc; 3]) -> Option<Vec<Lc>> {
    c.terms().is_empty().then(|| vec![a.clone(), b.clone()])
}

/// Where `b` and `c` are affine in `a`, the constraint is a quadratic in `a`.
fn roots([a, b, c]: &[Lc; 3]) -> Option<Vec<Lc>> {
    if !a.wires().eq(b.wires()) || c.as_constant().is_none() && !a.wires().eq(c.wires()) {
        return None;
    }
    let &(_, weight) = a.terms().last()?;
    let in_terms_of_a = |lc: &Lc| {
        let slope =
            if lc.as_constant().is_some() { Field::ZERO } else { lc.terms().last()?.1 * inverse(weight) };
        Some((slope, lc.plus(a, -slope).as_constant()?))
    };
    let ((b1, b0), (c1, c0)) = (in_terms_of_a(b)?, in_terms_of_a(c)?);
    let values = if c0 == Field::ZERO {
        vec![Field::ZERO, (c1 - b0) * inverse(b1)]
    } else {
        let root = ((b0 - c1).square() + (b1 * c0).double().double()).sqrt();
        root.into_iter()
            .flat_map(|root| [root, -root])
            .map(|root| (c1 - b0 + root) * inverse(b1.double()))
            .collect()
    };
    Some(values.into_iter().map(|value| a.minus(&Lc::constant(value))).collect())
}
