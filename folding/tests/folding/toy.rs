//! Two relations whose digests are plain arithmetic.

use std::sync::{Arc, LazyLock};

use zksc_folding::{Advice, Family, Linking, Parameters, Proof, Prover};
use zksc_r1cs::{Field, R1cs, Term};

/// From x, proves x * x. It names no constant, so any x satisfies it even while it is not selected.
pub const SQUARE: usize = 0;
/// Assumes a, b and c, and proves a + 2b + 3c + 1.
pub const JOIN: usize = 1;

fn relation(wires: usize, public: usize, sides: [&[(u32, u32)]; 3]) -> Arc<R1cs> {
    let mut r1cs = R1cs { wires, public, coefficients: fields([0, 1, 2, 3]), ..R1cs::default() };
    for (matrix, side) in [&mut r1cs.a, &mut r1cs.b, &mut r1cs.c].into_iter().zip(sides) {
        matrix.push_row(side.iter().map(|&(wire, coefficient)| Term { wire, coefficient }));
    }
    Arc::new(r1cs)
}

pub fn relations() -> Vec<Arc<R1cs>> {
    vec![
        relation(4, 1, [&[(3, 1)], &[(3, 1)], &[(1, 1)]]),
        relation(5, 4, [&[(0, 1), (2, 1), (3, 2), (4, 3)], &[(0, 1)], &[(1, 1)]]),
    ]
}

pub fn family() -> Family {
    Family::new(relations()).unwrap()
}

pub fn fields<const N: usize>(values: [u64; N]) -> Vec<Field> {
    values.map(Field::from).to_vec()
}

pub fn witness(relation: usize, inputs: &[Field]) -> Vec<Field> {
    let one = Field::from(1);
    match (relation, inputs) {
        (SQUARE, &[x]) => vec![one, x * x, Field::from(99), x],
        (JOIN, &[a, b, c]) => vec![one, a + b + b + c + c + c + one, a, b, c],
        _ => panic!("relation {relation} does not take {} inputs", inputs.len()),
    }
}

pub fn advice<const N: usize>(
    relation: usize,
    inputs: [u64; N],
    bottom: usize,
    stacks: &mut Vec<Field>,
) -> Advice {
    Advice::honest(&family(), relation, witness(relation, &fields(inputs)), bottom, stacks)
}

pub static PARAMETERS: LazyLock<Parameters> = LazyLock::new(|| Parameters::derive(family()).unwrap());

pub fn prover() -> Prover {
    prover_with(Linking::Prevented)
}

pub fn prover_with(linking: Linking) -> Prover {
    let parameters = Parameters::from_bytes(family(), &PARAMETERS.to_bytes()).unwrap();
    Prover::new(parameters, linking)
}

pub fn square(prover: &Prover, x: u64) -> Proof {
    let inputs = fields([x]);
    prover.prove(SQUARE, &inputs, &witness(SQUARE, &inputs), &[], &witness).unwrap()
}

pub fn join(prover: &Prover, slots: [Option<&Proof>; 3]) -> Result<Proof, zksc_folding::Error> {
    let inputs = slots.map(|slot| slot.map_or(Field::from(0), Proof::digest));
    let operands: Vec<Proof> = slots.into_iter().flatten().cloned().collect();
    prover.prove(JOIN, &inputs, &witness(JOIN, &inputs), &operands, &witness)
}
