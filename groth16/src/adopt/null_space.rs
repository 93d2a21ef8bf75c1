//! A random assignment that makes the C side of some constraints zero.

use std::collections::BTreeMap;

use ark_bn254::Fr;
use ark_ff::{Field, UniformRand, Zero};
use rand::rngs::StdRng;
use zksc_r1cs::R1cs;

/// How many terms elimination may touch. Rows that each bring in a new wire, as most do, touch none.
const BUDGET: usize = 1 << 25;

/// Uniform among all such assignments, or nothing if the rows are too entangled to solve.
pub fn sample(system: &R1cs, rows: &[usize], rng: &mut StdRng) -> Option<Vec<Fr>> {
    // Echelon form: each wire here is a combination of lower wires.
    let mut definitions: BTreeMap<u32, Vec<(u32, Fr)>> = BTreeMap::new();
    let mut budget = BUDGET;
    for &row in rows {
        let terms = system.c.row(row).iter();
        let mut terms: BTreeMap<_, _> =
            terms.map(|term| (term.wire, system.coefficients[term.coefficient as usize])).collect();
        while let Some((wire, coefficient)) = terms.pop_last() {
            if coefficient.is_zero() {
                continue;
            }
            let Some(definition) = definitions.get(&wire) else {
                let scale = -Fr::ONE / coefficient;
                definitions
                    .insert(wire, terms.iter().map(|(&lower, factor)| (lower, scale * factor)).collect());
                break;
            };
            budget = budget.checked_sub(definition.len())?;
            for (lower, factor) in definition {
                *terms.entry(*lower).or_default() += coefficient * factor;
            }
        }
    }
    let mut values: Vec<_> = (0..system.wires).map(|_| Fr::rand(rng)).collect();
    for (wire, definition) in definitions {
        values[wire as usize] =
            definition.iter().map(|(lower, factor)| values[*lower as usize] * factor).sum();
    }
    Some(values)
}
