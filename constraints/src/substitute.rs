//! Removes linear constraints, by solving each for one of its wires.
//!
//! The wire chosen is the one that spreads the fewest terms, with those in A and B counting double. So of
//! `x = long sum of products` it keeps `x`, and the sum goes once into the C side of the last product.
//!
//! Parameters are never solved for. So for given inputs the system is satisfiable just if it was before.

use ark_ff::Field as _;
use rustc_hash::FxHashMap;
use zksc_base::Field;
use zksc_r1cs::Term;

use super::builder::{Equation, Rows};
use super::linear::{Coefficients, Lc, Wire, times};

/// What a call's argument or a result counts as, since what reads it is out of sight.
const EXPOSED_WEIGHT: usize = 6;
/// A constraint costs the prover about as much as this many terms do.
const FILL: usize = 2048;
/// A longer solution is not copied into other equations, where it could snowball.
const COPIED_TERMS: usize = 128;

/// The wires that have been solved for. When it is complete, no solution holds another.
#[derive(Default)]
pub struct Solutions {
    rows: Vec<Option<Box<[Term]>>>,
    coefficients: Coefficients,
}

impl Solutions {
    fn get(&self, wire: Wire) -> Option<&[Term]> {
        self.rows.get(wire as usize)?.as_deref()
    }

    fn set(&mut self, wire: Wire, lc: &Lc) {
        self.rows[wire as usize] = Some(self.coefficients.pack(lc));
    }

    pub fn has(&self, wire: Wire) -> bool {
        self.get(wire).is_some()
    }

    /// The wires in a wire's solution, if it has one.
    pub fn wires(&self, wire: Wire) -> impl Iterator<Item = Wire> {
        self.get(wire).into_iter().flatten().map(|term| term.wire).filter(|&wire| wire != 0)
    }

    pub fn apply(&self, lc: &Lc) -> Lc {
        let (mut terms, values) = (Vec::with_capacity(lc.terms().len()), &self.coefficients.values);
        for &(wire, factor) in lc.terms() {
            let scaled = |term: &Term| (term.wire, times(values[term.coefficient as usize], factor));
            match self.get(wire) {
                Some(solution) => terms.extend(solution.iter().map(scaled)),
                None => terms.push((wire, factor)),
            }
        }
        terms.into_iter().collect()
    }

    /// Brings the solutions of these wires up to date with the later ones.
    fn refresh(&mut self, wires: impl Iterator<Item = Wire>) {
        let mut stack: Vec<_> = wires.map(|wire| (wire, false)).collect();
        while let Some((wire, is_ready)) = stack.pop() {
            let Some(solution) = self.get(wire) else { continue };
            if is_ready {
                self.set(wire, &self.apply(&self.coefficients.read(solution)));
                continue;
            }
            let mut stale = self.wires(wire).filter(|&inner| self.has(inner)).peekable();
            if stale.peek().is_some() {
                stack.push((wire, true));
                stack.extend(stale.map(|inner| (inner, false)));
            }
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Uses {
    /// Outside the equations, weighted.
    weight: usize,
    /// In equations that are still to come, or were kept.
    equations: usize,
}

impl Uses {
    fn allow(self, terms: usize) -> bool {
        let is_moved =
            self.equations + self.weight.div_ceil(2) <= 1 || self.equations == 0 && self.weight <= 6;
        let may_copy = self.equations == 0 || terms <= COPIED_TERMS;
        terms <= 3 || is_moved || may_copy && self.weight.saturating_mul(terms) <= FILL
    }
}

/// The solutions, and the equations that are kept. Wires up to `params` are never solved for.
pub fn solve<'a>(
    (rows, equations, coefficients): (&Rows, &'a [Equation], &Coefficients),
    exposed: impl Iterator<Item = Wire>,
    params: Wire,
    wires: usize,
) -> (Solutions, Vec<&'a Equation>) {
    let mut uses = vec![Uses::default(); wires];
    for (side, weight) in rows.sides.iter().zip([2, 2, 1]) {
        side.terms.iter().for_each(|term| uses[term.wire as usize].weight += weight);
    }
    exposed.for_each(|wire| uses[wire as usize].weight += EXPOSED_WEIGHT);
    equations.iter().flat_map(Equation::wires).for_each(|wire| uses[wire as usize].equations += 1);

    let (mut solutions, mut kept) = (Solutions { rows: vec![None; wires], ..Solutions::default() }, vec![]);
    let mut inverses: FxHashMap<Field, Field> = FxHashMap::default();
    for equation in equations {
        solutions.refresh(equation.wires());
        let lc = solutions.apply(&coefficients.read(&equation.terms));
        for wire in lc.wires() {
            uses[wire as usize].equations = uses[wire as usize].equations.saturating_sub(1);
        }
        let candidates = lc.terms().iter().rev().take_while(|&&(wire, _)| wire > params);
        let candidates = candidates.map(|&(wire, coefficient)| (wire, coefficient, uses[wire as usize]));
        let allowed = candidates.filter(|(.., uses)| uses.allow(lc.terms().len() - 1));
        let Some((pivot, coefficient, moved)) =
            allowed.min_by_key(|(.., uses)| (uses.weight, uses.equations))
        else {
            lc.wires().for_each(|wire| uses[wire as usize].weight += 1);
            kept.push(equation);
            continue;
        };
        let factor =
            *inverses.entry(coefficient).or_insert_with(|| -coefficient.inverse().expect("no term is zero"));
        let rest = lc.terms().iter().filter(|term| term.0 != pivot);
        let solution: Lc = rest.map(|&(wire, coefficient)| (wire, times(coefficient, factor))).collect();
        for wire in solution.wires() {
            let uses = &mut uses[wire as usize];
            uses.weight = uses.weight.saturating_add(moved.weight);
            uses.equations = (uses.equations + moved.equations).min(equations.len());
        }
        solutions.set(pivot, &solution);
    }
    solutions.refresh(0..wires as Wire);
    (solutions, kept)
}
