//! Derives new rows from several linear ones. Any combination of rows is sound, so all here is a choice of useful ones.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use ark_ff::Zero;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::domain::Domain;
use crate::linear::{self, Lc, Var};
use crate::solver::Solver;

/// By row, what linear rows say is zero.
type Sums = BTreeMap<usize, Lc>;

impl Solver {
    /// Says whether it has added any row.
    pub fn eliminate(&mut self) -> bool {
        let before = self.rows.len();
        let is_open =
            |&row: &usize| self.rows[row].unknowns > 1 && !self.rows[row].combined && self.is_linear(row);
        let sums =
            (0..before).filter(is_open).filter_map(|row| Some((row, linear::as_linear(&self.reduced(row))?)));
        let sums: Sums = sums.filter(|(_, sum)| sum.terms.len() > 1).collect();
        self.charge(before / 8 + sums.values().map(|sum| sum.terms.len()).sum::<usize>());

        sums.values().for_each(|sum| self.fix_factors(sum));
        for block in self.blocks(&sums) {
            self.combine(&sums, block, |solver, var| !solver.is_made_of_bits[var]);
        }
        // What the narrower steps have added may bound more variables, and leave less to untangle.
        if self.rows.len() == before {
            self.combine(&sums, self.tangled(&sums), |solver, var| solver.domains[var] == Domain::Any);
        }
        self.rows.len() > before
    }

    /// A product is linear if the sum gives one of its factors a value.
    fn fix_factors(&mut self, sum: &Lc) {
        let Some(&(var, weight)) = sum.terms.iter().min_by_key(|term| self.rows_of[term.0].len()) else {
            return;
        };
        for row in self.rows_of[var].clone() {
            if self.rows[row].combined || self.rows[row].unknowns < sum.terms.len() || self.is_linear(row) {
                continue;
            }
            let mut sides = self.reduced(row);
            self.charge(self.rows[row].unknowns);
            for factor in sides[..2].iter_mut().filter(|factor| factor.vars().eq(sum.vars())) {
                *factor = factor.plus(sum, -factor.weight(var) * self.inverses.of(weight));
            }
            if let Some(linear) = linear::as_linear(&sides) {
                self.rows[row].combined = true;
                self.add(linear.into_row());
            }
        }
    }

    /// A row, with the others that have no variable that it lacks, as when a product of polynomials is checked at many
    /// points. Combining those brings in nothing new.
    fn blocks(&mut self, sums: &Sums) -> Vec<Vec<usize>> {
        let mut rows: Vec<usize> = sums.keys().copied().collect();
        rows.retain(|row| sums[row].vars().any(|var| !self.is_made_of_bits[var]));
        rows.sort_by_key(|row| Reverse(sums[row].terms.len()));
        let mut ending_with: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
        for &row in &rows {
            ending_with.entry(sums[&row].vars().last().expect("it has terms")).or_default().push(row);
        }
        let (mut blocks, mut taken) = (vec![], FxHashSet::default());
        for row in rows {
            if taken.contains(&row) || !self.has_budget() {
                continue;
            }
            let widest = &sums[&row];
            let mut block: Vec<usize> =
                widest.vars().filter_map(|var| ending_with.get(&var)).flatten().copied().collect();
            self.charge(block.len());
            block.retain(|row| {
                !taken.contains(row) && sums[row].vars().all(|var| !widest.weight(var).is_zero())
            });
            if block.len() > 1 {
                block.sort_by_key(|row| sums[row].terms.len());
                taken.extend(block.iter().copied());
                blocks.push(block);
            }
        }
        blocks
    }

    /// The rows that have unbounded variables, and share each with another such row. No other can help to bound one.
    fn tangled(&self, sums: &Sums) -> Vec<usize> {
        let unbounded = |row: usize| sums[&row].vars().filter(|&var| self.domains[var] == Domain::Any);
        let mut left: BTreeSet<usize> =
            sums.keys().copied().filter(|&row| unbounded(row).next().is_some()).collect();
        let mut counts: FxHashMap<Var, usize> = FxHashMap::default();
        left.iter().flat_map(|&row| unbounded(row)).for_each(|var| *counts.entry(var).or_default() += 1);
        let mut lonely: Vec<Var> =
            counts.iter().filter(|(_, count)| **count == 1).map(|(var, _)| *var).collect();
        while let Some(var) = lonely.pop() {
            let holds = |row: &&usize| left.contains(row) && !sums[row].weight(var).is_zero();
            let Some(&row) = self.rows_of[var].iter().find(holds) else { continue };
            left.remove(&row);
            for other in unbounded(row) {
                let count = counts.entry(other).or_default();
                *count -= 1;
                lonely.extend((*count == 1).then_some(other));
            }
        }
        left.into_iter().collect()
    }

    /// Gauss-Jordan elimination. Each pivot is the last variable that may be one, as results come after their operands.
    fn combine(&mut self, sums: &Sums, rows: Vec<usize>, may_pivot: impl Fn(&Self, Var) -> bool) {
        let mut solved: Vec<(Var, Lc)> = vec![];
        for row in rows {
            if !self.has_budget() || std::mem::replace(&mut self.rows[row].combined, true) {
                continue;
            }
            let sum =
                solved.iter().fold(sums[&row].clone(), |sum, (pivot, by)| self.without(sum, *pivot, by));
            let Some(pivot) = sum.vars().filter(|&var| may_pivot(self, var)).last() else {
                self.add(sum.into_row());
                continue;
            };
            let by = sum.times(self.inverses.of(sum.weight(pivot)));
            for (_, earlier) in &mut solved {
                *earlier = self.without(std::mem::take(earlier), pivot, &by);
            }
            solved.push((pivot, by));
        }
        solved.into_iter().for_each(|(_, sum)| self.add(sum.into_row()));
    }

    /// `by` has the pivot with a weight of one.
    fn without(&mut self, sum: Lc, pivot: Var, by: &Lc) -> Lc {
        let weight = sum.weight(pivot);
        self.charge(1 + if weight.is_zero() { 0 } else { sum.terms.len() + by.terms.len() });
        if weight.is_zero() { sum } else { sum.plus(by, -weight) }
    }
}
