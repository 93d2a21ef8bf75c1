//! A dishonest prover against the constraints of one step.

use std::sync::LazyLock;

use zksc_folding::{Advice, Error, Family, check_features, inspect, stack};
use zksc_r1cs::{Field, R1cs};

use crate::toy::{JOIN, SQUARE, advice, family, fields, relations, witness};

static CONSTRAINTS: LazyLock<R1cs> = LazyLock::new(|| inspect::constraints(&family()));

/// The stack at each depth, with these digests pushed in order.
fn stacks(digests: &[u64]) -> Vec<Field> {
    let mut top = stack::EMPTY;
    let push = |&digest: &u64| {
        top = stack::push(top, digest.into());
        top
    };
    digests.iter().map(push).collect()
}

fn stack_of(digests: &[u64]) -> Field {
    stacks(digests).pop().unwrap_or(stack::EMPTY)
}

/// The stack after the step, if the constraints hold.
fn run(before: &[u64], advice: Advice) -> Option<Field> {
    let wires = inspect::wires(&family(), stack_of(before), advice);
    assert_eq!(wires.len(), CONSTRAINTS.wires);
    CONSTRAINTS.first_violation(&wires).is_none().then_some(wires[2])
}

fn join(before: &[u64], inputs: [u64; 3], bottom: usize) -> Option<Field> {
    run(before, advice(JOIN, inputs, bottom, &mut stacks(before)))
}

#[test]
fn a_step_pops_what_it_assumes_and_pushes_what_it_proves() {
    assert_eq!(run(&[], advice(SQUARE, [3], 0, &mut vec![])), Some(stack_of(&[9])));
    assert_eq!(run(&[4], advice(SQUARE, [3], 0, &mut stacks(&[4]))), Some(stack_of(&[4, 9])));
    assert_eq!(join(&[], [0, 0, 0], 0), Some(stack_of(&[1])));
    assert_eq!(join(&[7, 4], [0, 4, 0], 1), Some(stack_of(&[7, 9])));
    assert_eq!(join(&[4, 4], [4, 0, 4], 0), Some(stack_of(&[17])));
}

#[test]
fn any_operand_can_lie_at_the_bottom() {
    for (before, bottom) in [([4, 9, 16], 0), ([9, 4, 16], 1), ([16, 9, 4], 2)] {
        assert_eq!(join(&before, [4, 9, 16], bottom), Some(stack_of(&[71])));
    }
}

#[test]
fn a_digest_that_was_never_proven_cannot_be_popped() {
    assert_eq!(join(&[], [5, 0, 0], 0), None);
    assert_eq!(join(&[4], [5, 0, 0], 0), None);
    assert_eq!(join(&[4], [4, 4, 0], 0), None, "one proof pays for one use");
}

#[test]
fn no_slot_can_skip_its_pop() {
    for slot in 0..3 {
        for bottom in 0..3 {
            let mut inputs = [0; 3];
            inputs[slot] = 5;
            let mut forged = advice(JOIN, inputs, bottom, &mut vec![]);
            forged.below = vec![stack_of(&[4]); 3];
            assert_eq!(run(&[4], forged), None);
        }
    }
}

#[test]
fn a_null_operand_cannot_change_the_stack() {
    for invented in [&[][..], &[5], &[4, 5]] {
        let mut forged = advice(JOIN, [0, 0, 0], 0, &mut vec![]);
        forged.below = vec![stack_of(invented); 3];
        assert_eq!(run(&[4], forged), None);
    }
}

#[test]
fn a_swap_that_is_not_a_bit_cannot_blend_two_digests() {
    // Half a swap would turn the assumed 2 and 6 into the proven 4 and 4.
    let mut forged = advice(JOIN, [2, 6, 0], 0, &mut stacks(&[4, 4]));
    forged.swaps[0] = Field::from(1) / Field::from(2);
    assert_eq!(run(&[4, 4], forged), None);
}

#[test]
fn a_false_witness_breaks_the_step() {
    let mut forged = advice(SQUARE, [3], 0, &mut vec![]);
    forged.witnesses[SQUARE][1] = 10.into();
    assert_eq!(run(&[], forged), None);
}

#[test]
fn exactly_one_relation_is_selected() {
    let both = |selectors: [i64; 2], joined: u64| Advice {
        selectors: selectors.map(Field::from).to_vec(),
        witnesses: vec![witness(SQUARE, &fields([3])), vec![0.into(), joined.into()]],
        ..advice(SQUARE, [3], 0, &mut vec![])
    };
    assert_eq!(run(&[], both([1, 0], 0)), Some(stack_of(&[9])));
    // Each of these satisfies both relations, and would push a digest that neither proves.
    assert_eq!(run(&[], both([0, 0], 0)), None);
    assert_eq!(run(&[], both([1, 1], 1)), None);
    assert_eq!(run(&[], both([2, -1], 1)), None);
}

#[test]
fn a_relation_that_is_not_selected_pushes_and_pops_nothing() {
    let mut busy = advice(JOIN, [0, 0, 0], 0, &mut vec![]);
    busy.witnesses[SQUARE] = witness(SQUARE, &fields([3]));
    assert_eq!(run(&[], busy), Some(stack_of(&[1])));

    let mut busy = advice(SQUARE, [3], 0, &mut stacks(&[4]));
    busy.witnesses[JOIN] = fields([0, 0, 4, 0, 0]);
    assert_eq!(run(&[4], busy.clone()), Some(stack_of(&[4, 9])));
    busy.below[0] = stack::EMPTY;
    assert_eq!(run(&[4], busy), None);
}

#[test]
fn every_wire_of_a_full_step_is_pinned() {
    let before = [9, 4, 16];
    let mut step = advice(JOIN, [4, 9, 16], 1, &mut stacks(&before));
    step.witnesses[SQUARE] = witness(SQUARE, &fields([3]));
    let mut wires = inspect::wires(&family(), stack_of(&before), step);
    assert_eq!(CONSTRAINTS.first_violation(&wires), None);
    for wire in 1..wires.len() {
        wires[wire] += Field::from(1);
        assert!(CONSTRAINTS.first_violation(&wires).is_some(), "wire {wire} is free");
        wires[wire] -= Field::from(1);
    }
}

#[test]
fn a_family_needs_relations_that_have_a_digest() {
    assert!(matches!(Family::new(vec![]), Err(Error::Malformed(_))));
    let closed = R1cs { public: 0, ..R1cs::clone(&relations()[SQUARE]) };
    assert!(matches!(Family::new(vec![closed.into()]), Err(Error::Malformed(_))));
}

#[test]
fn an_old_processor_is_told_what_it_lacks() {
    assert_eq!(check_features(true, true), Ok(()));
    assert!(check_features(false, true).unwrap_err().to_string().contains("the adx instructions"));
    assert!(check_features(true, false).unwrap_err().to_string().contains("the bmi2 instructions"));
}
