//! Constraint systems to test with, each with a witness that satisfies it.

use std::collections::BTreeMap;

use ark_ff::{One, UniformRand, Zero};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use zksc_r1cs::{Field, R1cs, Term};

pub type Sum = Vec<(usize, Field)>;

#[derive(Clone)]
pub struct Circuit {
    pub system: R1cs,
    pub witness: Vec<Field>,
}

impl Circuit {
    pub fn with_public(values: &[Field]) -> Circuit {
        let system = R1cs { wires: values.len() + 1, public: values.len(), ..R1cs::default() };
        Circuit { system, witness: [&[Field::one()], values].concat() }
    }

    pub fn public(&self) -> &[Field] {
        &self.witness[1..=self.system.public]
    }

    pub fn wire(&mut self, value: Field) -> usize {
        self.witness.push(value);
        self.system.wires += 1;
        self.witness.len() - 1
    }

    pub fn value(&self, sum: &Sum) -> Field {
        sum.iter().map(|(wire, coefficient)| self.witness[*wire] * coefficient).sum()
    }

    pub fn constrain(&mut self, sides: [Sum; 3]) {
        let R1cs { a, b, c, coefficients, .. } = &mut self.system;
        for (matrix, sum) in [a, b, c].into_iter().zip(sides) {
            let mut merged = BTreeMap::<_, Field>::new();
            sum.into_iter().for_each(|(wire, coefficient)| *merged.entry(wire).or_default() += coefficient);
            matrix.push_row(merged.into_iter().filter(|(_, value)| !value.is_zero()).map(|(wire, value)| {
                coefficients.push(value);
                Term { wire: wire as u32, coefficient: coefficients.len() as u32 - 1 }
            }));
        }
    }

    /// Products of random sums, mixed with bits. Every term has a coefficient of its own.
    pub fn random(seed: u64, public: usize, constraints: usize) -> Circuit {
        let rng = &mut StdRng::seed_from_u64(seed);
        let mut circuit = Circuit::with_public(&(0..public).map(|_| Field::rand(rng)).collect::<Vec<_>>());
        let one = Field::one();
        for _ in 0..constraints {
            if rng.gen_ratio(1, 3) {
                let bit = circuit.wire(Field::from(rng.r#gen::<bool>()));
                circuit.constrain([vec![(bit, one)], vec![(bit, one), (0, -one)], vec![]]);
                continue;
            }
            let [a, b, mut c] = [(); 3].map(|()| random_sum(rng, circuit.system.wires));
            c.push((circuit.wire(circuit.value(&a) * circuit.value(&b) - circuit.value(&c)), one));
            circuit.constrain([a, b, c]);
        }
        assert_eq!(circuit.system.first_violation(&circuit.witness), None);
        circuit
    }
}

fn random_sum(rng: &mut StdRng, wires: usize) -> Sum {
    (0..rng.gen_range(1..5)).map(|_| (rng.gen_range(0..wires), Field::rand(rng))).collect()
}
