//! A dishonest prover against the verifier of compressed proofs.

use zksc_folding::{CompressedProof, Error, inspect, stack};

use crate::toy::{JOIN, PARAMETERS, SQUARE, advice, join, prover, square, witness};

const BAD_STEPS: Result<(), Error> = Err(Error::Rejected("its steps do not check out"));
const OTHER_CLAIM: Result<(), Error> =
    Err(Error::Rejected("it proves another predicate or other public inputs"));

#[test]
fn a_compressed_proof_proves_its_claim_and_no_other() {
    let prover = prover();
    let proof = join(&prover, [Some(&square(&prover, 2)), Some(&square(&prover, 3)), None]).unwrap();
    let read = CompressedProof::from_json(&prover.compress(&proof, &witness).unwrap().to_json()).unwrap();
    assert_eq!(read.verify(&PARAMETERS, 23.into()), Ok(()));
    assert_eq!(read.verify(&PARAMETERS, 9.into()), OTHER_CLAIM);
}

#[test]
fn the_stack_must_start_empty() {
    let start = stack::push(stack::EMPTY, 5.into());
    let step = advice(JOIN, [5, 0, 0], 0, &mut vec![start]);
    let family = PARAMETERS.family();
    let wires = inspect::wires(family, start, step.clone());
    assert_eq!(inspect::constraints(family).first_violation(&wires), None);
    assert_eq!(wires[2], stack::push(stack::EMPTY, 6.into()));
    assert_eq!(
        inspect::forge(&PARAMETERS, start, vec![step]).unwrap().verify(&PARAMETERS, 6.into()),
        BAD_STEPS
    );
}

#[test]
fn a_broken_step_is_not_hidden_by_honest_ones_after_it() {
    let mut stacks = vec![];
    let steps = vec![
        advice(SQUARE, [2], 0, &mut stacks),
        advice(JOIN, [5, 0, 0], 0, &mut stacks),
        advice(JOIN, [6, 0, 0], 0, &mut stacks),
    ];
    assert_eq!(stacks, [stack::push(stack::EMPTY, 7.into())]);
    let forged = inspect::forge(&PARAMETERS, stack::EMPTY, steps).unwrap();
    assert_eq!(forged.verify(&PARAMETERS, 7.into()), BAD_STEPS);
}

#[test]
fn a_base_case_in_mid_chain_leaves_the_earlier_steps_on_the_stack() {
    let mut stacks = vec![];
    let steps = vec![advice(SQUARE, [2], 0, &mut stacks), advice(JOIN, [0, 0, 0], 0, &mut stacks)];
    let forged = inspect::forge(&PARAMETERS, stack::EMPTY, steps).unwrap();
    assert_eq!(forged.verify(&PARAMETERS, 1.into()), OTHER_CLAIM);
}
