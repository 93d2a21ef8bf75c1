//! Writes a vector, with a value for each constraint, as a short sum of row-by-row products `(A x) (B y)`.
//!
//! In each product one vector is random and the other is unknown, which makes the problem linear. With `k`
//! products whose `y` is random, a column of A has `k` unknowns, and so can settle `k` rows by itself; the same
//! goes for B. So columns that meet few unsettled rows are peeled off with those rows, and solved in reverse order.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ark_bn254::Fr;
use ark_ff::Zero;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use zksc_r1cs::{Matrix, R1cs};

use super::times;

/// The most rows that one column settles. Each costs a product, and so two multi-scalar multiplications.
pub const MAX_ROWS: usize = 8;

pub struct Product {
    pub x: Vec<Fr>,
    pub y: Vec<Fr>,
}

/// For A and then for B, the vector that each product multiplies that matrix by.
pub type Unknowns = [Vec<Vec<Fr>>; 2];

/// The order in which to solve. It does not depend on the vector.
pub struct Plan<'a> {
    /// A, then B.
    sides: [Side<'a>; 2],
    steps: Vec<Step>,
    settled: Vec<bool>,
}

struct Step {
    side: usize,
    wire: usize,
    rows: Vec<usize>,
}

/// A matrix whose vectors are unknown, and the random vectors for the matrix opposite.
struct Side<'a> {
    system: &'a R1cs,
    matrix: &'a Matrix,
    opposite: &'a Matrix,
    /// For each wire, its rows and coefficients. Rows whose opposite side is empty are left out.
    columns: Vec<Vec<(u32, u32)>>,
    seed: u64,
    partners: [OnceCell<Partner>; MAX_ROWS],
}

/// A random vector, and the opposite matrix times it.
struct Partner {
    vector: Vec<Fr>,
    rows: Vec<Fr>,
}

impl<'a> Side<'a> {
    fn new(system: &'a R1cs, matrix: &'a Matrix, opposite: &'a Matrix, seed: u64) -> Self {
        let mut columns = vec![Vec::new(); system.wires];
        for row in (0..system.constraints()).filter(|&row| !opposite.row(row).is_empty()) {
            for term in matrix.row(row) {
                columns[term.wire as usize].push((row as u32, term.coefficient));
            }
        }
        Side { system, matrix, opposite, columns, seed, partners: Default::default() }
    }

