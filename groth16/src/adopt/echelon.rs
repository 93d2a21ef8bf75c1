//! Sparse Gaussian elimination, for equations whose right-hand side is zero.

use std::collections::BTreeMap;

use ark_bn254::Fr;
use ark_ff::{Field, UniformRand, Zero};
use rand::rngs::StdRng;

/// How many terms elimination may touch, which also bounds its memory.
const BUDGET: usize = 1 << 24;

/// Some unknowns, each as a combination of lower ones. The rest are free.
pub struct Echelon(BTreeMap<u64, Vec<(u64, Fr)>>);

impl Echelon {
    /// Nothing if the equations are too entangled. Those that each bring in a new highest unknown cost the least.
    pub fn new(equations: impl Iterator<Item = impl Iterator<Item = (u64, Fr)>>) -> Option<Echelon> {
        let mut definitions: BTreeMap<u64, Vec<(u64, Fr)>> = BTreeMap::new();
        let mut budget = BUDGET;
        for equation in equations {
            let mut terms = BTreeMap::new();
            for (unknown, coefficient) in equation {
                budget = budget.checked_sub(1)?;
                terms.insert(unknown, coefficient);
            }
            while let Some((unknown, coefficient)) = terms.pop_last() {
                if coefficient.is_zero() {
                    continue;
                }
                let Some(definition) = definitions.get(&unknown) else {
                    let scale = -Fr::ONE / coefficient;
                    let lower = terms.iter().filter(|(_, factor)| !factor.is_zero());
                    definitions
                        .insert(unknown, lower.map(|(&lower, factor)| (lower, scale * factor)).collect());
                    break;
                };
                budget = budget.checked_sub(definition.len())?;
                for (lower, factor) in definition {
                    *terms.entry(*lower).or_default() += coefficient * factor;
                }
            }
        }
        Some(Echelon(definitions))
    }

    /// How many of the equations are independent.
    pub fn rank(&self) -> usize {
        self.0.len()
    }

    /// Uniform among all the solutions.
    pub fn sample(&self, unknowns: usize, rng: &mut StdRng) -> Vec<Fr> {
        let mut values: Vec<_> = (0..unknowns).map(|_| Fr::rand(rng)).collect();
        for (unknown, definition) in &self.0 {
            values[*unknown as usize] =
                definition.iter().map(|(lower, factor)| values[*lower as usize] * factor).sum();
        }
        values
    }
}
