//! Shows that, with some wires fixed, an R1CS leaves a prover no choice in others.
//!
//! It reads only the constraints, so it trusts nothing of the compiler. Each variable has a [`Domain`] that holds its
//! value in every solution, and each step only removes values that no solution has:
//!
//! - `system` restates the rows, with the same solutions, so that bits and the words that they spell are variables.
//! - `rules` reads one row as a linear equation, and `integers` solves that by size and parity if it cannot wrap.
//! - `eliminate` combines linear rows.
//! - When those are stuck, a variable is supposed to differ from the witness. A contradiction rules that out.
//!
//! The witness only chooses what to suppose. Every value is derived from the constraints.
//!
//! This API is internal to zksc and may change in any release.

mod domain;
mod eliminate;
mod integers;
mod linear;
mod rules;
mod scale;
mod solver;
mod system;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use zksc_r1cs::{Field, R1cs};

use domain::Domain;
use linear::Var;
use solver::Solver;
use system::System;

/// A system with more terms is not copied, and all that is asked of it stays in doubt.
const MAX_TERMS: usize = 1 << 24;

/// The budget counts terms visited and not time, so that the answer is repeatable.
const BASE_WORK: u64 = 4_000_000;
const WORK_PER_TERM: u64 = 200;

/// The constraints have no solution with these values of the fixed wires.
#[derive(Debug, PartialEq, Eq)]
pub struct NoSolution;

/// Those of the `wanted` wires that could not be shown to have one value in all solutions that agree with `witness` on
/// the `fixed` wires. A wire that is listed may still be determined, as the preimage of a hash is in practice.
///
/// A wire that is not an input, and that every constraint multiplies by zero, is not listed, as nothing depends on it.
///
/// `witness` need not satisfy the constraints: [`NoSolution`] then shows that no other does either.
pub fn in_doubt(
    r1cs: &R1cs,
    witness: &[Field],
    fixed: impl IntoIterator<Item = usize>,
    wanted: impl IntoIterator<Item = usize>,
) -> Result<Vec<usize>, NoSolution> {
    let mut wanted: Vec<usize> = wanted.into_iter().collect();
    if wanted.is_empty() || r1cs.non_zeros() > MAX_TERMS {
        return Ok(wanted);
    }
    let System { rows, domains, guide, variable_of } = System::new(r1cs, witness, fixed);
    let mut solver = Solver::new(rows, domains, BASE_WORK + WORK_PER_TERM * r1cs.non_zeros() as u64);
    let is_settled = |solver: &Solver, wire: usize| {
        let var = variable_of[wire];
        solver.domains[var] == Domain::One(guide[var])
            || wire > r1cs.public + r1cs.secret_inputs && solver.is_idle(var)
    };

    let mut agenda = Agenda::default();
    loop {
        let mark = solver.mark();
        solver.settle()?;
        agenda.bring_forward(solver.narrowed_since(mark));
        while wanted.pop_if(|wire| is_settled(&solver, *wire)).is_some() {}
        if wanted.is_empty() || !agenda.rule_out_something(&mut solver, &guide) {
            break;
        }
    }
    wanted.retain(|&wire| !is_settled(&solver, wire));
    Ok(wanted)
}

/// The variables to make suppositions about. Those that have just been narrowed are the most likely to give way.
#[derive(Default)]
struct Agenda {
    pending: VecDeque<Var>,
    started: bool,
}

impl Agenda {
    fn bring_forward(&mut self, vars: impl Iterator<Item = Var>) {
        // At first everything has just been narrowed, and the order of the wires is the better guide.
        if std::mem::replace(&mut self.started, true) {
            let mut vars: Vec<Var> = vars.collect();
            vars.sort_unstable();
            vars.dedup();
            vars.into_iter().rev().for_each(|var| self.pending.push_front(var));
        }
    }

    /// Gives up once every variable has been tried in vain.
    fn rule_out_something(&mut self, solver: &mut Solver, guide: &[Field]) -> bool {
        let mut refilled = false;
        while solver.has_budget() {
            match self.pending.pop_front() {
                Some(var) if solver.probe(var, guide[var]) => {
                    self.pending.push_front(var);
                    return true;
                }
                Some(_) => {}
                None if std::mem::replace(&mut refilled, true) => break,
                None => self.pending.extend(0..guide.len()),
            }
        }
        false
    }
}