    fn partner(&self, number: usize) -> &Partner {
        self.partners[number].get_or_init(|| {
            // These need only be in general position, and short scalars multiply faster.
            let mut rng = StdRng::seed_from_u64(self.seed.wrapping_add(number as u64));
            let vector: Vec<_> = (0..self.system.wires).map(|_| Fr::from(rng.r#gen::<u64>())).collect();
            Partner { rows: times(self.system, self.opposite, &vector), vector }
        })
    }

    /// How much each of a column's first `count` unknowns adds to a row, apart from the column's coefficient.
    fn weights(&self, row: usize, count: usize) -> impl Iterator<Item = Fr> {
        (0..count).map(move |number| self.partner(number).rows[row])
    }

    fn can_settle(&self, rows: &[usize]) -> bool {
        triangulate(&mut rows.iter().map(|&row| self.weights(row, rows.len()).collect()).collect::<Vec<_>>())
    }

    /// Finds the unknowns of a step's column, and takes what they add to each row off `rest`.
    fn settle(&self, Step { wire, rows, .. }: &Step, rest: &mut [Fr]) -> Vec<Fr> {
        let column = self.columns[*wire].iter();
        let column = column.map(|&(row, index)| (row as usize, self.system.coefficients[index as usize]));
        let equation = |(row, coefficient): (usize, Fr)| {
            self.weights(row, rows.len()).map(|weight| weight * coefficient).chain([rest[row]]).collect()
        };
        let unknowns = solve(column.clone().filter(|(row, _)| rows.contains(row)).map(equation).collect());
        for (row, coefficient) in column {
            let sum: Fr = self.weights(row, rows.len()).zip(&unknowns).map(|(weight, x)| weight * x).sum();
            rest[row] -= coefficient * sum;
        }
        unknowns
    }
}

impl<'a> Plan<'a> {
    pub fn new(system: &'a R1cs, rng: &mut StdRng) -> Self {
        let matrices = [&system.a, &system.b];
        let sides = [0, 1].map(|side| Side::new(system, matrices[side], matrices[1 - side], rng.r#gen()));
        let mut plan = Plan { sides, steps: Vec::new(), settled: vec![false; system.constraints()] };

        let mut unsettled =
            plan.sides.each_ref().map(|side| side.columns.iter().map(Vec::len).collect::<Vec<_>>());
        let candidate =
            |count, side, wire| (1..=MAX_ROWS).contains(&count).then_some(Reverse((count, side, wire)));
        let columns = (0..2).flat_map(|side| (0..system.wires).map(move |wire| (side, wire)));
        let mut queue: BinaryHeap<_> =
            columns.filter_map(|(side, wire)| candidate(unsettled[side][wire], side, wire)).collect();
        while let Some(Reverse((count, side, wire))) = queue.pop() {
            if count != unsettled[side][wire] {
                continue;
            }
            for &row in plan.peel(side, wire) {
                for (side, matrix) in matrices.iter().enumerate() {
                    for wire in matrix.row(row).iter().map(|term| term.wire as usize) {
                        unsettled[side][wire] -= 1;
                        queue.extend(candidate(unsettled[side][wire], side, wire));
                    }
                }
            }
        }
        plan
    }

    /// Settles the rest of a column's rows and gives them, if their opposite sides are independent.
    fn peel(&mut self, side: usize, wire: usize) -> &[usize] {
        let rows = self.sides[side].columns[wire].iter().map(|&(row, _)| row as usize);
        let rows: Vec<_> = rows.filter(|&row| !self.settled[row]).collect();
        if !self.sides[side].can_settle(&rows) {
            return &[];
        }
        rows.iter().for_each(|&row| self.settled[row] = true);
        self.steps.push(Step { side, wire, rows });
        &self.steps[self.steps.len() - 1].rows
    }

    /// The rows that no column settles. No column that settles others has a say in them.
    pub fn left_over(&self) -> Vec<usize> {
        (0..self.settled.len()).filter(|&row| !self.settled[row]).collect()
    }

    /// What each unknown of a side's first `count` products adds to a row: the product, the wire and the factor.
    pub fn terms(&self, side: usize, row: usize, count: usize) -> impl Iterator<Item = (usize, usize, Fr)> {
        let side = &self.sides[side];
        side.weights(row, count).enumerate().flat_map(move |(number, weight)| {
            side.matrix.row(row).iter().map(move |term| {
                (number, term.wire as usize, weight * side.system.coefficients[term.coefficient as usize])
            })
        })
    }

    /// Takes unknowns whose products are already right on the rows left over, and corrects them on the rest.
    pub fn solve(&self, mut target: Vec<Fr>, mut unknowns: Unknowns) -> Vec<Product> {
        for (side, vectors) in self.sides.iter().zip(&unknowns) {
            for (number, vector) in vectors.iter().enumerate() {
                let rows =
                    times(side.system, side.matrix, vector).into_iter().zip(&side.partner(number).rows);
                target.iter_mut().zip(rows).for_each(|(rest, (own, opposite))| *rest -= own * opposite);
            }
        }
        for step in self.steps.iter().rev() {
            let (side, vectors) = (&self.sides[step.side], &mut unknowns[step.side]);
            vectors.resize_with(vectors.len().max(step.rows.len()), || vec![Fr::zero(); side.system.wires]);
            for (vector, value) in vectors.iter_mut().zip(side.settle(step, &mut target)) {
                vector[step.wire] += value;
            }
        }
        let partner = |side: usize, number| self.sides[side].partner(number).vector.clone();
        let [xs, ys] = unknowns.map(|vectors| vectors.into_iter().enumerate());
        let of_a = xs.map(|(number, x)| Product { x, y: partner(0, number) });
        of_a.chain(ys.map(|(number, y)| Product { x: partner(1, number), y })).collect()
    }
}

/// Clears what is below the diagonal, without dividing. False if the square part is singular.
fn triangulate(equations: &mut [Vec<Fr>]) -> bool {
    for index in 0..equations.len() {
        let Some(found) = (index..equations.len()).find(|&row| !equations[row][index].is_zero()) else {
            return false;
        };
        equations.swap(index, found);
        let (above, below) = equations.split_at_mut(index + 1);
        let pivot = &above[index];
        for equation in below {
            let factor = equation[index];
            equation
                .iter_mut()
                .zip(pivot)
                .for_each(|(value, own)| *value = *value * pivot[index] - factor * own);
        }
    }
    true
}

/// Solves a square system, each of whose equations ends with its right-hand side.
fn solve(mut equations: Vec<Vec<Fr>>) -> Vec<Fr> {
    assert!(triangulate(&mut equations), "the plan holds only columns that can be solved");
    let count = equations.len();
    let mut unknowns = vec![Fr::zero(); count];
    for (index, equation) in equations.iter().enumerate().rev() {
        let known: Fr = (index + 1..count).map(|other| equation[other] * unknowns[other]).sum();
        unknowns[index] = (equation[count] - known) / equation[index];
    }
    unknowns
}
