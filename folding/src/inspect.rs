//! The step circuit as a plain constraint system, for counting it and for playing a dishonest prover against it.
//!
//! Wire 1 is the stack before the step, and wire 2 the stack after it.

use std::sync::Arc;

use ark_ff::Zero;
use nova_snark::frontend::num::AllocatedNum;
use nova_snark::frontend::shape_cs::ShapeCS;
use nova_snark::frontend::solver::SatisfyingAssignment;
use nova_snark::frontend::{ConstraintSystem, Index, SynthesisError};
use nova_snark::traits::circuit::StepCircuit;
use zksc_r1cs::{Field, R1cs, Term};

use crate::nova::{Primary, Scalar, to_field, to_scalar};
use crate::step::Step;
use crate::{Advice, CompressedProof, Error, Family, Parameters, stack};

pub fn constraints(family: &Family) -> R1cs {
    let mut cs = ShapeCS::<Primary>::new();
    synthesize(&mut cs, &Step { family: family.clone(), advice: None }, stack::EMPTY)
        .expect("constraints need no values");
    let inputs = cs.num_inputs();
    let mut r1cs = R1cs { wires: inputs + cs.num_aux(), public: inputs - 1, ..R1cs::default() };
    for (a, b, c) in &cs.constraints {
        for (side, row) in [(&mut r1cs.a, a), (&mut r1cs.b, b), (&mut r1cs.c, c)] {
            let row = row.iter().map(|(variable, &value)| (variable, to_field(value)));
            side.push_row(row.filter(|(_, value)| !value.is_zero()).map(|(variable, value)| {
                let wire = match variable.get_unchecked() {
                    Index::Input(index) => index,
                    Index::Aux(index) => inputs + index,
                };
                r1cs.coefficients.push(value);
                Term { wire: wire as u32, coefficient: r1cs.coefficients.len() as u32 - 1 }
            }));
        }
    }
    r1cs
}

/// The wires that follow from `advice`, whether or not they satisfy the constraints.
pub fn wires(family: &Family, before: Field, advice: Advice) -> Vec<Field> {
    let mut cs = SatisfyingAssignment::<Primary>::new();
    synthesize(&mut cs, &Step { family: family.clone(), advice: Some(Arc::new(advice)) }, before)
        .expect("the advice decides every wire");
    cs.input_assignment().iter().chain(cs.aux_assignment()).copied().map(to_field).collect()
}

/// Folds and compresses any steps from any stack, with none of a [`crate::Prover`]'s checks.
pub fn forge(parameters: &Parameters, start: Field, steps: Vec<Advice>) -> Result<CompressedProof, Error> {
    let mut accumulator = None;
    for advice in steps {
        parameters.extend(&mut accumulator, start, advice)?;
    }
    CompressedProof::new(parameters, &accumulator.ok_or_else(|| Error::malformed("there are no steps"))?)
}

fn synthesize<CS: ConstraintSystem<Scalar>>(
    cs: &mut CS,
    step: &Step,
    before: Field,
) -> Result<(), SynthesisError> {
    let before = AllocatedNum::alloc_input(&mut *cs, || Ok(to_scalar(before)))?;
    // Nova passes a namespace too, so the circuit is compiled once for both.
    let after = step.synthesize(&mut cs.namespace(|| "step"), &[before])?;
    after[0].inputize(cs)
}
